"""Which channel of a record is the detector's, and what the others are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from homotomo.data.origin import NAMED, SHOWN, STATED, Role
from homotomo.reading import names
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.table import pick
from homotomo.reading.options import ReadOptions, parsed_roles
from homotomo.reading.raw.files import is_mode, role_stated
from homotomo.reading.raw.matrices import channels_in, is_axis
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_MONITORS = {"monitor", "ramp", "piezo", "pzt", "fringe", "fringes", "drive"}
_TRACES = {"trace", "traces", "segments", "waveform", "waveforms"}
_PAIRS = ({"i", "x", "re", "real", "q"}, {"q", "p", "y", "im", "imag"})
_REFERENCES = "vacuum", "dark"
_GLANCE = 1 << 16
# Over a fiftieth of a record a detector's noise changes as much as it ever does. Over a five
# thousandth a ramp or a fringe changes by far less than this share of its variance.
_NOISY, _LAGS = 0.05, 5000


@dataclass
class Parts:
    """The channels of one record by role. `detector` holds I and Q, or else one channel."""

    record: Record
    detector: list[Channel] = field(default_factory=list)
    vacuum: list[Channel] = field(default_factory=list)
    dark: list[Channel] = field(default_factory=list)
    monitor: Channel | None = None
    phases: Channel | None = None
    plan: list[Role] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)


def signal_parts(record: Record, options: ReadOptions) -> Parts:
    """Sort the channels of a signal record."""
    channels, parts = channels_in(record, options), Parts(record)
    roles = _named(channels, options) | _stated(channels, options)
    if not any(role == "quadratures" for role, _ in roles.values()):
        left = [channel for channel in channels if channel not in roles]
        roles |= _detector(left, channels, options)
    ordered = sorted(roles, key=lambda channel: roles[channel][1] != STATED)
    of = {role: [c for c in ordered if roles[c][0] == role] for role, _ in roles.values()}
    parts.detector = of["quadratures"]
    if options.x_column:
        parts.detector = _picked(channels, options.x_column, options.heterodyne)
    if len(parts.detector) != 1 + options.heterodyne:
        raise _unclear(channels, channels, options)
    parts.numbers = [channels.index(channel) for channel in parts.detector]
    parts.vacuum, parts.dark = (_in_order_of(parts.detector, of.get(r, [])) for r in _REFERENCES)
    parts.monitor = next(iter(of.get("monitor", [])), None)
    parts.phases = next(iter(of.get("phases", [])), None)
    used = [*parts.detector, *parts.vacuum, *parts.dark, parts.monitor, parts.phases]
    for number, channel in enumerate(channels, 1):
        role, evidence = roles.get(channel, ("unused", SHOWN))
        role = role if channel in used else "unused"
        parts.plan.append(Role(record.name, channel.name or str(number), role, evidence))
    return parts


def reference_channels(
    record: Record, like: Parts, role: str, options: ReadOptions
) -> list[Channel]:
    """The detector's channels in a vacuum or dark record: those that the signal has, if it can."""
    channels, wanted = channels_in(record, options), len(like.detector)
    roles = names.roles([channel.name for channel in channels])
    if len(own := [c for c, r in zip(channels, roles, strict=True) if r == role]) == wanted:
        return _in_order_of(like.detector, own)
    if [c.name for c in channels] == [c.name for c in channels_in(like.record, options)]:
        return [channels[number] for number in like.numbers]
    by_name = {channel.name: channel for channel in channels if channel.name}
    if all(channel.name in by_name for channel in like.detector):
        return [by_name[channel.name] for channel in like.detector]
    left = [channel for channel in channels if channel not in _named(channels, options)]
    return list(_detector(left, channels, options))


def _in_order_of(detector: Sequence[Channel], references: list[Channel]) -> list[Channel]:
    """A pair of records of noise, each in the place of the detector's channel that it is of."""
    if not len(detector) == len(references) == 2:
        return references

    def likeness(order: list[Channel]) -> int:
        return sum(len(_marks(a) & _marks(b)) for a, b in zip(detector, order, strict=True))

    straight = _pair(references) or references
    return max(straight, straight[::-1], key=likeness)


def _marks(channel: Channel) -> set[str]:
    return {*names.words(channel.name), *re.findall(r"\d+", channel.name)}


def _picked(channels: Sequence[Channel], wanted: str, several: bool) -> list[Channel]:
    known = [channel.name for channel in channels]
    return [
        channels[pick(known, w, "x_column")] for w in (wanted.split(",") if several else [wanted])
    ]


