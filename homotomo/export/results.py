"""The estimates to export, and where in phase space to look at them."""

import copy
from collections.abc import Sequence

from numpy.typing import ArrayLike

from homotomo.analysis.cuts import Cut, circular_cut, radial_cut
from homotomo.analysis.intervals import checked_efficiency_error
from homotomo.analysis.model.result import ModelFit
from homotomo.analysis.quoting.table import Table
from homotomo.analysis.quoting.tabulation import Tabulation
from homotomo.analysis.target import target_before_loss
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import MAX_POINTS, Estimate, default_extent
from homotomo.states import State
from homotomo.support.validation import InputError, finite_array, positive_number, whole_number

POINTS = 201
THROUGH = (1.0, 0.0)

_MAX_EXTENT = 1000  # far beyond any state, and far short of overflow


class Results:
    """What a table or a figure is made from.

    Args:
        data: the samples.
        estimates: any number of estimates made from them.
        target: a state to show beside the estimates in maps and cuts.
        extent: maps and the radial cut run from −extent to extent; by default as in `on_grid`, or
            in a figure as far as the state can be seen.
        points: along each side of a map.
        through: the point (q, p) that both cuts pass through.
        model: a fit to the samples, for the report.
        efficiency_error: the standard error of the efficiency, for tables of numbers.
    """

    def __init__(
        self,
        data: Quadratures,
        estimates: Sequence[Estimate] = (),
        *,
        target: State | None = None,
        extent: float | None = None,
        points: int = POINTS,
        through: ArrayLike = THROUGH,
        model: ModelFit | None = None,
        efficiency_error: float = 0.0,
    ) -> None:
        if not isinstance(data, Quadratures):
            raise InputError(
                f"The samples come first, as Quadratures, not {type(data).__name__}: "
                "save(path, data, estimate)."
            )
        for estimate in estimates:
            if not isinstance(estimate, Estimate):
                raise InputError(f"Expected an estimate, not {type(estimate).__name__}.")
            if estimate.summary is not data.summary:
                raise InputError(f"{estimate.title} was made from other samples than these.")
        if not isinstance(target, State | None):
            raise InputError(f"target must be one of ht.states, not {type(target).__name__}.")
        if not isinstance(model, ModelFit | None):
            raise InputError(f"model must be a result of ht.fit, not {type(model).__name__}.")
        self.data, self.estimates, self.target, self.model = data, tuple(estimates), target, model
        self.efficiency_error = checked_efficiency_error(efficiency_error)
        self.stated_extent, self.points, self.through = checked_region(extent, points, through)
        self.extent = self.stated_extent or default_extent(data.summary)

    @property
    def radial(self) -> Cut:
        """The diameter through the chosen point."""
        return radial_cut(*self.through, self.extent)

    @property
    def circular(self) -> Cut:
        """The circle through the chosen point."""
        return circular_cut(*self.through)

    def target_of(self, estimate: Estimate) -> State | None:
        """What `estimate` should find: the target, before any loss that it corrects for."""
        return self.target and target_before_loss(self.target, estimate.settings)

    def table_of(self, estimate: Estimate) -> Table:
        """The numbers to quote from `estimate`."""
        target, error = self.target_of(estimate), self.efficiency_error
        return Tabulation(estimate, target, self.data, efficiency_error=error).finished()

    def beside(self, others: Sequence[Estimate]) -> "Results":
        """These results with more estimates."""
        more = copy.copy(self)
        more.estimates += tuple(others)
        return more

    def require_estimates(self) -> None:
        """Refuse to go on with the samples alone."""
        if not self.estimates:
            raise InputError("There is no estimate to export: pass at least one after the samples.")


def checked_region(
    extent: float | None, points: int, through: ArrayLike
) -> tuple[float | None, int, tuple[float, float]]:
    """The three arguments of `Results` as plain numbers. They can be checked before any work."""
    return (
        None if extent is None else positive_number("extent", extent, _MAX_EXTENT),
        whole_number("points", points, 2, MAX_POINTS),
        checked_point("through", through),
    )


def checked_point(name: str, value: ArrayLike) -> tuple[float, float]:
    """`value` as a point (q, p) of plain numbers."""
    point = finite_array(name, value)
    if point.shape != (2,) or abs(point).max() > _MAX_EXTENT:
        raise InputError(f"{name} must be one point (q, p), each within ±{_MAX_EXTENT:,}.")
    return float(point[0]), float(point[1])
