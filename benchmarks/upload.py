"""One visitor's slider while another uploads from Chromium, on the same computer."""

import asyncio
import itertools
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.client import Client
from benchmarks.report import Row, ms, p95
from tests.browser import driver

_SAMPLES = 50_000_000  # the most that can be read; with their numbers they make a gigabyte
_PAUSE_SECONDS, _IDLE_SECONDS = 0.05, 5
_radii = (5 + step / 10_000 for step in itertools.count())  # each is new, so none is in a cache


def rows() -> Iterator[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.serving() as server,
        driver.chromium() as browser,
    ):
        _save_vacuum(path := Path(folder, "samples.npz"))
        visitor = driver.Visitor(browser, f"{server.url}?source=measured")
        visitor.control("button", "Upload files").wait_for(state="attached")

        def rest() -> None:
            time.sleep(_IDLE_SECONDS)

        def send() -> None:
            visitor.upload("Upload files", path)
            visitor.sees(progress := f"of {path.stat().st_size / 1e6:,.0f} MB")
            visitor.misses(progress)

        def read_and_keep() -> None:
            visitor.sees(f"{_SAMPLES:,} samples")
            visitor.until(lambda: list(server.workspace.glob("runs/*/run.json")))
            visitor.sees("No significant negativity")

        before, sending, reading, after = _trips_during(server, [rest, send, read_and_keep, rest])
    idle = p95(before[1] + after[1])
    for name, (seconds, trips) in (("arrives", sending), ("is read, kept and judged", reading)):
        note = f"took {seconds:.0f} s; slowest of {len(trips)} trips {ms(max(trips))}"
        measured = f"{ms(p95(trips))}; idle {ms(idle)}"
        yield Row(f"p95 round trip while 1 GB {name}", measured, p95(trips) / idle, 4, "idle", note)


def _save_vacuum(path: Path) -> None:
    rng = np.random.default_rng(0)
    theta, x = rng.uniform(0, np.pi, _SAMPLES), rng.normal(0, 0.5**0.5, _SAMPLES)
    np.savez(path, index=np.arange(_SAMPLES, dtype=np.uint32), theta=theta, x=x)


def _trips_during(
    server: driver.Server, works: list[Callable[[], None]]
) -> list[tuple[float, list[float]]]:
    """For each work in turn, its seconds and those of another visitor's round trips meanwhile."""
    ready, done = threading.Event(), threading.Event()
    trips: list[float] = []

    async def slide() -> None:
        client = await Client.open(server.port, "L=6&N=8&M=30&kc=8")
        await client.judged()
        ready.set()
        while not done.is_set():
            seconds, _ = await client.round_trip(next(_radii), "Radius L")
            trips.append(seconds)
            await asyncio.sleep(_PAUSE_SECONDS)
        client.close()

    results = []
    with ThreadPoolExecutor(1) as pool:
        sliding = pool.submit(asyncio.run, slide())
        try:
            ready.wait(driver.SECONDS)
            for work in works:
                start, first = time.perf_counter(), len(trips)
                work()
                results.append((time.perf_counter() - start, trips[first:]))
        finally:
            done.set()
        sliding.result()
    return results
