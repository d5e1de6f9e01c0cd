"""The upload control, by homotomo's own route and by the websocket under `panel serve`."""

import hashlib
import re
from pathlib import Path

import numpy as np
import pytest

from homotomo.dashboard.process import transfers
from tests.browser import driver

_PAGE = str(Path(__file__).with_name("upload_page.py"))
_DROP = """(target) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File(["1,2"], "dropped.csv"))
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, composed: true }))
}"""


@pytest.fixture(scope="module", params=["homotomo", "panel"])
def server(request):
    port, command = driver.free_port(), (_PAGE,)
    if request.param == "panel":
        origin = f"--allow-websocket-origin=127.0.0.1:{port}"
        command = ("-m", "panel", "serve", _PAGE, "--address", "127.0.0.1", origin)
    with driver.serving(command=command, port=port) as server:
        server.has_route = request.param == "homotomo"
        yield server
        assert "Traceback" not in server.log.read_text()


def stored(server):
    return sorted(path.stat().st_size for path in server.log.parent.glob("homotomo-uploads-*/*"))


def listed(name, content):
    return f"{name}={hashlib.sha1(content).hexdigest()[:8]}"


def test_files_and_folders_arrive_whole_and_go_with_their_page(visit, server, tmp_path):
    contents = {
        "run/a2.csv": np.random.default_rng(0).bytes(transfers.PIECE_BYTES + 1234),
        "run/a10.csv": b"",
        "run/deep/σ <b>.txt": b"1 2",
    }
    for name, content in (contents | {"run/.DS_Store": b"x"}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    visitor, pieces = visit(), []
    visitor.page.on("request", lambda request: request.method == "PUT" and pieces.append(request))
    visitor.upload("Zone", tmp_path / "run")
    assert visitor.sees("Got") == f"Got {' '.join(map(listed, contents, contents.values()))}."
    assert len(pieces) == 2 * server.has_route

    visitor.page.locator(".zone").evaluate(_DROP)
    visitor.sees(listed("dropped.csv", b"1,2"))
    visitor.until(lambda: stored(server) == [3])
    visitor.page.goto("about:blank")
    if server.has_route:  # `panel serve` takes half a minute to notice
        visitor.until(lambda: stored(server) == [])


def test_empty_and_oversized_files_get_a_message_and_the_next_upload_works(visit, tmp_path):
    (empty := tmp_path / "empty.csv").touch()
    with (large := tmp_path / "large.npy").open("wb") as file:
        file.truncate(transfers.MAX_BYTES + 10**6)
    (good := tmp_path / "good.csv").write_bytes(b"3,4")
    visitor = visit()
    visitor.upload("Send", empty)
    visitor.sees("empty.csv is empty.")
    visitor.upload("Send", large)
    visitor.sees("Too large: large.npy has 2,001 MB, and the limit for an upload is 2,000 MB.")
    visitor.upload("Send", good)
    visitor.sees(listed("good.csv", b"3,4"))
    visitor.misses("Too large")


def test_a_long_upload_shows_its_progress_and_can_be_cancelled(visit, server, tmp_path):
    with (large := tmp_path / "large.npy").open("wb") as file:
        file.truncate(transfers.MAX_BYTES)
    visitor = visit()
    visitor.upload("Send", large)
    visitor.sees(re.compile(r"^[1-9][\d,]* of 2,000 MB"))
    visitor.press("Cancel")
    visitor.until(lambda: sum(stored(server)) < 100)
    visitor.misses("Got")
