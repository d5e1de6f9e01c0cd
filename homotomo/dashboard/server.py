"""The web server: who may connect, and the settings that keep it quick for a whole class."""

import errno
import ipaddress
import logging
import secrets
import socket
import sys
from typing import Any

import panel as pn
from bokeh.settings import settings
from tornado.websocket import WebSocketClosedError

from homotomo.dashboard.model.sources import Files, Measurement
from homotomo.dashboard.page import Dashboard
from homotomo.dashboard.process import workers
from homotomo.dashboard.process.assets import ASSETS
from homotomo.support.validation import InputError


def prepare_process() -> None:
    """Tune this process for serving. It is safe to call more than once."""
    workers.one_blas_thread()
    settings.perform_document_validation = False  # a tenth of the time to open a page
    # A slider's thread takes Python's lock hundreds of times a step, and waits this long for it
    # each time that another thread is busy.
    sys.setswitchinterval(0.0005)
    for name in ("asyncio", "panel.io.document", "bokeh.server.views.ws", "bokeh.server.contexts"):
        logging.getLogger(name).addFilter(_worth_logging)


def _worth_logging(record: logging.LogRecord) -> bool:
    """A visitor who closes the page in the middle of an update is no fault."""
    error = record.exc_info[1] if record.exc_info else None
    harmless = any(words in str(record.msg) for words in ("connection was closed", "back to life"))
    return not (harmless or isinstance(error, WebSocketClosedError))


def create_server(
    address: str, port: int, password: str | None, served: tuple[Files, Measurement] | None
) -> Any:
    """A server that is listening, and starts to answer when its loop runs."""
    prepare_process()
    try:
        port = port or _free_port(address)
        names = [
            f"{name}:{port}" for name in ("localhost", "127.0.0.1", address) if ":" not in name
        ]
        server = pn.serve(
            lambda: Dashboard(served).panel,
            address=address,
            port=port,
            title="homotomo",
            show=False,
            start=False,
            verbose=False,
            location=False,
            websocket_origin=names if is_loopback(address) else "*",
            ico_path=str(ASSETS / "logo.svg"),
            check_unused_sessions_milliseconds=2000,
            **_protection(password),
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another homotomo. Choose another with --port."
            ) from None
        raise InputError(f"Cannot listen on {address}, port {port}: {error.strerror}.") from None
    # An update is several small writes, and the last would wait 40 ms for the others' receipt.
    for listener in server._http._sockets.values():
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return server


def is_loopback(address: str) -> bool:
    """Whether only this computer can connect to `address`."""
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _free_port(address: str) -> int:
    family = socket.getaddrinfo(address, 0)[0][0]
    with socket.create_server((address, 0), family=family) as probe:
        return int(probe.getsockname()[1])


def _protection(password: str | None) -> dict[str, Any]:
    if password is None:
        return {}
    page = str(ASSETS / "web" / "login.html")  # Panel's own fetches a font from the internet
    return {
        "basic_auth": {"visitor": password},
        "cookie_secret": secrets.token_urlsafe(32),
        "login_template": page,
        "logout_template": page,
    }
