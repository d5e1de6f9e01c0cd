"""Numbers, lists and settings as people read them."""

import math
from collections.abc import Mapping, Sequence

_MOST_PLACES = 8  # finer than any error that samples can reach


def decimal_places(error: float) -> int:
    """The decimals that show the first two digits of a positive `error`."""
    return min(max(1 - math.floor(math.log10(error)), 0), _MOST_PLACES)


def plus_minus(value: float, error: float) -> str:
    """`value ± error`, both rounded at the error's second digit: 0.1059 ± 0.0057."""
    if not (math.isfinite(error) and error > 0):
        return f"{value:.4f}"
    places = decimal_places(error)
    return f"{value:.{places}f} ± {error:.{places}f}"


def two_digits(value: float) -> str:
    """Rounded to two digits, with no exponent for hundreds or thousands: 0.31, 120."""
    return f"{float(f'{value:.2g}'):g}"


def percent(fraction: float) -> str:
    """A fraction to two digits: "0.31 %", "100 %"."""
    return f"{two_digits(100 * fraction)} %"


def count_of(count: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], most: int = 12) -> str:
    """The distinct items joined by commas, cut short if they are many."""
    return first_of(list(dict.fromkeys(items)), most)


def first_of(items: Sequence[str], most: int = 1) -> str:
    """The first items and the number of the rest: "a.csv and 11 more"."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def enumerated(items: Sequence[str], word: str = "and") -> str:
    """All of one or more items, as in a sentence: "a, b and c"."""
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def in_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """A line for each row of cells, padded so that the columns line up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def settings_text(settings: Mapping[str, object]) -> str:
    """Settings on one line: `L=6, N=8, M=30`. A switch appears by name, and only when on."""
    return ", ".join(
        name
        if value is True
        else f"{name}={value:g}"
        if isinstance(value, float)
        else f"{name}={value}"
        for name, value in settings.items()
        if value is not False
    )
