"""The `clubgood` command: serve with waitress, which also runs on Windows."""

import argparse
import errno
import logging
import os
import signal
import socket
import sys
import threading
import webbrowser

import waitress
from dash import Dash

from .process import CONNECTIONS, THREADS, tune


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def run(app: Dash, arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="clubgood", description="Open the Clubgood dashboard.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="address to listen on (default: this computer only)"
    )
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
    listener = _listen(options.host, options.port)
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = (
        f"http://{f'[{host}]' if ':' in host else host}:{port}{app.config.requests_pathname_prefix}"
    )
    tune()
    server = waitress.create_server(
        app.server,
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,
        # Lets a job see that its browser has hung up.
        channel_request_lookahead=1,
        max_request_body_size=32 * 2**20,
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print(f"Clubgood is running at {address} (Ctrl+C stops it)", flush=True)
    if not options.no_browser:
        # A browser that runs in the terminal would otherwise block the server that it waits for.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()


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
