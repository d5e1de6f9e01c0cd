"""The wait for the first picture, against a bare Panel page: alone, and thirty visitors at once."""

import asyncio
import statistics
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import psutil

from benchmarks.client import Client
from benchmarks.report import Row, ms
from tests.browser import driver

VISITORS, _ROUNDS = 30, 5
_BARE = "bare_page"
# Seconds from the start of the navigation until the frame after the map is drawn and uncovered.
_FIRST_PICTURE = """async () => {
    const frame = () => new Promise(requestAnimationFrame)
    const drawn = () => {
        const page = window.Bokeh?.documents?.[0]
        return page?.is_idle && page.get_model_by_name("map series")?.data.image.length
            && !document.getElementById("loader")?.checkVisibility({ opacityProperty: true })
    }
    while (!drawn()) await frame()
    await frame()
    await frame()
    return performance.now() / 1000
}"""


def serving_bare() -> AbstractContextManager[driver.Server]:
    """`panel serve` with the bare page, and none of homotomo's tuning."""
    page = Path(__file__).with_name(f"{_BARE}.py")
    return driver.serving(page, "--address", "127.0.0.1", command=("-m", "panel", "serve"))


def rows() -> Iterator[Row]:
    with driver.serving() as ours, serving_bare() as bare:
        with driver.chromium() as browser:
            pairs = [
                (_first_picture(browser, ours.url), _first_picture(browser, bare.url + _BARE))
                for _ in range(_ROUNDS + 1)
            ]
        yield _row("First picture", *map(statistics.median, zip(*pairs[1:], strict=True)))
        crowds = asyncio.run(_crowd(ours, "")), asyncio.run(_crowd(bare, _BARE))
        waits, processor = zip(*crowds, strict=True)
        yield _row(f"Last first picture of {VISITORS} at once", *waits)
        yield _row("The server's processor time for each", *processor)


def _row(work: str, ours: float, bare: float) -> Row:
    return Row(work, f"{ms(ours)}; bare {ms(bare)}", ours / bare, 1.5, "bare")


def _first_picture(browser: Any, url: str) -> float:
    """For a browser that has never been there, and so has none of the scripts."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    page = context.new_page()
    page.goto(url, wait_until="commit", timeout=1000 * driver.SECONDS)
    seconds = float(page.evaluate(_FIRST_PICTURE))
    context.close()
    return seconds


async def _crowd(server: driver.Server, app: str) -> tuple[float, float]:
    """Seconds until all have their picture, and the server's processor seconds for each."""

    async def visit() -> Client:
        client = await Client.open(server.port, app=app)
        await client.first_picture()
        return client

    process = psutil.Process(server.process.pid)
    while process.cpu_percent(1) > 5:  # it may be clearing earlier pages away
        pass
    start, used = time.perf_counter(), sum(process.cpu_times()[:2])
    clients = await asyncio.gather(*(visit() for _ in range(VISITORS)))
    result = time.perf_counter() - start, (sum(process.cpu_times()[:2]) - used) / VISITORS
    for client in clients:
        client.close()
    return result
