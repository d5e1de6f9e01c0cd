"""Thirty visitors at once, on loopback."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import homotomo as ht
from benchmarks.client import Client
from benchmarks.report import Row, ms, p95
from tests.browser import driver

VISITORS, STEPS, SAMPLES = 30, 20, 320_000


def rows() -> Iterator[Row]:
    """First all open one link. Then each has samples of their own, so that nothing is shared."""
    with driver.serving() as server:
        yield asyncio.run(_class_of(server, "on one link", [50] * VISITORS, 100))
        yield asyncio.run(_class_of(server, "with samples of their own", range(VISITORS), 101))


def query(seed: int) -> str:
    return f"state=mixture&J={SAMPLES}&seed={seed}&L=6&N=8&M=19&kc=8"


async def opened(server: driver.Server, seeds: Sequence[int]) -> list[Client]:
    clients = [await Client.open(server.port, query(seed)) for seed in seeds]
    for client in clients:
        await client.judged()
    return clients


async def once_a_second(
    client: Client, first: int, steps: int = STEPS, delay: float = 0
) -> list[tuple[float, Any]]:
    """The seconds and the map of each round trip, as M goes up from `first`."""
    trips, start = [], time.monotonic() + delay
    for step in range(steps):
        await asyncio.sleep(start + step - time.monotonic())
        trips.append(await client.round_trip(first + step))
    return trips


async def _class_of(server: driver.Server, kind: str, seeds: Sequence[int], lone_seed: int) -> Row:
    lone, *clients = await opened(server, [lone_seed, *seeds])
    delays = np.random.default_rng(0).random(VISITORS)
    firsts = [20 + number % 10 for number in range(VISITORS)]
    alone = await once_a_second(lone, 20, STEPS // 2, delay=1)
    results = await asyncio.gather(*map(once_a_second, clients, firsts, [STEPS] * VISITORS, delays))
    alone += await once_a_second(lone, 20 + STEPS // 2, STEPS // 2, delay=4)  # past the slow parts
    for client in (lone, *clients):
        client.close()
    for seed, first, trips in zip(seeds, firsts, results, strict=True):
        data = ht.states.PhotonMixture().sample(SAMPLES, seed)
        for M, (_, image) in enumerate(trips, first):
            right = ht.series(data, 6, 8, M).on_grid().values.ravel()
            assert np.allclose(image, right, atol=1e-5), "a visitor was shown the wrong map"
    crowded = p95([seconds for trips in results for seconds, _ in trips])
    least = p95([seconds for seconds, _ in alone])
    work = f"p95 round trip, {VISITORS} visitors {kind}"
    measured, checked = f"{ms(crowded)}; alone {ms(least)}", f"all {VISITORS * STEPS} maps right"
    return Row(work, measured, crowded / least, 4, "alone", checked)
