"""A run: the files of one measurement, the options for reading them, and whose it is."""

import re
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from homotomo.reading import Source

MAX_NAME = 120  # characters: more would not fit a table's cell
_ID = re.compile(r"[0-9a-f]{32}")


def new_id() -> str:
    """128 random bits. Whoever knows them can open the run, so they cannot be guessed."""
    return secrets.token_hex(16)


def is_id(text: str) -> bool:
    """Whether `text` has the form of an id, and so is safe as a folder's name."""
    return bool(_ID.fullmatch(text))


@dataclass(frozen=True, eq=False)
class Run:
    """One measurement as it was handed in.

    Attributes:
        files: by their part in the measurement, such as "signal" or "vacuum".
        options: the keywords of `load`, as plain JSON data.
        owner: the visitor who may list, change and delete it.
        quantity: what a sweep varied, if it was typed in and is not to come from the name.
        revision: changes whenever the files or the options do.
        created: seconds since 1970.
        kept: whether it is in the workspace.
    """

    name: str
    files: Mapping[str, tuple[Source, ...]]
    options: Mapping[str, Any] = field(default_factory=dict)
    owner: str = ""
    quantity: float | None = None
    id: str = field(default_factory=new_id)
    revision: str = field(default_factory=new_id)
    created: float = field(default_factory=time.time)
    kept: bool = False

    @property
    def key(self) -> tuple[str, str]:
        """Stands for the samples that reading it gives."""
        return self.id, self.revision
