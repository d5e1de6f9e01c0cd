"""The numbers to quote from an estimate, and the reasons to doubt them."""

from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from homotomo.analysis import intervals
from homotomo.analysis.density import Density, Numbers
from homotomo.analysis.doubting import doubts
from homotomo.analysis.minimum import lowest
from homotomo.analysis.negativity import Negativity, negativity
from homotomo.analysis.quoting.table import Table
from homotomo.analysis.quoting.tabulation import BEFORE_LOSS, Tabulation
from homotomo.analysis.target import target_before_loss
from homotomo.methods.estimate import Estimate
from homotomo.states import State
from homotomo.support.doubts import Doubt
from homotomo.support.validation import InputError


@dataclass(frozen=True)
class Assessment:
    """What to quote from an estimate.

    Attributes:
        w00, w00_sigma: W(0, 0) and its statistical standard error.
        minimum, minimum_sigma, minimum_at: the lowest W on the map, its error, and its (q, p).
            The lowest of many noisy values is negative even for the vacuum: see `negativity`.
        negativity: whether the data show W < 0 anywhere, whatever the settings.
        warnings: every doubt, worst first: from the reader, the data checks, the method,
            truncation bias and the goodness of fit.
    """

    w00: float
    w00_sigma: float
    minimum: float
    minimum_sigma: float
    minimum_at: tuple[float, float]
    negativity: Negativity
    warnings: tuple[Doubt, ...]
    _estimate: Estimate = field(repr=False, compare=False)
    _efficiency_error: float = field(default=0.0, repr=False, compare=False)

    def interval(
        self,
        q: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        operator: ArrayLike | None = None,
    ) -> tuple[Any, Any]:
        """The ends of the 95 % interval for W(q, p), or for tr(Fρ) with a Hermitian `operator` F.

        It comes from the likelihood, whatever the estimate's method and orders, and includes the
        errors of the calibration. Arrays of points give arrays of ends.
        """
        return intervals.interval(self._estimate, q, p, operator, self._efficiency_error)

    def table(self, target: State | None = None) -> Table:
        """The numbers to quote, each with its total error, its method and any 95 % interval."""
        held = self._held_against(target)
        return Tabulation(self._estimate, held, efficiency_error=self._efficiency_error).finished()

    def numbers(self, target: State | None = None) -> Numbers:
        """Photon numbers, purity, squeezing, negative volume and the fidelity to a `target`.

        Their errors take a bootstrap, so they are worked out only when asked for.
        """
        data, held = self._estimate.data, self._held_against(target)
        found = Density(self._estimate).numbers(held, data.origin.scale_error if data else 0)
        return found if held == target else replace(found, notes=(*found.notes, BEFORE_LOSS))

    def _held_against(self, target: State | None) -> State | None:
        if not isinstance(target, State | None):
            raise InputError(f"target must be one of ht.states, not {type(target).__name__}.")
        return target and target_before_loss(target, self._estimate.settings)


def assess(estimate: Estimate, *, efficiency_error: float = 0.0) -> Assessment:
    """Work out W(0, 0), the minimum of W, whether negativity is real, and any doubts.

    Args:
        efficiency_error: the standard error of the efficiency that a likelihood fit corrects for,
            such as 0.02. The intervals and the table include it.
    """
    if not isinstance(estimate, Estimate):
        raise InputError(
            f"Expected an estimate, such as ht.series(data), not {type(estimate).__name__}."
        )
    efficiency_error = intervals.checked_efficiency_error(efficiency_error)
    if efficiency_error and estimate.linear:
        raise InputError(
            f"{estimate.title} corrects for no efficiency, so there is none to be uncertain. Only "
            "maximum likelihood does."
        )
    value, q, p = lowest(estimate.on_grid())
    return Assessment(
        w00=estimate.wigner(0, 0),
        w00_sigma=estimate.sigma(0, 0),
        minimum=value,
        minimum_sigma=estimate.sigma(q, p),
        minimum_at=(q, p),
        negativity=negativity(estimate.summary, estimate.data),
        warnings=doubts(estimate.data, [estimate]),
        _estimate=estimate,
        _efficiency_error=efficiency_error,
    )
