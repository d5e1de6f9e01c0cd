"""The web server: who may connect, and the settings that keep it quick for a whole class."""

import asyncio
import errno
import logging
import secrets
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Collection
from typing import Any

import panel as pn
import param
from bokeh.server.auth_provider import NullAuth
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from panel.io.server import get_static_routes
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError

from homotomo.dashboard.model.sources import Files, Measurement
from homotomo.dashboard.page import Dashboard
from homotomo.dashboard.process import hooks, transfers, visitors, workers
from homotomo.dashboard.process.assets import ASSETS
from homotomo.dashboard.server.hosts import foreign_name, host_name, is_loopback
from homotomo.dashboard.server.login import Password
from homotomo.dashboard.server.pages import Pages
from homotomo.dashboard.server.uploads import ROUTE, PieceHandler
from homotomo.support.validation import InputError

# A slider's thread takes Python's lock hundreds of times a step, and waits this long for it each
# time that another thread is busy.
_SWITCH_SECONDS = 0.0005
_CLOSED_PAGE_CHECK_MS = 2000  # a closed page holds its memory until the next check
# A page waits for its browser's websocket as long as its token holds. After Bokeh's 15 s it would
# be built a second time, and ask the internet for its stylesheets.
_CONNECTING_SECONDS = 300


def prepare_process() -> None:
    """Tune this process for serving. It is safe to call more than once."""
    hooks.restore_curdoc_after_errors()
    hooks.ignore_closed_pages()
    hooks.lock_delayed_events()
    hooks.remember_defaults()
    for kind in param.descendents(param.Parameterized):
        kind.param.objects(False)  # listed on first use, which fails if two threads are the first
    settings.perform_error_diagnostics = False  # it inspects the signature of every callback
    workers.one_blas_thread()
    settings.perform_document_validation = False  # a tenth of the time to open a page
    pn.config.browser_info = False  # nothing reads it, and it starts WebGL in the browser
    sys.setswitchinterval(_SWITCH_SECONDS)
    for name in ("asyncio", "panel.io.document", "bokeh.server.views.ws", "bokeh.server.contexts"):
        logging.getLogger(name).addFilter(_worth_logging)
    # Once a write has found a page closed, Bokeh drops those that were queued behind it.
    warnings.filterwarnings("ignore", "coroutine 'WSHandler.send_message' was never awaited")
    # A browser may send a model back whole, and not by its name. Bokeh then uses the one it has.
    warnings.filterwarnings("ignore", "reference already known")


def _worth_logging(record: logging.LogRecord) -> bool:
    """A visitor who closes the page in the middle of an update is no fault."""
    error = record.exc_info[1] if record.exc_info else None
    harmless = any(words in str(record.msg) for words in ("connection was closed", "back to life"))
    return not (harmless or isinstance(error, WebSocketClosedError))


def create_server(
    address: str,
    port: int,
    password: str | None,
    served: tuple[Files, Measurement] | None,
    allowed_hosts: Collection[str] = (),
) -> Any:
    """A server that is listening, and starts to answer when its loop runs.

    Args:
        allowed_hosts: the names of proxies or tunnels in front of a server on loopback.
    """
    prepare_process()
    sockets = _listen(address, port)
    transfers.remove_leftovers()
    transfers.route = ROUTE
    application = _Application(
        Pages(lambda: Dashboard(served).panel),
        extra_patterns=[(rf"/{ROUTE}/([\w-]+)", PieceHandler), *get_static_routes({})],
        extra_websocket_origins=["*"],  # `_Application` has judged the origin by then
        auth_provider=NullAuth() if password is None else Password(password),
        cookie_secret=secrets.token_urlsafe(32),
        # A page's token is in its HTML. It must not be forged, and must not give cookies away.
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        include_headers=[visitors.HEADER],
        include_cookies=[],
        transforms=[visitors.Recognition],
        # Panel 1.11 then compresses each script once. Tornado, which would do so for every visitor,
        # leaves that out when it is given `transforms`.
        compress_response=True,
        ico_path=str(ASSETS / "logo.svg"),
        check_unused_sessions_milliseconds=_CLOSED_PAGE_CHECK_MS,
        unused_session_lifetime_milliseconds=1000 * _CONNECTING_SECONDS,
        session_token_expiration=_CONNECTING_SECONDS,
    )
    if is_loopback(address):
        application.allowed_hosts = {host_name(name) for name in allowed_hosts}
    # Only a proxy on this computer is believed about a visitor's address, and about HTTPS.
    http = HTTPServer(
        application, xheaders=bool(application.allowed_hosts), max_body_size=transfers.PIECE_BYTES
    )
    http.add_sockets(sockets)
    loop = IOLoop.current()
    inner = asyncio.get_event_loop()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, lambda *_: inner.call_soon_threadsafe(loop.stop))
        signal.signal(signal.SIGTERM, _end_at_once)
    return BaseServer(loop, application, http)


def _end_at_once(number: int, _: object) -> None:
    """End as the signal would have had it, but leave no uploads behind."""
    transfers.remove_leftovers(own=True)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _listen(address: str, port: int) -> list[socket.socket]:
    try:
        sockets = bind_sockets(port, address)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another homotomo. Choose another with --port."
            ) from None
        raise InputError(f"Cannot listen on {address}, port {port}: {error.strerror}.") from None
    # An update is several small writes, and the last would wait 40 ms for the others' receipt.
    for listener in sockets:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return sockets


class _Application(BokehTornado):  # type: ignore[misc]
    """Bokeh's routes, behind the checks that hold for all of them."""

    allowed_hosts: set[str] | None = None
    """The names that are allowed besides this computer's; None allows any."""

    def find_handler(self, request: HTTPServerRequest, **options: Any) -> Any:
        if self.allowed_hosts is not None and (name := foreign_name(request, self.allowed_hosts)):
            reason = (
                "This homotomo serves its own computer only, and the request came by way of "
                f"{name}. If that is your proxy or tunnel, start homotomo with --allow-host and "
                "that name."
            )
            return self.get_handler_delegate(request, _Refusal, {"status": 403, "reason": reason})
        return super().find_handler(request, **options)

    def client_lost(self, connection: Any) -> None:
        """Bokeh would keep a closed page for as long as it waits for a new one to connect."""
        connection.session.request_expiration()
        super().client_lost(connection)


class _Refusal(RequestHandler):
    def initialize(self, status: int, reason: str) -> None:
        self._answer = status, reason

    def prepare(self) -> None:
        self.set_status(self._answer[0])
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(self._answer[1])
