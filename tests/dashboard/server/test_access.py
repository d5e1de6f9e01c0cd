"""Who is let in, asked of a real server on loopback."""

import base64
import http.client
import json
import re
from http.cookies import SimpleCookie

import pytest
from bokeh.util.token import get_token_payload

from homotomo.dashboard.process import visitors
from tests.browser import driver

PASSWORD = "secret"


@pytest.fixture(scope="module")
def server():
    env = {"HOMOTOMO_PASSWORD": PASSWORD}
    with driver.serving("--allow-host", "https://Lab.example/tomo/", env=env) as server:
        yield server


def ask(server, path="/", method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=driver.SECONDS)
    try:
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path, body, headers)
        answer = connection.getresponse()
        answer.text = answer.read().decode()
        answer.cookies = SimpleCookie()
        for line in answer.headers.get_all("Set-Cookie", ()):
            answer.cookies.load(line)
        return answer
    finally:
        connection.close()


def log_in(server, password=PASSWORD, **headers):
    form = "application/x-www-form-urlencoded"
    return ask(server, "/login", "POST", f"password={password}", Content_Type=form, **headers)


@pytest.fixture(scope="module")
def cookie(server):
    return log_in(server).cookies.output([], "").strip()


def open_socket(server, **headers):
    return ask(
        server,
        "/ws",
        Upgrade="websocket",
        Connection="Upgrade",
        Sec_WebSocket_Version="13",
        Sec_WebSocket_Key=base64.b64encode(bytes(16)).decode(),
        **headers,
    )


@pytest.mark.parametrize(
    "host",
    ["localhost", "localhost:8080", "127.0.0.1:1", "[::1]:5006", "lab.example", "LAB.example:443"],
)
def test_this_computer_and_the_allowed_name_are_served_at_any_port(server, host):
    assert ask(server, "/login", Host=host).status == 200


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "a.lab.example:80"])
@pytest.mark.parametrize("path", ["/", "/login", "/ws", "/autoload.js", "/static/js/bokeh.min.js"])
def test_a_foreign_host_is_refused_on_every_route(server, cookie, host, path):
    answer = ask(server, path, Host=host, Cookie=cookie)
    assert answer.status == 403
    assert "--allow-host" in answer.text


@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:1", "null"])
def test_a_page_from_elsewhere_cannot_connect(server, cookie, origin):
    answer = open_socket(server, Origin=origin, Cookie=cookie)
    assert answer.status == 403
    assert "--allow-host" in answer.text


def test_nothing_is_shown_without_the_password(server, cookie):
    assert ask(server, "/?J=5").getheader("Location") == "./login?next=%2F%3FJ%3D5"
    assert ask(server, "/metadata").status == 302
    assert open_socket(server).status == 403
    assert ask(server, "/metadata", Cookie=cookie).status == 200


def test_repeated_wrong_passwords_must_wait_and_others_need_not(server):
    answers = [log_in(server, "wrong", X_Real_IP="192.0.2.1") for _ in range(6)]
    assert [answer.status for answer in answers] == [200] * 5 + [429]
    assert not any(answer.cookies for answer in answers)
    assert "Try again in" in answers[-1].text
    assert not log_in(server, X_Real_IP="192.0.2.1").cookies
    assert log_in(server, X_Real_IP="192.0.2.2").cookies


def test_a_visitor_is_known_at_once_and_later_by_a_cookie_that_the_page_cannot_read(server, cookie):
    def visit(more="", **headers):
        answer = ask(server, Cookie=cookie + more, **headers)
        payload = get_token_payload(re.findall(r'"token":\s*"([^"]+)"', answer.text)[0])
        (known_as,) = payload["headers"].values()
        given = answer.cookies[visitors.COOKIE]
        assert given.value not in answer.text + json.dumps(payload)
        return given, known_as

    given, first = visit()
    assert (given["httponly"], given["samesite"], given["secure"]) == (True, "Lax", "")
    assert re.fullmatch("[0-9a-f]{32}", first)
    again, second = visit(f"; {visitors.COOKIE}={given.value}", X_Forwarded_Proto="https")
    assert (again.value, second, again["secure"]) == (given.value, first, True)
    assert visit(f"; {visitors.COOKIE}={first}")[1] != first
