"""The workspace folder, in which runs outlast the page and the server.

    workspace.json            the format and its version
    runs/ID/run.json          the name, owner and options, and the list of files
    runs/ID/signal/NAME       each file as it was uploaded; likewise vacuum/NAME and so on

A run exists once its run.json does, and that is written last, in one step.
"""

import contextlib
import json
import os
import re
import shutil
import threading
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import platformdirs

from homotomo.export.files import write_atomically
from homotomo.reading import Source
from homotomo.support.validation import InputError, cause_of, real_number
from homotomo.workspace.run import Run, is_id

VARIABLE = "HOMOTOMO_WORKSPACE"
VERSION = 1
QUOTA_GB = 20.0  # hundreds of runs of samples, or ten large raw records

_FORMAT = "homotomo workspace"
_MANIFEST = "run.json"
_UNSAFE = re.compile(r"[^\w.,+=()°-]|^\.|\.$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))", re.I)
_NAME_CHARACTERS = 60  # of up to four bytes each, within every file system's 255


class NotKeptError(InputError):
    """The run could not be stored. Whatever the workspace held is as it was."""


def default_place() -> Path:
    """The folder named by the environment, or else the platform's place for a user's data."""
    return Path(os.environ.get(VARIABLE) or platformdirs.user_data_path("homotomo", False))


