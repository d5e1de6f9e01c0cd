"""Imports follow the flow of the data."""

import ast
from pathlib import Path

import homotomo

PACKAGE = Path(homotomo.__file__).parent
FLOW = [
    "arrays",
    "validation",
    "blas",
    "cache",
    "text",
    "special",
    "fock",
    "data",
    "states",
    "methods",
    "analysis",
    "reconstruct",
    "recipe",
    "studies",
    "export",
    "loading",
    "paper",
    "notebook",
    "dashboard",
    "cli",
]
WEB = {"panel", "panel_material_ui", "bokeh", "holoviews", "tornado"}


def imports():
    """(layer, module) for every import in the package, those inside functions too."""
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom) and not layer.startswith("__"):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((layer, (prefix + name.name).split(".")) for name in node.names)


def test_no_layer_imports_a_later_one_but_to_plot():
    ours = {(layer, module[1]) for layer, module in imports() if module[0] == "homotomo"}
    assert {pair for pair in ours if FLOW.index(pair[0]) < FLOW.index(pair[1])} == {
        ("methods", "notebook")
    }


def test_only_the_views_import_the_web_stack():
    assert {layer for layer, module in imports() if module[0] in WEB} == {"dashboard", "notebook"}
