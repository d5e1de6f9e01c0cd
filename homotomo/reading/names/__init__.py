"""What the name of a file, variable or column says about its content."""

from homotomo.reading.names.numbers import are_marked, give_angles, phases_in, varying_fields
from homotomo.reading.names.vocabulary import (
    INVARIANT_COLUMN,
    are_a_pair,
    is_clock,
    is_clutter,
    is_counts,
    is_density,
    is_drive,
    is_phase,
    is_quadrature,
    is_signal,
    is_statistic,
    is_vacuum,
    roles,
    subject,
    unit_in,
    words,
)

__all__ = [
    "INVARIANT_COLUMN",
    "are_a_pair",
    "are_marked",
    "give_angles",
    "is_clock",
    "is_clutter",
    "is_counts",
    "is_density",
    "is_drive",
    "is_phase",
    "is_quadrature",
    "is_signal",
    "is_statistic",
    "is_vacuum",
    "phases_in",
    "roles",
    "subject",
    "unit_in",
    "varying_fields",
    "words",
]
