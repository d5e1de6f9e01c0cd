"""The fixed fields of an instrument's binary header."""

import math
import struct
from dataclasses import dataclass
from typing import Any

from homotomo.support.validation import InputError


@dataclass(frozen=True)
class Fields:
    """A header's bytes, and their order as `struct` writes it."""

    content: bytes
    order: str = "<"

    def number(self, offset: int, code: str) -> Any:
        """The field at `offset` whose type `struct` calls `code`."""
        layout = struct.Struct(self.order + code)
        if offset + layout.size > len(self.content):
            raise InputError("it is cut off within its header.")
        return layout.unpack_from(self.content, offset)[0]

    def text(self, offset: int, length: int) -> str:
        return self.content[offset : offset + length].partition(b"\0")[0].decode("latin-1").strip()


def require_sound(condition: bool, fault: str) -> None:
    """Refuse a file whose header contradicts itself."""
    if not condition:
        raise InputError(f"it is damaged: {fault}.")


def require_scales(interval: float, start: float, gain: float = 1.0, zero: float = 0.0) -> None:
    """Refuse scales that would turn every sample, or its time, into nonsense."""
    finite = all(map(math.isfinite, (interval, start, gain, zero)))
    require_sound(finite and interval > 0 and gain != 0, "its header gives impossible scales")
