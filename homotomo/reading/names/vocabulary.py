"""What the words in the name of a file, variable or column say about its content."""

import re
import unicodedata
from collections.abc import Sequence

PHASE = {"theta", "thetas", "phase", "phases", "phi", "phis", "angle", "angles", "θ", "φ", "th"}
QUADRATURE = {"x", "xs", "q", "quad", "quads", "quadrature", "quadratures", "xtheta", "xθ", "xφ"}
SIGNAL = {"signal", "sig", "homodyne", "hd", "bhd", "value", "values", "voltage", "volts", "adc"}
_ABOUT = {"err", "error", "std", "sigma", "var", "variance", "index", "idx", "id", "bin", "step"}
_DRIVE = {"piezo", "pzt", "ramp", "drive", "dac"}
_CLOCK = {"t", "time", "times", "timestamp", "date", "index", "idx", "id", *_DRIVE}
_TIME_UNITS = {"second", "seconds", "sec", "ms", "us", "μs", "ns"}  # a scope's whole header
_VACUUM = {"vac", "vacuum", "vacuo", "vakuum", "shot", "shotnoise", "sn", "snl", "sql", "blocked"}
_SQUEEZED = {"squeezed", "squeezing", "sqz", "sq", "subtracted"}
_DARK = {"dark", "darknoise", "electronic", "electronics", "elec"}
# What is blocked matters: without the oscillator there is no shot noise. In signal_blocked_LO_10mW
# and blocked_LO10mW it is on.
_OSCILLATOR = "(lo|(local )?oscillator)"
_NO_LIGHT = re.compile(
    rf"\b({_OSCILLATOR} ?(beam )?(blocked|off)|(all|both|laser|light) ?(beams )?blocked|"
    rf"(no|without) {_OSCILLATOR}|(?<!signal )(?<!sig )blocked ({_OSCILLATOR}|all|both)"
    r"(?! \d[\d p]* ([muμ]? ?w|deg|°)| on\b| only\b))\b"
)
_DARK_NOISE = "(dark|electronics?)( noise)?"
_NOT_DARK = re.compile(
    rf"\b(dark port|{_DARK_NOISE} (subtracted|corrected|removed)|"
    rf"(with|without|incl|including|plus|minus) {_DARK_NOISE})\b"
)
_OSCILLATOR_ALONE = re.compile(rf"\b({_OSCILLATOR} ?only|only {_OSCILLATOR})\b")
_RUN_TOGETHER = re.compile(r"vacuum|shotnoise|(?<![a-z][a-z])(?<=[xqv])(vac|shot|dark)(?![a-z])")
_CLUTTER = {"notes", "log", "settings", "config", "metadata", "info", "params", "parameters"}
_UNITS = {
    "deg": {"deg", "degs", "degree", "degrees", "grad", "°"},
    "rad": {"rad", "rads", "radian", "radians"},
    "mrad": {"mrad"},
    "pi": {"pi", "π"},
    "turn": {"turn", "turns", "cycle", "cycles"},
}
_PREFIXED = "[kmgtuμµnpf]?(?:w|v|hz|s|m|a|j|k|pa|bar|ohm|t|wb)|cm"
_OTHER_UNIT = re.compile(
    rf"{_PREFIXED}|[mv]?v?pp|vrms|dbm?|c|volts?|watts?|amps?|secs?|seconds?|mins?|h|hours?|steps?|"
    "counts?|bits?|lsb|percent|pct|torr|kelvin|celsius|samples|shots|pulses|points|pts|photons"
)
_VOLTS_IN = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "micro": 1e-6}
_VOLTAGE = re.compile(rf"(?:^|[\s_(\[/])({'|'.join(_VOLTS_IN)})v(?:olts?)?\s*[)\]]?\s*$")
# A bare C is a LeCroy's only at the start, where its title may follow with no gap.
_CHANNEL = re.compile(
    r"(?<![a-z])(?:channel|chan|ch|ai)[ _]?(\d{1,2})(?![a-z\d])|"
    r"(?:^|(?<=/))(?-i:C)([1-8])(?:(?!\d)|(?=.*\d{5}(?:\.\w+)?$))",
    re.IGNORECASE,
)
_COUNTS = {"count", "counts", "hits", "hist", "histogram", "occurrences", "entries", "frequency"}
_DENSITY = {"pdf", "pr", "prob", "probability", "density", "marginal", "marginals", "weight"}
_STATISTIC = {"var", "variance", "variances", "std", "stdev", "db", "dbm", "wigner", "husimi"}
_PAIRS = ({"i", "q"}, {"re", "im"}, {"real", "imag"}, {"x", "p"}, {"q", "p"})
MOST_NOTE_BYTES = 4000  # a longer file that is called "log" or "notes" may be the data itself
INVARIANT_COLUMN = "x_phase_invariant"  # the header under which such samples are exported


def words(name: str) -> list[str]:
    """The words of a name in lower case, split at punctuation, digits and inner capitals."""
    return [token for token in _tokens(name) if not token.isdecimal()]


def _tokens(name: str) -> list[str]:
    """Its words and its runs of digits. A word for a record is split off, as in Xvac."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|°|\d+", _RUN_TOGETHER.sub(r" \g<0> ", spaced.lower()))


def _leaf_words(name: str) -> list[str]:
    """The words of a variable's own name. In "phase/rad" the slash gives a unit, not a group."""
    group, _, leaf = name.rpartition("/")
    own = words(leaf)
    is_unit = group and unit_in(leaf) and not set(own) & (PHASE | QUADRATURE)
    return words(name) if is_unit or not leaf.strip() else own


