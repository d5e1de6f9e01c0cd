"""What `homotomo reconstruct` prints: text for people, or JSON whose keys never change."""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

from homotomo.analysis.assessment import assess
from homotomo.analysis.model.result import ModelFit
from homotomo.analysis.quoting.rows import w00_scale_share
from homotomo.analysis.quoting.tabulation import Tabulation
from homotomo.cli.model import model_lines, model_sentences
from homotomo.cli.progress import progress_bar
from homotomo.cli.wording import as_flag, wrapped
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.support.strict_json import json_text
from homotomo.support.text import settings_text
from homotomo.support.validation import InputError

_DERIVED = ("mean_photons", "purity", "negative_volume", "squeezing_db", "squeezing_angle")


class Report:
    """Everything to quote and to doubt. `chosen` names the settings that came from the data."""

    def __init__(
        self,
        data: Quadratures,
        estimate: Estimate,
        chosen: Sequence[str],
        model: ModelFit | None = None,
        efficiency_error: float = 0.0,
    ) -> None:
        self.data, self.estimate, self.chosen, self.model = data, estimate, list(chosen), model
        self.tabulation = Tabulation(estimate, efficiency_error=efficiency_error)
        with progress_bar("Errors and intervals") as progress:
            while not self.tabulation.advance():
                progress(self.tabulation.done / self.tabulation.total)
        self.assessment = assess(estimate, efficiency_error=efficiency_error)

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
            "w00_calibration_sigma": w00_scale_share(self.estimate, self.data.origin.scale_error),
            "w00_interval": self._w00_interval(),
            "minimum": found.minimum,
            "minimum_sigma": found.minimum_sigma,
            "minimum_at": found.minimum_at,
            "negativity_significant": negativity.significant,
            "negativity_significance": negativity.significance,
        }
        notes = (*self.data.origin.notes, str(negativity))
        if isinstance(self.estimate, MaxLik):
            numbers = found.numbers()
            record["gap"] = self.estimate.gap
            record["populations"] = numbers.populations.tolist()
            record["populations_sigma"] = numbers.population_errors.tolist()
            for name in _DERIVED:
                record[name], record[f"{name}_sigma"] = getattr(numbers, name)
            notes += numbers.notes
        if self.model is not None:
            record["model"] = self.model.record()
        record["plan"] = [dataclasses.asdict(line) for line in self.data.origin.plan]
        record |= {"notes": notes, "warnings": [doubt.worded(as_flag) for doubt in found.warnings]}
        record["doubts"] = [doubt.record() for doubt in found.warnings]
        return json_text(record)

    def as_text(self) -> str:
        """What was read, the result, and last the warnings, where they are seen."""
        origin, sections = self.data.origin, []
        if plan := origin.plan_lines():
            sections.append(["How the files were read", *wrapped(plan)])
        heading = f"Data: {len(self.data):,} samples, {self.data.summary.phases}"
        sections += [[heading, *wrapped(origin.notes)], list(self._result())]
        if self.model is not None and self.tabulation.usable:
            sections.append([*model_lines(self.model), *wrapped(model_sentences(self.model))])
        if doubts := self.assessment.warnings:
            said = (f"{doubt.severity.capitalize()}: {doubt.worded(as_flag)}" for doubt in doubts)
            sections.append(["Warnings", *wrapped(said, "- ")])
        return "\n\n".join("\n".join(lines) for lines in sections)

    def _w00_interval(self) -> tuple[float, float] | None:
        """A program cannot read why it is missing, so it gets even a slow one."""
        if self.tabulation.left_out:
            with contextlib.suppress(InputError):  # the state proved too large
                return self.assessment.interval(0, 0)
        return self.tabulation.intervals().get("w00")

    def _result(self) -> Iterator[str]:
        estimate, table = self.estimate, self.tabulation.table()
        chosen = f" ({', '.join(self.chosen)} chosen from the data)" * bool(self.chosen)
        yield f"{estimate.label}: {settings_text(estimate.settings)}{chosen}"
        yield from (f"  {line}" for line in table.lines())
        yield from wrapped(table.notes)
        if table.rows and isinstance(estimate, MaxLik):
            yield f"  Likelihood gap: {estimate.gap:.2g}"
