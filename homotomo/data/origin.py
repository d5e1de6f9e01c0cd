"""Where a set of samples came from, and what was done to it on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

STATED, NAMED, SHOWN = "stated", "named", "data"
"""The kinds of evidence for a role: the user's word, a name in the files, or the numbers."""

_EVIDENCE = {STATED: "as stated", NAMED: "as named", SHOWN: "shown by the data"}


@dataclass(frozen=True)
class Role:
    """One line of the plan: what a file, a column or a name was taken for, and why.

    Attributes:
        file: the file, with its sheet or group in brackets. It is "" for a line about them all.
        column: the column or variable, by name or by number from 1; "" for the file as a whole.
        role: "signal", "vacuum", "dark", "phases", "index" or "unused" for a file; "quadratures",
            "phases", "counts", "vacuum", "dark", "labels" or "unused" for a column; "phase" for
            the one phase of a file. Where reading stopped, some are "undecided".
        evidence: `STATED`, `NAMED` or `SHOWN`.
        detail: a few words more, such as "30 degrees" or "a time axis".
    """

    file: str
    column: str
    role: str
    evidence: str
    detail: str = ""

    @property
    def reason(self) -> str:
        """The detail and the evidence, in words."""
        evidence = _EVIDENCE.get(self.evidence, self.evidence)
        return f"{self.detail}, {evidence}" if self.detail else evidence

    def __str__(self) -> str:
        place = ", column ".join(filter(None, (self.file or "every file", self.column)))
        return f"{place}: {self.role} ({self.reason})"


@dataclass(frozen=True)
class Origin:
    """The record that travels with samples.

    Attributes:
        files: names of the files read, without their folders.
        notes: what was understood (columns, units, counts, calibration), a sentence each.
        warnings: rows left out and doubts that remain, each a `Doubt`.
        scale_error: relative standard error of the scale of x, from a finite vacuum record.
        offset_error: standard error of the zero of x, from a finite vacuum record or from
            the fit that removed an offset.
        step: the digitiser's step in units of x, if the samples were spread within it; else 0.
        efficiency: the part of the detection's efficiency that its scheme fixes: 1 for homodyne
            samples, and 1/2 for heterodyne ones.
        phase_error: the rms error in radians of phases that were recovered from a scan; else 0.
        phase_ambiguity: what recovered phases leave open. "mirror" is a rotation and θ → −θ, and
            "half-turn" is those and θ + π in each sweep. It is "" for recorded phases.
        plan: the role of every file, column and name, with the evidence for it.
        raw: how raw records were reduced to samples, as plain JSON data; empty if they were not.
    """

    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    scale_error: float = 0.0
    offset_error: float = 0.0
    step: float = 0.0
    efficiency: float = 1.0
    phase_error: float = 0.0
    phase_ambiguity: str = ""
    plan: tuple[Role, ...] = ()
    raw: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def plan_lines(self, most: int = 16) -> list[str]:
        """The plan for a terminal. Lines that differ only in their file are given once."""
        alike: dict[tuple[str, ...], list[Role]] = {}
        for line in self.plan:
            varies = line.role == "phase"  # each name gives another
            key = line.column, line.role, line.evidence, "" if varies else line.detail
            alike.setdefault(key, []).append(line)
        lines = [
            f"{first}, and likewise {len(others):,} more" if others else str(first)
            for first, *others in alike.values()
        ]
        return lines[:most] + [f"and {len(lines) - most:,} more lines"] * (len(lines) > most)
