"""Uploads on their way into temporary files, and the bounds on what those may hold.

A page announces its files, and gets a token if there is room for them. Their bytes then come in
pieces, one file after another, and no piece is large enough to hold up other visitors.
"""

import atexit
import contextlib
import functools
import os
import queue
import re
import secrets
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import psutil

from homotomo.dashboard.process.memory import CLOSE_PAGES
from homotomo.reading import Source
from homotomo.reading.limits import MAX_FILES
from homotomo.reading.sources import natural_order
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

MAX_BYTES = 2_000_000_000  # of one upload; larger records are better read where they lie
MAX_TOTAL_BYTES = 8_000_000_000  # of all open pages' uploads
PIECE_BYTES = 4 * 2**20  # the server takes one in within a few milliseconds
_SPARE_DISK_BYTES = 500_000_000  # left to the computer's other programs
_MAX_NAME_LENGTH = 1024
_FOLDER_PREFIX = "homotomo-uploads-"

under_way: weakref.WeakValueDictionary[str, "Transfer"] = weakref.WeakValueDictionary()
"""Transfers by their tokens. Each belongs to its page, and goes with it."""
route: str | None = None
"""The relative URL that takes pieces, on a server that has one. The websocket is slower."""

_sizes: dict[str, int] = {}
_unwanted: queue.SimpleQueue[str] = queue.SimpleQueue()
_reserving = threading.Lock()


class _TemporaryPath(type(Path())):  # type: ignore[misc]
    """A path that can be watched for the end of its life. Other processes get a plain one."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Path, (str(self),)


class Transfer:
    """One upload of the files with these names and sizes.

    Each file is deleted when nothing refers to its path any more, or by its entry in `deleters`.
    """

    def __init__(self, files: Sequence[tuple[str, int]]) -> None:
        self._lengths = [size for _, size in files]
        self.token, self.size, self.written = secrets.token_urlsafe(24), sum(self._lengths), 0
        _require_sensible(files, self.size)
        with _reserving:
            _require_room(self.size)
            self._sources = [Source(_relative(name), _reserve(size)) for name, size in files]
        self.deleters: list[Callable[[], object]] = [
            weakref.finalize(source.content, _release, str(source.content))
            for source in self._sources
        ]
        self._index = self._in_file = 0
        self._writing = threading.Lock()
        under_way[self.token] = self

    def write(self, offset: int, piece: bytes) -> None:
        """Add the bytes that start at `offset`. Any that were sent before are passed over."""
        with self._writing:
            if not 0 <= offset <= self.written or offset + len(piece) > self.size:
                raise InputError("The upload arrived out of order.", Remedy("Try it again"))
            try:
                self._append(memoryview(piece)[self.written - offset :])
            except OSError as error:
                raise InputError(
                    f"The server could not store the upload ({error.strerror})."
                ) from None

    def _append(self, rest: memoryview) -> None:
        while self._index < len(self._sources):
            part = rest[: self._lengths[self._index] - self._in_file]
            with Path(str(self._sources[self._index].content)).open("ab") as file:
                file.write(part)
            rest = rest[len(part) :]
            self.written += len(part)
            self._in_file += len(part)
            if self._in_file < self._lengths[self._index]:
                return
            self._index, self._in_file = self._index + 1, 0

    def sources(self) -> list[Source]:
        """The whole files, in the natural order of their names."""
        if self.written < self.size:
            raise InputError("The upload was cut short.", Remedy("Try it again"))
        return sorted(self._sources, key=lambda source: natural_order(source.name))


def _require_sensible(files: Sequence[tuple[str, int]], size: int) -> None:
    if not all(isinstance(n, str) and isinstance(s, int) and s >= 0 for n, s in files):
        raise InputError("The browser did not say what the files are.")
    if not files:
        raise InputError("There were no files to upload.")
    one = _relative(files[0][0]) if len(files) == 1 else ""
    if size == 0:
        raise InputError(f"{one} is empty." if one else f"All {len(files):,} files are empty.")
    fewer = Remedy("Upload fewer at a time")
    if len(files) > MAX_FILES:
        raise InputError(f"Too many files: {len(files):,}, and the limit is {MAX_FILES:,}.", fewer)
    if size > MAX_BYTES:
        raise InputError(
            f"Too large: {f'{one} has' if one else 'the files have'} {size / 1e6:,.0f} MB, and the "
            f"limit for an upload is {MAX_BYTES / 1e6:,.0f} MB.",
            Remedy("Open larger records from the command line or from Python"),
        )


def _require_room(size: int) -> None:
    held = _sizes.copy()
    to_come = sum(
        whole - _size_on_disk(path) for path, whole in held.items() if whole > PIECE_BYTES
    )
    free = shutil.disk_usage(folder()).free - to_come - _SPARE_DISK_BYTES
    room = max(0, min(MAX_TOTAL_BYTES - sum(held.values()), free))
    if size > room:
        raise InputError(
            f"The server has room for {room / 1e6:,.0f} MB more of uploads, and this one has "
            f"{size / 1e6:,.0f} MB. A page gives its room back when it closes.",
            CLOSE_PAGES,
        )


def _size_on_disk(path: str) -> int:
    with contextlib.suppress(OSError):
        return Path(path).stat().st_size
    return 0


def _relative(name: str) -> str:
    """The name as a path that leads nowhere above itself, in characters that can be written."""
    text = name[-_MAX_NAME_LENGTH:].encode(errors="replace").decode()
    parts = re.split(r"[/\\]", re.sub(r"[\x00-\x1f]", "?", text))
    return "/".join(part for part in parts if part not in ("", ".", "..")) or "unnamed"


def _reserve(size: int) -> Path:
    path: Path = _TemporaryPath(folder(), secrets.token_hex(16))
    _sizes[str(path)] = size
    return path


def _release(path: str) -> None:
    """The collector may call this anywhere, so it takes no lock. Deleting a large file is slow."""
    del _sizes[path]
    _unwanted.put(path)


def _delete_unwanted() -> None:
    while True:
        with contextlib.suppress(OSError):
            Path(_unwanted.get()).unlink()


@functools.cache
def folder() -> str:
    """A private place for uploads, and for results on their way from worker processes."""
    remove_leftovers()
    atexit.register(remove_leftovers, own=True)
    threading.Thread(target=_delete_unwanted, daemon=True).start()
    return tempfile.mkdtemp(prefix=f"{_FOLDER_PREFIX}{os.getpid()}-")


def remove_leftovers(*, own: bool = False) -> None:
    """Delete the uploads of servers that were killed, and with `own` those of this one."""
    for old in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}*"):
        if found := re.match(rf"{_FOLDER_PREFIX}(\d{{1,9}})-", old.name):
            pid = int(found[1])
            if not psutil.pid_exists(pid) or (own and pid == os.getpid()):
                shutil.rmtree(old, ignore_errors=True)
