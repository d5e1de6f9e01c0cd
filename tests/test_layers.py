"""Imports follow the flow of the data, and never run in a circle."""

import ast
import graphlib
from functools import cache
from pathlib import Path

import homotomo

PACKAGE = Path(homotomo.__file__).parent
# A layer may import only those before it. A layer that is not a key here has no inner order.
LAYERS = {
    "": "support maths data traces reading states methods analysis studies export paper workspace "
    "library dashboard cli",
    "reading": "limits options sources names formats meaning raw read",
    "methods": "estimate replicas series backprojection maxlik registry recipe",
    "dashboard": "process model widgets runtime views page server",
}
WEB = {"panel", "panel_material_ui", "bokeh", "holoviews", "tornado"}


@cache
def imports():
    """For each module, all that it imports, inside functions too. Ours lose their "homotomo."."""
    paths = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    found = {name: set() for name in paths if not name.startswith("__")}
    for name, imported in found.items():
        for node in ast.walk(ast.parse(paths[name].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.removeprefix("homotomo.") for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    whole = f"{node.module}.{alias.name}".removeprefix("homotomo.")
                    imported.add(whole if whole in paths else whole.rpartition(".")[0])
    return found


def own_imports():
    return {name: imported & imports().keys() for name, imported in imports().items()}


def runs_backwards(importer, imported):
    ours, theirs = importer.split("."), imported.split(".")
    for depth, (here, there) in enumerate(zip(ours, theirs, strict=False)):
        if here != there:
            order = LAYERS.get(".".join(ours[:depth]), "").split()
            return bool(order) and order.index(here) < order.index(there)
    return False


def test_no_layer_imports_a_later_one():
    pairs = ((name, other) for name, imported in own_imports().items() for other in imported)
    assert [pair for pair in pairs if runs_backwards(*pair)] == []


def test_there_is_no_circle():
    order = list(graphlib.TopologicalSorter(own_imports()).static_order())
    assert order.index("data.summary") < order.index("methods.estimate")


def test_nothing_lies_loose_at_the_top():
    assert {path.name for path in PACKAGE.glob("*.py")} == {"__init__.py", "__main__.py"}


def test_only_the_page_and_notebook_plots_import_the_web_stack():
    users = {
        name
        for name, imported in imports().items()
        if any(other.partition(".")[0] in WEB for other in imported)
    }
    assert {name for name in users if not name.startswith("dashboard")} == {"support.notebook"}
