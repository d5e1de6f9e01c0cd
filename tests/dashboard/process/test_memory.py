import asyncio
import gc
import weakref

from homotomo.dashboard.process import crowd, memory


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
