"""The runs that one visitor can reach: their own, those of a link, and the watched folder's."""

from collections.abc import Callable
from dataclasses import replace

from homotomo.dashboard.model.editing import GROUPS
from homotomo.dashboard.model.sources import Files
from homotomo.dashboard.process.lab import LAB
from homotomo.reading import Source
from homotomo.workspace.run import MAX_NAME, Run

NONE = "none"
"""The value of the setting `runs` when none is ticked. Left empty, it stands for the latest."""

_LATEST = 8  # compared until the visitor picks: two rows of maps, and a few seconds to read
_MOST_COMPARED = 100  # their ids must fit an address


def files_of(run: Run) -> Files:
    """The run as the page reads it."""
    parts = {part: run.files[part] for part in GROUPS if part in run.files}
    return Files(**parts, options=dict(run.options), id=run.id)


def parts_of(files: Files) -> dict[str, tuple[Source, ...]]:
    """The files by their part in the measurement."""
    return {part: tuple(group) for part in GROUPS if (group := getattr(files, part))}


class VisitorRuns:
    """One page's view of the runs. Without a `visitor` or a workspace, the page alone holds them.

    Attributes:
        unkept: the visitor's runs whose present form is not in the workspace, by id.
        listeners: called by `changed`.
    """

    def __init__(self, visitor: str | None = None) -> None:
        self.visitor = visitor or "this page"
        self.workspace = LAB.workspace if visitor else None
        self.unkept: dict[str, Run] = {}
        self.listeners: list[Callable[[], object]] = []
        self._copies: dict[str, dict[Source, Source]] = {}

    def changed(self) -> None:
        """Say that runs came, went or were changed. The page's document must be locked."""
        for listener in self.listeners:
            listener()

    def get(self, id: str) -> Run | None:
        """Knowing a run's id is the right to see it."""
        found = self.unkept.get(id) or LAB.watched.get(id)
        return found or (self.workspace.get(id) if self.workspace else None)

    def owns(self, run: Run) -> bool:
        return run.owner == self.visitor

    def own(self) -> list[Run]:
        """The visitor's runs, oldest first."""
        kept = self.workspace.owned_by(self.visitor) if self.workspace else []
        return sorted(({r.id: r for r in kept} | self.unkept).values(), key=lambda r: r.created)

    def compared(self, setting: str) -> list[Run]:
        """The runs that the setting `runs` names; by default the watched, or else the latest."""
        if setting:
            found = [run for id in dict.fromkeys(setting.split(",")) if (run := self.get(id))]
        else:
            found = list(LAB.watched.values()) if LAB.acquisition else self.own()[-_LATEST:]
        return found[-_MOST_COMPARED:]

    def holds(self, run: Run, files: Files) -> bool:
        """Whether `run` consists of these files and options already."""
        given = replace(run, files=parts_of(files))
        return (self._with_copies(given).files, files.options) == (
            self._with_copies(run).files,
            run.options,
        )

    def keep(self, id: str, *, open_now: bool) -> None:
        """Move a run from `unkept` to the workspace, or raise `NotKeptError`. It takes a while.

        The page goes on using the uploads of a run that is `open_now`, so their copies are noted.
        """
        if self.workspace is None or (run := self.unkept.get(id)) is None:
            return
        kept = self.workspace.keep(self._with_copies(run))
        if open_now:
            pairs = (zip(run.files[part], kept.files[part], strict=True) for part in run.files)
            earlier, now = self._copies.get(id, {}), sum(kept.files.values(), ())
            self._copies = {id: {upload: copy for upload, copy in earlier.items() if copy in now}}
            self._copies[id] |= {upload: copy for group in pairs for upload, copy in group}
        if self.unkept.get(id) is run:
            del self.unkept[id]

    def relabel(self, run: Run, name: str, quantity: float | None) -> None:
        """Give one of the visitor's runs another name or quantity."""
        name = name.strip()[:MAX_NAME] or run.name
        if run.id in self.unkept:
            self.unkept[run.id] = replace(run, name=name, quantity=quantity)
        if self.workspace and self.owns(run):
            self.workspace.relabel(run.id, name, quantity)

    def delete(self, run: Run) -> None:
        """Remove one of the visitor's runs for good."""
        self.unkept.pop(run.id, None)
        if self.workspace and self.owns(run):
            self.workspace.delete(run.id)

    def _with_copies(self, run: Run) -> Run:
        copies = self._copies.get(run.id, {})
        files = {part: tuple(copies.get(s, s) for s in group) for part, group in run.files.items()}
        return replace(run, files=files)
