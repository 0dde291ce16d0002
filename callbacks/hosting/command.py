"""The `clubgood` command: waitress, which runs everywhere, or gunicorn for a class on Linux."""

import argparse
import errno
import logging
import os
import select
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable

import waitress
from dash import Dash
from flask import Flask
from waitress import wasyncore

from .process import CONNECTIONS, THREADS, tune

FEW_CONNECTIONS = 50
# Seconds that waitress rests between two looks at its connections.
REST_FOR_EACH = 7e-6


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
        default=os.environ.get("PORT", "8050"),
        help="default: $PORT or 8050; 0 picks a free one",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--debug", action="store_true", help="read assets afresh and log full errors"
    )
    options = parser.parse_args(arguments)
    app.server.debug = options.debug
    listener = _listen("127.0.0.1" if options.host is None else options.host, options.port)
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = (
        f"http://{f'[{host}]' if ':' in host else host}:{port}{app.config.requests_pathname_prefix}"
    )

    def announce() -> None:
        print(f"Clubgood is running at {address} (Ctrl+C stops it)", flush=True)
        if not options.no_browser:
            # A browser that runs in the terminal would otherwise block the server that it needs.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    # Forking is not safe on macOS, and not there on Windows.
    shared = options.host is not None and sys.platform == "linux" and not options.debug
    (_with_gunicorn if shared else _with_waitress)(app.server, listener, announce)


def _with_waitress(server: Flask, listener: socket.socket, announce: Callable[[], None]) -> None:
    tune()
    connections: dict[int, object] = {}
    serving = waitress.create_server(
        server,
        map=connections,
        sockets=[listener],
        # As in gunicorn, a request then knows which address the server listens on.
        server_name=listener.getsockname()[0],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        # Lets a job see that its browser has hung up.
        channel_request_lookahead=1,
        max_request_body_size=32 * 2**20,
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    announce()
    # Waitress's own loop looks at every connection after each event, and admits one newcomer. With
    # a class connected it would keep the interpreter from the threads that answer.
    try:
        while connections:
            wasyncore.loop(timeout=1, use_poll=True, map=connections, count=1)
            while serving.readable() and select.select([listener], [], [], 0)[0]:
                serving.handle_accept()
            if len(connections) > FEW_CONNECTIONS:
                time.sleep(len(connections) * REST_FOR_EACH)
    except (SystemExit, KeyboardInterrupt):
        serving.task_dispatcher.shutdown()


def _with_gunicorn(server: Flask, listener: socket.socket, announce: Callable[[], None]) -> None:
    """With the container's settings."""
    from gunicorn.app.base import BaseApplication

    from . import gunicorn_config

    def when_ready(arbiter: object) -> None:
        gunicorn_config.when_ready(arbiter)
        announce()

    own = {"bind": f"fd://{listener.detach()}", "loglevel": "warning", "when_ready": when_ready}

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
            backlog=CONNECTIONS,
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
