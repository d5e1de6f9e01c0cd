"""A file's bytes as lines of text."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from homotomo.reading import limits
from homotomo.reading.sources import Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_CHUNK = 1 << 18  # characters parsed at a time, few enough to let a server's other threads run
_HEAD_LINES, _HEAD_CHARACTERS, _FEWEST_HEAD_LINES = 1000, 1 << 20, 4
_LONGEST_LINE = 300_000_000
_SNIFFED_BYTES = 1 << 16
_MOST_BREAKS = 10  # within one quoted cell; a quote that stays open longer is a stray one
_STRAY_CONTROLS = 1 / 50  # of the bytes; random bytes have four times as many
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t| ])"(?:[^"]|"")*$')
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@contextmanager
def opened_as_text(source: Source, stated: str | None) -> Iterator[tuple[TextIO, tuple[str, ...]]]:
    """The text, and a note if its encoding is a guess."""
    encoding, notes = _find_encoding(source.bytes_at(0, _SNIFFED_BYTES), stated)
    with io.TextIOWrapper(source.open(), encoding, errors="replace") as text:
        yield text, notes


def is_plain_text(start: bytes) -> bool:
    """Whether bytes are text of a one-byte encoding or UTF-8."""
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0")))
    return controls <= 2 + _STRAY_CONTROLS * len(start)


def head_of(text: TextIO) -> list[str]:
    """The first lines, in which a header is sought. A quoted line break becomes a space."""
    lines: list[str] = []
    size = 0
    while len(lines) < _HEAD_LINES and (size < _HEAD_CHARACTERS or len(lines) < _FEWEST_HEAD_LINES):
        line = text.readline(_LONGEST_LINE + 1)
        limits.require_at_most(len(line), _LONGEST_LINE, "or more characters on a line")
        if not line:
            break
        size += len(line)
        lines.append(line.lstrip("\ufeff"))
    return _unbroken(lines)


def chunks_of(text: TextIO) -> Iterator[list[str]]:
    """The remaining lines, some at a time."""
    return iter(lambda: text.readlines(_CHUNK), [])


def _unbroken(lines: list[str]) -> list[str]:
    """Blank lines keep the places of those joined, so that line numbers hold."""
    for i, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not line.startswith(("#", "%")):
            for j in range(i + 1, min(i + 1 + _MOST_BREAKS, len(lines))):
                line = f"{line.rstrip()} {lines[j]}"
                if line.count('"') % 2 == 0:
                    lines[i : j + 1] = ["\n"] * (j - i) + [line]
                    break
    return lines


def _find_encoding(start: bytes, stated: str | None) -> tuple[str, tuple[str, ...]]:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding, ()
    if stated:
        try:
            b"0\n".decode(stated, errors="replace")
        except (LookupError, ValueError):
            another = Remedy("Name another, such as cp1251", ask=("encoding",))
            raise InputError(f"the encoding {stated!r} is unknown.", another) from None
        return stated, ()
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:  # in UTF-16, every other byte of a digit is zero
        return "utf-16-be" if even > odd else "utf-16-le", ()
    if not is_plain_text(start):
        raise InputError(
            "it is neither text nor a format that can be read.",
            Remedy("Save it as CSV, .xlsx, .npy, .npz, .mat or HDF5"),
        )
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    faults, signs = text.count("\ufffd"), len(re.findall(r"[^\x00-\x7f\ufffd]", text))
    if faults > signs:  # a code page's bytes are rarely valid UTF-8, and a stray byte is only one
        # Digits are the same in every code page, so a wrong one can only garble names.
        return "cp1252", ("The text is not UTF-8, and was read as Windows-1252.",)
    return "utf-8", ()
