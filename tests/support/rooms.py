"""A room, used as a script would use it: through Flask's test client, or on a loopback port."""

import csv
import http.client
import io
import json
from dataclasses import dataclass

import app

# All that a phone loads.
PHONE_FILES = [
    "/join/",
    *(f"/assets/{name}" for name in ("base.css", "controls.css", "icon.svg")),
    *(f"/assets/{name}.js" for name in ("dom", "declared", "remembered", "room_api")),
    *(f"/assets/live/{name}.css" for name in ("phone", "parts")),
    *(f"/assets/live/{name}.js" for name in ("phone", "api", "numbers", "parts", "phone_views")),
    *(f"/assets/live/{name}.js" for name in ("outbox", "preview")),
]


@dataclass
class Reply:
    status: int
    text: str

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def body(self):
        assert self.status == 200, self.text
        return self.json

    def refuses(self, status, cause):
        return self.status == status and cause in self.json["error"]


def send(method, path, secret=None, body=None, port=None):
    headers = {"Authorization": f"Bearer {secret}"} if secret else {}
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    if port is None:
        response = app.server.test_client().open(path, method=method, data=data, headers=headers)
        return Reply(response.status_code, response.text)
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request(method, path, data, headers)
        answer = connection.getresponse()
        return Reply(answer.status, answer.read().decode())
    finally:
        connection.close()


@dataclass
class Room:
    code: str
    key: str
    port: int | None = None

    @classmethod
    def open(cls, settings="pi=5/8&c=1/4", port=None):
        return cls(**send("POST", "/api/rooms", None, {"settings": settings}, port).body, port=port)

    def send(self, method, path, secret=None, body=None):
        return send(method, f"/api/rooms/{self.code}{path}", secret, body, self.port)

    def control(self, method, path="", **body):
        return self.send(method, path, self.key, body or None)

    def join(self, count=1):
        return [self.send("POST", "/seats").body["token"] for _ in range(count)]

    def start(self, format="optimal", **more):
        return self.control("POST", "/rounds", format=format, **more).body["round"]

    def me(self, token):
        return self.send("GET", "/me", token).body

    def act(self, token, action, round=1):
        return self.send("PUT", f"/rounds/{round}/action", token, {"action": action})

    def close(self, round=1):
        return self.control("POST", f"/rounds/{round}/close").body

    def slides(self, round=1):
        return {s["name"]: s for s in self.control("GET", f"/rounds/{round}").body["slides"]}

    def export(self):
        reply = self.control("GET", "/export.csv")
        assert reply.status == 200, reply.text
        return list(csv.DictReader(io.StringIO(reply.text)))
