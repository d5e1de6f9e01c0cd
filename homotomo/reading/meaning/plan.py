"""The plan: what is to be made of each file, column and name, filled in step by step."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from homotomo.data.origin import STATED, Role
from homotomo.reading.formats.table import Preview, Table
from homotomo.reading.meaning.samples import Samples
from homotomo.reading.options import ReadOptions, parsed_roles, roles_text
from homotomo.support.doubts import READING, Doubt, Remedy, Severity

# Why a record among the files is left out.
ANOTHER_GIVEN, VARIANCE_DECLARED = "another {} record was given", "its variance is declared"

_MOST_LINES = 25_000  # two for each file that may be read, which a saved analysis has room for


@dataclass
class Plan:
    """What the files hold. A refusal can still show the roles and `preview` as far as they got.

    Attributes:
        signal: the quadratures, in the files' units.
        vacuum: the samples to calibrate them on, in the same units.
        files: the files that were used.
        has_vacuum: whether there is a file of vacuum noise.
        names_give_angles: whether the names of the signal's files give each a phase.
        layouts: for each set of headers, where the data showed the phases to be.
    """

    options: ReadOptions
    signal: list[Samples] = field(default_factory=list)
    vacuum: list[Samples] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    preview: Preview = field(default_factory=Preview)
    has_vacuum: bool = False
    names_give_angles: bool = False
    layouts: dict[tuple[str, ...], int] = field(default_factory=dict)
    _roles: dict[tuple[str, str, bool], Role] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.stated = parsed_roles(self.options.roles)
        self._folded = {name.casefold(): role for name, role in self.stated.items()}

    @property
    def is_reduced(self) -> bool:
        """Whether the tables were made from raw records, and are not the user's own."""
        return bool(self.options.steps)

    def stated_role(self, *names: str) -> str | None:
        """The role that the user gave to a file or column known by any of these names."""
        return next(filter(None, (self._folded.get(name.casefold()) for name in names)), None)

    def stating(self, action: str, names: list[str], role: str) -> Remedy:
        """The remedy that gives these a role, and keeps the roles already stated."""
        return Remedy(action, {"roles": roles_text(self.stated | dict.fromkeys(names, role))})

    def assign(self, file: str, column: str, role: str, evidence: str, detail: str = "") -> None:
        """Give a role to a file (`column` is "") or a column, in place of any earlier one."""
        self._roles[file, column, role == "phase"] = Role(file, column, role, evidence, detail)

    def drop_vacuum(self, reason: str) -> None:
        """Use none of the vacuum records found so far."""
        self.vacuum = []
        for line in [line for line in self._roles.values() if line.role == "vacuum"]:
            self.assign(line.file, line.column, "unused", STATED, reason)

    def role_of(self, file: str, column: str) -> Role | None:
        return self._roles.get((file, column, False))

    def doubt(
        self, code: str, statement: str, *remedies: Remedy, severity: Severity = Severity.DOUBTFUL
    ) -> None:
        self.warnings.append(Doubt(code, statement, *remedies, severity=severity, concerns=READING))

    def show(self, table: Table) -> None:
        """Make `table` the one that is previewed, should reading stop here."""
        self.preview = replace(table.preview(), sheets=self.preview.sheets)

    def lines(self) -> tuple[Role, ...]:
        """The roles, file by file."""
        return tuple(said_once(list(self._roles.values()))[:_MOST_LINES])


def said_once(roles: Sequence[Role]) -> list[Role]:
    """The roles file by file, after those that hold for a column of every signal file."""
    signal = {line.file for line in roles if line.role == "signal"}
    counts = Counter(replace(r, file="") for r in roles if r.column and r.file in signal)
    shared = {line: None for line, count in counts.items() if count == len(signal) > 1}
    rest = [r for r in roles if r.file not in signal or replace(r, file="") not in shared]
    order = {file: k for k, file in enumerate(dict.fromkeys(line.file for line in rest))}
    return [*shared, *sorted(rest, key=lambda line: (order[line.file], bool(line.column)))]
