"""Private names of the web stack are used in process/hooks.py and nowhere else."""

import ast
import importlib
import inspect
import re
from pathlib import Path

import homotomo
from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import ASSETS

PACKAGE = Path(homotomo.__file__).parent
WEB = ("panel", "panel_material_ui", "bokeh", "tornado")
PUBLIC = ("_", "_replace", "_asdict", "_fields")  # a named tuple's


def private(name):
    return name.startswith("_") and not name.startswith("__") and name not in PUBLIC


def private_uses(path):
    """Private names that a module takes from the web stack, or from an object not its own."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parts = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if parts[0] in WEB:
                    yield from filter(private, parts)
        elif isinstance(node, ast.Attribute) and private(node.attr):
            if ast.unparse(node.value) not in ("self", "cls", "os") and node.attr not in defined(
                tree
            ):
                yield node.attr
        elif isinstance(node, ast.Call) and re.fullmatch(
            "(get|set|has)attr", ast.unparse(node.func)
        ):
            name = getattr(node.args[1], "value", None)
            if isinstance(name, str) and private(name) and name not in defined(tree):
                yield name


def defined(tree):
    """The attributes and methods that a module's own classes have."""
    return {
        node.name if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) else node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        or (isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "cls"))
    }


def inherited_uses(module):
    """Private names of a base class from the web stack that a module's classes use or replace."""
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ClassDef):
            bases = getattr(module, node.name).__mro__
            theirs = "".join(
                inspect.getsource(base) for base in bases if base.__module__.split(".")[0] in WEB
            )
            names = defined(node) | {
                target.id
                for statement in node.body
                for target in getattr(statement, "targets", [getattr(statement, "target", None)])
                if isinstance(target, ast.Name)
            }
            for name in filter(private, names):
                if re.search(rf"(self\.|def |\n    ){name}\b", theirs):
                    yield name


def test_the_search_finds_the_hooks():
    assert {"_esm", "_send_msg", "_server_change"} <= set(inherited_uses(hooks))
    assert "_models" in private_uses(Path(hooks.__file__))


def test_no_other_file_touches_a_private_name():
    found = []
    for path in [*(PACKAGE / "dashboard").rglob("*.py"), PACKAGE / "support" / "notebook.py"]:
        name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        module = importlib.import_module(name.removesuffix(".__init__"))
        if module is not hooks:
            found += [(name, use) for use in (*private_uses(path), *inherited_uses(module))]
            text = path.read_text(encoding="utf-8")
            found += [
                (name, use) for use in re.findall(r"Bokeh\.(?:require|index)|_busy_\w+", text)
            ]
    for path in (ASSETS / "web").glob("*.js"):
        text = path.read_text(encoding="utf-8")
        found += [
            (path.name, use) for use in re.findall(r"Bokeh\.(?:require|index)|\._[a-z]", text)
        ]
    assert not found, f"these belong in hooks.py: {found}"
