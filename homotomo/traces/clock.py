"""When the pulses of a train arrive.

The clock is a line in the spectrum of the trace's squared differences, which is there even if the
detector is perfectly balanced and the pulses have no mean. The line's argument follows the timing.
"""

import math

import numpy as np
from scipy import fft, ndimage

from homotomo.support.arrays import Complexes, Floats
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError
from homotomo.traces.pieces import PIECE, Trace

SHORTEST_PERIOD, LONGEST_PERIOD = 3.0, 2000.0
FEWEST_PULSES = 100
_LINE = 30.0  # power over the noise around it; the highest of a million bins reaches 14 by chance
_SUBHARMONIC = 0.03  # share of the strongest line's power at which a lower one is the true rate
_SIGMAS = 5.0  # by which blocks agree on the timing; noise, turned to its best rate, reaches 3
_HINT = 0.2  # a stated period is good to this share
_TIMING = 0.05  # the error, in samples, to which the timing is averaged
_BASELINE = 24  # periods of the strongest line over which the baseline is taken
_BLOCK = 16  # periods summed before any smoothing


def find_period(trace: Trace, near: float | None = None) -> float:
    """The period of the pulses in samples, looked for `near` a value if one is given."""
    values = trace.part(0, min(len(trace), PIECE))
    size = fft.next_fast_len(2 * values.size, real=True)
    rates = fft.rfftfreq(size)
    low, high = 1 / min(LONGEST_PERIOD, len(trace) / FEWEST_PULSES), 1 / SHORTEST_PERIOD
    if near:
        low, high = max(low, (1 - _HINT) / near), min(high, (1 + _HINT) / near)
    allowed = (rates >= low) & (rates <= high)
    lines = _lines(np.diff(values, prepend=values[0]), size) * allowed
    if not lines.any():
        where = f"near {near:g}" if near else f"from {SHORTEST_PERIOD:g} to {LONGEST_PERIOD:g}"
        raise InputError(
            f"No train of {FEWEST_PULSES} or more pulses was found, with a period {where} samples.",
            Remedy("If the light is not pulsed, average it in windows", {"traces": "continuous"}),
            Remedy("If each row is one event, take the rows as segments", {"traces": "segments"}),
        )
    top = int(lines.argmax())
    # That may be a harmonic. Slopes can lack the fundamental, but the pulses' heights never do.
    baseline = ndimage.uniform_filter1d(values, round(_BASELINE * size / top))
    lines = _lines(values - baseline, size) * allowed
    for divisor in range(int(rates[top] / low), 1, -1):
        centre = round(top / divisor)
        if lines[max(centre - 1, 0) : centre + 2].max() > _SUBHARMONIC * lines[top:].max():
            return float(size * divisor / top)
    return float(size / top)


def has_pulses(values: Floats) -> bool:
    """Whether the noise of a trace comes and goes with a steady period."""
    try:
        return find_period(Trace(values[None], 0)) > 0
    except InputError:
        return False


def pulse_times(trace: Trace, period: float) -> Floats:
    """The centre of every pulse, from just before the trace to just after it.

    The timing is followed along the trace, as fast as the clock's noise allows.
    """
    block = round(_BLOCK * period)
    if len(trace) < FEWEST_PULSES * period:
        raise InputError(f"A trace of {len(trace):,} points holds under {FEWEST_PULSES} pulses.")
    clock = _demodulated(trace, period, block)
    # The period may be a little off, which turns the argument steadily.
    spectrum = np.abs(fft.fft(clock, 8 * clock.size))
    turning = 2 * np.pi * fft.fftfreq(spectrum.size)[spectrum.argmax()] * np.arange(clock.size)
    clock = clock * np.exp(-1j * turning)
    width = _smoothing(clock, period)
    smooth = ndimage.gaussian_filter1d(clock, width, mode="constant")
    # Near either end the window is one-sided, so each mean belongs to the window's own centre.
    centres = (np.arange(clock.size) + 0.5) * block
    weight, moment, turned = (
        ndimage.gaussian_filter1d(values, width, mode="constant")
        for values in (np.ones(clock.size), centres, turning)
    )
    at = moment / weight
    count = at / period + (np.unwrap(np.angle(smooth)) + turned / weight) / (2 * np.pi)
    rate, margin = (count[-1] - count[0]) / (at[-1] - at[0]), 2.0 * len(trace)
    at = np.r_[at[0] - margin, at, at[-1] + margin]
    count = np.r_[count[0] - margin * rate, count, count[-1] + margin * rate]
    first, last = np.interp([-period, len(trace) + period], at, count)
    return np.asarray(np.interp(np.arange(math.floor(first), math.ceil(last) + 1), count, at))


def _lines(values: Floats, size: int) -> Floats:
    """The power spectrum of the squared values, with all but its lines set to zero."""
    power = np.abs(fft.rfft(values**2 - np.mean(values**2), size)) ** 2
    return np.where(power > _LINE * _floor(power), power, 0)


def _floor(power: Floats) -> Floats:
    """The mean power of the noise around each bin, from medians that lines do not raise."""
    bands = np.array_split(power, int(np.clip(power.size // 200, 1, 256)))
    return np.repeat([np.median(band) / math.log(2) for band in bands], [b.size for b in bands])


def _demodulated(trace: Trace, period: float, block: int) -> Complexes:
    """Σ y e^(−2πit/period) over each block, tapered to keep y's mean and harmonics out of it.

    y is the squared difference over a whole number of periods, as nearly as samples allow. That
    leaves only the pulses' noise, whose shape is the same for every state, and peaks with them.
    """
    multiples = period * np.arange(1, _BLOCK // 2 + 1)
    lag = round(multiples[np.abs(multiples - np.rint(multiples)).argmin()])
    wave = np.hanning(block + 2)[1:-1] * np.exp(-2j * np.pi * np.arange(block) / period)
    end, step = (len(trace) - lag) // block * block, max(PIECE // block, 1) * block
    sums = []
    for start in range(0, end, step):
        values = trace.part(start, min(start + step, end) + lag)
        y = ((values[lag:] - values[:-lag]) ** 2).reshape(-1, block)
        sums.append(y @ wave.real + 1j * (y @ wave.imag))
    return np.asarray(
        np.concatenate(sums) * np.exp(-2j * np.pi * np.arange(0, end, block) / period)
    )


def _smoothing(clock: Complexes, period: float) -> float:
    """The Gaussian width, in blocks, that brings the timing's noise down to `_TIMING`."""
    products = clock[1:] * clock[:-1].conj()
    line = products.real.mean()
    if line * math.sqrt(products.size) <= _SIGMAS * products.imag.std() and not _steady(clock):
        raise InputError(f"A trace has no pulses at the vacuum's period of {period:.6g} samples.")
    variance = products.imag.var() / (2 * max(line**2, np.finfo(float).tiny))  # of one argument
    blocks = variance * (period / (2 * np.pi * _TIMING)) ** 2
    return float(np.clip(blocks / (2 * math.sqrt(math.pi)), 1, min(clock.size, 2000)))


def _steady(clock: Complexes) -> bool:
    """Whether a line too weak to show in one block shows in all together."""
    return bool(abs(clock.sum()) ** 2 > min(_LINE, clock.size / 2) * np.sum(np.abs(clock) ** 2))
