"""Limits that the server enforces whatever the browser sends."""

from typing import Any

import numpy as np
from dash import Dash
from flask import request
from werkzeug.exceptions import RequestEntityTooLarge

from layouts.settings.audience import LONGEST_LIST

from .failures import Refusal

MOST_CALLBACK_BYTES = 4 * 2**20
# A small body can still unpack into millions of objects. Commas in texts count too, and a request
# holds both typed lists twice: as they are, and as they last were good.
MOST_JSON_PARTS = 4 * LONGEST_LIST + 8000

VIEW_ROUTE = "/api/view"
# Dash serves the same callback here, and pages of the first release call it.
DASH_ROUTE = "/_dash-update-component"
ENVELOPE = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}


def body_within(limit: int) -> bytes:
    request.max_content_length = limit + 1
    try:
        data = request.get_data()
        if len(data) <= limit:
            return data
    except RequestEntityTooLarge:
        pass
    size = f"{limit >> 20} MB" if limit >> 20 else f"{limit >> 10} kB"
    raise RequestEntityTooLarge(f"The request is larger than the limit of {size}.")


def enforce_limits(app: Dash) -> None:
    well_formed = {VIEW_ROUTE: _is_call, DASH_ROUTE: _is_envelope}

    @app.server.before_request
    def check_callback() -> None:
        if request.method != "POST" or request.path not in well_formed:
            return
        if "Content-Encoding" in request.headers:
            raise Refusal("Compressed requests are not accepted.")
        data = body_within(MOST_CALLBACK_BYTES)
        if len(data) > MOST_JSON_PARTS and _parts_in(data) > MOST_JSON_PARTS:
            raise Refusal("The request has too many parts.")
        try:
            body = request.get_json(silent=True)
        except RecursionError:
            body = None
        if not (isinstance(body, dict) and well_formed[request.path](body)):
            raise Refusal("The body is not a well-formed callback of this app.")


def _parts_in(data: bytes) -> int:
    letters = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(letters == sign)) for sign in b",[{")


def _is_call(body: dict[str, Any]) -> bool:
    """Dash passes the body's fields to the callback as its arguments."""
    return body.keys() == {"given"}


def _is_envelope(body: dict[str, Any]) -> bool:
    inputs = body.get("inputs")
    return (
        body.keys() <= ENVELOPE
        and body.get("output") == "reply.data"
        and body.get("outputs") == {"id": "reply", "property": "data"}
        and body.get("state", []) == []
        and body.get("changedPropIds", []) in ([], ["request.data"])
        and isinstance(inputs, list)
        and [one | {"value": None} if isinstance(one, dict) else None for one in inputs]
        == [{"id": "request", "property": "data", "value": None}]
    )
