"""Every reason to doubt an estimate, gathered from the reader, the checks and the methods."""

from collections.abc import Sequence

from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.goodness import misfit_warnings
from homotomo.data.checks import FEWEST, faults
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate
from homotomo.support.doubts import Doubt, as_doubts, unusable, worst_first


def doubts(data: Quadratures | None, estimates: Sequence[Estimate]) -> tuple[Doubt, ...]:
    """The warnings of the reader, the data checks, each estimate and the goodness of fit."""
    found = (
        []
        if data is None
        else [*as_doubts(data.origin.warnings), *faults(data), *data.summary.warnings]
    )
    if data is not None and len(data) < FEWEST:
        found.append(
            Doubt(
                "few-samples",
                f"With only {len(data)} samples the error bars are rough, and neither the data "
                "checks nor the test of negativity can be made.",
            )
        )
    for estimate in estimates:
        bias = () if unusable(found) else bias_warnings(estimate)
        own = [*estimate.warnings, *bias, *misfit_warnings(estimate)]
        own = [text for text in own if text not in found]
        found += [text.headed(estimate.label) for text in own] if len(estimates) > 1 else own
    return worst_first(found)
