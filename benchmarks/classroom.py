"""Thirty visitors at once, heavy jobs beside them, and memory after 200 pages. Loopback only."""

import asyncio
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import psutil

import homotomo as ht
from benchmarks.client import Client
from benchmarks.report import Row, ms
from tests.browser import driver

VISITORS, STEPS, PAGES = 30, 20, 200
_J = 320_000
_SETTLED_SECONDS = 3  # for the slow parts of the first screen
_CLEARED_SECONDS = 12  # for the server to drop the last pages, and sweep them away


def rows() -> Iterator[Row]:
    for measure in (_crowd, _heavy_jobs, _memory):
        with driver.serving() as server:
            yield from asyncio.run(measure(server))


def _query(seed: int) -> str:
    return f"state=mixture&J={_J}&seed={seed}&L=6&N=8&M=19&kc=8"


async def _opened(server: Any, seeds: Sequence[int]) -> list[Client]:
    clients = [await Client.open(server.port, _query(seed)) for seed in seeds]
    for client in clients:
        await client.first_picture()
    await asyncio.sleep(_SETTLED_SECONDS)
    return clients


async def _once_a_second(client: Client, delay: float, first: int = 20) -> list[tuple[float, Any]]:
    trips, start = [], time.monotonic() + delay
    for step in range(STEPS):
        await asyncio.sleep(start + step - time.monotonic())
        trips.append(await client.round_trip(first + step))
    return trips


def _p95(trips: list[tuple[float, Any]]) -> float:
    return float(np.quantile([seconds for seconds, _ in trips], 0.95))


async def _crowd(server: Any) -> list[Row]:
    """First all open one link. Then each has samples of their own, so that nothing is shared."""
    return [
        await _class_of(server, "on one link", [50] * VISITORS, 100),
        await _class_of(server, "with samples of their own", range(VISITORS), 101),
    ]


async def _class_of(server: Any, kind: str, seeds: Sequence[int], lone_seed: int) -> Row:
    (single,) = await _opened(server, [lone_seed])
    alone = _p95(await _once_a_second(single, 0))
    single.close()
    clients = await _opened(server, seeds)
    delays = np.random.default_rng(0).random(VISITORS)
    firsts = [20 + number % 10 for number in range(VISITORS)]
    results = await asyncio.gather(*map(_once_a_second, clients, delays, firsts))
    right = 0
    for seed, first, client, trips in zip(seeds, firsts, clients, results, strict=True):
        client.close()
        data = ht.states.PhotonMixture().sample(_J, seed)
        for step, (_, image) in enumerate(trips):
            right += np.allclose(
                image, ht.series(data, 6, 8, first + step).on_grid().values.ravel(), atol=1e-5
            )
    assert right == VISITORS * STEPS, "a visitor was shown the wrong map"
    crowded = _p95([trip for trips in results for trip in trips])
    measured = f"{ms(crowded)}; alone {ms(alone)}"
    work = f"p95 round trip, {VISITORS} visitors {kind}"
    return Row(work, measured, crowded / alone, 4, "alone", f"all {right} maps right")


async def _heavy_jobs(server: Any) -> list[Row]:
    (client,) = await _opened(server, range(1))
    alone = _p95(await _once_a_second(client, 0))
    studying = await Client.open(server.port, f"{_query(1)}&tab=errors&K=1000")
    drawing = await Client.open(server.port, _query(2).replace(str(_J), str(10**7)))
    await asyncio.sleep(5)

    async def beside(
        name: str, job: Callable[[int], None], sign: str, watched: Client, first: int
    ) -> Row:
        async def prod() -> None:
            for count in range(STEPS // 2):
                job(count)
                await asyncio.sleep(2)

        trips, _ = await asyncio.gather(_once_a_second(client, 0.3, first), prod())
        assert any(sign in text for text in watched.texts), f"{name} never ran"
        busy = _p95(trips)
        return Row(
            f"p95 round trip beside {name}",
            f"{ms(busy)}; alone {ms(alone)}",
            busy / alone,
            4,
            "alone",
        )

    def run_once(count: int) -> None:
        if count == 0:
            studying.click("Run")

    # Other orders each time, or the results of the first run would be served again.
    client.set("Radius L", 6.1)
    rows = [
        await beside(
            "10⁷ samples being drawn",
            lambda i: drawing.set("Samples J", 10**7 - 1 - i),
            "Drawing",
            drawing,
            20,
        )
    ]
    client.set("Radius L", 6.2)
    rows.append(await beside("a 1,000-set study", run_once, "% done", studying, 20))
    for each in (client, studying, drawing):
        each.close()
    return rows


async def _memory(server: Any) -> list[Row]:
    async def after(pages: int) -> int:
        for page in range(pages):
            client = await Client.open(server.port, _query(page % 3))
            await client.first_picture()
            await client.round_trip(20 + page % 20)
            client.close()
        await asyncio.sleep(_CLEARED_SECONDS)
        return int(psutil.Process(server.process.pid).memory_info().rss)

    before, later = await after(10), await after(PAGES)
    measured = f"{later / 1e6:.0f} MB; before {before / 1e6:.0f} MB"
    return [Row(f"Memory after {PAGES} pages", measured, later / before, 1.25, "before")]
