"""Fits and bootstraps that take too long to follow a slider, run in the background lane."""

import time
from collections.abc import Callable, Hashable, Iterator
from functools import partial

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.parts import Lane, Part
from homotomo.methods.replicas import Resumable

_PORTION_SECONDS = 0.2


def fit_parts(scene: Scene) -> Iterator[Part]:
    """Fit each slow method on show, then work through its bootstrap."""
    for name in scene.methods:
        key = scene.fit_key(name)
        if not scene.has_values(name):
            yield background(f"{name} fit", key, partial(scene.estimate, name))
        elif not scene.has_errors(name) and (estimate := scene.held.peek(name, key)):
            yield bootstrap_part(f"{name} errors", key, estimate.replicas)


def bootstrap_part(slot: str, key: Hashable, work: Resumable) -> Part:
    """A short portion of a bootstrap or of intervals, so that they pause for a drag."""

    def advance() -> None:
        end = time.monotonic() + _PORTION_SECONDS
        while not work.advance() and time.monotonic() < end:
            pass

    return background(slot, key, advance)


def background(slot: str, key: Hashable, work: Callable[[], object]) -> Part:
    """Work whose result the page holds on to."""
    return Part(slot, key, work, None, Lane.BACKGROUND, shared=False)
