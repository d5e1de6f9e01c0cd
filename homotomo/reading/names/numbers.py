"""What the numbers in a set of names are: an angle, a counter, or some other quantity."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from homotomo.reading.names.vocabulary import PHASE, QUADRATURE, SIGNAL, is_other_unit, unit_in

_NUMBER = re.compile(
    r"(?P<sign>[-−]|(?<![a-z])(?:minus|neg|m|n)_?)?(?P<digits>\d{1,20}(?:[.,p]\d{1,20})?)"
    r"(?:[ _(\[]*(?P<unit>(?:deg|°)(?!_?[cf](?![a-z]))|[mg]?rad|pi(?![a-z])|π))?"
)
_JOINED = re.compile(r"[^\W_]-(?:[-−+p]|(?:minus|neg|m|n)_?)?$")
_FRACTION = re.compile(
    r"(?:(?P<above>\d{1,4})[ *]?|(?<![a-z])|(?<=\bm)|(?<=_m))(?:pi|π)"
    r"(?:(?: ?/ ?|_?over_?|_?by_?|_)(?P<below>[1-9]\d{0,3})|(?![a-z]))"
)
# LeCroy puts a channel and a counter about the title, with two hyphens each or with nothing.
_LECROY = re.compile(r"(?<![^/])(c[1-8])(?:--([^/]*)--|(\d[^/]*[^/\d]))(\d{5})(?![^/])")
_WORD_AFTER = re.compile(r"(?P<gap>[ _(\[]?)(?P<word>[^\W\d_]+|[%°])(?P<digit>\d?)")
_WORD_BEFORE = re.compile(r"([^\W\d_]+)[\W_]*$")
_NO_UNITS = PHASE | QUADRATURE | SIGNAL | {"d", "data", "run", "scan", "part", "rep", "ch", "trace"}
_OTHER_QUANTITIES = {
    *("power", "pump", "pwr", "temp", "temperature", "delay", "freq", "frequency", "detuning"),
    *("gain", "current", "voltage", "volt", "v", "bias", "att", "attenuation", "loss"),
    *("piezo", "pzt", "dac"),
}
_PREFIXES = {"k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
ROUND_DEGREES = 2.5  # π/6, π/8 and π/12 are multiples of it
QUARTER_TURN = 85  # degrees, with some slack: phases that cover less determine no state
_MOST_OF_A_HALF_TURN = 120  # degrees; other settings often run to 100


@dataclass(frozen=True)
class Field:
    """The number that stands at one place in each of several names.

    Attributes:
        is_foreign: whether a unit, or the word before it, says that it is no angle.
    """

    values: tuple[float, ...]
    is_foreign: bool

    @property
    def is_counter(self) -> bool:
        """Whether its values are successive whole numbers."""
        return bool((np.diff(np.unique(self.values)) == 1).all())

    @property
    def may_be_degrees(self) -> bool:
        """Whether its values are round or evenly spaced, and cover a quarter turn to a turn."""
        levels = np.unique(self.values)
        if self.is_foreign or np.ptp(levels) < QUARTER_TURN or np.abs(levels).max() > 360:
            return False
        if not (levels % (3 * ROUND_DEGREES)).any():
            return True
        is_regular = np.ptp(np.diff(levels)) <= 1 or (
            levels[0] == 0 and not (levels % ROUND_DEGREES).any()
        )
        return bool(is_regular and np.ptp(levels) >= _MOST_OF_A_HALF_TURN)


def phases_in(names: Sequence[str]) -> list[tuple[float, str | None]] | None:
    """The phase in each name with its unit, if any; None unless every name has one.

    A number counts if it carries an angle's unit or follows a word for phase. Failing that, it is
    the one that differs from name to name, counters and other quantities apart.
    """
    found = _numbers(names)
    marked = [match for matches in found if (match := _marked(matches))]
    if len(marked) == len(names):
        # An angle that all the names share may be a crystal's temperature or a wave plate's.
        rest = ([m for m in ms if m is not own] for ms, own in zip(found, marked, strict=True))
        others = [match for matches in rest if (match := _marked(matches))]
        if len(others) == len(names) and len(set(_values(marked))) == 1 < len(set(_values(others))):
            marked = others
        units = [unit_in(match["unit"] or "") for match in marked]
        return list(zip(_values(marked), units, strict=True))
    varying = varying_fields(names)
    fields = [field for field in varying if not field.is_foreign]
    if len(varying) > 1:
        settings = [field for field in fields if not field.is_counter]
        degrees = [field for field in settings or fields if field.may_be_degrees]
        fields = degrees or settings
    return [(value, None) for value in fields[0].values] if len(fields) == 1 else None


def give_angles(names: Sequence[str]) -> bool:
    """Whether the names give phases that differ, and that are marked or look like degrees."""
    values = tuple(value for value, _ in phases_in(names) or ())
    return len(set(values)) > 1 and (are_marked(names) or Field(values, False).may_be_degrees)


def are_marked(names: Sequence[str]) -> bool:
    """Whether each name has a number with an angle's unit, or after a word for phase."""
    return all(map(_marked, _numbers(names)))


