"""Options as the command line writes them."""

import shlex
from types import EllipsisType

from homotomo.support.doubts import Value


def flag(name: str) -> str:
    """The flag for a setting or an option: -L, --kc, --phase-unit."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def as_flag(name: str, value: Value | EllipsisType) -> str:
    """The command line's `Spelling`: --remove-offset, --phase-unit deg."""
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return f"{flag(name)} ..." if value is ... else f"{flag(name)} {shlex.quote(str(value))}"
