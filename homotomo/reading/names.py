"""What the name of a file, variable or column says about its content."""

import re
import unicodedata
from collections.abc import Sequence

_PHASE = {"theta", "thetas", "phase", "phases", "phi", "phis", "angle", "angles", "θ", "φ", "th"}
_QUADRATURE = {"x", "xs", "q", "quad", "quads", "quadrature", "quadratures", "xtheta", "xθ", "xφ"}
_SIGNAL = {"signal", "sig", "homodyne", "hd", "bhd", "value", "values", "voltage", "volts", "adc"}
_ABOUT = {"err", "error", "std", "sigma", "var", "variance", "index", "idx", "id", "bin", "step"}
_CLOCK = {"t", "time", "times", "timestamp", "date", "index", "idx", "id", "piezo", "pzt", "ramp"}
_VACUUM = {"vac", "vacuum", "vacuo", "vakuum", "shot", "shotnoise", "sn", "snl", "sql", "blocked"}
_SQUEEZED = {"squeezed", "squeezing", "sqz", "sq", "subtracted"}
_DARK = {"dark", "darknoise", "electronic", "elec"}
_CLUTTER = {"notes", "log", "settings", "config", "metadata", "info", "params", "parameters"}
_UNITS = {
    "deg": {"deg", "degs", "degree", "degrees", "grad", "°"},
    "rad": {"rad", "rads", "radian", "radians"},
    "pi": {"pi", "π"},
    "turn": {"turn", "turns", "cycle", "cycles"},
}
_NUMBER = re.compile(
    r"(?P<sign>[-−]|(?<![a-z])(?:minus|neg|m|n)_?)?(?P<digits>\d{1,20}(?:[.,p]\d{1,20})?)"
    r"(?:[ _(\[]*(?P<unit>(?:deg|°)(?!_?c(?![a-z]))|rad|pi(?![a-z])|π))?"
)
_JOINED = re.compile(r"[^\W_]-(?:[-−+p]|(?:minus|neg|m|n)_?)?$")
_FRACTION = re.compile(
    r"(?:(?P<above>\d{1,4})[ *]?|(?<![a-z])|(?<=\bm)|(?<=_m))(?:pi|π)"
    r"(?:(?: ?/ ?|_?over_?|_?by_?|_)(?P<below>[1-9]\d{0,3})|(?![a-z]))"
)
INVARIANT_COLUMN = "x_phase_invariant"  # the header under which such samples are exported


def words(name: str) -> list[str]:
    """The words of a name in lower case, split at punctuation, digits and inner capitals."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|°", re.sub("vacuum|shotnoise", r" \g<0> ", spaced.lower()))


def _leaf_words(name: str) -> list[str]:
    """The words of a variable's own name. In "phase/rad" the slash gives a unit, not a group."""
    group, _, leaf = name.rpartition("/")
    return words(name if group and (unit_in(leaf) or len(leaf.strip()) == 0) else leaf)


def is_phase(name: str) -> bool:
    """Whether it names phases. In "x_theta" the quadrature comes first, so it does not."""
    found = _leaf_words(name)
    first = next((word for word in found if word in _PHASE | _QUADRATURE), "")
    only_unit = found in (["deg"], ["degrees"], ["rad"], ["radians"])
    only_unit = only_unit and not re.search(r"\d", name.rpartition("/")[2])
    return (first in _PHASE or only_unit) and not _ABOUT & set(found)


def is_quadrature(name: str) -> bool:
    """Whether it names quadratures outright."""
    found = set(_leaf_words(name))
    return bool(found & _QUADRATURE) and not found & _ABOUT and not is_phase(name)


def is_signal(name: str) -> bool:
    """Whether it names a detector's output."""
    found = set(_leaf_words(name))
    return bool(found & _SIGNAL) and not found & (_ABOUT | _CLOCK)


def is_clock(name: str) -> bool:
    """Whether it names a time, a count or a scan voltage, which may rise like a phase."""
    return bool(set(_leaf_words(name)) & _CLOCK) and not is_phase(name) and not is_quadrature(name)


