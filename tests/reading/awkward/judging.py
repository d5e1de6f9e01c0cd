"""Reading files whose true samples are known, and following the remedies as their owner would."""

import enum
from dataclasses import dataclass, field

import numpy as np

from homotomo.data.checks import faults, require_calibrated
from homotomo.data.harmonics import fit_harmonic
from homotomo.data.quadratures import Quadratures
from homotomo.support.doubts import Severity
from homotomo.support.validation import InputError
from tests.reading.files import samples

# In the fitted mean or mean square, as a share of the noise. The same samples are on both sides.
WRONG = 0.04
WRONG_IF_FITTED = 0.2  # phases from a scan, or a fitted offset, have errors of their own
MOST_STEPS = 4


class Outcome(enum.StrEnum):
    RIGHT = "read rightly"
    REFUSED = "refused"
    WARNED = "misread, with a warning"
    SILENT = "misread in silence"


@dataclass(frozen=True)
class Case:
    """Files, and what they really hold.

    Attributes:
        x: the calibrated samples, or None if the files hold no samples of one state.
        theta: their phases, or None if the state is phase-invariant.
        options: what the owner states at first.
        knows: the true value of each option that the owner could be asked for.
        any_zero: whether the zero of the phase is arbitrary, so that a rotation is no error.
    """

    files: dict
    x: np.ndarray | None = None
    theta: np.ndarray | None = None
    options: dict = field(default_factory=dict)
    knows: dict = field(default_factory=dict)
    any_zero: bool = False


@dataclass(frozen=True)
class Attempt:
    options: dict
    outcome: Outcome
    findings: tuple

    def __str__(self):
        return f"{self.options}: {self.outcome}: {' | '.join(map(str, self.findings))}"


def attempt(case, options):
    try:
        data = samples(case.files, **options)
        require_calibrated(data)
    except InputError as error:
        return Attempt(options, Outcome.REFUSED, (error,))
    doubts = data.origin.warnings + faults(data)
    doubts = tuple(doubt for doubt in doubts if doubt.severity != Severity.NOTED)
    wrong = Outcome.WARNED if doubts else Outcome.SILENT
    return Attempt(options, Outcome.RIGHT if is_right(case, data, options) else wrong, doubts)


def is_right(case, data, options):
    if case.x is None:
        return False
    is_recovered = bool(data.origin.raw)
    if abs(len(data) / case.x.size - 1) > (0.5 if is_recovered else 0.001):
        return False
    truth = Quadratures(case.x, case.theta, phase_invariant=case.theta is None)
    ours, theirs = _moments(data), _moments(truth)
    if case.theta is None:
        ours, theirs = ([np.mean(x**2), np.mean(np.abs(x))] for x in (data.x, case.x))
    elif case.any_zero or is_recovered:
        ours, theirs = np.abs(ours), np.abs(theirs)
    error = np.abs(np.subtract(ours, theirs)).max() / max(np.mean(case.x**2), 1)
    return error < (WRONG_IF_FITTED if is_recovered or options.get("remove_offset") else WRONG)


def _moments(data):
    """The harmonics of ⟨x⟩ and ⟨x²⟩, each in the units of x²."""
    (_, a, b), (A, B, C) = (fit_harmonic(data.x**n, data.theta, n).coefficients for n in (1, 2))
    return np.array([(a + 1j * b) * np.sqrt(np.mean(data.x**2)), A, B + 1j * C])


def followed(case, before):
    """The options after each remedy that the owner can carry out, and whose condition holds."""
    for remedy in (remedy for finding in before.findings for remedy in finding.remedies):
        is_conditional = "if " in remedy.action.lower()
        holds = all(case.knows.get(name) == value for name, value in remedy.values.items())
        if (is_conditional and not holds) or not set(remedy.ask) <= case.knows.keys():
            continue
        if remedy.values or remedy.ask or remedy.drop:
            options = before.options | dict(remedy.values) | {n: case.knows[n] for n in remedy.ask}
            yield remedy, {name: options[name] for name in options if name not in remedy.drop}


def explored(case, before, steps=MOST_STEPS):
    """Whether remedies lead from `before` to the right samples, and the harm that any does."""
    reached, harms = before.outcome == Outcome.RIGHT, []
    for remedy, options in followed(case, before):
        if options == before.options and not remedy.values:  # the owner has checked, and agrees
            if before.outcome == Outcome.REFUSED:
                harms.append(f"{before}\n  asks for what was given: {remedy.action}")
            continue
        after = attempt(case, options)
        is_worse = before.outcome == Outcome.RIGHT != after.outcome
        is_stuck = after.outcome == Outcome.REFUSED and not after.findings[0].remedies
        if is_worse or is_stuck or after.outcome == Outcome.SILENT or not steps:
            harms.append(f"{before}\n  {remedy.action} →\n  {after}")
            continue
        arrives, later = explored(case, after, steps - 1)
        reached, harms = reached or arrives, harms + later
    return reached, harms
