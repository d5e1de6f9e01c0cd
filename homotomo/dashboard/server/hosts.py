"""The names by which a server on loopback may be reached.

Any web site can have its own name resolve to 127.0.0.1, and then read such a server through the
user's browser. Its requests still carry its name, as their Host or their Origin.
"""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from tornado.httputil import HTTPServerRequest


def is_loopback(address: str) -> bool:
    """Whether only this computer can connect to `address`."""
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def host_name(text: str) -> str:
    """The name in a URL, or in a host with or without its port; "" if there is none."""
    try:
        return urlsplit(text if "://" in text else f"//{text}").hostname or ""
    except ValueError:
        return ""


def foreign_name(request: HTTPServerRequest, allowed: Collection[str]) -> str | None:
    """The name on a request that is neither this computer's nor `allowed`, if there is one."""
    name = host_name(request.host)
    if not (is_loopback(name) or name in allowed):
        return name or request.host
    # Another port of this computer is another program, so the ports must agree too.
    origin = request.headers.get("Origin")
    if origin is None or origin.partition("://")[2] == request.host or host_name(origin) in allowed:
        return None
    return host_name(origin) or origin
