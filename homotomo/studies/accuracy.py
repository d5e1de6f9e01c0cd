"""The mean distance from a reconstruction to its target, against the number of samples."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from homotomo.analysis.distances import frobenius_distance, l2_distance
from homotomo.analysis.target import target_before_loss
from homotomo.data.quadratures import MAX_SAMPLES
from homotomo.methods.estimate import MAX_DIMENSION
from homotomo.methods.recipe import Recipe
from homotomo.states import State
from homotomo.studies.plan import (
    MAX_SETS,
    Methods,
    Simulation,
    Study,
    checked_state,
    doubts,
    entropy_of,
    finished,
    recipes_of,
)
from homotomo.studies.tasks import in_order
from homotomo.support.arrays import Floats, frozen
from homotomo.support.doubts import Doubt
from homotomo.support.validation import InputError, finite_array, whole_number

_MAX_SIZES = 100  # more values of J than this are surely samples passed by mistake


@dataclass(frozen=True, eq=False, repr=False)
class Distances(Study):
    """Mean distances to a target. `done` and `total` count the data sets of every size.

    Attributes:
        J: the sizes of the data sets, ascending, shape (sizes,).
        sets: the data sets of each size so far, shape (sizes,).
        dim: d_F covers the photon numbers below this.
        l2, frobenius: the means of d_L2 and d_F, indexed [method, size]; NaN without a data set.
        l2_error, frobenius_error: their standard errors; NaN without two data sets.
    """

    J: Floats
    sets: Floats
    dim: int
    l2: Floats
    frobenius: Floats
    l2_error: Floats
    frobenius_error: Floats


def distances(
    state: State,
    J: ArrayLike,
    methods: Methods,
    *,
    target: State | None = None,
    dim: int | None = None,
    phases: ArrayLike | None = None,
    K: int = 20,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Distances], object] | None = None,
) -> Distances:
    """The means of d_L2 and d_F over K simulated data sets of each size in the list J.

    d_L2 = (∫|W − W_target|² dq dp)^½ covers ±6, or a wider square if the target needs one.
    d_F = ‖ρ − ρ_target‖ covers the photon numbers below `dim`: 30, or more if the target needs it.

    `target` is by default `state` itself, or for a method that corrects a loss, the state before
    that loss. `phases` is as for `State.sample`. All methods see the same data sets, and settings
    left out are chosen afresh for each. See `homotomo.studies` for the other arguments.
    """
    stages = iter_distances(
        state, J, methods, target=target, dim=dim, phases=phases, K=K, seed=seed, executor=executor
    )
    return finished(stages, progress)


def iter_distances(
    state: State,
    J: ArrayLike,
    methods: Methods,
    *,
    target: State | None = None,
    dim: int | None = None,
    phases: ArrayLike | None = None,
    K: int = 20,
    seed: int | None = None,
    executor: Executor | None = None,
) -> Generator[Distances, None, None]:
    """The partial results of `distances`, which takes the sizes in turn. Close it to cancel."""
    simulation = Simulation(checked_state("state", state), phases, entropy_of(seed))
    recipes, sizes = recipes_of(methods), _sizes(J)
    targets = [
        target_before_loss(state, recipe.settings)
        if target is None
        else checked_state("target", target)
        for recipe in recipes
    ]
    dim = (
        max(map(_dimension, targets)) if dim is None else whole_number("dim", dim, 1, MAX_DIMENSION)
    )
    total = whole_number("K", K, 1, MAX_SETS) * len(sizes)
    work = partial(_measured, simulation, sizes, recipes, targets, dim)

    warnings: tuple[Doubt, ...] = ()
    means, done = _Means((2, len(recipes), len(sizes))), 0
    with closing(in_order(work, total, executor)) as batches:
        for batch in batches:
            for pair, sentences in batch:
                means.add(pair, done % len(sizes))
                done, warnings = done + 1, warnings + sentences
            axis, sets = frozen(np.array(sizes, np.float64)), frozen(means.counts.copy())
            yield Distances(recipes, done, total, warnings, axis, sets, dim, *means.with_errors())


class _Means:
    """Welford's running means, with a count of their own for each place on the last axis."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.counts = np.zeros(shape[-1])
        self._means, self._squares = np.zeros(shape), np.zeros(shape)

    def add(self, values: Floats, place: int) -> None:
        self.counts[place] += 1
        step = values - self._means[..., place]
        self._means[..., place] += step / self.counts[place]
        self._squares[..., place] += step * (values - self._means[..., place])

    def with_errors(self) -> Floats:
        """The means and then their standard errors, joined along the first axis."""
        means = np.where(self.counts > 0, self._means, np.nan)
        pairs = np.where(self.counts > 1, self.counts * (self.counts - 1), np.nan)
        return frozen(np.concatenate([means, np.sqrt(self._squares / pairs)]))


def _measured(
    simulation: Simulation,
    sizes: Sequence[int],
    recipes: Sequence[Recipe],
    targets: Sequence[State],
    dim: int,
    index: int,
) -> tuple[Floats, tuple[Doubt, ...]]:
    """d_L2 and d_F of each method; and for the first of the largest data sets, the doubts."""
    k, place = divmod(index, len(sizes))
    summary = simulation.summary(sizes[place], k)
    estimates = [recipe.fit_summary(summary) for recipe in recipes]
    pairs = list(zip(estimates, targets, strict=True))
    l2 = [l2_distance(estimate, target) for estimate, target in pairs]
    frobenius = [frobenius_distance(estimate, target, dim) for estimate, target in pairs]
    return np.array([l2, frobenius]), doubts(recipes, estimates) if index == len(sizes) - 1 else ()


def _sizes(J: ArrayLike) -> list[int]:
    values = np.atleast_1d(finite_array("J", J))
    if values.ndim != 1 or not 1 <= values.size <= _MAX_SIZES:
        raise InputError(
            f"J must be a list of 1 to {_MAX_SIZES} sample counts, not of shape {values.shape}."
        )
    return sorted({whole_number("J", value, 2, MAX_SAMPLES) for value in values})


def _dimension(target: State) -> int:
    """Beyond the photon number whose classical turning point is the target's reach."""
    return min(max(30, math.ceil(target.reach**2 / 2) + 10), MAX_DIMENSION)
