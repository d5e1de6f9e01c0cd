"""The control for uploading files and folders, with its progress and its refusals."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param

from homotomo.dashboard.model.wording import said
from homotomo.dashboard.process import hooks, transfers
from homotomo.dashboard.process.assets import asset_text
from homotomo.reading import Source
from homotomo.reading.limits import MAX_FILES
from homotomo.support.validation import InputError


class Upload(hooks.Component):
    """A button, or a zone, that takes files and folders which are chosen or dropped on it.

    Args:
        take: is given the files once all have arrived, named by their paths from the chosen
            folder. Each lasts while its `content` is referred to, until the page closes at most.
        folder: whether the button's dialog chooses a folder.
        zone: whether to be a large area to drop on, with a dialog of each kind.
    """

    label = param.String("")
    tooltip = param.String("")
    folder = param.Boolean(False)
    zone = param.Boolean(False)
    most_files = param.Integer(MAX_FILES, doc="Where the browser may stop listing a folder.")

    script = asset_text("web/upload.js")
    css = asset_text("web/upload.css")

    def __init__(
        self, label: str, tooltip: str, take: Callable[[list[Source]], None], **options: Any
    ) -> None:
        super().__init__(label=label, tooltip=tooltip, **{"margin": (6, 10)} | options)
        self._take = take
        self._transfer: transfers.Transfer | None = None

    def received(self, message: dict[str, Any]) -> None:
        """Take one step of an upload, and answer it."""
        answer: dict[str, object] = {"problem": "The server could not take the upload."}
        try:
            answer = self._step(message)
        except InputError as error:
            answer = {"problem": said(error)}
        finally:
            if "problem" in answer:
                self._transfer = None
            self.send(answer | {"serial": message["serial"]})

    def _step(self, message: dict[str, Any]) -> dict[str, object]:
        match message["step"]:
            case "begin":
                self._transfer = None  # so that one which was given up leaves its room to this
                self._transfer = transfer = transfers.Transfer(message["files"])
                pn.state.on_session_destroyed(partial(_delete, transfer.deleters))
                url = transfers.route and f"{transfers.route}/{transfer.token}"
                return {"url": url, "piece": transfers.PIECE_BYTES}
            case "piece" if self._transfer:
                self._transfer.write(message["offset"], base64.b64decode(message["bytes"]))
            case "end" if self._transfer:
                sources, self._transfer = self._transfer.sources(), None
                self._take(sources)
            case _:
                self._transfer = None
        return {}


def _delete(deleters: list[Callable[[], object]], _: object) -> None:
    for delete in deleters:
        delete()