def is_phase(name: str) -> bool:
    """Whether it names phases. In "x_theta" the quadrature comes first, so it does not."""
    found = _leaf_words(name)
    first = next((word for word in found if word in PHASE | QUADRATURE), "")
    only_unit = found in (["deg"], ["degrees"], ["rad"], ["radians"])
    only_unit = only_unit and not re.search(r"\d", name.rpartition("/")[2])
    return (first in PHASE or only_unit) and not _ABOUT & set(found)


def is_quadrature(name: str) -> bool:
    """Whether it names quadratures outright."""
    found = set(_leaf_words(name))
    return bool(found & QUADRATURE) and not found & _ABOUT and not is_phase(name)


def is_signal(name: str) -> bool:
    """Whether it names a detector's output."""
    found = set(_leaf_words(name))
    return bool(found & SIGNAL) and not found & (_ABOUT | _CLOCK)


def is_clock(name: str) -> bool:
    """Whether it names a time, a count or a scan voltage, which may rise like a phase."""
    found = _leaf_words(name)
    if len(found) == 1 and found[0] in _TIME_UNITS:
        return not re.search(r"\d", name.rpartition("/")[2])
    return bool(set(found) & _CLOCK) and not is_phase(name) and not is_quadrature(name)


def is_time(name: str) -> bool:
    """Whether it names a time."""
    return is_clock(name) and bool(set(_leaf_words(name)) & {"t", "time", "times", *_TIME_UNITS})


def is_drive(name: str) -> bool:
    """Whether it names the voltage that scans the phase."""
    return is_clock(name) and bool(set(_leaf_words(name)) & _DRIVE)


def is_counts(name: str) -> bool:
    """Whether it names the heights of a histogram. A digitiser's values are also called counts."""
    return bool(set(_leaf_words(name)) & _COUNTS)


def is_density(name: str) -> bool:
    """Whether it names probabilities."""
    return bool(set(_leaf_words(name)) & _DENSITY)


def is_statistic(name: str) -> bool:
    """Whether it names something worked out from many samples."""
    found = set(_leaf_words(name))
    return is_density(name) or (bool(found & _STATISTIC) and not re.search(r"\d", name))


def are_a_pair(first: str, second: str) -> bool:
    """Whether they name two quadratures that were measured at once, such as I and Q."""
    ours, theirs = set(_leaf_words(first)), set(_leaf_words(second))
    return ours ^ theirs in _PAIRS and len(ours) == len(theirs)


def subject(name: str) -> list[str]:
    """What is left of a file's name without the words for what it holds: x_run2 and theta_run2."""
    units = set[str]().union(*_UNITS.values())
    kept = [word for word in words(name) if word not in PHASE | QUADRATURE | SIGNAL | units]
    return [word for word in kept if word != "data"] + re.findall(r"\d+", name)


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
    # One letter is a unit only where a unit stands: phase_a is not in amperes.
    bracketed = re.search(r"[(\[/]\s*([^\W\d_]+)\s*[)\]]?\s*$", name.lower())
    candidates = [word for word in words(name)[1:] if len(word) > 1 or word == "v"]
    candidates += [bracketed[1]] if bracketed else []
    return "other" if any(map(is_other_unit, candidates)) else None


def volts_in(heading: str) -> float | None:
    """The volts in one of a column's units, if its header gives one. V alone is a quantity."""
    found = _VOLTAGE.search(unicodedata.normalize("NFKC", heading).lower())
    return _VOLTS_IN[found[1]] if found and heading.strip().lower() != "v" else None


def channel_in(name: str) -> int | None:
    """The number of the instrument's input that a column or a file is named for."""
    found = _CHANNEL.search(name)
    return int(found[1] or found[2]) if found else None


def is_other_unit(word: str) -> bool:
    """Whether a word in lower case is the unit of something that is no angle."""
    return bool(_OTHER_UNIT.fullmatch(word))


def roles(names: Sequence[str]) -> list[str]:
    """For each name "vacuum", "dark" or "signal". Words that all names share tell nothing."""
    found = [_telling_words(name) for name in names]
    shared = set.intersection(*found) if found else set()
    # Beside a record of shot noise, what was blocked is something else, such as the seed.
    for ignored in (shared - _VACUUM, shared, shared | {"blocked"}):
        result = [_role(each - ignored) for each in found]
        if "signal" in result:
            return result
    return ["signal"] * len(names)


def _telling_words(name: str) -> set[str]:
    """Its words, with a phrase for which beams were on replaced by the record that this makes."""
    text = _NOT_DARK.sub("", " ".join(_tokens(name)))
    text = _OSCILLATOR_ALONE.sub("shotnoise", _NO_LIGHT.sub("dark", text))
    return set(words(text))


def _role(found: set[str]) -> str:
    if found & _DARK:
        return "dark"
    vacuum = found & (_VACUUM - {"vac", "vacuum"} if found & _SQUEEZED else _VACUUM)
    return "vacuum" if vacuum and not found & {"var", "variance", "std", "pressure"} else "signal"
