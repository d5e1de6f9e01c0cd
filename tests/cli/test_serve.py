import os
import socket
import subprocess
import sys
import types

import pytest

from homotomo.cli import main
from homotomo.dashboard import server


@pytest.fixture
def started(monkeypatch):
    """Stands in for the server, so that nothing listens. It holds what was asked for."""
    calls = []
    idle = types.SimpleNamespace(port=5006, start=list, io_loop=types.SimpleNamespace(start=list))
    monkeypatch.setattr(server, "create_server", lambda *given: calls.append(given) or idle)
    monkeypatch.delenv("HOMOTOMO_PASSWORD", raising=False)
    return calls


def test_the_default_is_this_computer_only(started, capsys):
    assert main(["--no-browser"]) == 0
    assert started == [("127.0.0.1", 5006, None, None, [])]
    kept = f"Uploads are kept in {os.environ['HOMOTOMO_WORKSPACE']}"
    line = f"homotomo is at http://127.0.0.1:5006/  (Ctrl-C stops it). {kept}\n"
    assert capsys.readouterr() == (line, "")


@pytest.mark.parametrize("password", [None, "secret"])
def test_serving_a_network_prints_an_address_and_warns_without_a_password(
    started, capsys, monkeypatch, password
):
    if password:
        monkeypatch.setenv("HOMOTOMO_PASSWORD", password)
    assert main(["serve", "--no-browser", "--address", "0.0.0.0"]) == 0
    out, err = capsys.readouterr()
    assert started[0][2] == password
    assert f"http://{socket.gethostname()}:5006/" in out
    assert ("there is no password" in err) == (password is None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "missing.csv"),
        (["--port", "70000"], "--port"),
        (["--mirror"], "no FILE"),
        (["--address", ""], "empty"),
        (["--max-memory", "nan"], "--max-memory"),
        (["--allow-host", "*"], "one whole name"),
    ],
)
def test_bad_arguments_start_nothing(started, capsys, arguments, cause):
    assert main(["serve", "--no-browser", *arguments]) == 1
    assert cause in capsys.readouterr().err
    assert started == []


def test_a_busy_port_gets_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "homotomo", "serve", "--no-browser", "--port", port]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith(f"homotomo: Port {port} is in use")
    assert done.stderr.count("\n") == 1
