"""The verdict on whether the data show a negative Wigner function, with its premises.

The lowest point of a map says little. It was picked from many noisy ones, and truncation or few
phases make a positive W ring below zero. The verdict rests on a certificate instead, and belongs
to the data: no setting changes it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from homotomo.analysis.certificate.evidence import evidence
from homotomo.analysis.goodness import misfit_warnings
from homotomo.analysis.reference import Reference, fitted_map, reference, usable_fit
from homotomo.data.checks import FEWEST, faults
from homotomo.data.origin import Origin
from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.support.doubts import Doubt, as_doubts, unusable

THRESHOLD = 3.0
"""The significance from which negativity is called real: a chance of 1 in 741."""

# Where the fit to all the samples dips by fewer of its errors, the certificate would find nothing,
# and is not worked out.
_LEAST_DIP = 2.5
_CLEAR_DIP = 5.0  # about what the certificate needs to reach the threshold
_ROUNDING = 1e-9
_OBSTACLES = {
    "correlated": "from correlated samples",
    "correlated-pairs": "from correlated samples",
    "repeated": "from samples that repeat",
    "unrecorded-scan": "from a scan without its phases",
    "impossible-scale": "on a scale that no state can have",
    "uncalibrated": "from uncalibrated values",
}
# What the certificate assumes, and the codes of the doubts that call it into question.
_PREMISES = {
    "one state throughout": {"drift", "files-differ", "rows-differ"},
    "an unclipped signal": {"clipped", "traces-clipped"},
    "true phases": {"phase-scale", "phase-misfit", "round-phases"},
    "a sound vacuum record": {
        "vacuum-differs",
        "vacuum-channel",
        "gains-differ",
        "vacuum-not-gaussian",
        "vacuum-correlated",
        "dark-as-vacuum",
        "scan-moves-vacuum",
    },
}


@dataclass(frozen=True)
class Negativity:
    """The most convincingly negative point of W, without any correction for the detector's loss.

    Attributes:
        value, sigma, at: W there, its standard error, and its (q, p).
        significance: in Gaussian standard deviations. No state with W ≥ 0 reaches it more often
            than a Gaussian number does, wherever on the map. It is 0 where there is no evidence.
        obstacle: what stands in the way of any verdict, if anything does.
        caveats: a sentence for each premise of the verdict that is in doubt.
    """

    value: float
    sigma: float
    at: tuple[float, float]
    significance: float
    obstacle: str = ""
    caveats: tuple[str, ...] = ()

    @property
    def significant(self) -> bool:
        """Whether the significance reaches three standard deviations."""
        return self.significance >= THRESHOLD

    def __str__(self) -> str:
        if self.obstacle:
            return f"Negativity cannot be judged {self.obstacle}."
        found = "No significant negativity"
        if self.significant:
            place = "({:z.2f}, {:z.2f})".format(*self.at)
            found = f"Negativity is significant at {self.significance:.1f}σ near {place}"
        return " ".join([f"{found}, judged from the data and not from the map.", *self.caveats])


def negativity(summary: Summary, data: Quadratures | None = None) -> Negativity:
    """The verdict, worked out once. Measured samples must come as `data` too, for the premises."""
    origin = data.origin if data else Origin()
    found = (*as_doubts(origin.warnings), *faults(data)) if data else ()
    key = "negativity", data is None, origin.scale_error, origin.offset_error, found
    return summary.fits.get(key, lambda: _verdict(summary, data, origin, found))


def _verdict(
    summary: Summary, data: Quadratures | None, origin: Origin, found: tuple[Doubt, ...]
) -> Negativity:
    fit = usable_fit(summary)
    best = reference(summary) if fit is None or summary.efficiency == 1 else fitted_map(fit, 0)
    value, sigma, at = _deepest(best)
    obstacle = _obstacle(summary, data, found)
    if fit is None and (not best.fitted or value + _CLEAR_DIP * sigma < -_ROUNDING):
        obstacle = obstacle or "for a state of so many photons"
    if obstacle or fit is None:
        return Negativity(value, sigma, at, 0.0, obstacle)
    log_e = 0.0
    if value + _LEAST_DIP * sigma < -_ROUNDING:
        # The summary serves where it can, so that a simulation gives one figure in every front end.
        plain = not (origin.scale_error or origin.offset_error or summary.efficiency < 1)
        plain &= all(doubt.code != "offset" for doubt in found)
        log_e = evidence(summary if plain or data is None else data)
    significance = abs(float(ndtri_exp(min(-log_e, math.log(0.5)))))
    return Negativity(value, sigma, at, significance, "", tuple(_caveats(fit, origin, found)))


def _deepest(best: Reference) -> tuple[float, float, tuple[float, float]]:
    """The point whose W stays lowest once a few of its errors are added."""
    bound = np.where(best.within, best.values + _LEAST_DIP * best.sigma, np.inf)
    if bound.min() >= -_ROUNDING:
        bound = np.where(best.within, best.values, np.inf)
    i, j = np.unravel_index(np.argmin(bound), bound.shape)
    at = round(float(best.axis[j]), 9), round(float(best.axis[i]), 9)
    return float(best.values[i, j]), float(best.sigma[i, j]), at


def _obstacle(summary: Summary, data: Quadratures | None, found: tuple[Doubt, ...]) -> str:
    if summary.samples < FEWEST:  # the checks of its premises need as many
        return f"from fewer than {FEWEST} samples"
    if summary.efficiency < 1 and data is None:
        return "from a summary of heterodyne shots"
    named = next((_OBSTACLES[doubt.code] for doubt in found if doubt.code in _OBSTACLES), "")
    return named or "from unusable samples" * unusable(found + summary.warnings)


def _caveats(fit: MaxLik, origin: Origin, found: tuple[Doubt, ...]) -> Iterator[str]:
    if misfit_warnings(fit):
        yield "But no state fits these data, and the certificate assumes that one does."
    codes = {doubt.code for doubt in found}
    if doubted := [premise for premise, against in _PREMISES.items() if codes & against]:
        yield f"It assumes {' and '.join(doubted)}, which a warning puts in doubt."
    if fit.summary.efficiency < 1:
        yield "It is about the light before heterodyning."
    if origin.phase_ambiguity:
        error = f"± {origin.phase_error:.2g} rad"
        yield f"It takes the phases recovered from the signal ({error}) as true."
    if origin.phase_ambiguity == "half-turn":
        yield "They cannot tell θ from θ + π, which can hide negativity away from the origin."
