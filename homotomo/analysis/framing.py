"""The square of phase space that a picture of a state should show."""

import math
from functools import lru_cache

import numpy as np

from homotomo.data.summary import Summary
from homotomo.states import State
from homotomo.support.arrays import Floats

# With this share of the samples beyond it, W at the edge is about 1 % of its peak, and faint.
_LEFT_OUT = 0.002
_STEP = 0.25  # so that small changes of the state leave the frame alone
_PHASES, _NODES = 12, 201


def frame_of_samples(summary: Summary) -> float:
    """Half the width of a square about the origin that holds all of W that can be seen."""
    return _frame(summary.x, summary.totals)


@lru_cache(maxsize=64)
def frame_of_state(state: State) -> float:
    """The same for endless samples of `state`, so that it does not depend on the seed."""
    x = np.linspace(-state.reach, state.reach, _NODES)
    theta = np.linspace(0, np.pi, _PHASES, endpoint=False)
    return _frame(x, state.marginal(x, theta[:, None]).sum(axis=0))


def _frame(x: Floats, weights: Floats) -> float:
    order = np.argsort(np.abs(x))
    within = np.cumsum(weights[order])
    edge = abs(x[order][np.searchsorted(within, (1 - _LEFT_OUT) * within[-1])])
    return _STEP * max(math.ceil(edge / _STEP), 1)
