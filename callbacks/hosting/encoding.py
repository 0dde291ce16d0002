"""Quick JSON for requests, and for replies, which hold NumPy arrays."""

import json
import re
from typing import Any

import orjson
from flask.json.provider import DefaultJSONProvider
from plotly.io.json import to_json_plotly

LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")


class ArraysAsJSON(DefaultJSONProvider):
    def loads(self, s: str | bytes, **options: Any) -> Any:
        try:
            return orjson.loads(s)
        except orjson.JSONDecodeError:
            # It refuses half a surrogate pair, which a user's text may hold. No file, QR code or
            # reply could encode that either, so it becomes the replacement character here.
            text = json.dumps(json.loads(s), ensure_ascii=False)
            return json.loads(LONE_SURROGATE.sub("\ufffd", text))

    def dumps(self, obj: Any, **_: Any) -> str:
        try:
            return orjson.dumps(obj, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        except TypeError:
            # Such as an array that is not contiguous.
            return to_json_plotly(obj, engine="json")
