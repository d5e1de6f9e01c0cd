"""The manual's nginx configuration, on loopback: HTTPS, a prefix, the password and an upload."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import homotomo as ht
from tests.browser import driver

_NAME = "tomo.localhost"  # Chromium takes it for loopback, and homotomo for a foreign name
_MANUAL = Path(__file__).parents[2] / "docs" / "serving.md"
_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture(scope="module")
def nginx():
    found = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (found and shutil.which("openssl")):
        stop = pytest.fail if os.environ.get("HOMOTOMO_REQUIRE_BROWSER") else pytest.skip
        stop("nginx and openssl are needed")
    return found


@contextmanager
def proxying(nginx, server, folder, body_limit):
    port = driver.free_port()
    certificate = (
        f"req -x509 -newkey rsa:2048 -nodes -subj /CN={_NAME} -keyout key.pem -out cert.pem"
    )
    subprocess.run(["openssl", *certificate.split()], cwd=folder, check=True, capture_output=True)
    site = re.findall(r"```nginx\n(.*?)```", _MANUAL.read_text(encoding="utf-8"), re.DOTALL)[0]
    for theirs, ours in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/lab.example": str(folder),
        "lab.example": _NAME,
        "5006": str(server.port),
        "size 5m": f"size {body_limit}",
    }.items():
        assert theirs in site
        site = site.replace(theirs, ours)
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in _TEMPORARY)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {paths}\n{site} }}"
    )
    with subprocess.Popen([nginx, "-p", folder, "-e", "errors", "-c", "nginx.conf"]) as process:
        try:
            driver.until(lambda: process.poll() is not None or driver.listening(port))
            assert process.poll() is None, (folder / "errors").read_text()
            yield f"https://{_NAME}:{port}/tomo"
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def server(browser):
    with driver.serving("--allow-host", _NAME, env={"HOMOTOMO_PASSWORD": "secret"}) as server:
        yield server


@pytest.mark.parametrize("body_limit", ["5m", "100k"])
def test_the_page_works_under_a_prefix(nginx, browser, server, tmp_path, body_limit):
    data = ht.states.Fock(1).sample(20_000, 0)
    np.savez(tmp_path / "run.npz", theta=data.theta, x=data.x)
    with proxying(nginx, server, tmp_path, body_limit) as url:
        visitor = driver.Visitor(browser, f"{url}?source=measured", ignore_https_errors=True)
        with visitor.context:
            requests, answers = [], []
            visitor.page.on("request", lambda request: requests.append(request))
            visitor.page.on("response", lambda answer: answers.append(answer))
            visitor.page.get_by_label("Password").fill("secret")
            visitor.page.keyboard.press("Enter")
            visitor.upload("Upload files", tmp_path / "run.npz")
            visitor.sees("20,000 samples")
            assert visitor.page.url.startswith(f"{url}/?")
            cookies = visitor.context.cookies()
    assert [r.url for r in requests if not r.url.startswith((url, "blob:", "data:"))] == []
    assert [(c["path"], c["secure"], c["httpOnly"]) for c in cookies] == [("/tomo", True, True)] * 2
    # The piece that the proxy refuses goes by the websocket instead.
    pieces = [answer.status for answer in answers if answer.request.method == "PUT"]
    assert pieces == [{"5m": 204, "100k": 413}[body_limit]]
    assert [fault for fault in visitor.faults if "413" not in fault] == []
