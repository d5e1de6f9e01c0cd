"""The plan as a table of files and columns, whose roles are picked from lists."""

from collections.abc import Iterator
from functools import partial

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.sources import Files
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.widgets.markup import Html, hint, icon, tag
from homotomo.dashboard.widgets.picker import Picker
from homotomo.data.origin import STATED, Role

_MOST_ROWS = 300
_FILE_ROLES = ("signal", "vacuum", "dark", "unused")
_COLUMN_ROLES = ("quadratures", "phases", "vacuum", "counts", "unused")
_FIXED = ("a lone number", "text")  # no other role could be read from these


class PlanTable:
    def __init__(self, store: Store, loader: Loader) -> None:
        self._store, self._loader = store, loader
        self.panel = Picker(margin=(0, 10))

    def show(self, title: Html) -> None:
        """Show the plan of the page's files, as far as it got."""
        lines = self._store.preview.plan
        phases = {line.file: line for line in lines if line.role == "phase"}
        lines = [*(line for line in lines if line.role != "phase"), *self._unlisted()]
        rows = [
            self._row(line, phases.get(line.file))
            for line in _under_their_files(lines)[:_MOST_ROWS]
        ]
        head = tag("tr", *(tag("th", name) for name in ("File or column", "Role", "Evidence", "")))
        more = hint(f"There are {len(lines) - _MOST_ROWS:,} more lines.") * (
            len(lines) > _MOST_ROWS
        )
        table = tag("div", tag("table", head, *rows), kind="rows") if rows else ""
        self.panel.show(title + table + more)

    def _unlisted(self) -> Iterator[Role]:
        """Files that reading never came to, and zips, so that they can be removed."""
        files, lines = self._store.files, self._store.preview.plan
        listed = {line.file.partition(" [")[0] for line in lines} | {line.file for line in lines}
        for group in editing.GROUPS:
            for source in getattr(files, group):
                if source.name not in listed:
                    yield Role(
                        source.name,
                        "",
                        "",
                        STATED if group != "signal" else "",
                        group * (group != "signal"),
                    )

    def _row(self, line: Role, phase: Role | None) -> Html:
        files: Files = self._store.files
        if line.column:
            name = f"column {line.column}" if line.column.isdecimal() else line.column
            name += " in every file" * (not line.file)
            reason, remove = line.reason, ""
        else:
            name, reason = line.file, (phase or line).reason
            is_given = any(s.name == name for g in editing.GROUPS for s in getattr(files, g))
            take_out = lambda: self._loader.read(editing.without(self._store.files, name))  # noqa: E731
            remove = (
                self.panel.button(icon("close"), f"Remove {name}", take_out) if is_given else ""
            )
        cells = name, self._menu(line), reason * (line.role != "undecided"), remove
        kinds = [line.role] * (line.role in ("unused", "undecided")) + ["column"] * bool(
            line.column and line.file
        )
        return tag("tr", *(tag("td", cell) for cell in cells), kind=" ".join(kinds))

    def _menu(self, line: Role) -> str:
        files = self._store.files
        if not line.role or files.is_saved_analysis or line.detail in _FIXED:
            return line.role.capitalize()
        roles = [*_COLUMN_ROLES, *["monitor"] * bool(files.options.get("scan"))]
        roles = roles if line.column else list(_FILE_ROLES)
        choices = {role: role.capitalize() for role in dict.fromkeys([*roles, line.role])}
        choices |= {editing.AUTOMATIC: "As detected"} if line.evidence == STATED else {}
        place = " in ".join(filter(None, (line.column, line.file)))
        return self.panel.menu(f"Role of {place}", choices, line.role, partial(self._pick, line))

    def _pick(self, line: Role, role: str) -> None:
        files = self._store.files
        if not line.column:
            self._loader.read(editing.with_file_role(files, line.file, role))
            return
        others = [o for o in self._store.preview.plan if o.role == role and o.file == line.file]
        is_one_of_many = role == "quadratures" and len(others) > 1  # a column for each phase
        role = editing.AUTOMATIC if is_one_of_many else role
        self._loader.read(editing.with_column_role(files, line.column, role))


def _under_their_files(lines: list[Role]) -> list[Role]:
    order = {file: k for k, file in enumerate(dict.fromkeys(line.file for line in lines))}
    return sorted(lines, key=lambda line: (order[line.file], bool(line.column)))
