"""What the studies share: the methods to compare, simulated data sets, and results' legends."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.summary import Summary
from homotomo.methods.estimate import Estimate
from homotomo.methods.recipe import Recipe
from homotomo.methods.registry import METHODS
from homotomo.states import State
from homotomo.support.doubts import Doubt
from homotomo.support.validation import InputError, warn, whole_number

MAX_SETS = 100_000

Choice = str | Mapping[str, Any]
Methods = Choice | Sequence[Choice]

# Matplotlib and Bokeh both know these names.
_DASHES = ("solid", "dashed", "dotted", "dashdot")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A study's result, whole or partial.

    Attributes:
        recipes: the methods compared. `labels`, `colours` and `dashes` follow their order.
        done, total: the data sets worked through so far, and in all.
        warnings: reasons to doubt the estimates, as found on one of the data sets.
    """

    recipes: tuple[Recipe, ...]
    done: int
    total: int
    warnings: tuple[Doubt, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        """A legend entry for each method."""
        return tuple(recipe.label for recipe in self.recipes)

    @property
    def colours(self) -> tuple[str, ...]:
        """The colour that each method has in every plot."""
        return tuple(METHODS[recipe.method].colour for recipe in self.recipes)

    @property
    def dashes(self) -> tuple[str, ...]:
        """Line styles that tell apart several settings of one method."""
        names = [recipe.method for recipe in self.recipes]
        return tuple(_DASHES[names[:i].count(name) % len(_DASHES)] for i, name in enumerate(names))

    def __repr__(self) -> str:
        progress = f"{self.done:,} of {self.total:,} data sets"
        return f"<{type(self).__name__} from {progress}: {'; '.join(self.labels)}>"


_S = TypeVar("_S", bound=Study)


def finished(stages: Generator[_S, None, None], progress: Callable[[_S], object] | None) -> _S:
    """Run a study to its end, and issue its warnings."""
    with closing(stages):
        for stage in stages:
            if progress is not None:
                progress(stage)
    warn(stage.warnings)
    return stage


def recipes_of(methods: Methods) -> tuple[Recipe, ...]:
    """Check the names of the methods and of their settings. The first fit checks the values."""
    choices = methods if isinstance(methods, list | tuple) else [methods]
    if not choices:
        raise InputError(f"methods is empty: name at least one of {', '.join(METHODS)}.")
    return tuple(map(_recipe, choices))


def _recipe(choice: object) -> Recipe:
    settings = dict(choice) if isinstance(choice, Mapping) else {"method": choice}
    name = settings.pop("method", None)
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(
            f"A method is one of {', '.join(map(repr, METHODS))}, or a dict such as "
            f"{{'method': 'series', 'N': 8}}, not {choice!r}."
        )
    method = METHODS[name]
    if unknown := [key for key in settings if key not in method.settings]:
        raise InputError(f"{name} takes {', '.join(method.settings)}, not {unknown[0]!r}.")
    return Recipe(name, method.own(settings))


def doubts(recipes: Sequence[Recipe], estimates: Sequence[Estimate]) -> tuple[Doubt, ...]:
    """The estimates' warnings: those about the phases once, and the rest under their labels."""
    shared = estimates[0].summary.phases.warnings
    return shared + tuple(
        sentence.headed(recipe.label)
        for recipe, estimate in zip(recipes, estimates, strict=True)
        for sentence in estimate.warnings
        if sentence not in shared
    )


def entropy_of(seed: int | None) -> Any:
    """The root of every data set's own seed. Without `seed`, a fresh one."""
    return np.random.SeedSequence(None if seed is None else whole_number("seed", seed, 0)).entropy


def checked_state(name: str, state: object) -> State:
    """Return `state`, which must be a `State`."""
    if not isinstance(state, State):
        raise InputError(
            f"{name} must be a state such as ht.states.Cat(), not {type(state).__name__}. "
            "For measured data, use the bootstrap."
        )
    return state


@dataclass(frozen=True, eq=False)
class Simulation:
    """A supply of simulated data sets, each seeded by its number and size alone."""

    state: State
    phases: ArrayLike | None
    entropy: int

    def summary(self, J: int, k: int) -> Summary:
        """Data set `k` of those with J samples."""
        seed = np.random.SeedSequence(self.entropy, spawn_key=(J, k))
        return self.state.sample(J, seed, self.phases).summary
