"""The plan: what is to be made of each file, column and name, filled in step by step."""

from dataclasses import dataclass, field

from homotomo.data.origin import Role
from homotomo.reading.formats.table import Preview, Table
from homotomo.reading.meaning.record import Record


@dataclass
class Tables:
    """The decoded files, sorted by what the user stated or by their names."""

    signal: list[Table] = field(default_factory=list)
    vacuum: list[Table] = field(default_factory=list)
    dark: list[Table] = field(default_factory=list)


@dataclass
class Plan:
    """What the files hold. A refusal can still show `roles` and `preview` as far as they got.

    Attributes:
        signal: the quadratures, in the files' units.
        vacuum: the samples to calibrate them on, in the same units.
        roles, notes, warnings: the `Origin`'s plan, notes and warnings.
    """

    signal: list[Record] = field(default_factory=list)
    vacuum: list[Record] = field(default_factory=list)
    roles: list[Role] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    preview: Preview = field(default_factory=Preview)
