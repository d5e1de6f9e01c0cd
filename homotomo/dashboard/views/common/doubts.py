"""Doubts and refusals, worst first, with their remedies as buttons."""

import zlib
from collections.abc import Iterable
from typing import Any

from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import as_control, refusal
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.runtime.remedies import apply_remedy, can_apply
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.markup import Html, joined, severity_kind, tag
from homotomo.support.doubts import Doubt, Remedy, worst_first
from homotomo.support.validation import InputError


class Doubts:
    """One light component, in `panel`, that takes no room while it is empty."""

    def __init__(self, store: Store, updater: Updater, **options: Any) -> None:
        self._store, self._updater = store, updater
        self._remedies: dict[str, tuple[Remedy, str]] = {}
        self.panel = Actions(self._apply, **options)

    def show(self, findings: Iterable[str | InputError], before: str = "", after: str = "") -> None:
        """Show doubts and refusals between two pieces of markup. A bare sentence is a refusal."""
        self._remedies = {}
        lines = joined(map(self._line, worst_first(map(refusal, findings))))
        self.panel.show(before + lines + after)

    def dim(self) -> None:
        """Mark what is shown as out of date."""
        self.panel.dim()

    def _line(self, doubt: Doubt) -> Html:
        remedies = (
            part for remedy in doubt.remedies for part in (" ", self._offer(remedy, doubt.concerns))
        )
        return tag("p", doubt.statement, *remedies, kind=severity_kind(doubt))

    def _offer(self, remedy: Remedy, method: str) -> str:
        if not can_apply(self._store, remedy, method):
            return f"{remedy.action}."
        # Named by what it does, so that a late click cannot land on another remedy.
        name = str(zlib.crc32(repr((remedy, method)).encode()))
        self._remedies[name] = remedy, method
        return action(remedy.action + "…" * bool(remedy.ask), name, remedy.worded(as_control))

    def _apply(self, name: str) -> None:
        apply_remedy(self._store, Loader(self._store, self._updater), *self._remedies[name])
