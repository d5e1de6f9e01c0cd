"""A first guess at θ: the chirped wave that the running mean or variance follows best."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from homotomo.support.arrays import Complexes, Floats
from homotomo.traces.scan.sweeps import Blocks, Sweeps

# A piezo's speed runs from 1 − c to 1 + c across its range.
_CHIRPS = np.linspace(-0.6, 0.6, 49)
_FEWEST_CYCLES = 0.5
_MOST_BLOCKS, _BLOCKS_IN_ALL = 2048, 8192
_PADDING = 8
_FOLLOWED = 6  # with this many cycles a sweep, one chirp may slip a cycle, so the wave is followed
_FOLLOWING = 0.6  # the Gaussian width, in cycles, over which it is


@dataclass(frozen=True)
class Wave:
    """cos(order × θ), with `cycles` to a sweep and a chirp for even and for odd sweeps.

    `power` is |Σ swing × e^(−i order θ)|² over the samples, less the 1 a sweep that noise gives.
    """

    order: int
    cycles: float
    chirps: tuple[float, float]
    power: float

    def phases(self, blocks: Blocks, follow: bool = False) -> Floats:
        """θ on the grid, with each sweep shifted to match `blocks`, or bent to `follow` them."""
        u, chirp = blocks.positions, np.resize(self.chirps, len(blocks.n))[:, None]
        angle = 2 * np.pi * self.cycles * (u + chirp * u * (u - 1))
        left: Complexes = blocks.swings(self.order) * np.exp(-1j * angle)
        if follow:
            width = _FOLLOWING * u.size / self.cycles
            shift = np.unwrap(np.angle(ndimage.gaussian_filter1d(left, width, mode="constant")))
        else:
            shift = np.angle(left.sum(axis=1, keepdims=True))
        return np.asarray((angle + shift) / self.order)

    @property
    def can_slip(self) -> bool:
        return self.cycles >= _FOLLOWED


def strongest_wave(x: Floats, sweeps: Sweeps, orders: tuple[int, ...] = (1, 2)) -> Wave:
    """The stronger of the waves in the mean and in the variance."""
    size = int(np.clip(sweeps.longest // 8, 8, _MOST_BLOCKS))
    blocks = Blocks.of(x, sweeps, size)
    return max((_strongest(blocks, order) for order in orders), key=lambda wave: wave.power)


def _strongest(blocks: Blocks, order: int) -> Wave:
    size = blocks.n.shape[1]
    swings = blocks.swings(order)[: max(_BLOCKS_IN_ALL // size, 4)]
    counts = np.maximum(blocks.n[: len(swings)].sum(axis=1, keepdims=True), 1)
    running = np.pad(np.cumsum(swings, axis=1), ((0, 0), (1, 0))) / np.sqrt(counts)
    edges, padded = np.linspace(0, 1, size + 1), fft.next_fast_len(_PADDING * size, real=True)
    cycles = fft.rfftfreq(padded) * size
    wanted = (cycles >= _FEWEST_CYCLES) & (cycles <= size / 4)
    power = np.zeros((2, _CHIRPS.size, np.count_nonzero(wanted)))
    for number, chirp in enumerate(_CHIRPS):
        travel = edges + chirp * edges * (edges - 1)
        even = np.diff([np.interp(edges, travel, row) for row in running])
        each = np.abs(fft.rfft(even, padded)[:, wanted]) ** 2
        power[:, number] = each[::2].sum(axis=0), each[1::2].sum(axis=0)
    total = power.max(axis=1).sum(axis=0)
    best = int(total.argmax())
    first, second = _CHIRPS[power[:, :, best].argmax(axis=1)]
    return Wave(order, cycles[wanted][best], (first, second), total[best] - len(swings))
