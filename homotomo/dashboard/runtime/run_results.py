"""Runs read and reconstructed, once for all the pages that ask."""

import copy
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import cast

from homotomo.dashboard.model.sources import Measurement, measure
from homotomo.dashboard.model.visitor_runs import files_of
from homotomo.dashboard.process import workers
from homotomo.methods.estimate import Estimate
from homotomo.methods.recipe import Recipe
from homotomo.support.cache import MEGABYTE, Cache
from homotomo.support.validation import InputError
from homotomo.workspace.comparison import Row
from homotomo.workspace.run import Run

_measurements = Cache(384 * MEGABYTE)
_results = Cache(192 * MEGABYTE)


@dataclass(frozen=True)
class Result:
    """A run's numbers, and its estimate unless it was refused. The samples are let go."""

    row: Row
    estimate: Estimate | None = None

    @property
    def nbytes(self) -> int:
        return self.estimate.summary.nbytes if self.estimate else 0


def remember(run: Run, measurement: Measurement) -> None:
    """Spare the next page the reading of this run."""
    _measurements.get(run.key, lambda: measurement)


async def prepare() -> None:
    """Have the worker start and import the reader, which takes longer than reading a small file."""
    await workers.DATA.in_process(callable, measure)


async def measured(run: Run, say: Callable[[str], None]) -> Measurement:
    """The samples of a run. Every failure is an `InputError`."""

    def read() -> Measurement:
        return workers.DATA.from_process(measure, files_of(run))

    if run.key in _measurements:
        return await workers.DATA.in_thread(_measurements.get, run.key, read)
    async with workers.DATA.turn(say):
        say(f"Reading {run.name}…")
        return await workers.DATA.in_thread(_measurements.get, run.key, read)


def at_hand(run: Run, recipe: Recipe, efficiency_error: float) -> Result | None:
    """What `result` gives, if it has been worked out."""
    return cast(Result | None, _results.peek(_key(run, recipe, efficiency_error)))


async def result(
    run: Run, recipe: Recipe, efficiency_error: float, say: Callable[[str], None]
) -> Result:
    """The run by that method. A refusal is a result too, so that it does not stop the others."""
    key = _key(run, recipe, efficiency_error)
    try:
        data = (await measured(run, say)).data
        say(f"Reconstructing {run.name}…")
        return await workers.run(
            workers.BACKGROUND,
            _results.get,
            key,
            lambda: _result(recipe.fit(data), efficiency_error),
        )
    except InputError as error:
        refused = Result(Row(refusal=InputError(error.statement, *error.remedies)))
        return _results.get(key, lambda: refused)


def _key(run: Run, recipe: Recipe, efficiency_error: float) -> Hashable:
    return run.key, recipe.method, efficiency_error, *recipe.settings.items()


def _result(estimate: Estimate, efficiency_error: float) -> Result:
    row, light = Row.of(estimate, efficiency_error), copy.copy(estimate)
    light.data = None
    return Result(row, light)