class Workspace:
    """The runs under `root`, up to `quota` bytes. Nothing is written until a run is kept."""

    def __init__(self, root: Path, quota: float = QUOTA_GB * 1e9) -> None:
        self.root, self.quota = root.expanduser().absolute(), quota
        self._runs = self.root / "runs"
        self._lock = threading.Lock()  # for manifests
        self._copying = threading.Lock()  # for files, so that the quota holds
        self._require_known_format()

    def get(self, id: str) -> Run | None:
        """The run with that id. One whose manifest is damaged is left alone, and not given."""
        if not is_id(id):
            return None
        try:
            return self._run(id, json.loads((self._runs / id / _MANIFEST).read_bytes()))
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None

    def owned_by(self, owner: str) -> list[Run]:
        """One visitor's runs, oldest first."""
        found = (self.get(path.name) for path in self._runs.glob("*"))
        return sorted((run for run in found if run and run.owner == owner), key=lambda r: r.created)

    def used(self) -> int:
        """Bytes that the runs take. A file that several share counts once."""
        sizes = {}
        for path in self._runs.glob("*/*/*"):
            with contextlib.suppress(FileNotFoundError):
                status = path.stat()
                sizes[status.st_ino or path] = status.st_size
        return sum(sizes.values())

    def keep(self, run: Run) -> Run:
        """Store a new run, or new files and options of an old one. Gives it with its new paths."""
        folder, made = self._runs / run.id, list[Path]()
        with self._copying:
            try:
                self._require_room(source for group in run.files.values() for source in group)
                self._mark()
                files = {
                    part: tuple(self._stored(source, folder / part, made) for source in group)
                    for part, group in run.files.items()
                }
                with self._lock:
                    before = self.get(run.id)
                    self._write(kept := replace(run, files=files, kept=True))
            except (OSError, InputError) as error:
                for path in made:
                    path.unlink(missing_ok=True)
                if not (folder / _MANIFEST).exists():
                    shutil.rmtree(folder, ignore_errors=True)
                raise _not_kept(error) from None
            for path in _paths(before) - _paths(kept):  # those that the visitor removed
                with contextlib.suppress(OSError):
                    path.unlink()
        return kept

    def relabel(self, id: str, name: str, quantity: float | None) -> None:
        """Change a run's name and its quantity."""
        with self._lock:
            if run := self.get(id):
                try:
                    self._write(replace(run, name=name, quantity=quantity))
                except InputError as error:
                    raise _not_kept(error) from None

    def delete(self, id: str) -> None:
        """Remove a run and its files for good."""
        with self._copying, self._lock:
            if self.get(id):
                (self._runs / id / _MANIFEST).unlink()
                shutil.rmtree(self._runs / id, ignore_errors=True)

    def _require_known_format(self) -> None:
        try:
            marker = json.loads((self.root / "workspace.json").read_bytes())
            known, newer = marker["format"] == _FORMAT, marker["version"] > VERSION
        except FileNotFoundError:
            return
        except OSError as error:
            raise InputError(f"{self.root} cannot be a workspace: {error.strerror}.") from None
        except (ValueError, LookupError, TypeError):
            known = newer = False
        if not known:
            raise InputError(f"{self.root} holds a workspace.json that is not homotomo's.")
        if newer:
            raise InputError(
                f"The workspace {self.root} is in format version {marker['version']}, and this "
                f"homotomo reads up to version {VERSION}. Upgrade it, or use another folder."
            )

    def _mark(self) -> None:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (marker := self.root / "workspace.json").exists():
            write_atomically(marker, json.dumps({"format": _FORMAT, "version": VERSION}).encode())

    def _holds(self, source: Source) -> bool:
        return isinstance(source.content, Path) and source.content.is_relative_to(self._runs)

    def _require_room(self, sources: Iterable[Source]) -> None:
        needed = sum(source.size for source in sources if not self._holds(source))
        if needed and (used := self.used()) + needed > self.quota:
            raise OSError(
                f"it needs {needed / 1e9:.2g} GB, and the workspace holds {used / 1e9:.3g} GB of "
                f"its quota of {self.quota / 1e9:g} GB"
            )

    def _stored(self, source: Source, folder: Path, made: list[Path]) -> Source:
        if isinstance(source.content, Path) and source.content.parent == folder:
            return source
        folder.mkdir(parents=True, exist_ok=True)
        name = _UNSAFE.sub("_", source.name[-_NAME_CHARACTERS:]) or "_"
        path, number = folder / name, 1
        while path.exists():
            path = folder / f"{(number := number + 1)}-{name}"
        made.append(path)
        if isinstance(source.content, Path) and self._holds(source):
            with contextlib.suppress(OSError):  # not every file system has links
                path.hardlink_to(source.content)
        if not path.exists():
            with source.open() as stream, path.open("xb") as copy:
                shutil.copyfileobj(stream, copy)
                copy.flush()
                os.fsync(copy.fileno())
        return Source(source.name, path, source.beside)

    def _write(self, run: Run) -> None:
        manifest = {
            **{key: getattr(run, key) for key in ("name", "owner", "quantity", "revision")},
            "created": run.created,
            "options": dict(run.options),
            "files": {
                part: [{"name": file.name, "file": _path(file).name} for file in group]
                for part, group in run.files.items()
            },
        }
        write_atomically(self._runs / run.id / _MANIFEST, json.dumps(manifest, indent=1).encode())

    def _run(self, id: str, manifest: dict[str, Any]) -> Run:
        folder, quantity = self._runs / id, manifest["quantity"]
        files = {
            part: tuple(
                Source(str(file["name"]), folder / Path(part).name / Path(file["file"]).name)
                for file in group
            )
            for part, group in manifest["files"].items()
        }
        return Run(
            name=str(manifest["name"]),
            files=files,
            options=dict(manifest["options"]),
            owner=str(manifest["owner"]),
            quantity=None if quantity is None else real_number("quantity", quantity),
            id=id,
            revision=str(manifest["revision"]),
            created=real_number("created", manifest["created"]),
            kept=True,
        )


def _path(source: Source) -> Path:
    assert isinstance(source.content, Path)
    return source.content


def _paths(run: Run | None) -> set[Path]:
    return {_path(source) for group in run.files.values() for source in group} if run else set()


def _not_kept(error: Exception) -> NotKeptError:
    """Visitors see this, so it names the cause and no path."""
    cause = cause_of(error).rpartition(": ")[2]
    return NotKeptError(f"{cause[:1].lower()}{cause[1:]}")
