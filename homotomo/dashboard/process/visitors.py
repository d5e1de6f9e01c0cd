"""Telling visitors apart, from one visit to the next.

A browser keeps a secret in a cookie that scripts cannot read. Pages and folders know only its hash,
the visitor's id, with which nobody can pose as that visitor.
"""

import hashlib
import re
import secrets

import panel as pn
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.web import OutputTransform

COOKIE = "homotomo_visitor"
HEADER = f"X-Visitor-{secrets.randbelow(10**24)}"
"""Takes the id from the request to its page. Under `panel serve`, nobody can guess its name."""

_SECRET = re.compile("[0-9a-f]{64}")
_COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; each visit starts it anew


def visitor_id() -> str | None:
    """32 hexadecimal digits that stand for the browser of the page being built.

    It is None where no cookie is set: under `panel serve`, and outside a server.
    """
    found = pn.state.headers.get(HEADER)
    return found if isinstance(found, str) else None


class Recognition(OutputTransform):
    """Puts the visitor's id on each request, and the cookie on the page that answers one."""

    def __init__(self, request: HTTPServerRequest) -> None:
        cookie = request.cookies.get(COOKIE)
        secret = (
            cookie.value if cookie and _SECRET.fullmatch(cookie.value) else secrets.token_hex(32)
        )
        request.headers[HEADER] = hashlib.sha256(secret.encode()).hexdigest()[:32]
        self._is_page = request.path == "/"
        # With no Path, it holds for the page's folder, whatever prefix a proxy has put in front.
        # With SameSite=Strict, a link from another site would arrive without it, and replace it.
        self._cookie = f"{COOKIE}={secret}; Max-Age={_COOKIE_SECONDS}; HttpOnly; SameSite=Lax"
        self._cookie += "; Secure" * (request.protocol == "https")

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        if self._is_page:
            headers.add("Set-Cookie", self._cookie)
        return status_code, headers, chunk
