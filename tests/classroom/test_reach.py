"""The address in the QR code, with made-up interfaces. Nothing listens and nothing is contacted."""

import platform
import socket
from types import SimpleNamespace

import psutil
import pytest

from app import create_app
from callbacks.live import reach as module
from callbacks.live.reach import reach
from classroom.refusals import Refused

HERE, EVERYWHERE = "http://127.0.0.1:8050", ("0.0.0.0", "8050")
INTERFACES = {
    "lo": "127.0.0.1",
    "docker0": "172.17.0.1",
    "eth0": "10.0.0.9",
    "usb0": "169.254.3.3",
    "wlan0": "192.168.1.5",
}


@pytest.fixture(autouse=True)
def laptop(monkeypatch):
    """Its cable is unplugged."""
    interfaces = dict(INTERFACES)
    states = {name: SimpleNamespace(isup=name != "eth0") for name in interfaces}

    def addresses():
        return {
            name: [SimpleNamespace(family=socket.AF_INET, address=address)]
            for name, address in interfaces.items()
        }

    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(psutil, "net_if_addrs", addresses)
    monkeypatch.setattr(module, "CONTAINER_MARKS", ())
    monkeypatch.setattr(platform, "release", lambda: "6.1.0-37-amd64")
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("It made contact."))
    return interfaces


@pytest.mark.parametrize(
    ("public", "origin", "listener", "sites", "advice"),
    [
        ("", HERE, ("127.0.0.1", "8050"), [f"{HERE}/a/"], "--host 0.0.0.0"),
        ("", HERE, EVERYWHERE, ["http://192.168.1.5:8050/a/", "http://172.17.0.1:8050/a/"], ""),
        ("", "http://localhost:1", ("10.1.1.1", "1"), ["http://10.1.1.1:1/a/"], ""),
        ("", "https://example.edu", ("127.0.0.1", "1"), ["https://example.edu/a/"], ""),
        ("https://example.org", HERE, EVERYWHERE, ["https://example.org/a/"], ""),
        ("https://example.org/b", HERE, EVERYWHERE, ["https://example.org/b/"], ""),
    ],
)
def test_the_address_that_phones_get(public, origin, listener, sites, advice):
    found = reach(public, origin, "/a/", listener)
    assert (found.sites, bool(found.advice)) == (sites, bool(advice))
    assert advice in found.advice


def test_with_no_network_or_in_a_container_it_says_what_to_do(laptop, monkeypatch, tmp_path):
    laptop.clear()
    assert "no network" in reach("", HERE, "/", EVERYWHERE).advice
    monkeypatch.setattr(module, "CONTAINER_MARKS", [tmp_path])
    assert "CLUBGOOD_PUBLIC_URL" in reach("", HERE, "/", EVERYWHERE).advice


@pytest.mark.parametrize(("public", "origin"), [("example.org", HERE), ("", "http://["), ("", "x")])
def test_a_bad_address_is_named(public, origin):
    with pytest.raises(Refused, match="must be an address"):
        reach(public, origin, "/", EVERYWHERE)


def test_the_route_knows_the_listener_and_the_prefix(sqlite_store):
    client = create_app("teach").server.test_client()
    code, key = client.post("/teach/api/rooms").json.values()
    reply = client.get(
        f"/teach/api/rooms/{code}/invitation?origin={HERE}",
        headers={"Authorization": f"Bearer {key}"},
        environ_overrides={"SERVER_NAME": "0.0.0.0", "SERVER_PORT": "8050"},
    )
    assert reply.json["ways"][0]["link"].startswith(f"http://192.168.1.5:8050/teach/join/{code}#")
    assert 'src="/teach/assets/live/phone.js"' in client.get(f"/teach/join/{code}").text


def test_under_wsl_it_says_what_to_do_unless_the_network_is_mirrored(laptop, monkeypatch):
    monkeypatch.setattr(platform, "release", lambda: "5.15.167.4-microsoft-standard-WSL2")
    found = reach("", HERE, "/", EVERYWHERE)
    assert found.sites[0] == f"{HERE}/"
    assert "networkingMode=mirrored" in found.advice
    assert not reach("http://10.0.0.2:8050", HERE, "/", EVERYWHERE).advice
    laptop["loopback0"] = "127.0.0.2"
    assert not reach("", HERE, "/", EVERYWHERE).advice
