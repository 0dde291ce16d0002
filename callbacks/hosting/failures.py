"""The server's answers to failure: always JSON with an `error` that a visitor can read."""

import logging
import traceback
from typing import Any

from dash import Dash
from dash.exceptions import DependencyException
from flask import Response, current_app, jsonify
from werkzeug.exceptions import HTTPException

log = logging.getLogger("clubgood")


class Failure(HTTPException):
    """Our own fault. `reply` is whatever part of the answer the page can still show."""

    code = 500
    description = "The server could not work this out."

    def __init__(self, message: str | None = None, reply: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.reply = reply or {}


class Refusal(Failure):
    code = 400


def log_unexpected(error: Exception) -> None:
    # An exception's message may quote uploaded values, so only its kind and place are logged.
    log.error("%s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    if current_app.debug:
        log.error("%s", error)


def answer_failures(app: Dash) -> None:
    @app.server.errorhandler(HTTPException)
    def explain(error: HTTPException) -> tuple[Response, int]:
        usable = error.reply if isinstance(error, Failure) else {}
        return jsonify(usable | {"error": error.description}), error.code or 400

    @app.server.errorhandler(DependencyException)
    def no_such_script(_: DependencyException) -> tuple[Response, int]:
        return jsonify(error="There is no such file."), 404

    @app.server.errorhandler(Exception)
    def fail(error: Exception) -> tuple[Response, int]:
        log_unexpected(error)
        return explain(Failure())