def _stated(channels: Sequence[Channel], options: ReadOptions) -> dict[Channel, tuple[str, str]]:
    known, stated, roles = [channel.name for channel in channels], parsed_roles(options.roles), {}
    for channel in channels:
        if channel.name and (role := role_stated(stated, channel.name)):
            roles[channel] = "quadratures" if role == "signal" else role, STATED
    for option, role in (("phase_column", "phases"), ("monitor_column", "monitor")):
        if wanted := getattr(options, option):
            roles[channels[pick(known, wanted, option)]] = role, STATED
    if options.x_column:
        chosen = _picked(channels, options.x_column, options.heterodyne)
        roles |= dict.fromkeys(chosen, ("quadratures", STATED))
    return roles


def _named(channels: Sequence[Channel], options: ReadOptions) -> dict[Channel, tuple[str, str]]:
    roles: dict[Channel, tuple[str, str]] = {}
    if len(channels) == 1:
        return roles
    for channel, role in zip(channels, names.roles([c.name for c in channels]), strict=True):
        if role != "signal":
            roles[channel] = role, NAMED
        elif _MONITORS & set(names.words(channel.name)):
            roles[channel] = "monitor" if options.scan else "unused", NAMED
        elif names.is_phase(channel.name):
            roles[channel] = "unused" if options.scan or options.heterodyne else "phases", NAMED
        elif names.is_clock(channel.name) or is_mode(channel.name):
            roles[channel] = "unused", NAMED
        elif is_axis(channel):
            roles[channel] = "unused", SHOWN
    return roles


def _detector(
    left: Sequence[Channel], channels: Sequence[Channel], options: ReadOptions
) -> dict[Channel, tuple[str, str]]:
    """The one channel, or the pair, that elimination, a name or the numbers single out."""
    wanted = 1 + options.heterodyne
    largest = max((channel.size for channel in left), default=0)
    left = [channel for channel in left if channel.size == largest]
    named = _pair(left) if options.heterodyne else [c for c in left if _names_detector(c.name)]
    if len(named) == wanted:
        return dict.fromkeys(named, ("quadratures", NAMED))
    noisy = left if len(left) == wanted else [channel for channel in left if _is_noisy(channel)]
    if len(noisy) == wanted:
        return dict.fromkeys(noisy, ("quadratures", SHOWN))
    raise _unclear(noisy or left, channels, options)


def _names_detector(name: str) -> bool:
    return (
        names.is_quadrature(name) or names.is_signal(name) or bool(_TRACES & {*names.words(name)})
    )


def _pair(channels: Sequence[Channel]) -> list[Channel]:
    """(I, Q), (x, p), (q, p) or (real, imag), in that order whatever the file's."""
    last = {c: set(names.words(c.name.rpartition("/")[2])) for c in channels}
    pairs = [
        [a, b]
        for a in channels
        for b in channels
        if a is not b and last[a] & _PAIRS[0] and last[b] & _PAIRS[1]
    ]
    return pairs[0] if len(pairs) == 1 else []


def _is_noisy(channel: Channel) -> bool:
    if channel.shape[0] > 1:  # a trigger or a ramp hardly changes from one segment to the next
        values = channel.read(slice(0, 200), slice(0, _GLANCE // 200))
        change = np.diff(values, axis=0)
    else:
        step = max(channel.shape[1] // _LAGS, 1)
        values = channel.read(points=slice(0, min(channel.shape[1], 1 << 24), step))[0]
        change = np.diff(values)
    with np.errstate(all="ignore"):
        return bool(np.mean(np.nan_to_num(change) ** 2) > _NOISY * np.nan_to_num(values).var())


def _unclear(
    candidates: Sequence[Channel], channels: Sequence[Channel], options: ReadOptions
) -> InputError:
    called = [channel.name or str(channels.index(channel) + 1) for channel in candidates]
    if options.heterodyne:
        return InputError(
            f"two channels are needed as I and Q, and the choices are {listed(called) or 'none'}.",
            *[Remedy("Name both, with a comma between", ask=("x_column",))] * (len(called) > 2),
        )
    remedies = [Remedy(f"Take channel {name}", {"x_column": name}) for name in called[:4]]
    return InputError(
        f"it is not clear which channel is the detector's, of {listed(called) or 'those there'}.",
        *remedies or [Remedy("Name it", ask=("x_column",))],
    )


def with_phases_split_off(parts: Parts, matrix: Channel, column: str) -> Channel:
    """The segments of a lone matrix whose first or last column is stated to hold their phases."""
    points = matrix.shape[1]
    if column.strip() not in ("1", str(points)):
        raise InputError(f"the phases of a matrix of segments must be column 1 or {points}.")
    first = column.strip() == "1"
    own = matrix.part(points=slice(0, 1) if first else slice(-1, None))
    parts.phases = replace(own.transposed(), name="")
    parts.plan.append(Role(parts.record.name, column.strip(), "phases", STATED))
    return matrix.part(points=slice(1, None) if first else slice(0, -1))
