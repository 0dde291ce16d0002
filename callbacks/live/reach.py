"""The address at which phones can reach this server. Nothing is contacted to find it."""

import os
import platform
import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

import psutil

from classroom.refusals import Refused

from ..hosting.address import with_port

# Bridges, tunnels and virtual machines, which no phone is on.
VIRTUAL = re.compile(
    r"docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt|cni|lx",
    re.IGNORECASE,
)
CONTAINER_MARKS = ("/.dockerenv", "/run/.containerenv")
SITE = re.compile(r"https?://[\w.:\[\]-]+(/[\w./~-]*)?", re.ASCII)

ONLY_HERE = (
    "Phones cannot reach this address. Start Clubgood again with --host 0.0.0.0, as in: "
    'make run ARGS="--host 0.0.0.0". This room is kept.'
)
IN_A_CONTAINER = (
    "Phones cannot reach this address. Open Clubgood by the computer's network address, or "
    "set CLUBGOOD_PUBLIC_URL to it."
)
UNDER_WSL = (
    "Phones cannot reach WSL's own network. Run Clubgood in Windows itself, or put "
    "networkingMode=mirrored in .wslconfig and restart WSL. This room is kept."
)
NO_NETWORK = "This computer is on no network. Join the class's Wi-Fi, then reload this page."


@dataclass(frozen=True)
class Reach:
    # Each ends in a slash. The likeliest is first.
    sites: list[str]
    advice: str = ""


def _is_local(name: str) -> bool:
    with suppress(ValueError):
        return ip_address(name).is_loopback or ip_address(name).is_unspecified
    return name == "localhost" or name.endswith(".localhost")


def own_addresses(family: int) -> list[str]:
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (bool(VIRTUAL.match(name)), entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in running and entry.family == family
    ]
    return [
        address
        for _, address in sorted(found, key=lambda pair: pair[0])
        if not (_is_local(address) or ip_address(address).is_link_local)
    ]


def _behind_wsl() -> bool:
    """WSL 2 has a private network, unless it mirrors that of Windows, which adds `loopback0`."""
    return "microsoft-standard" in platform.release() and "loopback0" not in psutil.net_if_addrs()


def _listened_on(host: str) -> list[str] | None:
    """None if the server listens to this computer alone, or does not say."""
    with suppress(ValueError):
        if ip_address(host).is_unspecified:
            return own_addresses(socket.AF_INET6 if ":" in host else socket.AF_INET)
        if not ip_address(host).is_loopback:
            return [host]
    return None


def reach(public_url: str, origin: str, prefix: str, listener: tuple[str, str]) -> Reach:
    """`origin` is where the lecturer's browser found the server, which a proxy may hide from it."""
    if public_url:
        if not SITE.fullmatch(public_url):
            raise Refused("CLUBGOOD_PUBLIC_URL must be an address such as http://192.168.1.5:8050.")
        site = public_url.rstrip("/") + "/"
        return Reach([site if site.count("/") > 3 else site[:-1] + prefix])
    try:
        name = urlsplit(origin).hostname if SITE.fullmatch(origin) else None
    except ValueError:
        name = None
    if not name:
        raise Refused("“origin” must be an address such as https://example.edu.")
    here, (host, port) = [origin.rstrip("/") + prefix], listener
    if not _is_local(name):
        return Reach(here)
    if (addresses := _listened_on(host)) is None:
        return Reach(here, ONLY_HERE)
    sites = [f"http://{with_port(one, port)}{prefix}" for one in addresses]
    if any(map(os.path.exists, CONTAINER_MARKS)):
        # Its own interfaces are the right ones only if it shares the computer's network.
        return Reach(here + sites, IN_A_CONTAINER)
    if _behind_wsl():
        return Reach(here + sites, UNDER_WSL)
    return Reach(sites) if sites else Reach(here, NO_NETWORK)
