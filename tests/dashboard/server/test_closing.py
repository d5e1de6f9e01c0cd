"""A browser may connect late, and leave at any moment."""

import asyncio

import pytest

from benchmarks.client import Client
from tests.browser import driver

_STEPS = 60  # so many that some are still unread when the server finds the page gone
_PAST_BOKEHS_PATIENCE = 18  # seconds


@pytest.fixture(scope="module")
def server():
    with driver.serving() as server:
        yield server


def test_pages_that_close_in_the_middle_of_a_drag_leave_nothing_in_the_log(server):
    async def visit():
        for waits in (False, True):
            client = await Client.open(server.port, "J=1000")
            if waits:
                await client.first_picture()
            for step in range(_STEPS):
                client.set("Radial order M", 10 + step % 20)
            client.vanish()
        last = await Client.open(server.port, "J=1000")
        await last.first_picture()
        await last.round_trip(33)
        last.close()
        await asyncio.sleep(0.05)

    asyncio.run(visit())
    assert server.log.read_text().splitlines()[1:] == []


def test_a_page_that_connects_late_still_needs_no_internet(server):
    async def stylesheets():
        client = await Client.open(server.port, "J=1000", delay=_PAST_BOKEHS_PATIENCE)
        client.close()
        await asyncio.sleep(0.05)
        return [m["attributes"]["url"] for m in client.models if m["name"] == "ImportedStyleSheet"]

    assert {url.split("/")[0] for url in asyncio.run(stylesheets())} == {"static"}
