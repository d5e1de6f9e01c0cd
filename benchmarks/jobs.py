"""One visitor's slider beside another's heavy jobs."""

import asyncio
from collections.abc import Callable, Iterator
from typing import NamedTuple

from benchmarks.classroom import SAMPLES, STEPS, once_a_second, opened, query
from benchmarks.client import Client
from benchmarks.report import Row, ms, p95
from tests.browser import driver

_PROD_SECONDS = 2
_ALONE_STEPS = 6  # before each job, and after the last


class _Job(NamedTuple):
    """A page, what is done on it every two seconds, and a text that shows the job has run."""

    name: str
    query: str
    prod: Callable[[Client, int], object]
    sign: str


_JOBS = (
    _Job(
        "10⁷ samples being drawn",
        query(1),
        lambda page, count: page.set("Samples J", 10**7 - count),
        "Drawing",
    ),
    _Job(
        "fits, verdicts and intervals",
        f"{query(2)}&tab=density&maxlik=true",
        lambda page, count: page.set("Samples J", SAMPLES - 1 - count),
        "Density matrix",
    ),
    _Job(
        "a 1,000-set study",
        f"{query(3)}&tab=errors&K=1000",
        lambda page, count: count or page.click("Run"),
        "% done",
    ),
)


def rows() -> Iterator[Row]:
    with driver.serving() as server:
        yield from asyncio.run(_beside_each(server))


async def _beside_each(server: driver.Server) -> list[Row]:
    (client,) = await opened(server, [0])
    radii = (6 + step / 100 for step in range(1, 100))

    async def trips(steps: int) -> list[float]:
        client.set("Radius L", next(radii))  # or earlier results would be served again
        return [seconds for seconds, _ in await once_a_second(client, 20, steps, delay=1.3)]

    async def prod(job: _Job, page: Client) -> None:
        for count in range(STEPS // _PROD_SECONDS):
            job.prod(page, count)
            await asyncio.sleep(_PROD_SECONDS)

    alone, busy = await trips(_ALONE_STEPS), []
    for job in _JOBS:
        page = await Client.open(server.port, job.query)
        await asyncio.to_thread(server.wait_until_idle)  # a study needs the page's samples
        busy.append(p95((await asyncio.gather(trips(STEPS), prod(job, page)))[0]))
        await page.sees(job.sign)
        page.close()
        await asyncio.to_thread(server.wait_until_idle)
        alone += await trips(_ALONE_STEPS)
    client.close()
    least = p95(alone)
    return [
        Row(
            f"p95 round trip beside {job.name}",
            f"{ms(t)}; alone {ms(least)}",
            t / least,
            4,
            "alone",
        )
        for job, t in zip(_JOBS, busy, strict=True)
    ]
