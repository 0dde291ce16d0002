"""Limits that the server enforces whatever the browser sends."""

from typing import Any

from dash import Dash
from flask import request
from werkzeug.exceptions import RequestEntityTooLarge

from layouts.settings.audience import LONGEST_LIST

from .failures import Refusal

MOST_CALLBACK_BYTES = 4 * 2**20
# A small body can still unpack into millions of objects. Commas in texts count too, and a request
# holds both typed lists twice: as they are, and as they last were good.
MOST_JSON_PARTS = 4 * LONGEST_LIST + 8000
ENVELOPE = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}


def body_within(limit: int) -> bytes:
    request.max_content_length = limit + 1
    try:
        data = request.get_data()
        if len(data) <= limit:
            return data
    except RequestEntityTooLarge:
        pass
    raise RequestEntityTooLarge(f"The request is larger than the limit of {limit // 2**20} MB.")


def enforce_limits(app: Dash) -> None:
    @app.server.before_request
    def check_callback() -> None:
        if not request.path.endswith("/_dash-update-component") or request.method != "POST":
            return
        if "Content-Encoding" in request.headers:
            raise Refusal("Compressed requests are not accepted.")
        data = body_within(MOST_CALLBACK_BYTES)
        if sum(map(data.count, (b",", b"[", b"{"))) > MOST_JSON_PARTS:
            raise Refusal("The request has too many parts.")
        try:
            body = request.get_json(silent=True)
        except RecursionError:
            body = None
        if not _is_callback(body, app.callback_map):
            raise Refusal("The body is not a well-formed callback of this app.")


def _is_callback(body: Any, callbacks: dict[str, Any]) -> bool:
    if not isinstance(body, dict) or body.keys() - ENVELOPE:
        return False
    output, inputs, changed = body.get("output"), body.get("inputs"), body.get("changedPropIds", [])
    if not isinstance(output, str) or "callback" not in callbacks.get(output, {}):
        return False
    declared = callbacks[output]["inputs"]
    return (
        body.get("outputs") == dict(zip(("id", "property"), output.split("."), strict=False))
        and body.get("state", []) == []
        and changed in ([], [f"{one['id']}.{one['property']}" for one in declared])
        and isinstance(inputs, list)
        and [one | {"value": None} if isinstance(one, dict) else None for one in inputs]
        == [one | {"value": None} for one in declared]
    )
