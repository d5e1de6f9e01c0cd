"""The wait for the first picture, against a bare Panel page: alone, and thirty visitors at once."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.client import Client
from benchmarks.report import Row, ms
from tests.browser import driver

VISITORS, _ROUNDS = 30, 5
BARE = "bare_page"
# Seconds from the start of the navigation until the frame after all six plots are painted.
_FIRST_PICTURE = """async () => {
    const drawn = (page) => page?.is_idle && page.get_model_by_name("map series").data.image.length
        && [...page.all_models].filter((model) => model.type == "Figure")
            .every((plot) => Bokeh.index.find_one(plot)?._render_count)
    while (!drawn(window.Bokeh?.documents?.[0])) await new Promise((go) => setTimeout(go, 10))
    await new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))
    return performance.now() / 1000
}"""


def serving_bare() -> AbstractContextManager[driver.Server]:
    """`panel serve` with the bare page, and none of homotomo's tuning."""
    page = Path(__file__).with_name(f"{BARE}.py")
    patient = "--unused-session-lifetime", 300_000  # as homotomo, or a crowd's are built twice
    return driver.serving(
        page, "--address", "127.0.0.1", *patient, command=("-m", "panel", "serve")
    )


def rows() -> Iterator[Row]:
    with driver.serving() as ours, serving_bare() as bare:

        def both(measure: Callable[[driver.Server, str], Any], way: int = 1) -> list[Any]:
            results = []
            for server, app in ((ours, ""), (bare, BARE))[::way]:
                ours.wait_until_idle()
                bare.wait_until_idle()
                results.append(measure(server, app))
            return results[::way]

        with driver.chromium() as browser:
            alone = [both(partial(_first_picture, browser)) for _ in range(_ROUNDS + 1)]
        yield _row("First picture", np.median(alone[1:], axis=0))
        # In the order ours, bare, bare, ours, a steady drift of the machine's speed cancels.
        crowds = both(_crowd), both(_crowd, -1)
        yield _row(f"Last first picture of {VISITORS} at once", np.mean(crowds, axis=0))


def _row(work: str, seconds: Any) -> Row:
    (ours, our_work), (bare, bare_work) = seconds
    used = f"processor time {ms(our_work)}; bare {ms(bare_work)}"
    return Row(work, f"{ms(ours)}; bare {ms(bare)}", ours / bare, 1.5, "bare", used)


def _first_picture(browser: Any, server: driver.Server, app: str) -> tuple[float, float]:
    """Seconds for a new browser, and processor seconds of the server and the page's thread."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        (tools := context.new_cdp_session(page)).send("Performance.enable")
        before = server.processor_seconds()
        page.goto(server.url + app, wait_until="commit", timeout=1000 * driver.SECONDS)
        seconds = float(page.evaluate(_FIRST_PICTURE))
        metrics = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
        return seconds, server.processor_seconds() - before + metrics["ThreadTime"]


def _crowd(server: driver.Server, app: str) -> tuple[float, float]:
    """Seconds and the server's processor seconds, until all have their picture."""

    async def visit() -> Client:
        client = await Client.open(server.port, app=app)
        await client.first_picture()
        return client

    async def together() -> tuple[float, float]:
        before, start = server.processor_seconds(), time.perf_counter()
        clients = await asyncio.gather(*(visit() for _ in range(VISITORS)))
        result = time.perf_counter() - start, server.processor_seconds() - before
        for client in clients:
            client.close()
        return result

    return asyncio.run(together())
