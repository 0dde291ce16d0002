"""The `clubgood` command: one uvicorn process, or several under gunicorn for a class on Linux."""

import argparse
import errno
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable

import uvicorn
from dash import Dash
from flask import Flask

from .address import from_this_computer, with_port
from .bridge import Bridge
from .connections import MOST_CONNECTIONS, SECONDS_IDLE, SETTINGS
from .process import tune


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def run(app: Dash, arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="clubgood", description="Open the Clubgood dashboard.")
    parser.add_argument("--host", help="address to listen on (default: this computer only)")
    parser.add_argument(
        "--port",
        type=_port,
        default=os.environ.get("PORT") or "8050",
        help="default: $PORT or 8050; 0 picks a free one",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--debug", action="store_true", help="read assets afresh and log full errors"
    )
    options = parser.parse_args(arguments)
    app.server.debug = options.debug
    listener = _listen(
        "127.0.0.1" if options.host is None else options.host.strip("[]"), options.port
    )
    host, port = listener.getsockname()[:2]
    site = with_port(from_this_computer(host), port)
    address = f"http://{site}{app.config.requests_pathname_prefix}"

    def announce() -> None:
        print(f"Clubgood is running at {address} (Ctrl+C stops it)", flush=True)
        if not options.no_browser:
            # A browser that runs in the terminal would otherwise block the server that it needs.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    # Forking is not safe on macOS, and not there on Windows.
    shared = options.host is not None and sys.platform == "linux" and not options.debug
    (_with_gunicorn if shared else _in_one_process)(app.server, listener, announce)


def _stops_with_its_terminal() -> bool:
    """`nohup` asks a program to outlive it."""
    return hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN


def _stop(*_: object) -> None:
    signal.raise_signal(signal.SIGTERM)


def _in_one_process(server: Flask, listener: socket.socket, announce: Callable[[], None]) -> None:
    tune()
    bridge = Bridge(server, listener.getsockname())
    config = uvicorn.Config(bridge, log_level="error", timeout_keep_alive=SECONDS_IDLE, **SETTINGS)
    # Having stopped, uvicorn raises its signal again, which must end in an ordinary exit.
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: sys.exit(0))
    if _stops_with_its_terminal():
        signal.signal(signal.SIGHUP, _stop)
    announce()
    uvicorn.Server(config).run([listener])


def _with_gunicorn(server: Flask, listener: socket.socket, announce: Callable[[], None]) -> None:
    """With the container's settings."""
    from gunicorn.app.base import BaseApplication

    from . import gunicorn_config

    def when_ready(arbiter: object) -> None:
        gunicorn_config.when_ready(arbiter)
        announce()

    own = {"bind": f"fd://{listener.detach()}", "loglevel": "warning", "when_ready": when_ready}
    if _stops_with_its_terminal():
        # To gunicorn, the signal of a closed terminal means "reload".
        own["on_reload"] = lambda _: _stop()

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, setting in (vars(gunicorn_config) | own).items():
                if name in self.cfg.settings:
                    self.cfg.set(name, setting)

        def load(self) -> Flask:
            return server

    Application().run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port),
            backlog=MOST_CONNECTIONS,
            family=socket.AF_INET6 if ":" in host else socket.AF_INET,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            sys.exit(
                f"Port {port} is already in use, perhaps by another Clubgood. "
                f"Stop that program, or choose another port: --port {port % 65535 + 1}"
            )
        sys.exit(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        )
