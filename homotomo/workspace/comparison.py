"""The numbers of several runs in one table, as text, CSV or JSON."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from homotomo.analysis.doubting import doubts
from homotomo.analysis.quoting.table import UNKNOWN, Quantity
from homotomo.analysis.quoting.tabulation import Tabulation
from homotomo.export.about import CONVENTION, written_by
from homotomo.export.plain import comment_line, one_line, spelt, text_cell
from homotomo.methods.estimate import Estimate
from homotomo.support.doubts import Doubt, Severity, Spelling
from homotomo.support.strict_json import strict
from homotomo.support.text import count_of, settings_text
from homotomo.support.validation import InputError
from homotomo.workspace.quantities import swept

NUMBERS = {
    "w00": "W(0,0)",
    "minimum": "Minimum of W",
    "mean_photons": "⟨n⟩",
    "squeezing_db": "Least noise",
    "purity": "Purity",
    "negativity_significance": "Negativity",
}
_AXES = {"squeezing_db": "dB below shot noise", "negativity_significance": "Negativity (σ)"}
_QUANTITIES = {"W": "Power", "V": "Voltage", "A": "Current", "z": "Frequency", "J": "Energy"}


class Trend(NamedTuple):
    """The points of one number against what was swept, with their errors.

    If nothing is known to be swept, `x` counts the runs, and `names` has the name of each.
    """

    key: str
    x: list[float]
    y: list[float]
    error: list[float]
    x_label: str
    y_label: str
    names: list[str]

    def figure(self, format: str, colour: str = "black") -> bytes:
        """The plot as a "png", "svg" or "pdf" file."""
        from homotomo.export.trend import trend_bytes  # matplotlib loads only to draw

        x = self.names or self.x
        return trend_bytes(x, self.y, self.error, self.x_label, self.y_label, format, colour)


@dataclass(frozen=True)
class Row:
    """One run. It has no `numbers` if it was refused, or if a doubt makes them unusable.

    Attributes:
        label: the method's name, saying so if the result is corrected or smoothed.
        quantity: what the sweep varied.
        numbers: those of `NUMBERS` that the method gives, each with its total error.
        refusal: why the run gave no result.
    """

    name: str = ""
    quantity: float | None = None
    samples: int = 0
    label: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    numbers: dict[str, Quantity] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    refusal: InputError | None = None

    @classmethod
    def of(cls, estimate: Estimate, efficiency_error: float = 0.0) -> Self:
        """The row of an estimate that has its `data`, as yet with no name."""
        table = Tabulation(estimate, intervals=False, efficiency_error=efficiency_error).finished()
        return cls(
            samples=estimate.summary.samples,
            label=estimate.label,
            settings=estimate.settings,
            numbers={key: number for key in NUMBERS if (number := table.get(key))},
            doubts=doubts(estimate.data, [estimate]),
        )

    @property
    def status(self) -> str:
        """A word or two on how far the numbers can be trusted."""
        worst = next((d.severity for d in self.doubts if d.severity is not Severity.NOTED), "")
        return "refused" if self.refusal else str(worst)

    def findings(self, spell: Spelling) -> list[str]:
        """The refusal or the doubts, in one front end's terms."""
        return [found.worded(spell) for found in (self.refusal, *self.doubts) if found]


@dataclass(frozen=True)
class Comparison:
    """Rows in the order of their quantity, whose `unit` may be ""."""

    rows: tuple[Row, ...]
    unit: str = ""

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Self:
        """Give each row that has no quantity the one in its name, and sort them."""
        sweep = swept([row.name for row in rows])
        filled = [
            replace(row, quantity=value) if row.quantity is None else row
            for row, value in zip(rows, sweep.values, strict=True)
        ]
        filled.sort(key=lambda row: math.inf if row.quantity is None else row.quantity)
        return cls(tuple(filled), sweep.unit)

    @property
    def keys(self) -> list[str]:
        """Those of `NUMBERS` that any row has."""
        return [key for key in NUMBERS if any(key in row.numbers for row in self.rows)]

    def cells(self) -> list[list[str]]:
        """The header, then each row, as people read them."""
        header = ["Run", "Status", self.unit or "Quantity", "Samples"]
        return [[*header, *map(NUMBERS.__getitem__, self.keys), "Settings"]] + [
            [
                one_line(row.name),
                row.status or "ok",
                UNKNOWN if row.quantity is None else f"{row.quantity:.10g}",
                f"{row.samples:,}" if row.samples else UNKNOWN,
                *(_shown(row.numbers.get(key)) for key in self.keys),
                settings_text(row.settings),
            ]
            for row in self.rows
        ]

    def trend(self, key: str) -> Trend:
        """One of `NUMBERS` against the quantity or, if no row has one, against the row's place."""
        counted = all(row.quantity is None for row in self.rows)
        points = [
            (place, number.value, number.error)
            for count, row in enumerate(self.rows, 1)
            if (place := count if counted else row.quantity) is not None
            and (number := row.numbers.get(key))
            and math.isfinite(number.value)
        ]
        x, y, error = ([point[column] for point in points] for column in range(3))
        x_label = "Run" if counted else _QUANTITIES.get(self.unit[-1:], "Quantity")
        x_label += f" ({self.unit})" * bool(self.unit)
        names = [self.rows[int(count) - 1].name for count in x] if counted else []
        return Trend(key, x, y, error, x_label, _AXES.get(key, NUMBERS[key]), names)

    def records(self, spell: Spelling) -> list[dict[str, Any]]:
        """Each row as JSON data, with None for a number that is not known."""
        return [
            {
                "name": row.name,
                "quantity": row.quantity,
                "unit": self.unit,
                "samples": row.samples,
                "settings": row.settings,
                **self._numbers(row),
                "status": row.status,
                "refusal": row.refusal and row.refusal.worded(spell),
                "warnings": [doubt.worded(spell) for doubt in row.doubts],
                "doubts": [doubt.record() for doubt in row.doubts],
            }
            for row in self.rows
        ]

    def as_csv(self, spell: Spelling) -> str:
        """Comment lines, a header, and a row for each run at full precision."""
        stream = io.StringIO()
        about = (
            CONVENTION,
            f"Written by {written_by()} from {count_of(len(self.rows), 'run')}.",
            "Errors are total standard errors. squeezing_db > 0 is below shot noise.",
        )
        stream.writelines(f"{comment_line(line)}\n" for line in about)
        writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        first, last = ("name", "quantity", "unit", "samples"), ("method", "settings", "status")
        writer.writerow([*first, *self._numbers(Row()), *last, "warnings"])
        for row in self.rows:
            words = row.label, settings_text(row.settings), row.status
            findings = spelt(" ".join(row.findings(spell)))
            cells = row.name, row.quantity, self.unit, row.samples, *self._numbers(row).values()
            writer.writerow(
                text_cell(cell) if isinstance(cell, str) else cell
                for cell in (*cells, *words, findings)
            )
        return stream.getvalue()

    def _numbers(self, row: Row) -> dict[str, float | None]:
        found = {}
        for key in (key for key in NUMBERS if key != "purity" or key in self.keys):
            number = row.numbers.get(key)
            found[key] = number.value if number else math.nan
            if key != "negativity_significance":
                found[f"{key}_error"] = number.error if number else math.nan
        return strict({key: float(value) for key, value in found.items()})


def _shown(number: Quantity | None) -> str:
    if number is None:
        return UNKNOWN
    return number.number_text if number.key == "minimum" else number.value_text
