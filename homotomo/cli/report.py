"""What `homotomo reconstruct` prints: text for people, or JSON whose keys never change."""

import json
import math
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from homotomo.analysis.assessment import assess
from homotomo.analysis.density import Measured, Numbers
from homotomo.cli.wording import as_flag
from homotomo.data.calibration import calibration_sigma
from homotomo.data.quadratures import Quadratures
from homotomo.export.plain import one_line
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.support.text import plus_minus, settings_text

_DERIVED = ("mean_photons", "purity", "negative_volume", "squeezing_db", "squeezing_angle")
_POPULATIONS_SHOWN = 4


class Report:
    """Everything to quote and to doubt. `chosen` names the settings that came from the data."""

    def __init__(self, data: Quadratures, estimate: Estimate, chosen: Sequence[str]) -> None:
        self.data, self.estimate, self.chosen = data, estimate, list(chosen)
        self.assessment = assess(estimate)
        self.calibration_sigma = calibration_sigma(self.assessment.w00, data.origin.scale_error)
        self.gap = estimate.gap if isinstance(estimate, MaxLik) else None
        self.numbers = None if self.gap is None else self.assessment.numbers()
        self.warnings = [doubt.worded(as_flag) for doubt in self.assessment.warnings]

    def as_json(self) -> str:
        """One object in strict JSON, with null for a number that is not known."""
        found, negativity = self.assessment, self.assessment.negativity
        record: dict[str, Any] = {
            "samples": len(self.data),
            "method": self.estimate.method,
            "settings": self.estimate.settings,
            "chosen": self.chosen,
            "w00": found.w00,
            "w00_sigma": found.w00_sigma,
            "w00_calibration_sigma": self.calibration_sigma,
            "minimum": found.minimum,
            "minimum_sigma": found.minimum_sigma,
            "minimum_at": found.minimum_at,
            "negativity_significant": negativity.significant,
            "negativity_significance": negativity.significance,
        }
        notes = self.data.origin.notes
        if self.numbers is not None:
            record["gap"] = self.gap
            record["populations"] = self.numbers.populations.tolist()
            record["populations_sigma"] = self.numbers.population_errors.tolist()
            for name in _DERIVED:
                record[name], record[f"{name}_sigma"] = getattr(self.numbers, name)
            notes += self.numbers.notes
        record |= {"notes": notes, "warnings": self.warnings}
        record["doubts"] = [doubt.record() for doubt in self.assessment.warnings]
        return json.dumps(_strict(record), indent=2, allow_nan=False)

    def as_text(self) -> str:
        """What was read, the result, and last the warnings, where they are seen."""
        heading = f"{self.estimate.label}: {settings_text(self.estimate.settings)}"
        if self.chosen:
            heading += f" ({', '.join(self.chosen)} chosen from the data)"
        rows, notes = self._rows(), [str(self.assessment.negativity)]
        if self.numbers is not None:
            rows += [("Likelihood gap", f"{self.gap:.2g}"), *_derived_rows(self.numbers)]
            notes += self.numbers.notes
        if self.estimate.settings.get("efficiency", 1) < 1:
            notes[0] = f"Without the correction for loss: {notes[0][0].lower()}{notes[0][1:]}"
        width = max(len(name) for name, _ in rows)
        sections = [
            [f"Data: {len(self.data):,} samples, {self.data.summary.phases}"],
            [heading, *(f"  {name:{width}}  {value}" for name, value in rows), *_wrapped(notes)],
        ]
        sections[0] += _wrapped(self.data.origin.notes)
        if self.warnings:
            sections.append(["Warnings", *_wrapped(self.warnings, "- ")])
        return "\n\n".join("\n".join(lines) for lines in sections)

    def _rows(self) -> list[tuple[str, str]]:
        found = self.assessment
        rows = [("W(0,0)", plus_minus(found.w00, found.w00_sigma))]
        if self.data.origin.scale_error:
            added = f"adds ± {self.calibration_sigma:.2g} to W(0,0), through its finite size"
            rows.append(("Vacuum record", added))
        place = "({:.2f}, {:.2f})".format(*found.minimum_at)
        return [*rows, ("Minimum", f"{plus_minus(found.minimum, found.minimum_sigma)} at {place}")]


def _derived_rows(numbers: Numbers) -> list[tuple[str, str]]:
    squeezing = f"{numbers.squeezing_db} dB"
    if math.isnan(numbers.squeezing_db.value):
        squeezing = "not known"
    elif numbers.squeezing_db.value < 0:
        squeezing += " (none: the least variance is above the vacuum's)"
    elif not math.isnan(numbers.squeezing_angle.value):
        squeezing += f" at θ = {numbers.squeezing_angle} rad"
    populations = list(map(Measured, numbers.populations, numbers.population_errors))
    return [
        *((f"ρ{n}{n}", str(number)) for n, number in enumerate(populations[:_POPULATIONS_SHOWN])),
        ("⟨n⟩", str(numbers.mean_photons)),
        ("Purity", str(numbers.purity)),
        ("Negative volume", str(numbers.negative_volume)),
        ("Squeezing", squeezing),
    ]


def _wrapped(sentences: Iterable[str], bullet: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(
        min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100),
        initial_indent=f"  {bullet}",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [wrapper.fill(one_line(sentence)) for sentence in sentences]


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _strict(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
