import asyncio
import gc
import pickle
import weakref

import numpy as np
import pytest

from homotomo.dashboard.process import crowd, memory, workers
from homotomo.dashboard.server.pages import page_if_room
from homotomo.support.validation import InputError


class Page:
    def __init__(self):
        self.cycle = self


def test_a_closed_page_is_swept_only_once_the_server_is_quiet(monkeypatch):
    monkeypatch.setattr(memory, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(crowd, "quiet_seconds", lambda: 0)

    async def visit():
        page = Page()
        alive = weakref.ref(page)
        memory.page_opened()
        del page
        memory.page_closed()
        await asyncio.sleep(0.05)
        gc.collect()
        assert alive() is not None
        monkeypatch.setattr(crowd, "quiet_seconds", lambda: 60)
        await asyncio.sleep(1.2)
        assert alive() is None

    try:
        asyncio.run(visit())
    finally:
        gc.unfreeze()


def test_a_result_that_would_not_fit_never_reaches_the_server(monkeypatch):
    monkeypatch.setattr(memory, "room", lambda: 10**7)
    queue = workers.Queue(1)
    try:
        assert asyncio.run(queue.in_process(np.ones, 10**5)).sum() == 10**5
        with pytest.raises(
            InputError, match="short of memory: this needs 16 MB, and 10 MB are left"
        ):
            asyncio.run(queue.in_process(np.ones, 2 * 10**6))
    finally:
        queue.processes.shutdown()


@pytest.mark.parametrize("has_disk", [True, False])
def test_large_arrays_come_whole_by_way_of_files_or_else_in_the_pickle(tmp_path, has_disk):
    large = np.random.default_rng(0).random((1000, 700))
    large.flags.writeable = False
    result = {"large": large, "small": np.arange(3), "turned": np.asfortranarray(large + 1)}
    folder = tmp_path if has_disk else tmp_path / "gone"
    pickled, files = workers._packed(10**9, folder, lambda: result)
    assert (len(files), len(pickled) < 1000) == (2 * has_disk, has_disk)
    back = pickle.loads(pickled, buffers=[np.fromfile(file, np.uint8) for file in files])
    np.testing.assert_equal(back, result)
    assert (back["large"].flags.writeable, back["turned"].flags.writeable) == (False, True)


def test_the_room_shrinks_by_what_is_held():
    before = memory.room()
    held = np.ones(10**7)
    assert before - memory.room() == pytest.approx(held.nbytes, rel=0.2)


def test_a_full_server_builds_no_page_and_says_why(monkeypatch):
    assert page_if_room(lambda: "page") == "page"
    monkeypatch.setattr(memory, "limit", 10**6)
    assert "short of memory" in page_if_room(pytest.fail).object
