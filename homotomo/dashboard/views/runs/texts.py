"""What the Runs tab says, with its buttons."""

from homotomo.dashboard.model.editing import vacuum_of
from homotomo.dashboard.model.settings import ORDERS
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import refusal
from homotomo.dashboard.process.lab import LAB
from homotomo.dashboard.widgets.actions import action
from homotomo.dashboard.widgets.markup import Html, hint, joined, severity_kind, table, tag
from homotomo.methods.recipe import Recipe
from homotomo.methods.registry import METHODS
from homotomo.support.doubts import Doubt, worst_first
from homotomo.support.text import settings_text
from homotomo.workspace.comparison import NUMBERS, Comparison, Trend

_NOT_KEPT = "This server keeps nothing: runs last until this page closes."
_FORMATS = {"csv": "The table", "pdf": "The plot", "png": "The plot"}


def about(store: Store) -> Html:
    """Where runs are kept, and what is being watched."""
    if (workspace := store.runs.workspace) is None:
        said = _NOT_KEPT
    else:
        said = (
            "Your uploads are kept on this server, and only this browser lists them. "
            f"It holds {workspace.used() / 1e9:.2f} of {workspace.quota / 1e9:g} GB."
        )
    if LAB.acquisition:
        said += f" Watching the folder {LAB.acquisition.watch.folder.name}"
        said += f": {LAB.waiting} still being written." if LAB.waiting else "."
    return hint(said)


def table_of(comparison: Comparison, recipe: Recipe, pending: int, store: Store) -> Html:
    """The choice of method and orders, the runs' numbers, and their doubts."""
    header, *rows = comparison.cells()
    methods = (
        action(method.kind.title, f"method {name}", pressed=name == recipe.method)
        for name, method in METHODS.items()
    )
    buttons = [tag("div", *methods, kind="segments"), *_orders(recipe)]
    lent = store.read_from.vacuum or (
        vacuum_of(store.read_from) and not all(row.numbers for row in comparison.rows)
    )
    if (store.read_from.options or lent) and len(rows) > 1:
        tooltip = "Give the ticked runs its reading options, and its vacuum if they have none."
        buttons.append(action("Read all like the open run", "alike", tooltip))
    labels = dict.fromkeys(row.label for row in comparison.rows if row.label)
    said = f"{'; '.join(labels)}. Errors are total standard errors." if labels else ""
    if pending:
        said += f" {pending} more to come…"
    return joined(
        [
            tag("div", *buttons, kind="buttons"),
            tag("div", table(header, rows), kind="wordy-end"),
            hint(said),
            *_doubts(comparison),
        ]
    )


def trend_buttons(comparison: Comparison, trend: Trend, growing: bool) -> Html:
    """The choice of the number to plot, if there are runs or stages to plot, and the downloads."""
    numbers = (
        action(NUMBERS[key], f"number {key}", pressed=key == trend.key) for key in comparison.keys
    )
    downloads = (
        action(suffix.upper(), f"download {suffix}", f"{what}, as a .{suffix} file.")
        for suffix, what in _FORMATS.items()
        if len(trend.x) > 1 or suffix == "csv"
    )
    choice = [tag("div", *numbers, kind="segments")] * (growing or len(comparison.rows) > 1)
    return tag("div", *choice, *downloads, kind="buttons")


def _orders(recipe: Recipe) -> list[Html]:
    if not set(METHODS[recipe.method].settings) & set(ORDERS):
        return []
    held = {name: value for name, value in recipe.settings.items() if name in ORDERS}
    label = f"Held at {settings_text(held)}" if held else "Hold the sliders' orders"
    choices = (
        action("Orders to suit each run", "orders automatic", pressed=not held),
        action(label, "orders held", "Use the same orders for every run.", pressed=bool(held)),
    )
    return [tag("div", *choices, kind="segments")]


def _doubts(comparison: Comparison) -> list[Html]:
    """Each kind once, as its first run has it. Remedies are offered where a run is opened."""
    runs: dict[str, list[tuple[str, Doubt]]] = {}
    for row in comparison.rows:
        for doubt in (refusal(row.refusal),) if row.refusal else row.doubts:
            runs.setdefault(doubt if row.refusal else doubt.code, []).append((row.name, doubt))
    lines = {}
    for (name, doubt), *others in runs.values():
        also = f" Likewise {', '.join(dict(others))}." if others else ""
        lines[doubt.headed(name)] = also
    shown = [tag("p", d.statement, lines[d], kind=severity_kind(d)) for d in worst_first(lines)]
    return shown + [hint("Open a run to see what can be done about its doubts.")] * bool(shown)
