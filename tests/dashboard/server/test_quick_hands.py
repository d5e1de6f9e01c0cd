"""A click may follow a change before Panel has passed that change on."""

import asyncio

from benchmarks.client import Client
from tests.browser import driver


def test_a_tab_opens_straight_after_a_switch_is_thrown():
    async def visit(port):
        client = await Client.open(port, "J=1000")
        await client.judged()
        texts = (model["attributes"].get("html", "") for model in client.models)
        strip = next(text for text in texts if 'role="tablist"' in text)
        client.change("label", "Maximum likelihood", value=True)
        client.message("html", strip, "density")
        await asyncio.wait_for(client.sees("Value ± total error"), driver.SECONDS)
        client.close()
        await asyncio.sleep(0.05)

    with driver.serving() as server:
        asyncio.run(visit(server.port))
        assert server.log.read_text().splitlines()[1:] == []
