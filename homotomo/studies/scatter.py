"""The scatter of W between data sets, simulated or resampled, beside the direct σ_W."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.quadratures import MAX_SAMPLES, Quadratures
from homotomo.data.summary import Summary
from homotomo.methods.estimate import Estimate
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

_DIRECT_SETS = 20  # σ_W costs as much as the rest of a fit, and hardly varies between data sets
_MAX_VALUES = 20_000_000  # of W kept in a result: 160 MB


@dataclass(frozen=True, eq=False, repr=False)
class Scatter(Study):
    """W at a few points over many data sets.

    Attributes:
        points: (q, p) in each row, shape (points, 2).
        values: W, indexed [data set, method, point].
        direct: the σ_W that an estimate reports, indexed [method, point]: for the bootstrap that of
            the data, and for Monte Carlo the root mean square over the first 20 data sets. NaN for
            maximum likelihood, whose own σ_W is a bootstrap.
    """

    points: Floats
    values: Floats
    direct: Floats

    @property
    def mean(self) -> Floats:
        """The mean of W, indexed [method, point]."""
        return np.asarray(self.values.mean(axis=0))

    @property
    def scatter(self) -> Floats:
        """The standard deviation of W, indexed [method, point]."""
        return np.asarray(self.values.std(axis=0, ddof=1))

    @property
    def scatter_error(self) -> Floats:
        """The standard error of `scatter`, if W is distributed normally."""
        return np.asarray(self.scatter / np.sqrt(2 * (self.done - 1)))

    def running(self) -> tuple[Floats, Floats]:
        """K = 2..done, and `scatter` over the first K data sets, indexed [K, method, point]."""
        K, shifted = np.arange(2.0, self.done + 1), self.values - self.values[0]
        sums, squares = shifted.cumsum(axis=0)[1:].T, (shifted**2).cumsum(axis=0)[1:].T
        return K, np.sqrt(np.maximum(squares - sums**2 / K, 0) / (K - 1)).T


def monte_carlo(
    state: State,
    J: int,
    methods: Methods,
    *,
    points: ArrayLike = (0, 0),
    phases: ArrayLike | None = None,
    K: int = 200,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Scatter], object] | None = None,
) -> Scatter:
    """The scatter of W over K simulated data sets of J samples each.

    `points` is one (q, p) or a list of them, and `phases` is as for `State.sample`. Settings left
    out are chosen afresh for each data set, so the scatter includes that of the choice, which σ_W
    does not. See `homotomo.studies` for the other arguments.
    """
    stages = iter_monte_carlo(
        state, J, methods, points=points, phases=phases, K=K, seed=seed, executor=executor
    )
    return finished(stages, progress)


def bootstrap(
    data: Quadratures,
    methods: Methods,
    *,
    points: ArrayLike = (0, 0),
    K: int = 200,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Scatter], object] | None = None,
) -> Scatter:
    """The scatter of W over K resamplings of `data`. Fixed phases are resampled one by one.

    `points` is one (q, p) or a list of them. Settings left out are chosen once, from `data`: a
    resampling has twice the noise, which would pass for signal. See `homotomo.studies` for the
    other arguments.
    """
    stages = iter_bootstrap(data, methods, points=points, K=K, seed=seed, executor=executor)
    return finished(stages, progress)


def iter_monte_carlo(
    state: State,
    J: int,
    methods: Methods,
    *,
    points: ArrayLike = (0, 0),
    phases: ArrayLike | None = None,
    K: int = 200,
    seed: int | None = None,
    executor: Executor | None = None,
) -> Generator[Scatter, None, None]:
    """The partial results of `monte_carlo`, from two data sets on. Close it to cancel."""
    simulation = Simulation(checked_state("state", state), phases, entropy_of(seed))
    recipes, places = recipes_of(methods), _places(points)
    work = partial(_simulated, simulation, whole_number("J", J, 2, MAX_SAMPLES), recipes, places)
    yield from _stages(work, recipes, places, K, executor)


def iter_bootstrap(
    data: Quadratures,
    methods: Methods,
    *,
    points: ArrayLike = (0, 0),
    K: int = 200,
    seed: int | None = None,
    executor: Executor | None = None,
) -> Generator[Scatter, None, None]:
    """The partial results of `bootstrap`, from two data sets on. Close it to cancel."""
    if not isinstance(data, Quadratures):
        raise InputError(
            f"data must be Quadratures, not {type(data).__name__}. For a state, use Monte Carlo."
        )
    recipes, places, entropy = recipes_of(methods), _places(points), entropy_of(seed)
    # A copy has an empty cache, so no table made earlier with other BLAS threads is used.
    own = data.summary
    summary = Summary(own.x, own.counts, own.phases, efficiency=own.efficiency)
    [[(settled, original)]] = in_order(partial(_original, summary, recipes, places), 1, executor)
    work = partial(_resampled, summary, entropy, settled, places, original)
    yield from _stages(work, recipes, places, K, executor)


class _Reading(NamedTuple):
    """What one data set gives, indexed [method, point]."""

    values: Floats
    direct: Floats | None = None
    warnings: tuple[Doubt, ...] = ()


def _stages(
    work: Callable[[int], _Reading],
    recipes: tuple[Recipe, ...],
    places: Floats,
    K: int,
    executor: Executor | None,
) -> Generator[Scatter, None, None]:
    total = whole_number("K", K, 2, MAX_SETS)
    if total * len(recipes) * len(places) > _MAX_VALUES:
        raise InputError(
            f"K = {total:,} data sets at {len(places):,} points would keep more than "
            f"{_MAX_VALUES:,} values of W. Use fewer of either."
        )
    values, done = np.empty((total, len(recipes), len(places))), 0
    first: list[_Reading] = []
    with closing(in_order(work, total, executor)) as batches:
        for batch in batches:
            values[done : done + len(batch)] = [reading.values for reading in batch]
            done += len(batch)
            first += [reading for reading in batch if reading.direct is not None]
            if done > 1:
                sigmas = np.array([reading.direct for reading in first])
                direct = frozen(np.sqrt(np.mean(sigmas**2, axis=0)))
                # Rows once written never change, so a view of them is as good as a copy.
                so_far = frozen(values[:done])
                yield Scatter(recipes, done, total, first[0].warnings, places, so_far, direct)


def _simulated(
    simulation: Simulation, J: int, recipes: Sequence[Recipe], places: Floats, k: int
) -> _Reading:
    summary = simulation.summary(J, k)
    estimates = [recipe.fit_summary(summary) for recipe in recipes]
    if k < _DIRECT_SETS:
        return _in_full(recipes, estimates, places)
    return _Reading(_values(estimates, places))


def _original(
    summary: Summary, recipes: Sequence[Recipe], places: Floats, _: int
) -> tuple[list[Recipe], _Reading]:
    """The recipes with every setting chosen, and what the data itself gives."""
    estimates = [recipe.fit_summary(summary) for recipe in recipes]
    settled = [Recipe.of(estimate) for estimate in estimates]
    return settled, _in_full(recipes, estimates, places)


def _resampled(
    summary: Summary,
    entropy: int,
    recipes: Sequence[Recipe],
    places: Floats,
    original: _Reading,
    k: int,
) -> _Reading:
    replica = summary.resampled(np.random.default_rng([entropy, k]))
    values = _values([recipe.fit_summary(replica) for recipe in recipes], places)
    return _Reading(values) if k else original._replace(values=values)


def _in_full(recipes: Sequence[Recipe], estimates: Sequence[Estimate], places: Floats) -> _Reading:
    unknown = np.full(len(places), np.nan)
    direct = [estimate.sigma(*places.T) if estimate.linear else unknown for estimate in estimates]
    return _Reading(_values(estimates, places), np.array(direct), doubts(recipes, estimates))


def _values(estimates: Sequence[Estimate], places: Floats) -> Floats:
    return np.array([estimate.wigner(*places.T) for estimate in estimates])


def _places(points: ArrayLike) -> Floats:
    places = np.atleast_2d(finite_array("points", points))
    if places.ndim != 2 or places.shape[1] != 2 or not places.size:
        raise InputError(
            f"points must be one (q, p) or a list of them, not of shape {np.shape(points)}."
        )
    return frozen(places)
