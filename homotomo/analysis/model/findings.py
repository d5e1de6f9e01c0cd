"""The fitted parameters, with a note and a doubt for each that the data do not pin down."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from homotomo.analysis.model.goodness import Goodness
from homotomo.analysis.model.likelihood import ModelLikelihood, Values
from homotomo.analysis.model.result import MODEL, Parameter
from homotomo.analysis.model.search import RIVAL, Peak, is_discrete, rotation_period
from homotomo.data.origin import Origin
from homotomo.states.parameters import checked, in_radians, is_angle
from homotomo.support.doubts import Doubt, Remedy, Severity, as_doubts
from homotomo.support.text import count_of, enumerated, two_digits

# The chance that a right model is called wrong.
_FALSE_ALARM = 1e-3
# Noise gives a round state a direction, and gains less log-likelihood than this 999 times in 1,000.
_ROUND = 7.0
# At this variance of the phase, nothing is left of any harmonic.
_ALL_PHASES = 100.0
# Two rotations are different peaks if they are this many standard errors apart.
_APART = 5
# With this correlation, holding one parameter would narrow the other's error fivefold.
_NEARLY_REDUNDANT = 0.98
# More rival values than this are given as a range.
_LISTED = 3
_OPEN = "not determined"


class Findings:
    """Collects `parameters` and `doubts` for the best `values`, of which `stated` were held."""

    def __init__(
        self,
        likelihood: ModelLikelihood,
        values: Values,
        stated: Values,
        errors: Mapping[str, float],
    ) -> None:
        self._likelihood, self._values, self._errors = likelihood, values, errors
        self._declared = likelihood.kind.param
        self.doubts: list[Doubt] = []
        self.parameters = {
            name: Parameter(stated[name], 0.0, True, "held")
            if name in stated
            else self._fitted(name)
            for name in likelihood.kind.parameter_names()
        }

    def has_error(self, name: str) -> bool:
        return name in self.parameters and 0 < self.parameters[name].error < math.inf

    def note_redundant(self, mimicked: Mapping[str, Sequence[str]]) -> None:
        """Parameters that were set to zero, as nothing in the data depends on them alone."""
        if idle := [name for name, others in mimicked.items() if not others]:
            self._leave_open(idle, "no effect here; set to 0")
            found = f"Nothing in these samples depends on {enumerated(idle, 'or')}, for this state."
            self._doubt("parameter-without-effect", found, severity=Severity.NOTED)
        for name, others in mimicked.items():
            if not others:
                continue
            self._leave_open([name], f"same effect as {enumerated(others)}; set to 0")
            found = (
                f"The data cannot tell {name} from {enumerated(others)}. What is given for "
                f"{enumerated(others)} holds only if {name} is 0."
            )
            # A turn merely renames the state's own direction, whereas a loss hides its size.
            harmless = is_angle(self._declared[name])
            severity = Severity.NOTED if harmless else Severity.DOUBTFUL
            self._doubt("parameters-confounded", found, _hold(name), severity=severity)
            for other in filter(self.has_error, () if harmless else others):
                error = self.parameters[other].error
                shown = _degrees(error) if in_radians(self._declared[other]) else two_digits(error)
                self._leave_open([other], f"± {shown} only if {name} is 0")

    def note_rivals(self, found: Sequence[Peak]) -> None:
        """Other peaks nearly as likely as the best, with other discrete values or rotation."""
        rivals = [peak.values for peak in found[1:] if peak.height > found[0].height - RIVAL]
        discrete = [name for name in self.parameters if is_discrete(self._declared[name])]
        for name in discrete:
            if others := sorted({values[name] for values in rivals} - {self._values[name]}):
                few = list(map(str, others))
                self._ambiguous(name, few if len(few) <= _LISTED else [f"{few[0]} to {few[-1]}"])
        error = self._errors.get("rotation", 0.0)  # even if it holds only without loss
        if not 0 < error < math.inf:
            return
        period = rotation_period(self._likelihood, self._values)
        for values in rivals:
            apart = math.remainder(values["rotation"] - self._values["rotation"], period)
            same_choices = all(values[name] == self._values[name] for name in discrete)
            if same_choices and abs(apart) > _APART * error:
                other = math.remainder(values["rotation"], period)
                self._ambiguous("rotation", [f"{math.degrees(other):.1f}°"])

    def note_roundness(self, height: float) -> None:
        """A state that is round within the noise has no direction, whatever its slopes say."""
        angles = [n for n in self.parameters if in_radians(self._declared[n]) and self.has_error(n)]
        if angles and self._likelihood.at(self._values | {"phase_noise": _ALL_PHASES}) > (
            height - _ROUND
        ):
            self._leave_open(angles, _OPEN)
            found = f"The state is round within the noise, which leaves {enumerated(angles)} open."
            self._doubt("round-state", found, severity=Severity.NOTED)

    def note_open(self) -> None:
        """Parameters whose errors are as wide as their usual range."""
        names = [
            n for n, each in self.parameters.items() if math.isinf(each.error) and not each.note
        ]
        if names:
            self._leave_open(names, _OPEN)
            found = (
                f"The data do not determine {enumerated(names)}: very different values fit as well."
            )
            self._doubt("parameters-open", found, _hold(names[-1]), Remedy("Or take more samples"))

    def note_bounds(self) -> None:
        """Parameters within two standard errors of an end of their range."""
        near = []
        for name in filter(self.has_error, self.parameters):
            low, high, _ = self._likelihood.range_of(name)
            if min(self._values[name] - low, high - self._values[name]) < 2 * self._errors[name]:
                near.append(name)
                self.parameters[name] = replace(self.parameters[name], note="at or near its bound")
        if near:
            found = (
                f"The data allow {enumerated(near)} to lie at an end of the range. Read such an "
                "error as a limit on one side."
            )
            self._doubt("parameter-at-bound", found, severity=Severity.NOTED)

    def note_correlations(self, correlations: Mapping[str, Mapping[str, float]]) -> None:
        tied = [
            name
            for name, others in correlations.items()
            if any(abs(c) > _NEARLY_REDUNDANT for other, c in others.items() if other != name)
        ]
        if tied:
            found = f"The data barely tell {enumerated(tied)} apart, which widens their errors."
            self._doubt("parameters-correlated", found, _hold(tied[-1]), severity=Severity.NOTED)

    def _fitted(self, name: str) -> Parameter:
        value, error = self._values[name], self._errors.get(name, 0.0)
        if name == "phase_noise":
            value, error = _root(value, error)
        return Parameter(checked(name, self._declared[name], value), error)

    def _ambiguous(self, name: str, others: Sequence[str]) -> None:
        notes = self.parameters[name].note, f"or {enumerated(others, 'or')}"
        self._leave_open([name], "; ".join(filter(None, notes)))
        found = (
            f"The data do not decide {name}: with {enumerated(others, 'or')} they are about as "
            "likely. The other parameters and their errors hold only for the value given."
        )
        self._doubt("parameter-ambiguous", found, _hold(name))

    def _leave_open(self, names: Iterable[str], note: str) -> None:
        for name in names:
            self.parameters[name] = replace(self.parameters[name], error=math.inf, note=note)

    def _doubt(
        self, code: str, found: str, *remedies: Remedy, severity: Severity = Severity.DOUBTFUL
    ) -> None:
        self.doubts.append(Doubt(code, found, *remedies, severity=severity, concerns=MODEL))


def misfit(test: Goodness) -> tuple[Doubt, ...]:
    if not test.p_value < _FALSE_ALARM:
        return ()
    found = (
        f"This model does not explain the data: χ² is {test.chi_square:,.0f} for "
        f"{test.degrees_of_freedom:,} degrees of freedom. The parameters describe only its closest "
        "state, and their errors are too small."
    )
    remedy = Remedy("Try another state, hold fewer parameters, or check the calibration")
    return (Doubt("model-misfit", found, remedy, concerns=MODEL),)


def outliers(count: int) -> tuple[Doubt, ...]:
    found = f"The fit leaves out {count_of(count, 'sample')} far beyond the rest."
    return (Doubt("model-outliers", found, severity=Severity.NOTED, concerns=MODEL),) * bool(count)


def inherited(origin: Origin) -> tuple[Doubt, ...]:
    """What the way that the samples were obtained means for a fit."""
    doubts = [doubt for doubt in as_doubts(origin.warnings) if doubt.severity is Severity.UNUSABLE]
    if origin.phase_ambiguity:
        found = (
            "The phases were recovered from the samples, so the rotation has no fixed zero, and "
            "the phase noise includes their error of about "
            f"{_degrees(origin.phase_error)}."
        )
        doubts.append(Doubt("model-phases", found, severity=Severity.NOTED, concerns=MODEL))
    return tuple(doubts)


def _degrees(radians: float) -> str:
    return f"{two_digits(math.degrees(radians))}°"


def _root(variance: float, error: float) -> tuple[float, float]:
    """√variance, and an error that covers its lopsided range: one error up, and two down."""
    root = math.sqrt(variance)
    below = root - math.sqrt(max(variance - 2 * error, 0))
    return root, max(math.sqrt(variance + error) - root, below / 2)


def _hold(name: str) -> Remedy:
    return Remedy(f"If {name} is known, hold it fixed", ask=(name,))
