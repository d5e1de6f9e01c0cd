"""What an exported file says about itself, so that it can be understood years later."""

from collections.abc import Sequence
from importlib.metadata import version

from homotomo.analysis.bias import bias_warnings
from homotomo.data.checks import check
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate

CONVENTION = (
    "hbar = 1, the vacuum has variance 1/2, W integrates to 1 over q and p, "
    "and x = q cos(theta) + p sin(theta)."
)


def written_by() -> str:
    """This program's name and version."""
    return f"homotomo {version('homotomo')}"


def doubts(data: Quadratures, estimates: Sequence[Estimate]) -> tuple[str, ...]:
    """The warnings of the reader, the data checks and each estimate, without repeats."""
    found = [*data.origin.warnings, *check(data).warnings]
    for estimate in estimates:
        own = [text for text in estimate.warnings + bias_warnings(estimate) if text not in found]
        found += [f"{estimate.label}: {text}" for text in own] if len(estimates) > 1 else own
    return tuple(dict.fromkeys(found))
