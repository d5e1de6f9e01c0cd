"""What the lines above a table say: each column's name, unit and comment, and any settings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from homotomo.reading.formats.delimited.cells import Dialect, is_comment

_ANGLE = r"°|deg|degs|degrees?|grad|m?rads?|radians?|2? ?\*?(?:π|pi)|turns?|cycles?"
_VOLTS = r"(?:[kmµμu]|milli|micro)?(?:v|volts?)(?:pp|pk|rms|dc)?"
_OTHER = (
    r"[kmµμunp]?(?:v|s|a|w|m|hz|sec|seconds?)|amperes?|watts?|dbm?|%|°c|λ|(?:vacuum|natural) units"
    r"|a\.? ?u\.?|arb\.?(?: ?u\w*\.?)?|snu|shot.noise|counts?|lsb|bits?|adc|dimensionless|none"
    r"|n/?a|norm\w*\.?|units?|sequence|-+|1"
)
_WORDING = r"(?:in |(?:units|multiples) of |[x×*/] ?){{0,2}}(?:{0})\.?(?:[ /*]+(?:{0}|units))?"
_GARBLED = "[\x80-\xff\u0152-\u0192\u2013-\u2122\ufffd]{1,3}"  # a sign read in the wrong code page
_UNIT = re.compile(
    r"[(\[].*[)\]]|" + _WORDING.format(f"{_ANGLE}|{_VOLTS}|{_OTHER}|{_GARBLED}"), re.I
)
_TELLING = re.compile(_WORDING.format(f"{_ANGLE}|{_VOLTS}|λ"), re.I)
_WITH_UNIT = re.compile(rf"[-+−]?[\d.,]+(?:e[-+]?\d+)? ?({_ANGLE}|{_VOLTS})", re.I)
_BRACKETED = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")
_COMMENT_SIGN = re.compile(r"^\s*[#%!/]+ *(columns?\s*:)?", re.I)
_ASSIGNMENT = re.compile(
    r"([^\W\d][^=:;,\t]{0,60})[=:][\s,;]*([^\s=;][^=;\t]*?)(?=, |[;\t]|,*\s*$)"
)
_QUANTITY = re.compile(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s.,:/-][^\d\s]{0,11})?")
_ORIGIN_STYLE = re.compile(r"\\([gib+-])\(([^()]*)\)")  # Greek, italic, bold, raised, lowered
_GREEK = str.maketrans("abdfjmpqFQ", "αβδφφμπθΦΘ")
_LONGEST_NAME, _LONGEST_SETTINGS = 100, 500  # characters of a cell, and of a line


@dataclass(frozen=True)
class Title:
    """What heads one column. `comment` has a line for each further row of the header."""

    name: str = ""
    unit: str = ""
    comment: str = ""


def header_cells(line: str, width: int, dialect: Dialect, strictly: bool = False) -> list[str]:
    """The line as `width` names, or nothing if it does not split into so many.

    Unless `strictly`, a header may be separated in another way than the numbers under it.
    """
    text = unicodedata.normalize("NFKC", line.replace("º", "°")).rstrip("\n")
    text = _COMMENT_SIGN.sub("", text)
    text = _ORIGIN_STYLE.sub(_unstyled, _ORIGIN_STYLE.sub(_unstyled, text))  # styles may nest
    cells = dialect.split(text)
    padded = cells + [""] * (width - len(cells))
    separated = dialect.separator and len(cells) >= max(2, width - 1) and any(cells)
    if separated and not any(padded[width:]):
        return [cell[:_LONGEST_NAME] for cell in padded[:width]]
    splits = [cells]
    if not strictly:
        spaced = [re.split(r"\s{2,}", text.strip()), _BRACKETED.findall(text)]
        splits = [re.split(r"[,;\t]", text), cells, *spaced]
    fitting = next((split for split in splits if len(split) == width), [])
    return [cell.strip()[:_LONGEST_NAME] for cell in fitting]


def are_units(cells: Sequence[str], names: Sequence[str], is_last: bool) -> bool:
    """Whether a row, which may be the last of a header, gives the units of the `names` above it.

    Most of its cells must be units. One of angle or voltage will do if nothing lacks a name, unless
    the row may be a setting such as "angles, deg" above the true names.
    """
    filled = [cell for cell in cells if cell]
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in filled)
    judged = filled if is_last or len(filled) > 2 else cells[:1]
    telling = all(names) and any(map(_TELLING.fullmatch, judged))
    return any(names) and (2 * units > len(filled) or telling)


def unit_in_cells(cells: Iterable[str]) -> str:
    """The unit of angle or voltage that follows the number in every cell, as in 30°, or ""."""
    matches = (_WITH_UNIT.fullmatch(cell) for cell in cells if cell)
    units = {match[1] if match else "" for match in matches}
    return units.pop() if len(units) == 1 else ""


def titled(
    names: Sequence[str], units: Sequence[str], comments: Sequence[Sequence[str]]
) -> tuple[Title, ...]:
    """Each column's title. A row that tells columns of one name apart becomes part of the names."""
    filled = [name for name in names if name]
    if len(set(filled)) < len(filled):
        for row in comments:
            joined = [f"{name} {cell}".strip() for name, cell in zip(names, row, strict=True)]
            if len(set(joined) - {""}) >= len(filled):
                return titled(joined, units, [other for other in comments if other is not row])
    return tuple(
        Title(name, _bare(units[k]) if units else "", "\n".join(r[k] for r in comments).rstrip())
        for k, name in enumerate(names)
    )


def settings_of(lines: Iterable[str], dialect: Dialect) -> dict[str, float | str]:
    """What the lines set, apart from any name that they give several values."""
    pairs = dict.fromkeys(pair for line in lines for pair in settings_in(line, dialect))
    counts = Counter(key for key, _ in pairs)
    return {key: value for key, value in pairs if counts[key] == 1}


def settings_in(line: str, dialect: Dialect) -> Iterator[tuple[str, float | str]]:
    """Such as "# gain = 3" or "Sample Interval,4e-11". A number's unit joins its name."""
    text = _COMMENT_SIGN.sub("", line[:_LONGEST_SETTINGS]).strip()
    cells = [cell for cell in dialect.split(text) if cell]
    pairs = _ASSIGNMENT.findall(text)
    if dialect.separator and len(cells) == 2 and not re.search("[=:].", cells[0]):
        worded = cells[0][0].isalpha() and not (
            is_comment(line) and not dialect.is_number(cells[1])
        )
        pairs = [(cells[0].rstrip(":="), cells[1])] if worded else pairs
    for key, value in ((key.strip(), value.strip()) for key, value in pairs):
        quantity = _QUANTITY.fullmatch(value)
        digits = quantity[1] if quantity else ""
        reader = dialect if dialect.is_number(digits) else Dialect(None, ".")
        if quantity and reader.is_number(digits):
            yield f"{key} ({quantity[2]})" if quantity[2] else key, reader.number(digits) or 0.0
        else:
            yield key, value


def _unstyled(match: re.Match[str]) -> str:
    return match[2].translate(_GREEK) if match[1] == "g" else match[2]


def _bare(unit: str) -> str:
    bracketed = re.fullmatch(r"[(\[](.*)[)\]]", unit)
    return (bracketed[1] if bracketed else unit).strip(" -")
