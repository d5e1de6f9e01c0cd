"""Files on disk or in memory, and the folders and zips that hold them."""

import io
import os
import re
import shutil
import tempfile
import weakref
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, BinaryIO, Literal

from homotomo.reading import limits
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

PathLike = str | os.PathLike[str]

UNKNOWN_ENDING = "its name does not end as a data file's does"
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX|~\$|(Thumbs\.db|desktop\.ini)$)")
_ENCRYPTED, _UTF8_NAME = 1, 1 << 11  # flags of a zip member
_HELD_BYTES = 100_000_000  # a zip that holds more is unpacked to disk
_UNPACK = Remedy("Unpack it first")


@dataclass(frozen=True)
class Skipped:
    """Something that was passed over because it could not be decoded.

    Attributes:
        name: its own name, which may say that it mattered.
        reason: a clause with no full stop, such as "it is a MATLAB table".
        advice: how to save it instead, as an imperative with no full stop.
        file: the file that holds it, unless it is a file itself.
    """

    kind: Literal["file", "sheet", "variable", "column"]
    name: str
    reason: str
    advice: str = ""
    file: str = ""

    @property
    def described(self) -> str:
        """How messages refer to it."""
        return self.name if self.kind == "file" else f'the {self.kind} "{self.name}" in {self.file}'

    def __str__(self) -> str:
        return f"Passed over {self.described}: {self.reason}." + (
            f" {self.advice}." if self.advice else ""
        )


