"""JSON for replies, which hold NumPy arrays."""

from typing import Any

import orjson
from flask.json.provider import DefaultJSONProvider
from plotly.io.json import to_json_plotly


class ArraysAsJSON(DefaultJSONProvider):
    def dumps(self, obj: Any, **_: Any) -> str:
        try:
            return orjson.dumps(obj, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        except TypeError:
            # orjson refuses half a surrogate pair, which a message may quote from the user.
            return to_json_plotly(obj, engine="json")
