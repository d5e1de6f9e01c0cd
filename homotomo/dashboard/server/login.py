"""The password, and how fast it can be guessed."""

import math
import secrets
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler

from homotomo.dashboard.process.assets import asset_text

_COOKIE, _COOKIE_DAYS = "homotomo_login", 1
# One address may mistype a few times. The limit for all lets a whole class mistype at once, and
# holds for a guesser with many addresses.
_WINDOW_SECONDS, _WRONG_FROM_ONE, _WRONG_FROM_ALL = 30, 5, 60


class Guesses:
    """The wrong passwords of the last half minute."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._wrong: deque[tuple[float, str]] = deque(maxlen=_WRONG_FROM_ALL)

    def note_wrong(self, address: str) -> None:
        self._wrong.append((self._clock(), address))

    def seconds_to_wait(self, address: str) -> int:
        """How long until a password from `address` will be looked at."""
        everyone = [at for at, _ in self._wrong]
        own = [at for at, other in self._wrong if other == address]
        ends = [
            times[-most] + _WINDOW_SECONDS
            for times, most in ((own, _WRONG_FROM_ONE), (everyone, _WRONG_FROM_ALL))
            if len(times) >= most
        ]
        return math.ceil(max([0, *(end - self._clock() for end in ends)]))


class _LoginHandler(RequestHandler):
    def initialize(self, password: str, guesses: Guesses) -> None:
        self._password, self._guesses = password, guesses

    def get(self) -> None:
        self.write(asset_text("web/login.html"))

    def post(self) -> None:
        address, given = str(self.request.remote_ip), self.get_body_argument("password", "")
        # The right password waits too, or a guesser would lose nothing by being told to wait.
        if seconds := self._guesses.seconds_to_wait(address):
            self.set_status(429)
            self.set_header("Retry-After", seconds)
            self.write(f"Too many wrong passwords. Try again in {seconds} s.")
        elif secrets.compare_digest(given.encode(), self._password.encode()):
            self.set_signed_cookie(
                _COOKIE,
                "visitor",
                expires_days=_COOKIE_DAYS,
                path="",  # the page's folder, whatever prefix a proxy has put in front
                httponly=True,
                samesite="Lax",
                secure=self.request.protocol == "https",
            )
            self.redirect("./")
        else:
            self._guesses.note_wrong(address)
            self.write("That is not the password.")


class Password(AuthProvider):  # type: ignore[misc]
    """Lets in those who have given the password since the server started."""

    login_url = "/login"

    def __init__(self, password: str) -> None:
        super().__init__()
        self._shared = {"password": password, "guesses": Guesses()}

    @property
    def endpoints(self) -> list[Any]:
        return [(self.login_url, _LoginHandler, self._shared)]

    def get_user(self, handler: RequestHandler) -> str | None:
        return "visitor" if handler.get_signed_cookie(_COOKIE, max_age_days=_COOKIE_DAYS) else None
