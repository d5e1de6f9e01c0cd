"""Following a folder that an acquisition writes to, without reading a file that is half written."""

import os
import time
from collections.abc import Callable, Collection
from pathlib import Path

import psutil

from homotomo.reading import Source
from homotomo.reading.formats.registry import TEXT_SUFFIXES
from homotomo.reading.sources import natural_order

_QUIET_SECONDS = 0.6  # unchanged for this long; a file then still shows within two seconds
_SHARING_VIOLATION = 32  # Windows' error for a file in use, as against a lack of rights
_BROKEN_LINE_SECONDS = 30  # text that stops within a line was cut, unless it stays so for this long

Stamp = tuple[int, int]
"""A file's size and the time of its last change."""


class Watch:
    """The complete files in `folder` and below it whose names end in one of `suffixes`.

    A file is complete when it has stopped changing, no program on this computer has it open for
    writing, and, if it is text, it ends with a line break.
    """

    def __init__(
        self, folder: Path, suffixes: Collection[str], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.folder, self._suffixes, self._clock = folder.resolve(), suffixes, clock
        self._seen: dict[Path, tuple[Stamp, float]] = {}
        self._complete: dict[Path, Stamp] = {}

    def look(self) -> dict[Source, Stamp]:
        """The files that are complete now. One that changes again is left out until it settles."""
        now, stamps = self._clock(), self._stamps()
        self._seen = {
            path: seen if (seen := self._seen.get(path)) and seen[0] == stamp else (stamp, now)
            for path, stamp in stamps.items()
        }
        self._complete = {p: s for p, s in self._complete.items() if stamps.get(p) == s}
        quiet = [
            path
            for path, (stamp, since) in self._seen.items()
            if path not in self._complete
            and stamp[0]
            and now - since >= (_BROKEN_LINE_SECONDS if _ends_mid_line(path) else _QUIET_SECONDS)
        ]
        busy = _being_written(quiet) if quiet else ()
        self._complete |= {path: stamps[path] for path in quiet if path not in busy}
        names = {path.relative_to(self.folder).as_posix(): path for path in self._complete}
        return {
            Source(name, names[name]): self._complete[names[name]]
            for name in sorted(names, key=natural_order)
        }

    @property
    def waiting(self) -> int:
        """How many files were not yet complete at the last look."""
        return len(self._seen) - len(self._complete)

    def _stamps(self) -> dict[Path, Stamp]:
        stamps = {}
        for place, folders, files in os.walk(self.folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for name in files:
                path = Path(place, name)
                wanted = path.suffix.lower() in self._suffixes and not name.startswith((".", "~$"))
                if wanted and (stamp := stamp_of(path)):
                    stamps[path] = stamp
        return stamps


def stamp_of(path: Path) -> Stamp | None:
    """None if the file has gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _ends_mid_line(path: Path) -> bool:
    if path.suffix.lower() not in TEXT_SUFFIXES:
        return False
    try:
        with path.open("rb") as stream:
            stream.seek(-2, os.SEEK_END)
            return not stream.read().rstrip(b"\0").endswith((b"\n", b"\r"))  # UTF-16 pads it
    except OSError:
        return True


def _being_written(paths: list[Path]) -> set[Path]:
    if os.name == "nt":  # which does not rename a file that is open
        return {path for path in paths if not _can_rename(path)}
    written = set()
    for process in psutil.process_iter(["open_files"]):
        for file in process.info["open_files"] or ():
            # Only Linux tells the mode. Elsewhere, any other program's hold on it counts.
            if getattr(file, "mode", "r" if process.pid == os.getpid() else "w") != "r":
                written.add(Path(file.path))
    return written


def _can_rename(path: Path) -> bool:
    try:
        path.rename(path)
    except OSError as error:
        return getattr(error, "winerror", None) != _SHARING_VIOLATION
    return True
