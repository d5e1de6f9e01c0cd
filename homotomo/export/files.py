"""Writing a file so that it is either whole or as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from homotomo.support.validation import InputError, cause_of


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Write `data` beside `path`, then move it into place. A failure is an `InputError`."""
    with _staged(path) as (target, temporary):
        with temporary.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)


def require_writable(path: str | os.PathLike[str]) -> None:
    """Raise now what `write_atomically` would raise after the work is done."""
    with _staged(path):
        pass


@contextmanager
def _staged(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """The file that `path` leads to, and a new empty one in the same folder."""
    try:
        target = Path(os.path.realpath(Path(path).expanduser()))
        if not target.parent.is_dir():
            raise OSError(f"there is no folder {Path(path).parent}")
        if target.exists() and not target.is_file():
            raise OSError("it is a folder" if target.is_dir() else "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        temporary = target.with_name(f".homotomo-{secrets.token_hex(8)}.part")
        temporary.touch(exist_ok=False)
        try:
            yield target, temporary
        finally:
            temporary.unlink(missing_ok=True)
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {cause_of(error)}.") from None
