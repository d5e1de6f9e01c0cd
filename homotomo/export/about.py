"""What an exported file says about itself, so that it can be understood years later."""

from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version

from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.fit import goodness_of_fit
from homotomo.data.checks import check
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik import MaxLik
from homotomo.validation import InputError

CONVENTION = (
    "hbar = 1, the vacuum has variance 1/2, W integrates to 1 over q and p, "
    "and x = q cos(theta) + p sin(theta)."
)


def written_by() -> str:
    """This program's name and version."""
    try:
        return f"homotomo {version('homotomo')}"
    except PackageNotFoundError:  # a checkout that was never installed
        return "homotomo (unknown version)"


def doubts(data: Quadratures, estimates: Sequence[Estimate]) -> tuple[str, ...]:
    """The warnings of the reader, the data checks, each estimate and the goodness of fit."""
    found = [*data.origin.warnings, *check(data).warnings]
    for estimate in estimates:
        own = [*estimate.warnings, *bias_warnings(estimate), *_misfit(estimate)]
        own = [text for text in own if text not in found]
        found += [f"{estimate.label}: {text}" for text in own] if len(estimates) > 1 else own
    return tuple(dict.fromkeys(found))


def _misfit(estimate: Estimate) -> tuple[str, ...]:
    """For a linear estimate the test takes a fit of its own, made once for the data."""
    if isinstance(estimate, MaxLik):
        return goodness_of_fit(estimate).warnings
    try:
        return estimate.summary.cache.get("misfit", lambda: goodness_of_fit(estimate).warnings)
    except InputError as refusal:  # the data are too wide for maximum likelihood
        return (f"The goodness of fit was not tested. {refusal}",)
