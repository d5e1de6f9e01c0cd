"""What every step from traces to values gives, and the checks that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt, Remedy, Severity
from homotomo.support.text import percent
from homotomo.traces.pieces import PIECE, Record, read

# A Gaussian tail puts fewer values on its last level than on the one before. Clipping puts more,
# and matters once about one value in 10,000 is lost.
_PILE_UP, _FEWEST_CLIPPED, _CLIPPED_SHARE = 2, 20, 1e-4
_LEAST_EFFICIENCY = 0.05  # the likelihood's own floor


@dataclass(frozen=True, eq=False)
class Reduction:
    """One value for each segment, pulse or window, in the units of the records.

    Attributes:
        values: those of each signal record.
        vacuum: those of the vacuum records, after the same steps.
        dark: those of the dark records. Empty if there are none.
        times: for each signal record, where each value lies, counting along the rows in turn.
            Empty for segments.
        notes: what was done, a sentence each.
        doubts: reasons to doubt the values.
        curves: what a physicist would check, by name.
        vacuum_sizes: how many of `vacuum` each vacuum record gave.
    """

    values: list[Floats]
    vacuum: Floats
    dark: Floats
    times: list[Floats] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    curves: dict[str, Floats] = field(default_factory=dict)
    vacuum_sizes: list[int] = field(kw_only=True)


def joined(parts: Sequence[Floats]) -> Floats:
    """The arrays end to end, of which there may be none."""
    return np.concatenate([np.empty(0), *parts])


def sizes_by_record(records: Sequence[Record], runs: Sequence[Floats]) -> list[int]:
    """How many values each record gave, from a run of values for each of their rows."""
    in_turn = iter(runs)
    return [sum(run.size for run in islice(in_turn, record.shape[0])) for record in records]


def clearance_db(vacuum: Floats, dark: Floats) -> float | None:
    """How far the vacuum's noise lies above the dark record's, if that has any."""
    if dark.size < 2 or not dark.var() > 0 or not vacuum.var() > 0:
        return None
    return float(10 * np.log10(vacuum.var() / dark.var()))


def electronic_loss(clearance: float) -> Doubt:
    """Electronic noise acts as a loss, η = 1 − Var(dark)/Var(vacuum), which is only offered.

    Taking that noise off the scale instead would invent photons.
    """
    efficiency = round(1 - 10 ** (-clearance / 10), 3)
    if efficiency < _LEAST_EFFICIENCY:
        return Doubt(
            "no-clearance",
            f"The vacuum record's noise is {clearance:.1f} dB above the dark record's, so it "
            "holds hardly any shot noise. The two may be swapped, or taken at different gains.",
            concerns=READING,
        )
    return Doubt(
        "electronic-noise",
        f"The vacuum's noise is {clearance:.1f} dB above the dark record's. That electronic "
        f"noise acts as an efficiency of {efficiency:g}, which reading does not correct for.",
        Remedy("Correct maximum likelihood for it", {"efficiency": efficiency}),
        severity=Severity.NOTED,
        concerns=READING,
    )


def clipping(records: Sequence[Record]) -> tuple[Doubt, ...]:
    """A doubt if the start of any record is clipped, which a weighted sum would hide."""
    room = max(PIECE // len(records), 10_000)
    for record in records:
        rows = slice(0, max(1, room // record.shape[1]))
        values = read(record, rows, slice(0, room)).ravel()
        piled = _piled_at_top(values) + _piled_at_top(-values)
        if piled > _CLIPPED_SHARE * values.size:
            statement = (
                f"The traces look clipped: {percent(piled / values.size)} of their points sit "
                "at the ends of the digitiser's range. Large quadratures then read too small."
            )
            return (Doubt("traces-clipped", statement, Remedy("Record at a lower gain")),)
    return ()


def _piled_at_top(values: Floats) -> int:
    below = values[values < values.max()]
    top = values.size - below.size
    if top < _FEWEST_CLIPPED or not below.size:
        return 0
    return top if top > _PILE_UP * np.count_nonzero(below == below.max()) else 0
