"""An exception in one page's callback, of any kind, reaches no other page."""

import asyncio
import contextlib
from pathlib import Path
from urllib.parse import urlencode

import pytest

from benchmarks.client import Client
from tests.browser import driver

_SAID_ON_THE_PAGE = (
    *("building", "slider", "switch", "click", "async click", "message"),
    *("job", "change", "thread", "compute", "slow compute", "show"),
)
_ONLY_LOGGED = (
    *("loaded", "bokeh", "next tick", "async next tick", "timeout", "periodic"),
    *("parts", "closing"),
)


@pytest.fixture(scope="module")
def server():
    with driver.serving(command=(str(Path(__file__).with_name("faulty_pages.py")),)) as server:
        yield server


async def until(condition):
    async with asyncio.timeout(driver.SECONDS):
        while not condition():
            await asyncio.sleep(0.02)


@contextlib.asynccontextmanager
async def opened(server, **query):
    client = await Client.open(server.port, urlencode(query))
    try:
        yield client
    finally:
        client.close()
        await asyncio.sleep(0.05)


async def sees(client, words):
    await until(lambda: any(words in text for text in client.texts))


def set_off(client, kind):
    match kind:
        case "switch":
            client.change("label", "Switch", value=True)
        case "bokeh":
            client.change("title", "Plain", value=1)
        case "click" | "async click":
            client.click("Press")
        case "message":
            client.message("caption", "Listener", {})
        case "loaded" | "closing":
            client.close()
        case "building":
            pass
        case _:
            client.set("Go", 1)


async def others_are_unharmed(server):
    """No page is left as the current document, and a new page is answered."""
    async with opened(server, fault="probe") as client:
        client.set("Go", 1)
        await sees(client, " 1")
        assert "clean 1" in client.texts


@pytest.mark.parametrize("kind", [*_SAID_ON_THE_PAGE, *_ONLY_LOGGED])
def test_a_fault_stays_on_its_page(server, kind):
    async def visit():
        async with opened(server, fault=kind) as client:
            set_off(client, kind)
            await until(lambda: f"fault in {kind}" in server.log.read_text())
            if kind in _SAID_ON_THE_PAGE:
                await sees(client, "Something went wrong in homotomo (RuntimeError)")
        await others_are_unharmed(server)

    asyncio.run(visit())


def test_pages_asked_for_at_once_are_built_in_turn(server):
    async def visit():
        async with opened(server, slow=1) as client:
            return "".join(client.texts)

    async def crowd():
        return await asyncio.gather(*(visit() for _ in range(4)))

    assert all("1 under way" in text for text in asyncio.run(crowd()))


def test_after_those_and_a_crash_of_a_worker_the_real_page_draws_its_checks(server):
    async def visit():
        async with opened(server, fault="crash") as client:
            client.set("Go", 1)
            await sees(client, "stopped abruptly")
        async with opened(server, tab="data") as client:
            await sees(client, "Checks of")
            assert not any("went wrong" in text for text in client.texts)

    asyncio.run(visit())
