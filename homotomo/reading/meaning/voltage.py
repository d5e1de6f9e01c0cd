"""One unit for records whose headers give several, as millivolts beside a vacuum in volts."""

from collections.abc import Sequence

from homotomo.reading import names
from homotomo.support.text import listed

_SYMBOLS = {1.0: "V", 1e-3: "mV", 1e-6: "μV"}


def common_unit(headings: Sequence[str]) -> tuple[list[float], list[str]]:
    """The factor that takes each column to the first unit named, and a note if any is not 1.

    A column that names no unit is left as it is.
    """
    units = [names.volts_in(heading) for heading in headings]
    named = list(dict.fromkeys(filter(None, units)))
    if len(named) < 2:
        return [1.0] * len(units), []
    first, *others = named
    note = f"Converted {listed([_SYMBOLS[unit] for unit in others])} to {_SYMBOLS[first]}."
    return [(unit or first) / first for unit in units], [note]
