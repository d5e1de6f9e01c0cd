"""Whether closed pages give their memory back."""

import asyncio
from collections.abc import Iterator

import psutil

from benchmarks.classroom import query
from benchmarks.client import Client
from benchmarks.report import Row
from tests.browser import driver

_WARMING_PAGES, _PAGES = 10, 200
_CLEARED_SECONDS = 12  # for the server to drop the last pages, and sweep them away


def rows() -> Iterator[Row]:
    with driver.serving() as server:
        before, later = (asyncio.run(_bytes_after(server, n)) for n in (_WARMING_PAGES, _PAGES))
    measured = f"{later / 1e6:.0f} MB; before {before / 1e6:.0f} MB"
    yield Row(f"Memory after {_PAGES} pages", measured, later / before, 1.25, "before")


async def _bytes_after(server: driver.Server, pages: int) -> int:
    for page in range(pages):
        client = await Client.open(server.port, query(page % 3))
        await client.first_picture()
        await client.round_trip(20 + page % 20)
        client.close()
    await asyncio.sleep(_CLEARED_SECONDS)
    return int(psutil.Process(server.process.pid).memory_info().rss)
