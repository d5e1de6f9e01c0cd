"""The reader's options as command-line flags, made from their declarations."""

import argparse
from collections.abc import Mapping, Sequence
from typing import Any

import param

from homotomo.cli.progress import progress_bar
from homotomo.cli.wording import flag
from homotomo.export.saved import Analysis
from homotomo.library import loading
from homotomo.reading import ReadOptions, Source
from homotomo.reading.formats.registry import sources_at
from homotomo.reading.raw.mode import is_mode_name


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """Add --vacuum and --dark, which collect paths, and a flag for each of `ReadOptions`."""
    group = parser.add_argument_group("reading files")
    group.add_argument(
        "--vacuum",
        action="append",
        default=[],
        metavar="FILE",
        help="A vacuum record to calibrate on. Repeat it for several files, or give a folder.",
    )
    group.add_argument(
        "--dark",
        action="append",
        default=[],
        metavar="FILE",
        help="A record of electronic noise alone, beside raw records. The efficiency that it "
        "gives is reported, and not applied.",
    )
    for name, declared in _declarations().items():
        explanation = declared.doc.replace("%", "%%")
        if name == "mode":
            explanation += " Or a file of weights, or a saved analysis whose weights to use again."
        group.add_argument(flag(name), default=None, help=explanation, **_parsing(declared))


def stated_read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keywords for `ReadOptions`. Not those that name files."""
    stated = {name: value for name in _declarations() if (value := getattr(args, name)) is not None}
    return {name: value for name, value in stated.items() if name != "mode" or is_mode_name(value)}


def records_of(args: argparse.Namespace) -> dict[str, tuple[Source, ...]]:
    """The files given beside the signal, under "vacuum", "dark" and "mode"."""
    mode = [] if is_mode_name(args.mode or "") else [args.mode]
    paths = {"vacuum": args.vacuum, "dark": args.dark, "mode": mode}
    return {name: tuple(sources_at(given)) for name, given in paths.items() if given}


def analysis_of(parts: Mapping[str, Sequence[Source]], options: Mapping[str, Any]) -> Analysis:
    """The saved analysis or the samples in `parts`, with a bar while long records are read."""
    with progress_bar("Reading traces") as progress:
        return loading.analysis_of(parts, options, progress)


def _declarations() -> dict[str, Any]:
    return {name: ReadOptions.param[name] for name in ReadOptions.param if name != "name"}


def _parsing(declared: Any) -> dict[str, Any]:
    if isinstance(declared, param.Boolean):
        return {"action": "store_true"}
    if isinstance(declared, param.Selector):  # ReadOptions checks it, and knows other spellings
        return {"metavar": "|".join(choice for choice in declared.objects if choice)}
    if isinstance(declared, param.Integer):
        return {"type": int, "metavar": "SAMPLES"}
    if isinstance(declared, param.Number):
        return {"type": float, "metavar": "NUMBER"}
    return {"metavar": declared.label.split()[-1].upper()}