def varying_fields(names: Sequence[str]) -> list[Field]:
    """The numbers that differ from name to name, if all the names hold equally many."""
    found = _numbers(names)
    if len({len(matches) for matches in found}) != 1:
        return []
    places = zip(*found, strict=True)
    fields = (Field(_in_one_unit(place), all(map(_is_foreign, place))) for place in places)
    return [field for field in fields if len(set(field.values)) > 1]


def _numbers(names: Sequence[str]) -> list[list[re.Match[str]]]:
    texts = [unicodedata.normalize("NFKC", name.replace("º", "°")).lower() for name in names]
    texts = [_LECROY.sub(r"\1 \2\3 \4", text) for text in texts]
    texts = _with_decimal_points(_with_fractions_of_pi(texts))
    return [list(_NUMBER.finditer(text)) for text in texts]


def _values(matches: Sequence[re.Match[str]]) -> tuple[float, ...]:
    # In run-0deg, run--30deg a hyphen joins; beside run30deg, or in run_-30deg, it is a minus.
    joins = all(_JOINED.search(m.string[: m.start("digits")][-10:]) for m in matches)

    def sign(m: re.Match[str]) -> int:
        is_joint = joins and m["sign"] == "-" and m.string[: m.start()][-1:].isalnum()
        return -1 if m["sign"] and not is_joint else 1

    return tuple(sign(m) * float(re.sub("[,p]", ".", m["digits"])) for m in matches)


def _in_one_unit(matches: Sequence[re.Match[str]]) -> tuple[float, ...]:
    """The values, with 900mV beside 1.05V as 0.9."""
    after = [_WORD_AFTER.match(m.string, m.end()) for m in matches]
    units = [found["word"] if found and is_other_unit(found["word"]) else "" for found in after]
    if not all(units) or len(set(units)) == 1:
        return _values(matches)
    factors = (_PREFIXES.get(unit[:-1], 1.0) for unit in units)
    return tuple(value * factor for value, factor in zip(_values(matches), factors, strict=True))


def _word_before(match: re.Match[str]) -> str:
    found = _WORD_BEFORE.search(match.string[: match.start()][-20:])
    return found[1] if found else ""


def _is_foreign(match: re.Match[str]) -> bool:
    """Any word joined to a number is taken for its unit; one set apart must be a known unit."""
    if match["unit"]:
        return False
    after = _WORD_AFTER.match(match.string, match.end())
    if after and after["word"] not in _NO_UNITS and not after["digit"]:
        word = after["word"]
        is_known = word in "%°vwk" or (len(word) > 1 and is_other_unit(word))
        if is_known or not after["gap"]:
            return True
    return _word_before(match) in _OTHER_QUANTITIES


def _marked(matches: list[re.Match[str]]) -> re.Match[str] | None:
    with_unit = [m for m in matches if m["unit"]]
    after_word = [m for m in matches if _word_before(m) in PHASE and not _is_foreign(m)]
    both = [m for m in with_unit if m in after_word]
    return next(reversed(both or with_unit or after_word), None)


def _with_fractions_of_pi(texts: list[str]) -> list[str]:
    """5pi/6, 5pi_6 and 5pi_over_6 as decimals. Beside 0.5pi, what follows pi is a run's number."""
    divided = any(m["below"] for text in texts for m in _FRACTION.finditer(text))
    if not divided or any(re.search(r"\d[.,p]\d+_?(pi|π)", text) for text in texts):
        return texts
    return [
        _FRACTION.sub(lambda m: f"{int(m['above'] or 1) / int(m['below'] or 1):.12f}π", text)
        for text in texts
    ]


def _with_decimal_points(texts: list[str]) -> list[str]:
    """22_5deg as 22.5deg, unless names such as 01_30deg show that a run's number comes first."""
    after = [m[1] for text in texts if (m := re.search(r"\d_([^_]{1,12}?)_?deg", text))]
    after = [text for text in after if re.fullmatch(r"[-+mpn]?[\d.,p]+", text)]
    fractions = all(re.fullmatch(r"\d|00|25|50|75", text) for text in after)
    if not fractions or (len(after) == len(texts) and len(set(map(len, after))) > 1):
        return texts
    return [re.sub(r"(?<=\d)_(?=\d{1,2}_?deg)", ".", text) for text in texts]
