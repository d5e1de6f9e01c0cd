"""One scale suits all the records only if they were taken on one channel, at the same gains."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from homotomo.reading import names
from homotomo.reading.formats.table import Numbers
from homotomo.reading.meaning import values
from homotomo.reading.meaning.plan import Plan
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed

_SAME = 1.01  # settings within this ratio put a variance off by under 0.1 dB
_CHANNEL = re.compile(r"(?:channel|chan|ch|c|ai)[ _]?(\d{1,2})", re.IGNORECASE)
# The digitiser's range is in its codes, but no longer in the volts that are made from them.
_RANGE = re.compile(
    r"\b(y ?(mult|inc|increment|scale)|(vertical|v) ?(scale|gain|range)|(v|volts?) ?(per )?div|"
    r"per (count|code|bit)|lsb|sensitivity)\b|^(scale|scale factor|range)( m?v)?$"
)
_GAIN = re.compile(r"\b(gain|(lo|oscillator) power)\b")
_OF_THE_LIGHT = {"parametric", "opo", "opa", "pump", "seed", "lock", "pid", "loop", "servo"}


class Recorded(NamedTuple):
    """Some `values` of one `column` of a file, and the lone numbers in that file."""

    file: str
    column: str
    values: Numbers
    settings: Mapping[str, float]


def compare_detectors(plan: Plan, signal: Sequence[Recorded], vacuum: Sequence[Recorded]) -> None:
    """Warn if the files themselves name different channels or gains."""
    _compare_channels(plan, signal, vacuum)
    every = [*signal, *vacuum]
    in_several_files = len({each.file for each in every}) > 1
    stated: dict[str, dict[float, str]] = defaultdict(dict)
    for each in every:
        place = each.file if in_several_files else f"{each.column} in {each.file}"
        for name, value in _gains(each).items():
            stated[name].setdefault(value, place)
    for name, places in stated.items():
        if max(map(abs, places)) > _SAME * min(map(abs, places)) or min(places) < 0 < max(places):
            found = listed([f"{value:g} for {place}" for value, place in places.items()], 4)
            plan.doubt(
                "gains-differ",
                f'The setting "{name}" is {found}. It was not applied, so unless the numbers '
                "already allow for it, the records are on different scales and W is wrong.",
                Remedy("Save them on one scale, or record them all at the same settings"),
            )
            return


def _compare_channels(plan: Plan, signal: Sequence[Recorded], vacuum: Sequence[Recorded]) -> None:
    ours = {int(found[1]) for each in signal if (found := _CHANNEL.fullmatch(each.column))}
    files = {each.file for each in signal}
    for each in vacuum if len(ours) == 1 else ():
        found = _CHANNEL.fullmatch(each.column)
        if found and int(found[1]) not in ours and each.file not in files:
            plan.doubt(
                "vacuum-channel",
                f"The signal is from channel {min(ours)}, but the vacuum record {each.file} from "
                f"channel {int(found[1])}. Another detector or gain would give a wrong scale.",
                Remedy("Give a vacuum record of the signal's channel"),
            )
            return


def _gains(each: Recorded) -> dict[str, float]:
    """The settings that scale its values: the column's own attributes, and the whole file's."""
    gains = {}
    for key, value in each.settings.items():
        owner, _, name = key.rpartition("/")
        if name.lower().startswith("div"):  # volts/div
            owner, name = "", key
        words = names.words(name)
        if (owner and not f"{each.column}/".startswith(f"{owner}/")) or _OF_THE_LIGHT & {*words}:
            continue
        if _RANGE.search(" ".join(words)):
            if values.is_whole(values.typical(each.values)):
                gains[name] = value
        elif _GAIN.search(" ".join(words)):
            gains[name] = value
    return gains
