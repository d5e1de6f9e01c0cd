"""A visitor without a browser: it speaks Bokeh's protocol, so that thirty fit on one computer."""

import asyncio
import itertools
import json
import re
import time
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

_PATIENCE = 300  # seconds
_MOST_AT_ONCE = 100
_VERDICT = "Negativity (is|cannot)|No significant negativity"


class Client:
    """One page of the server on this loopback port."""

    def __init__(self, socket: Any) -> None:
        self._socket, self._serial = socket, itertools.count()
        self._images: asyncio.Queue[Any] = asyncio.Queue()
        self.models: list[dict[str, Any]] = []
        self.texts: list[str] = []

    @classmethod
    async def open(cls, port: int, query: str = "", app: str = "", delay: float = 0) -> Self:
        """Load the page, at the root or at `app` of `panel serve`, and wait for its document.

        Args:
            delay: the seconds that a browser would take over the page's scripts.
        """
        AsyncHTTPClient.configure(None, max_clients=_MOST_AT_ONCE)
        page = await AsyncHTTPClient().fetch(
            f"http://127.0.0.1:{port}/{app}?{query}", request_timeout=_PATIENCE
        )
        await asyncio.sleep(delay)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        address, protocols = f"ws://127.0.0.1:{port}{app and '/'}{app}/ws", ["bokeh", token]
        request = HTTPRequest(address, connect_timeout=_PATIENCE, request_timeout=_PATIENCE)
        client = cls(await websocket_connect(request, subprotocols=protocols))
        client._socket.protocol.set_nodelay(True)  # as browsers do
        await client._receive()
        client._send("PULL-DOC-REQ", {})
        while "doc" not in (content := (await client._receive())[0]):
            pass
        client.models = list(_objects(content["doc"]))
        for shown in (model["attributes"] for model in client.models):
            client.texts += [shown[name] for name in ("text", "html") if name in shown]
        client._event("document_ready")
        client._listening = asyncio.ensure_future(client._listen())
        return client

    async def first_picture(self) -> None:
        """Wait for the series' map, unless it came with the document."""
        series = next(m for m in self.models if m["attributes"].get("name") == "map series")
        if not dict(series["attributes"]["data"]["entries"])["image"]:
            await asyncio.wait_for(self._images.get(), _PATIENCE)

    async def judged(self) -> None:
        """Wait for the verdict on negativity, the last of a page's first work."""
        await self.sees(_VERDICT)

    async def sees(self, pattern: str) -> None:
        """Wait until the page has shown a text that matches."""
        end = time.monotonic() + _PATIENCE
        while not any(re.search(pattern, text) for text in self.texts):
            if self._listening.done():
                self._listening.result()
            assert time.monotonic() < end, f"no {pattern!r}; the last texts: {self.texts[-5:]}"
            await asyncio.sleep(0.1)

    def close(self) -> None:
        self._listening.cancel()
        self._socket.close()

    def vanish(self) -> None:
        """Go without the websocket's farewell, as a browser does when it is shut."""
        self._socket.protocol.stream.close()
        self.close()

    def set(self, caption: str, value: float) -> None:
        """Move the slider with this caption."""
        self.change("caption", caption, value=value)

    def change(self, attribute: str, known: str, *, value: object) -> None:
        """Set the value of the first model whose `attribute` is `known`."""
        self._change(self._find(attribute, known), "value", value)

    def click(self, label: str) -> None:
        """Press the first Material button with this label."""
        button = self._component("label", label)
        self._event("dom_event", model=button, node="click", data=_encoded({"type": "click"}))

    def message(self, attribute: str, known: str, content: object) -> None:
        """Do as `model.send_msg` does, in the first component whose `attribute` is `known`."""
        self._event("data_event", model=self._component(attribute, known), data=_encoded(content))

    def _component(self, attribute: str, known: str) -> dict[str, str]:
        inner = self._find(attribute, known)
        outer = next(m for m in self.models if m["attributes"].get("data", {}).get("id") == inner)
        return {"id": outer["id"]}

    async def round_trip(self, value: float, caption: str = "Radial order M") -> tuple[float, Any]:
        """Seconds from moving a slider until the series' map arrives, and that map."""
        while not self._images.empty():
            self._images.get_nowait()
        start = time.perf_counter()
        self.set(caption, value)
        image = await asyncio.wait_for(self._images.get(), _PATIENCE)
        return time.perf_counter() - start, image

    async def _listen(self) -> None:
        series = self._find("name", "map series")
        while True:
            content, buffers = await self._receive()
            for event in content.get("events", ()):
                attribute = event.get("attr")
                if attribute == "frame":
                    self._change(event["model"]["id"], "echo", event["new"])
                elif attribute in ("html", "status"):
                    self.texts.append(event["new"])
                elif attribute == "data" and event["model"]["id"] == series:
                    array = dict((event.get("new") or event["data"])["entries"])["image"][0][
                        "array"
                    ]
                    self._images.put_nowait(np.frombuffer(buffers[array["data"]["id"]], np.float32))

    def _find(self, attribute: str, value: str) -> str:
        found = (m["id"] for m in self.models if m["attributes"].get(attribute) == value)
        return str(next(found, ""))

    def _change(self, model: str, attribute: str, value: object) -> None:
        change = {"kind": "ModelChanged", "model": {"id": model}, "attr": attribute, "new": value}
        self._send("PATCH-DOC", {"events": [change]})

    def _event(self, name: str, **values: object) -> None:
        event = {"type": "event", "name": name, "values": _encoded(values)}
        self._send(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]},
        )

    def _send(self, kind: str, content: object) -> None:
        for part in ({"msgid": str(next(self._serial)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        header, _, content = [json.loads(await self._socket.read_message()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            key = json.loads(await self._socket.read_message())["id"]
            buffers[key] = await self._socket.read_message()
        return content, buffers


def _encoded(content: object) -> object:
    if isinstance(content, dict):
        return {"type": "map", "entries": list(content.items())}
    return content


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    """Every model defined in a serialised document."""
    if isinstance(node, dict) and "id" in node and "attributes" in node:
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _objects(child)
