"""The quantity that a sweep varied, read from the names of its runs: 20mW, 0p5W, T=25.5C."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from homotomo.reading.names.vocabulary import is_other_unit

BARE = ""
"""Stands for the unit of numbers that have none, such as counters and dates."""

_PREFIXES = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "M": 6, "G": 9}
_PREFIXED = ("W", "w", "V", "A", "J", "K", "Hz", "s", "m")
_NUMBER = re.compile(
    r"(?P<sign>(?:^|(?<=[_=\s(-]))[-−]|(?<![^\W\d_])m(?=\d))?"
    r"(?P<digits>\d{1,15}(?:[.,p]\d{1,15})?(?:e-?\d{1,2})?) ?(?P<unit>[^\W\d_]{1,7}|%|°C?)?"
)


class Sweep(NamedTuple):
    """A value for each run, or None for one whose name gives none, all in one `unit`."""

    values: tuple[float | None, ...]
    unit: str = ""


def swept(names: Sequence[str]) -> Sweep:
    """The number that differs between the names.

    One with a unit goes before a bare one, which may be a date or a counter. If two could be meant,
    neither is taken.
    """
    found = [_numbers(name) for name in names]
    candidates = []
    for key in dict.fromkeys(key for numbers in found for key in numbers):
        given = [numbers[key] for numbers in found if key in numbers]
        differs = len({value.scaleb(power) for value, power, _ in given}) > 1 or len(names) == 1
        if differs and 2 * len(given) > len(names):
            _, least, unit = min(given, key=lambda number: number[1])
            values = (
                float(n[key][0].scaleb(n[key][1] - least)) if key in n else None for n in found
            )
            candidates.append(Sweep(tuple(values), unit))
    best = [sweep for sweep in candidates if sweep.unit] or candidates
    return best[0] if len(best) == 1 else Sweep((None,) * len(names))


def values_in(name: str) -> dict[str, tuple[Decimal, ...]]:
    """The numbers in a name, in order, by their base unit. An unknown word is no unit."""
    found: dict[str, tuple[Decimal, ...]] = {}
    for (base, _), (value, power, _) in _numbers(name).items():
        unit = base if is_other_unit(base) or base.startswith(("%", "°", "deg")) else BARE
        found[unit] = (*found.get(unit, ()), value.scaleb(power))
    return found


def _numbers(name: str) -> dict[tuple[str, int], tuple[Decimal, int, str]]:
    """Each value with the power of ten of its unit and the unit, by base unit and occurrence."""
    numbers: dict[tuple[str, int], tuple[Decimal, int, str]] = {}
    for match in _NUMBER.finditer(unicodedata.normalize("NFKC", name)):
        unit = base = match["unit"] or ""
        power = 0
        if unit[:1] in _PREFIXES and unit[1:] in _PREFIXED:
            power, base = _PREFIXES[unit[0]], unit[1:]
        value = Decimal(re.sub("[,p]", ".", match["digits"])) * (-1 if match["sign"] else 1)
        base = base.lower()
        numbers[base, sum(key[0] == base for key in numbers)] = value, power, unit
    return numbers
