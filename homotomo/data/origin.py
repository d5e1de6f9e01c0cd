"""Where a set of samples came from, and what was done to it on the way."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """The record that travels with samples. Every field is plain JSON data.

    Attributes:
        files: names of the files read, without their folders.
        notes: what was understood (columns, units, counts, calibration), a sentence each.
        warnings: rows left out and doubts that remain, a sentence each.
        scale_error: relative standard error of the scale of x, from a finite vacuum record.
        offset_error: standard error of the zero of x, from a finite vacuum record or from
            the fit that removed an offset.
        step: the digitiser's step in units of x, if the samples were spread within it; else 0.
        efficiency: the part of the detection's efficiency that its scheme fixes: 1 for homodyne
            samples, and 1/2 for heterodyne ones.
    """

    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    scale_error: float = 0.0
    offset_error: float = 0.0
    step: float = 0.0
    efficiency: float = 1.0
