"""Files on disk or in memory, and the folders and zips that hold them."""

import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from homotomo.reading import limits
from homotomo.support.validation import InputError

PathLike = str | os.PathLike[str]

DATA_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".asc", ".xlsx", ".xlsm"),
    *(".npy", ".npz", ".mat", ".h5", ".hdf5", ".hdf"),
)


@dataclass(frozen=True)
class Source:
    """One file. `name` is only ever a label; nothing is opened by it.

    Attributes:
        name: the file's name, with any folders below the one that the user chose.
        content: its bytes, or where they are.
    """

    name: str
    content: bytes | Path = field(repr=False)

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


def sources_at(paths: PathLike | Iterable[PathLike]) -> list[Source]:
    """The files at one or several paths, with folders opened. Never give it a visitor's text."""
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes)
    found: list[Source] = []
    for given in paths if several else [paths]:  # type: ignore[union-attr]
        if not isinstance(given, str | os.PathLike) or given == "":
            raise InputError(f"Expected the path of a file or folder, not {given!r:.60}.")
        with errors_naming(str(given)):
            path = Path(given).expanduser()
            if path.is_dir():
                found += _folder(path)
            elif path.is_file():
                found.append(Source(path.name, path))
            elif matches := _matching(path):
                found += matches
            else:
                raise InputError("no such file or folder was found.")
    return _told_apart(found)


def unpacked(sources: Sequence[Source]) -> list[Source]:
    """The same files, with each zip replaced by the data files in it."""
    sizes = []
    for source in sources:
        with errors_naming(source.name):
            sizes.append(source.size)
    uploaded = sum(len(s.content) for s in sources if not isinstance(s.content, Path))
    limits.require_at_most(uploaded, limits.MAX_UPLOAD_BYTES, "bytes uploaded")
    limits.require_at_most(sum(sizes), limits.MAX_FILE_BYTES, "bytes of files")
    files: list[Source] = []
    room = limits.MAX_UNPACKED_BYTES
    for source in sources:
        if source.suffix == ".zip":
            with errors_naming(source.name):
                members = _members(source, room)
            room -= sum(member.size for member in members)
            files += members
        else:
            files.append(source)
        limits.require_at_most(len(files), limits.MAX_FILES, "files")
    return files


def require_unpackable(members: Sequence[zipfile.ZipInfo], limit: int) -> None:
    """Refuse zip members that are too large, or whose size cannot be held to what they declare."""
    limits.require_at_most(len(members), limits.MAX_FILES, "files")
    limits.require_at_most(sum(m.file_size for m in members), limit, "bytes when unpacked")
    if any(member.flag_bits & 1 for member in members):
        raise InputError("it is protected by a password. Unpack it first.")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("it is not packed by the usual method (deflate). Unpack it first.")


def natural_order(name: str) -> list[str]:
    """Sort key that puts run2 before run10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def _members(source: Source, room: int) -> list[Source]:
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        named = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
        names = _data_files(named)
        require_unpackable([named[name] for name in names], room)
        return [Source(n, archive.open(named[n]).read(named[n].file_size + 1)) for n in names]


def _matching(pattern: Path) -> list[Source]:
    """The files that a name such as *.npy stands for. Only some shells expand it."""
    if "*" not in pattern.name:
        return []
    paths = sorted(pattern.parent.glob(pattern.name), key=lambda path: natural_order(path.name))
    return [Source(path.name, path) for path in paths if path.is_file() and path.name[0] != "."]


def _folder(folder: Path) -> list[Source]:
    entries = list(islice(folder.rglob("*"), limits.MAX_FILES + 1))
    limits.require_at_most(len(entries), limits.MAX_FILES, "or more files")
    names = [path.relative_to(folder).as_posix() for path in entries if path.is_file()]
    return [Source(name, folder / name) for name in _data_files(names)]


def _data_files(names: Iterable[str]) -> list[str]:
    hidden = re.compile(r"(^|/)(\.[^./]|__MACOSX|~\$)")
    kept = [n for n in names if n.lower().endswith(DATA_SUFFIXES) and not hidden.search(n)]
    if not kept:
        raise InputError(f"it holds no data files ({', '.join(DATA_SUFFIXES)}).")
    return sorted(kept, key=natural_order)


def _told_apart(sources: list[Source]) -> list[Source]:
    """Give namesakes such as 0deg/x.npy and 30deg/x.npy their folders, which may hold the phase."""
    if len({source.name for source in sources}) == len(sources):
        return sources
    return [
        Source(f"{s.content.absolute().parent.name}/{s.content.name}", s.content)
        for s in sources
        if isinstance(s.content, Path)
    ]
