"""The runs of a folder that is still being written to."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from homotomo.reading import Source
from homotomo.support.validation import InputError
from homotomo.workspace.grouping import RUN_SUFFIXES, into_runs, with_stated
from homotomo.workspace.run import Run
from homotomo.workspace.watching import Watch

WATCHED = "watched-"
"""Starts the id of each run of a watched folder."""


class Acquisition:
    """The complete files of `folder` as runs, all read with the same `records` and `options`.

    Files that differ only in a counter or an angle join one run; with `each`, only in an angle.
    """

    def __init__(
        self,
        folder: Path,
        records: Mapping[str, tuple[Source, ...]],
        options: Mapping[str, Any],
        *,
        each: bool = False,
    ) -> None:
        if not folder.is_dir():
            raise InputError(f"There is no folder {folder} to watch.")
        self.watch = Watch(folder, RUN_SUFFIXES)
        self._records, self._options, self._each = records, options, each

    def look(self) -> dict[str, Run]:
        """The runs as they are now, by id, the one last written to at the end."""
        stamps = self.watch.look()
        by_path = {source.content: stamp for source, stamp in stamps.items()}
        runs = []
        for name, files in into_runs(list(stamps), join_counted=not self._each).items():
            files = with_stated(files, self._records)
            held = [(s.name, by_path.get(s.content)) for group in files.values() for s in group]
            runs.append(
                Run(
                    name or self.watch.folder.name,
                    files,
                    self._options,
                    id=f"{WATCHED}{_digest(name)}",
                    revision=_digest(held),
                    created=max(by_path[source.content][1] for source in files["signal"]) / 1e9,
                )
            )
        return {run.id: run for run in sorted(runs, key=lambda run: run.created)}


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]