class Scratch:
    """A temporary folder that lasts as long as something refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="homotomo-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def copied(self, name: str, stream: IO[bytes]) -> "Source":
        """The rest of `stream` as a file in this folder, labelled `name`."""
        handle, path = tempfile.mkstemp(dir=self.path)
        with os.fdopen(handle, "wb") as file:
            shutil.copyfileobj(stream, file)
        return Source(name, Path(path), scratch=self)


@dataclass(frozen=True)
class Source:
    """One file. `name` is only ever a label; nothing is opened by it.

    Attributes:
        name: the file's name, with any folders below the one that the user chose.
        content: its bytes, or where they are.
        beside: the files in its folder or zip that are of no known format.
        scratch: the temporary folder that holds it, if one does.
    """

    name: str
    content: bytes | Path = field(repr=False)
    beside: tuple[Skipped, ...] = field(default=(), repr=False, compare=False)
    scratch: Scratch | None = field(default=None, repr=False, compare=False)

    @property
    def suffix(self) -> str:
        """The name's ending in lower case, such as ".csv"."""
        return PurePosixPath(self.name).suffix.lower()

    @property
    def size(self) -> int:
        """Length in bytes."""
        return self.content.stat().st_size if isinstance(self.content, Path) else len(self.content)

    def open(self) -> BinaryIO:
        """A new stream over the bytes."""
        if isinstance(self.content, Path):
            return self.content.open("rb")
        return io.BytesIO(self.content)

    def bytes_at(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes from `offset` on."""
        with self.open() as stream:
            stream.seek(offset)
            return stream.read(count)


@contextmanager
def errors_naming(name: str) -> Iterator[None]:
    """Turn any failure to decode a file into an `InputError` that names it.

    Decoders answer damaged bytes with almost every exception there is, so none is singled out.
    """
    try:
        yield
    except InputError as error:
        error.head_with(name)
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error)[:200] or type(error).__name__
        raise InputError(f"{name} is damaged or cannot be read ({cause}).") from error


def files_at(paths: PathLike | Iterable[PathLike], suffixes: tuple[str, ...]) -> list[Source]:
    """The files at one or several paths. Of a folder, those that end in one of `suffixes`."""
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes)
    found: list[Source] = []
    for given in paths if several else [paths]:  # type: ignore[union-attr]
        if not isinstance(given, str | os.PathLike) or given == "":
            raise InputError(f"Expected the path of a file or folder, not {given!r:.60}.")
        with errors_naming(str(given)):
            path = Path(given).expanduser()
            if path.is_dir():
                found += _folder(path, suffixes)
            elif path.is_file():
                found.append(Source(path.name, path))
            elif matches := _matching(path):
                found += matches
            else:
                raise InputError("no such file or folder was found.")
    return _told_apart(found)


def unzipped(sources: Sequence[Source], suffixes: tuple[str, ...]) -> list[Source]:
    """The same files, with each zip replaced by its members that end in one of `suffixes`."""
    sizes = []
    for source in sources:
        with errors_naming(source.name):
            sizes.append(source.size)
    uploaded = sum(len(s.content) for s in sources if not isinstance(s.content, Path))
    limits.require_at_most(uploaded, limits.MAX_UPLOAD_BYTES, "bytes uploaded")
    limits.require_at_most(sum(sizes), limits.MAX_FILE_BYTES, "bytes of files")
    files: list[Source] = []
    room = unpacking_limit(sources)
    for source in sources:
        if source.suffix == ".zip":
            with errors_naming(source.name):
                members = _members(source, suffixes, room)
            room -= sum(member.size for member in members)
            files += members
        else:
            files.append(source)
        limits.require_at_most(len(files), limits.MAX_FILES, "files")
    return files


def unpacking_limit(sources: Sequence[Source]) -> int:
    """How many bytes packed files may fill. Large records on disk may grow in proportion."""
    on_disk = sum(s.size for s in sources if isinstance(s.content, Path) and not s.scratch)
    large = on_disk * limits.MAX_PACKING_RATIO if on_disk > _HELD_BYTES else 0
    return max(limits.MAX_UNPACKED_BYTES, min(large, limits.MAX_FILE_BYTES))


def require_unpackable(members: Sequence[zipfile.ZipInfo], limit: int) -> None:
    """Refuse zip members that are too large, or whose size cannot be held to what they declare."""
    limits.require_at_most(len(members), limits.MAX_FILES, "files")
    limits.require_at_most(sum(m.file_size for m in members), limit, "bytes when unpacked")
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise InputError("it is protected by a password.", _UNPACK)
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("it is not packed by the usual method (deflate).", _UNPACK)


def natural_order(name: str) -> list[str]:
    """Sort key that puts run2 before run10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def _members(source: Source, suffixes: tuple[str, ...], room: int) -> list[Source]:
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        named = {_member_name(m): m for m in archive.infolist()}
        names, beside = _data_files([n for n in named if not n.endswith("/")], suffixes)
        require_unpackable([named[name] for name in names], room)
        scratch = Scratch() if sum(named[n].file_size for n in names) > _HELD_BYTES else None
        members = []
        for name in names:
            with archive.open(named[name]) as packed:
                if scratch:
                    members.append(scratch.copied(name, packed))
                else:
                    members.append(Source(name, packed.read(named[name].file_size + 1)))
    return [replace(member, beside=beside) for member in members]


def _member_name(member: zipfile.ZipInfo) -> str:
    """Info-ZIP and macOS write UTF-8 without saying so. Other text is almost never valid UTF-8."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def _matching(pattern: Path) -> list[Source]:
    """The files that a name such as *.npy stands for. Only some shells expand it."""
    if "*" not in pattern.name:
        return []
    paths = sorted(pattern.parent.glob(pattern.name), key=lambda path: natural_order(path.name))
    return [Source(path.name, path) for path in paths if path.is_file() and path.name[0] != "."]


def _folder(folder: Path, suffixes: tuple[str, ...]) -> list[Source]:
    entries = list(islice(folder.rglob("*"), limits.MAX_FILES + 1))
    limits.require_at_most(len(entries), limits.MAX_FILES, "or more files")
    files = [path.relative_to(folder).as_posix() for path in entries if path.is_file()]
    names, beside = _data_files(files, suffixes)
    return [Source(name, folder / name, beside) for name in names]


def _data_files(
    names: Iterable[str], suffixes: tuple[str, ...]
) -> tuple[list[str], tuple[Skipped, ...]]:
    """The names to read, and the rest. Hidden files are the system's, and are not listed."""
    visible = sorted((name for name in names if not _HIDDEN.search(name)), key=natural_order)
    kept = [name for name in visible if name.lower().endswith(suffixes)]
    if not kept:
        raise InputError(f"it holds no data files ({', '.join(suffixes)}).")
    rest = (name for name in visible if not name.lower().endswith(suffixes))
    return kept, tuple(Skipped("file", name, UNKNOWN_ENDING) for name in rest)


def _told_apart(sources: list[Source]) -> list[Source]:
    """Give namesakes such as 0deg/x.npy and 30deg/x.npy their folders, which may hold the phase."""
    if len({source.name for source in sources}) == len(sources):
        return sources
    return [
        replace(s, name=f"{s.content.absolute().parent.name}/{s.content.name}")
        for s in sources
        if isinstance(s.content, Path)
    ]
