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

_SAME = 1.02  # an oscillator's power wanders by less, which puts a variance off by under 0.1 dB
# The digitiser's range is in its codes, but no longer in the volts that are made from them.
_RANGE = re.compile(
    r"\b(y ?(mult|inc|increment|scale)|(vertical|v) ?(scale|gain|range)|(v|volts?) ?(per )?div|"
    r"per (count|code|bit)|lsb|sensitivity)\b|^(scale|scale factor|range)( m?v)?$"
)
_POWER = re.compile(r"\b(lo|oscillator) power\b")
# Any other word, as in "piezo gain" or "parametric gain", is of something besides the detector.
_OF_THE_DETECTOR = {
    *("gain", "detector", "amplifier", "amp", "preamp", "tia", "transimpedance", "electronic"),
    *("homodyne", "hd", "bhd", "signal", "rf", "adc", "daq", "scope", "input", "ch", "channel"),
    *("total", "setting", "d", "b", "db", "v", "a", "k", "ohm"),
}


class Recorded(NamedTuple):
    """Some `values` of one `column` of a file, and the lone numbers in that file."""

    file: str
    column: str
    values: Numbers
    settings: Mapping[str, float]

    @property
    def channel(self) -> int | None:
        own = names.channel_in(self.column)
        return names.channel_in(self.file) if own is None else own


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
    ours, files = {each.channel for each in signal}, {each.file for each in signal}
    others = [e for e in vacuum if e.channel not in (*ours, None) and e.file not in files]
    if others and len(ours) == 1 and None not in ours:
        plan.doubt(
            "vacuum-channel",
            f"The signal is from channel {signal[0].channel}, but the vacuum record "
            f"{others[0].file} from channel {others[0].channel}. Another detector or gain would "
            "give a wrong scale.",
            Remedy("Give a vacuum record of the signal's channel"),
        )


def _gains(each: Recorded) -> dict[str, float]:
    """The settings that scale its values: the column's own attributes, and the whole file's."""
    gains = {}
    for key, value in each.settings.items():
        owner, _, name = key.rpartition("/")
        if name.lower().startswith("div"):  # volts/div
            owner, name = "", key
        words, channel = names.words(name), names.channel_in(name)
        if owner and not f"{each.column}/".startswith(f"{owner}/"):
            continue
        if channel is not None and each.channel not in (channel, None):
            continue
        if _RANGE.search(" ".join(words)):
            if values.is_whole(values.typical(each.values)):
                gains[name] = value
        elif _POWER.search(" ".join(words)) or ("gain" in words and {*words} <= _OF_THE_DETECTOR):
            gains[name] = value
    return gains
