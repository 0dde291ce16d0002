"""Where the container listens. Run as a script, this asks that address whether it is healthy."""

import http.client
import os
import sys

HOST = os.environ.get("CLUBGOOD_HOST", "").strip(" []") or "0.0.0.0"
PORT = os.environ.get("PORT") or "8050"


def with_port(host: str, port: int | str) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def from_this_computer(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


if __name__ == "__main__":
    connection = http.client.HTTPConnection(from_this_computer(HOST), int(PORT), timeout=4)
    connection.request("GET", "/health")
    sys.exit(connection.getresponse().status != 200)
