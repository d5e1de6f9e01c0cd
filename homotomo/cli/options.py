"""The reader's options as command-line flags, made from their declarations."""

import argparse
from typing import Any

import param

from homotomo.cli.wording import flag
from homotomo.reading import ReadOptions


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """Add --vacuum, which collects paths in a list, and a flag for each of `ReadOptions`."""
    group = parser.add_argument_group("reading files")
    group.add_argument(
        "--vacuum",
        action="append",
        default=[],
        metavar="FILE",
        help="A vacuum record to calibrate on. Repeat it for several files, or give a folder.",
    )
    for name, declared in _declarations().items():
        explanation = declared.doc.replace("%", "%%")
        group.add_argument(flag(name), default=None, help=explanation, **_parsing(declared))


def stated_read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keywords for `ReadOptions` or `load`. Not --vacuum."""
    return {name: value for name in _declarations() if (value := getattr(args, name)) is not None}


def _declarations() -> dict[str, Any]:
    return {name: ReadOptions.param[name] for name in ReadOptions.param if name != "name"}


def _parsing(declared: Any) -> dict[str, Any]:
    if isinstance(declared, param.Boolean):
        return {"action": "store_true"}
    if isinstance(declared, param.Selector):  # ReadOptions checks it, and knows other spellings
        return {"metavar": "|".join(choice for choice in declared.objects if choice)}
    if isinstance(declared, param.Number):
        return {"type": float, "metavar": "NUMBER"}
    return {"metavar": declared.label.split()[-1].upper()}
