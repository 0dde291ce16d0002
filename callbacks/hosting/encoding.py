"""Quick JSON for requests, and for replies, which hold NumPy arrays."""

from typing import Any

import orjson
from flask.json.provider import DefaultJSONProvider
from plotly.io.json import to_json_plotly


class ArraysAsJSON(DefaultJSONProvider):
    def loads(self, s: str | bytes, **options: Any) -> Any:
        try:
            return orjson.loads(s)
        except orjson.JSONDecodeError:
            # It refuses half a surrogate pair, which a user's text may hold.
            return super().loads(s, **options)

    def dumps(self, obj: Any, **_: Any) -> str:
        try:
            return orjson.dumps(obj, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        except TypeError:
            # A message may quote that text.
            return to_json_plotly(obj, engine="json")
