"""The numbers to quote from an estimate, and the reasons to doubt them."""

from dataclasses import dataclass, field

from homotomo.analysis.density import Density, Numbers
from homotomo.analysis.doubting import doubts as doubts
from homotomo.analysis.minimum import lowest as lowest
from homotomo.analysis.negativity import Negativity, negativity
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

    def numbers(self, target: State | None = None) -> Numbers:
        """Photon numbers, purity, squeezing, negative volume and the fidelity to a `target`.

        Their errors take a bootstrap, so they are worked out only when asked for.
        """
        if not isinstance(target, State | None):
            raise InputError(f"target must be one of ht.states, not {type(target).__name__}.")
        data = self._estimate.data
        return Density(self._estimate).numbers(target, data.origin.scale_error if data else 0)


def assess(estimate: Estimate) -> Assessment:
    """Work out W(0, 0), the minimum of W, whether negativity is real, and any doubts."""
    if not isinstance(estimate, Estimate):
        raise InputError(
            f"Expected an estimate, such as ht.series(data), not {type(estimate).__name__}."
        )
    value, q, p = lowest(estimate.on_grid())
    return Assessment(
        w00=estimate.wigner(0, 0),
        w00_sigma=estimate.sigma(0, 0),
        minimum=value,
        minimum_sigma=estimate.sigma(q, p),
        minimum_at=(q, p),
        negativity=negativity(estimate.summary),
        warnings=doubts(estimate.data, [estimate]),
        _estimate=estimate,
    )
