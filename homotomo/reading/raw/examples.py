"""Simulated raw records, as the files that a lab would have."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from homotomo.reading.formats.lecroy import trc_bytes
from homotomo.reading.raw.arrays import npz_bytes
from homotomo.reading.sources import Source
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Value
from homotomo.traces.simulated.heralded import heralded
from homotomo.traces.simulated.light import VOLTS, Light
from homotomo.traces.simulated.pairs import pairs
from homotomo.traces.simulated.pulsed import pulsed
from homotomo.traces.simulated.scanned import oversampled, scanned


@dataclass(frozen=True)
class Example:
    """Files, among which the vacuum and dark records go by name, and the options to read them."""

    label: str
    files: Callable[[], list[Source]]
    options: Mapping[str, Value]


def _segments() -> list[Source]:
    made = heralded(6000, 120, "subtracted", efficiency=0.8)
    records = {f"{15 * k:03}deg": made.traces[k::12] for k in range(12)}
    records |= {"vacuum": made.vacuum, "dark": made.dark[:2000]}
    return [_trc(name, volts, 2e-9) for name, volts in records.items()]


def _pulses() -> list[Source]:
    made = pulsed(20_000)
    records = {"photon": made.trace, "vacuum": made.vacuum, "dark": made.dark}
    return [_trc(name, volts, 1e-9) for name, volts in records.items()]


def _continuous() -> list[Source]:
    made, empty = scanned(1_000_000), scanned(1_000_000, Light(), seed=1)
    return [
        _trc("squeezing", oversampled(made.x, 0.05), 1e-8),
        _trc("squeezing", made.ramp, 1e-8, channel=2),
        _trc("vacuum", oversampled(empty.x, 0.05, seed=1), 1e-8),
    ]


def _scan() -> list[Source]:
    light = Light(squeezing_db=6, alpha=1 + 0.8j, efficiency=0.8)
    made = scanned(light=light, sweeps=3, triangle=True)
    empty = scanned(light=Light(), sweeps=3, triangle=True, seed=1)
    return [_npz("scan", x=VOLTS * made.x, ramp=made.ramp), _npz("vacuum", x=VOLTS * empty.x)]


def _heterodyne() -> list[Source]:
    records = zip(("photon", "vacuum"), pairs(gain_ratio=1.1, skew=0.05), strict=True)
    return [_npz(name, I=both[:, 0], Q=both[:, 1]) for name, both in records]


def _trc(name: str, volts: Floats, interval: float, channel: int = 1) -> Source:
    return Source(f"C{channel}-simulated-{name}.trc", trc_bytes(volts, interval, channel))


def _npz(name: str, **arrays: Floats) -> Source:
    return Source(f"simulated-{name}.npz", npz_bytes(arrays))


EXAMPLES = {
    "segments": Example(
        "Heralded segments of a subtracted photon", _segments, {"traces": "segments"}
    ),
    "pulses": Example(
        "A pulse train of single photons", _pulses, {"traces": "pulses", "phase_invariant": True}
    ),
    "continuous": Example(
        "An oversampled trace of scanned squeezing",
        _continuous,
        {"traces": "continuous", "scan": True, "monitor_column": "C2"},
    ),
    "scan": Example("A triangle scan of displaced squeezed light", _scan, {"scan": True}),
    "heterodyne": Example("Heterodyne pairs of a single photon", _heterodyne, {"heterodyne": True}),
}