def is_vacuum(name: str) -> bool:
    """Whether it mentions the vacuum."""
    return bool(set(_leaf_words(name)) & {"vac", "vacuum", "shotnoise", "snl"})


def is_clutter(name: str, *, small: bool) -> bool:
    """Whether a file or sheet is writing about the data. A long "log" may be the data itself."""
    found = set(words(re.sub(r"\.\w+$", "", name.rpartition("/")[2])))
    about = small and bool(found & _CLUTTER) and found <= _CLUTTER | {"lab", "run"}
    return about or bool(found & {"readme", "license", "licence"})


def unit_in(name: str) -> str | None:
    """The angular unit that a header gives, "other" if it gives a unit of something else."""
    found = set(words(name))
    if re.search(r"2\s*\*?\s*(pi|π)", name.lower()) and not re.search(r"0\W+(to\W+)?2", name):
        return "turn"
    units = [unit for unit, spellings in _UNITS.items() if found & spellings]
    if "pi" in units and re.search(r"\d", name):  # a range such as "0 to pi", not a unit
        units.remove("pi")
    if units:
        return "pi" if "pi" in units else units[0]
    return "other" if found & {"v", "mv", "volt", "volts", "mrad", "ms"} else None


def roles(names: Sequence[str]) -> list[str]:
    """For each name "vacuum", "dark" or "signal". Words that all names share tell nothing."""
    found = [set(words(name)) for name in names]
    shared = set.intersection(*found) if found else set()
    for ignored in (shared - _VACUUM, shared):
        result = [_role(each - ignored) for each in found]
        if "signal" in result:
            return result
    return ["signal"] * len(names)


def _role(found: set[str]) -> str:
    if found & _DARK:
        return "dark"
    vacuum = found & (_VACUUM - {"vac", "vacuum"} if found & _SQUEEZED else _VACUUM)
    return "vacuum" if vacuum and not found & {"var", "variance", "std"} else "signal"


def phases_in(names: Sequence[str]) -> list[tuple[float, str | None]] | None:
    """The phase in each name with its unit, if any; None unless every name has one.

    A number counts if it carries a unit, follows a word for phase, or is the only one that differs
    from name to name.
    """
    texts = [unicodedata.normalize("NFKC", name.replace("º", "°")).lower() for name in names]
    texts = _with_decimal_points(_with_fractions_of_pi(texts))
    found = [list(_NUMBER.finditer(text)) for text in texts]
    chosen = [_marked(matches) for matches in found]
    if None in chosen:
        chosen = _differing(found)
    matches = [match for match in chosen if match is not None]
    if len(matches) < len(names):
        return None
    # In run-0deg, run--30deg a hyphen joins; beside run30deg, or in run_-30deg, it is a minus.
    joins = all(_JOINED.search(m.string[: m.start("digits")][-10:]) for m in matches)

    def sign(m: re.Match[str]) -> int:
        is_joint = joins and m["sign"] == "-" and m.string[: m.start()][-1:].isalnum()
        return -1 if m["sign"] and not is_joint else 1

    return [
        (sign(m) * float(re.sub("[,p]", ".", m["digits"])), unit_in(m["unit"] or ""))
        for m in matches
    ]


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


def _marked(matches: list[re.Match[str]]) -> re.Match[str] | None:
    with_unit = [m for m in matches if m["unit"]]
    after_word = [
        m
        for m in matches
        if _PHASE & set(re.findall(r"([^\W\d_]+)[\W_]*$", m.string[: m.start()][-20:]))
    ]
    return next(reversed(with_unit or after_word), None)


def _differing(found: list[list[re.Match[str]]]) -> list[re.Match[str] | None]:
    if len({len(matches) for matches in found}) > 1:
        return []
    places = [place for place in zip(*found, strict=True) if len({m[0] for m in place}) > 1]
    return list(places[0]) if len(places) == 1 else []
