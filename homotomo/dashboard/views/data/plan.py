"""The plan as a table of files and columns, whose roles are picked from lists."""

from collections.abc import Iterator
from functools import partial

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.widgets.markup import Html, hint, icon, tag
from homotomo.dashboard.widgets.picker import Picker
from homotomo.data.origin import STATED, Role
from homotomo.reading.meaning.plan import said_once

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
        lines = said_once(self._store.preview.plan)
        phases = {line.file: line for line in lines if line.role == "phase"}
        lines = [*(line for line in lines if line.role != "phase"), *self._unlisted()]
        rows = [
            self._row(line, phases.get(line.file))
            for line in _under_their_files(lines)[:_MOST_ROWS]
        ]
        count = sum(not line.column for line in lines)
        first = f"{count:,} files" if count > 1 else "File or column"
        head = tag("tr", *(tag("th", name) for name in (first, "Role", "Evidence", "")))
        hidden = len(lines) - len(rows)
        more = hint(f"There are {hidden:,} more lines.") if hidden else ""
        table = tag("div", tag("table", head, *rows), kind="rows") if rows else ""
        self.panel.show(title + table + more)

    def _unlisted(self) -> Iterator[Role]:
        """Files that reading never came to, and zips, so that they can be removed."""
        files, lines = self._store.files, self._store.preview.plan
        listed = {line.file.partition(" [")[0] for line in lines} | {line.file for line in lines}
        for group in editing.GROUPS:
            for source in getattr(files, group):
                if source.name not in listed:
                    role, evidence = ("", "") if group == "signal" else (group, STATED)
                    yield Role(source.name, "", role, evidence)

    def _row(self, line: Role, phase: Role | None) -> Html:
        reason = "" if line.role == "undecided" else line.reason
        if line.column:
            name = f"column {line.column}" if line.column.isdecimal() else line.column
            cells = name + " in every file" * (not line.file), self._menu(line), reason, ""
        else:
            reason = phase.reason if phase else reason
            cells = line.file, self._menu(line), reason, self._remove_button(line.file)
        kinds = [line.role] * (line.role in ("unused", "undecided"))
        kinds += ["column"] * bool(line.column and line.file)
        return tag("tr", *(tag("td", cell) for cell in cells), kind=" ".join(kinds))

    def _remove_button(self, name: str) -> str:
        """A sheet, or a member of a zip, cannot be removed, but only marked as unused."""
        files = self._store.files
        if all(file.name != name for group in editing.GROUPS for file in getattr(files, group)):
            return ""
        return self.panel.button(icon("close"), f"Remove {name}", partial(self._remove, name))

    def _remove(self, name: str) -> None:
        self._loader.read(editing.without(self._store.files, name))

    def _menu(self, line: Role) -> str:
        files = self._store.files
        if line.role in ("", "mode") or files.is_saved_analysis or line.detail in _FIXED:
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
    """The few records that all the others rest on come first, where no scrolling hides them."""
    first = [line.file for line in lines if not line.file or _is_reference(line)]
    files = dict.fromkeys([*first, *(line.file for line in lines)])
    order = {file: k for k, file in enumerate(files)}
    return sorted(lines, key=lambda line: (order[line.file], bool(line.column)))


def _is_reference(line: Role) -> bool:
    return not line.column and line.role in ("vacuum", "dark", "index")
