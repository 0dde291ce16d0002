"""Where a live class is served. The store is not even imported until a room is asked for."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from dash import Dash
from flask import Response, jsonify

from classroom.refusals import Anonymous, Refused
from layouts.live.pages import JOIN, phone_page, screen_page
from layouts.teaching.plan import ROOM

from ..hosting.static import PLOTLY

# Below /api/rooms. Each is answered by the function of this name in api.py.
ROUTES = {
    "open_room": ("POST", ""),
    "show_room": ("GET", "/<code>"),
    "set_economy": ("PUT", "/<code>/settings"),
    "lock_room": ("PUT", "/<code>/lock"),
    "delete_room": ("DELETE", "/<code>"),
    "invite": ("GET", "/<code>/invitation"),
    "export": ("GET", "/<code>/export.csv"),
    "take_seat": ("POST", "/<code>/seats"),
    "remove_seat": ("DELETE", "/<code>/seats/<int:number>"),
    "add_simulated": ("POST", "/<code>/simulated"),
    "remove_simulated": ("DELETE", "/<code>/simulated"),
    "show_seat": ("GET", "/<code>/me"),
    "open_round": ("POST", "/<code>/rounds"),
    "show_round": ("GET", "/<code>/rounds/<int:number>"),
    "show_ladders": ("GET", "/<code>/rounds/<int:number>/ladders"),
    "act": ("PUT", "/<code>/rounds/<int:number>/action"),
    "close_round": ("POST", "/<code>/rounds/<int:number>/close"),
    "reveal": ("POST", "/<code>/rounds/<int:number>/reveal"),
}
# Below /api/plan, and answered by callbacks/plans.py.
PLAN_ROUTES = {"check_plan": "", "check_stop": "/stop"}
# A page forgets a secret only on Clubgood's own word, and never on a proxy's.
OWN_WORD = {"Clubgood-Refusal": "1", "Cache-Control": "no-store"}


def _answered_by(name: str, module: str = "callbacks.live.api") -> Callable[..., Response]:
    def answer(**parts: Any) -> Response:
        reply = getattr(import_module(module), name)(**parts)
        response = reply if isinstance(reply, Response) else jsonify(reply)
        response.headers["Cache-Control"] = "no-store"
        return response

    return answer


def add_live_class(app: Dash, prefix: str) -> None:
    server, phone, screen = app.server, phone_page(prefix), screen_page(prefix, PLOTLY)
    server.config["PREFIX"] = prefix
    for name, (method, path) in ROUTES.items():
        server.add_url_rule(f"/api/rooms{path}", name, _answered_by(name), methods=[method])
    for name, path in PLAN_ROUTES.items():
        answer = _answered_by(name, "callbacks.plans")
        server.add_url_rule(f"/api/plan{path}", name, answer, methods=["POST"])

    @server.get(f"/{JOIN}/", strict_slashes=False)
    @server.get(f"/{JOIN}/<code>", strict_slashes=False)
    def phones_page(code: str = "") -> str:
        return phone

    @server.get(f"/{ROOM}", strict_slashes=False)
    def lecturers_page() -> str:
        return screen

    @server.errorhandler(Refused)
    def explain(refusal: Refused) -> tuple[Response, int, dict[str, str]]:
        headers = {"WWW-Authenticate": "Bearer"} if isinstance(refusal, Anonymous) else {}
        return jsonify(error=str(refusal), **refusal.details), refusal.status, headers | OWN_WORD
