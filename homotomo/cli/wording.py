"""Options and sentences as the command line writes them."""

import shlex
import shutil
import textwrap
from collections.abc import Iterable
from types import EllipsisType

from homotomo.export.plain import one_line
from homotomo.support.doubts import Value


def flag(name: str) -> str:
    """The flag for a setting or an option: -L, --kc, --phase-unit."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def as_flag(name: str, value: Value | EllipsisType) -> str:
    """The command line's `Spelling`: --remove-offset, --phase-unit deg."""
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return f"{flag(name)} ..." if value is ... else f"{flag(name)} {shlex.quote(str(value))}"


def wrapped(sentences: Iterable[str], bullet: str = "") -> list[str]:
    """Each sentence indented, and filled to the terminal's width."""
    wrapper = textwrap.TextWrapper(
        min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100),
        initial_indent=f"  {bullet}",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [wrapper.fill(one_line(sentence)) for sentence in sentences]
