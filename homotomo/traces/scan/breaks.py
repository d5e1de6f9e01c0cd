"""Where sweeps end, when no monitor says so. They are taken to be equally long."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import Polynomial
from scipy import fft

from homotomo.support.arrays import Floats
from homotomo.traces.scan.sweeps import Blocks, Sweeps
from homotomo.traces.scan.tracking import Track

_POINTS = 8  # to a cycle of the wave, on the grid where sweeps are first looked for
_FEWEST_CYCLES = 1.8  # in a record that is searched for several sweeps
_CYCLES_SEARCHED, _LONGEST_SWEEP = 64, 24
_BLOCKS = 1 << 15
_LINE = 12.0  # power of the wave, over the noise, at which there is something to search
_MISFIT = 0.05  # the share of the wave's power that a chirp may miss in a true sweep
_SWEEP_COST = 8.0  # twice what chance gains from a sweep's amplitude, phase, rate and chirp
_CANDIDATES, _ALIKE = 3, 0.08  # lengths tried in full, and the share within which two are one
_MARGIN, _DRIFT = 8.0, 0.02  # a log likelihood that chance gives, and an rms phase that drift does
_REACH = 0.2  # in cycles: how far a break is moved in one round
_JOINED = 0.35  # rms gap in the wave's phase, in radians, below which sweeps meet in a turn


@dataclass(frozen=True)
class _Timing:
    """Sweeps of `length` samples, one of which ends at `first`."""

    first: float
    length: float
    triangle: bool = False

    def track(self, x: Floats) -> Track:
        return Track.of(x, Sweeps.regular(x.size, self.first, self.length, self.triangle))

    def resembles(self, other: "_Timing", samples: int) -> bool:
        """With only one break in the record, the length says nothing and its place says all."""
        if min(self.first + self.length, other.first + other.length) >= samples:
            return abs(self.first - other.first) <= _ALIKE * samples
        return abs(self.length / other.length - 1) <= _ALIKE


def tracked(x: Floats) -> Track:
    """The best fit of one ramp, a sawtooth or a triangle."""
    single = Track.of(x, Sweeps.single(x.size))
    cycle = _cycle_length(x, single.wave.order)
    if cycle is None or x.size < _FEWEST_CYCLES * cycle:
        return single
    start = x[: int(_CYCLES_SEARCHED * cycle)]
    tried = [_settled(start, t, cycle) for t in _candidates(start, cycle, single.wave.order)]
    if not tried:
        return single
    timing, track = min(tried, key=lambda each: _cost_with_breaks(each[1]))
    while track.x.size < x.size:
        timing, track = _moved(x[: 3 * track.x.size], timing, cycle)
    return track if _cost_with_breaks(track) < _cost(single) else single


def _cost(track: Track) -> float:
    """On the samples and not on blocks, so that fits with different blocks compare."""
    variance = track.fit.moments.variance(track.theta)
    loss = (np.log(variance).sum() + track.residuals @ track.residuals) / 2
    return float(loss + track.fit.cost - track.fit.loss + 2 * track.sweeps.count)


def _margin(track: Track) -> float:
    """The log likelihood that drift, and not the shape of the scan, can put between two fits."""
    information = track.fit.moments.scores(track.blocks, track.fit.theta)[1].sum()
    return float(_MARGIN + information * _DRIFT**2 / 2)


def _cost_with_breaks(track: Track) -> float:
    """Each doubling of the number of sweeps must win by the margin."""
    return _cost(track) + _margin(track) * float(np.log2(track.sweeps.count))


def _cycle_length(x: Floats, order: int) -> float | None:
    """The samples in a typical cycle of the wave: the median of the spectrum's strong lines."""
    blocks = Blocks.of(x, Sweeps.single(x.size), int(np.clip(x.size // 8, 8, _BLOCKS)))
    power = np.abs(fft.rfft(blocks.swings(order)[0], 4 * blocks.n.size)) ** 2
    noise = np.median(power) / np.log(2)
    lines = np.where(power > max(_LINE * noise, power.max() / 20), power, 0)
    rate = np.searchsorted(np.cumsum(lines), lines.sum() / 2) / 4
    return float(x.size / rate) if 0 < rate < blocks.n.size / _POINTS else None


def _candidates(x: Floats, cycle: float, order: int) -> list[_Timing]:
    """The regular divisions whose parts are best explained by one chirp each."""
    size = round(_POINTS * x.size / cycle)
    y = Blocks.of(x, Sweeps.single(x.size), size).swings(order)[0] / np.sqrt(x.size / size)
    noise = min(1.0, np.mean(np.diff(y, 4) ** 2) / 70)  # a fourth difference has 70 times it
    longest = min(size - 1, _POINTS * _LONGEST_SWEEP)
    table = _explained(y / np.sqrt(noise + _MISFIT * y.var()), longest)
    scored = []
    for length in np.geomspace(0.8 * _POINTS, longest, int(2 * size * np.log(longest / 6))):
        firsts = np.arange(1, np.ceil(length) + 1)[:, None]
        edges = np.rint(firsts + length * np.arange(-1, size / length + 1)).astype(int)
        edges[:, 0] = 0
        edges = np.clip(edges, 0, size)
        lengths = np.minimum(np.diff(edges), longest)
        worth = np.sum(table[lengths, edges[:, :-1]] - _SWEEP_COST * (lengths > 0), axis=1)
        scored.append((worth.max(), float(firsts[worth.argmax(), 0]), length))
    chosen: list[_Timing] = []
    for _, first, length in sorted(scored, reverse=True):
        timing = _Timing(first * x.size / size, length * x.size / size)
        if not any(timing.resembles(other, x.size) for other in chosen):
            chosen.append(timing)
        if len(chosen) == _CANDIDATES:
            break
    return chosen


def _explained(y: Floats, longest: int) -> Floats:
    """The energy of the best chirp in each stretch of `y`, by its length and its start."""
    table = np.zeros((longest + 1, y.size + 1))
    exact = set(range(49)) | set(np.geomspace(48, max(longest, 48), 30).astype(int))
    for length in range(1, longest + 1):
        stretches = sliding_window_view(y.astype(np.float32), length)
        if length <= 3:
            energy = np.sum(stretches**2, axis=1)
        elif length in exact:
            cosines, sines = _chirps(length)
            energy = np.max((stretches @ cosines) ** 2 + (stretches @ sines) ** 2, axis=1)
        else:  # as good as one point shorter, with that point explained in proportion
            shorter = table[length - 1, : len(stretches) + 1]
            energy = np.minimum(shorter[:-1], shorter[1:]) * length / (length - 1)
        table[length, : energy.size] = energy
    return table


def _chirps(length: int) -> tuple[Floats, Floats]:
    """Orthonormal pairs of waves over `length` points, at every likely rate and chirp."""
    u, cycles = (np.arange(length) + 0.5) / length, length / _POINTS
    rates = np.arange(0.6 * cycles, 1.5 * cycles, 0.125 if cycles < 8 else 0.25)
    chirps = np.linspace(-0.45, 0.45, 2 * int(min(cycles, 12)) + 3)
    angle = 2 * np.pi * np.multiply.outer(u[:, None] + np.outer(u * (u - 1), chirps), rates)
    cosines, sines = (
        wave(angle.reshape(length, -1).astype(np.float32)) for wave in (np.cos, np.sin)
    )
    cosines /= np.linalg.norm(cosines, axis=0)
    sines -= cosines * np.sum(cosines * sines, axis=0)
    return cosines, sines / np.linalg.norm(sines, axis=0)


def _settled(x: Floats, timing: _Timing, cycle: float) -> tuple[_Timing, Track]:
    """The timing refined, as a sawtooth or as a triangle.

    Most states look the same in a mirror, so that both fit alike. A triangle must also be
    continuous where it turns, and is believed if it fits nearly as well in spite of that.
    """
    sawtooth = _moved(x, timing, cycle)
    triangle = _moved(x, replace(sawtooth[0], triangle=True), cycle)
    gaps = _gaps(triangle[1]) * triangle[1].wave.order
    joined = np.sum(gaps**2) <= gaps.size * _JOINED**2
    allowance = _margin(triangle[1]) * (1 if joined else -1)
    return triangle if _cost(triangle[1]) < _cost(sawtooth[1]) + allowance else sawtooth


def _moved(x: Floats, timing: _Timing, cycle: float) -> tuple[_Timing, Track]:
    """The timing with its breaks moved to where the sweeps either side meet best."""
    track, reach = timing.track(x), max(int(_REACH * cycle), 2)
    for _ in range(3):
        breaks = track.sweeps.breaks
        usable = (breaks >= 3 * reach) & (breaks < x.size - 3 * reach)
        if not usable.any():
            break
        if timing.triangle:
            # A turn placed late overshoots on one side as much as it falls short on the other.
            speed = 2 * np.pi / (track.wave.order * cycle) * (-1.0) ** np.arange(breaks.size)
            early, late = _ends_of_line(-(_gaps(track) / (2 * speed))[usable])
        else:
            early, late = _best_shifts([_gains_by_break(track, at, reach) for at in breaks[usable]])
        length = timing.length + (late - early) / max(np.count_nonzero(usable) - 1, 1)
        moved = _Timing(breaks[usable][0] + early, length, timing.triangle)
        better = moved.track(x)
        if not timing.triangle and _cost(better) >= _cost(track):
            break
        timing, track = moved, better
        if max(abs(early), abs(late)) < reach / 10:
            break
    return timing, track


def _gaps(track: Track) -> Floats:
    gaps = track.gaps(track.fit.theta)
    return np.asarray(gaps - track.period * np.rint(gaps / track.period))


def _ends_of_line(shifts: Floats) -> Floats:
    steps = np.arange(shifts.size)
    return np.asarray(
        Polynomial.fit(steps, shifts, 1)(steps[[0, -1]]) if steps.size > 1 else shifts[[0, 0]]
    )


def _best_shifts(gains: list[Floats]) -> Floats:
    """The shifts of the first and last break, with the rest in line, that gain most in all."""
    table, last = np.array(gains), gains[0].size - 1
    share, ends = np.linspace(0, 1, len(table)), np.full(2, last / 2)
    for reach in (last / 2, last / 40):
        early, late = np.clip(ends[:, None] + np.linspace(-reach, reach, 41), 0, last)
        places = early[:, None, None] * (1 - share) + late[:, None] * share
        total = table[np.arange(len(table)), np.rint(places).astype(np.intp)].sum(axis=2)
        row, column = np.unravel_index(total.argmax(), total.shape)
        ends = np.array([early[row], late[column] if len(table) > 1 else early[row]])
    return np.asarray(ends - (last - 1) / 2)


def _gains_by_break(track: Track, at: int, reach: int) -> Floats:
    """The log likelihood near a break, for each sample that could be the earlier sweep's last."""
    near, moments = np.arange(-reach, reach), track.fit.moments
    losses = []
    for side in (np.arange(-3 * reach, -reach), np.arange(reach, 3 * reach)):
        theta = Polynomial.fit(side, track.theta[at + side], 1)(near)
        variance = moments.variance(theta)
        losses.append(np.log(variance) + (track.x[at + near] - moments.mean(theta)) ** 2 / variance)
    return np.cumsum(losses[1] - losses[0]) / 2
