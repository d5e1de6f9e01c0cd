"""One moment of a page: its samples and settings, and the estimates that follow from them."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar, cast

from homotomo.analysis.distances import grid_points
from homotomo.analysis.framing import frame_of_samples, frame_of_state
from homotomo.analysis.target import target_before_loss
from homotomo.dashboard.model.settings import MOST_PRESENTED, TARGET, setting_name
from homotomo.dashboard.model.sources import Measurement, Simulation
from homotomo.data.summary import Summary
from homotomo.methods.estimate import Estimate, Grid
from homotomo.methods.registry import METHODS
from homotomo.states import State
from homotomo.support.doubts import Doubt, as_doubts, unusable

Window = tuple[float, float, float, float]
"""The least and greatest q, then the least and greatest p."""

_T = TypeVar("_T")
_MAX_POINTS = 401  # a side; a larger map is too slow to send with every step of a slider
_NARROWEST = 0.05  # half a window's width; about one pixel of the maps


class Held:
    """The newest result in each of a page's slots, which no shared cache can evict."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, tuple[Hashable, Any]] = {}

    def peek(self, slot: Hashable, key: Hashable) -> Any:
        """The result for `key`, or None if the slot holds another."""
        found, value = self._slots.get(slot, (None, None))
        return value if found == key else None

    def get(self, slot: Hashable, key: Hashable, compute: Callable[[], _T]) -> _T:
        """The result for `key`, computed if the slot holds another."""
        if (value := self.peek(slot, key)) is None:
            value = compute()
            self._slots[slot] = key, value
        return cast(_T, value)

    def drop(self, slot: Hashable) -> None:
        self._slots.pop(slot, None)


class Scene:
    """Settings with the samples they apply to. Nothing is computed until it is asked for.

    Attributes:
        target: the state to compare with, if there is one.
        methods: the names of the methods that are switched on.
        mode: what the maps show: the `show` setting, or W if there is no target to subtract.
        possible_maps, maps: the target and the methods that could have a map, and those that do.
        in_view: the methods among `maps`.
        extent, points: half the width of the maps, and their pixels a side.
    """

    def __init__(
        self,
        values: Mapping[str, Any],
        source: Simulation | Measurement,
        summary: Summary,
        held: Held,
    ) -> None:
        self.values, self.source, self.summary, self.held = values, source, summary, held
        self.simulated = isinstance(source, Simulation)
        self.target: State | None = values["state"] if self.simulated or values["compare"] else None
        self.methods = [name for name in METHODS if values.get(name, True)]
        lacking = values["show"] == "difference" and self.target is None
        self.mode: str = "wigner" if lacking else values["show"]
        has_target_map = self.target is not None and self.mode == "wigner"
        self.possible_maps = (*[TARGET] * has_target_map, *self.methods)
        wanted = tuple(name for name in self.possible_maps if name not in values["hide"].split(","))
        self.maps = (wanted or self.possible_maps)[: MOST_PRESENTED if values["present"] else None]
        self.in_view = [name for name in self.maps if name != TARGET]
        self.extent = source.extent
        self.points = min(grid_points(self.extent), _MAX_POINTS)
        self.settings = {name: settings_of(name, values) for name in self.methods}
        self._ready = {name: self._readiness(name) for name in self.methods}

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def point(self) -> tuple[float, float]:
        """The (q, p) that the cuts pass through, brought within the maps."""
        q, p = self["q"], self["p"]
        scale = max(math.hypot(q, p) / self.extent, 1)
        return q / scale, p / scale

    @property
    def frame(self) -> float:
        """Half the width of the square about the origin that holds the state, and any target."""
        frames = [] if self.target is None else [frame_of_state(self.target)]
        if not self.simulated:
            frames.append(frame_of_samples(self.summary))
        return min(max(frames), self.extent)

    @property
    def window(self) -> Window:
        """The square that the maps show."""
        q, p, half = self["zoom_q"], self["zoom_p"], max(self["zoom"] or self.frame, _NARROWEST)
        return q - half, q + half, p - half, p + half

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """Doubts about the reading and the samples, which are known without any estimate."""
        if not isinstance(source := self.source, Measurement):
            return ()
        return as_doubts((*source.data.origin.warnings, *source.report.warnings))

    def usable(self, method: str | None = None) -> bool:
        """Whether numbers may be quoted from these samples, and from the method if it is named."""
        own = self.estimate(method).warnings if method and self.has_values(method) else ()
        return not unusable(self.doubts + own)

    @property
    def scale_error(self) -> float:
        """The relative error of the scale that a finite vacuum record leaves; 0 without one."""
        return self.source.data.origin.scale_error if isinstance(self.source, Measurement) else 0

    def fit_key(self, method: str) -> Hashable:
        """Stands for the samples, the method and its settings."""
        return self.source.key, method, *self.settings[method].items()

    def key(self, method: str) -> Hashable:
        """Stands for all that can be shown of the method now, in this page or any other."""
        return (self.fit_key(method), self._ready[method]) if method in self.methods else None

    def has_values(self, method: str) -> bool:
        """Whether `estimate` returns without a fit that belongs in the background."""
        return self._ready.get(method, 0) >= 1

    def has_errors(self, method: str) -> bool:
        """Whether σ_W is to be had without waiting for a bootstrap."""
        return self._ready.get(method, 0) >= 2

    def estimate(self, method: str) -> Estimate:
        def fit() -> Estimate:
            return METHODS[method].fit(self.summary, **self.settings[method])

        key = self.fit_key(method)
        if METHODS[method].kind.linear:
            return self.held.get(method, key, fit)
        return self.held.get(method, key, lambda: self.summary.cache.get(key, fit))

    def grid(self, method: str) -> Grid:
        return self.held.get(
            (method, "grid"),
            self.fit_key(method),
            lambda: self.estimate(method).on_grid(self.extent, self.points),
        )

    def target_of(self, method: str) -> State | None:
        """What the method should find: the target, before any loss that the method corrects."""
        return self.target and target_before_loss(self.target, self.settings[method])

    @property
    def shown_target(self) -> State | None:
        """The target that is drawn: before the loss, if every method in view corrects for it."""
        targets = set(map(self.target_of, self.in_view))
        return targets.pop() if len(targets) == 1 else self.target

    @property
    def corrects_loss(self) -> bool:
        """Whether any method that is switched on corrects for a stated efficiency."""
        return any(settings.get("efficiency", 1) < 1 for settings in self.settings.values())

    def label(self, method: str) -> str:
        """The estimate's label. Beside a result corrected for loss, it says that it is not."""
        kind = METHODS[method].kind
        label = self.estimate(method).label if self.has_values(method) else kind.title
        return label + ", uncorrected" * (kind.linear and self.corrects_loss)

    def _readiness(self, method: str) -> int:
        if METHODS[method].kind.linear:
            return 2
        estimate = self.held.peek(method, self.fit_key(method))
        return 0 if estimate is None else 1 + estimate.replicas.ready


def settings_of(method: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of a method, from the page's settings."""
    stated = {key: values.get(setting_name(method, key)) for key in METHODS[method].settings}
    # A cutoff of 0 stands for "choose it".
    return METHODS[method].own(stated | {"cutoff": stated.get("cutoff") or None})
