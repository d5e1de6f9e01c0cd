"""`homotomo reconstruct`: from files to numbers, tables and figures, with no browser."""

import argparse
import inspect
from dataclasses import replace
from typing import Any

from homotomo.analysis.intervals import MAX_EFFICIENCY_ERROR
from homotomo.cli.each import Parts, run_each
from homotomo.cli.model import add_model_options, requested_model
from homotomo.cli.options import add_read_options, analysis_of, records_of, stated_read_options
from homotomo.cli.outputs import add_output_options, checked_outputs, requested_figure
from homotomo.cli.report import Report
from homotomo.cli.wording import flag
from homotomo.export.plain import one_line
from homotomo.export.results import Results, checked_region
from homotomo.export.saved import SUFFIX, saved_among
from homotomo.methods.recipe import Recipe
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import Series
from homotomo.reading import ReadOptions, sources_at
from homotomo.support.validation import InputError, real_number

_SETTINGS: dict[str, dict[str, Any]] = {
    "L": {"type": float, "help": "Series: the radius of the disk, which must hold the state."},
    "N": {"type": int, "help": "Series: the highest angular harmonic."},
    "M": {"type": int, "help": "Series: the highest radial order."},
    "shrink": {
        "action": argparse.BooleanOptionalAction,
        "help": "Series: scale noisy coefficients towards zero. Maximum likelihood: give a state "
        "closer to the truth, whose errors leave out the bias of shrinking. Off by default.",
    },
    "kc": {"type": float, "help": "Back-projection: the highest wave number kept."},
    "cutoff": {"type": int, "help": "Maximum likelihood: the highest photon number."},
    "efficiency": {
        "type": float,
        "help": "Maximum likelihood: the fraction of the light detected (default 1). Below 1, "
        "the result is corrected for the loss.",
    },
}


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "reconstruct",
        usage="%(prog)s FILE... [options]",
        description="Reconstruct the Wigner function, and print what to quote and what to doubt.",
    )
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help=f"Data files, a folder or a zip; or one saved analysis ({SUFFIX}).",
    )
    parser.add_argument(
        "--each",
        action="store_true",
        help="Take each file or folder as a run of its own, and print a table of their numbers. "
        "--out then writes it (.txt, .csv, .json), or plots W(0,0) (.png, .svg, .pdf).",
    )
    group = parser.add_argument_group("method", "A setting left out is chosen from the data.")
    group.add_argument(
        "--method",
        choices=list(METHODS),
        help="By default the series, or the first method of a saved analysis.",
    )
    for name, parsing in _SETTINGS.items():
        group.add_argument(flag(name), **parsing)
    group.add_argument(
        "--efficiency-error",
        type=float,
        metavar="SIGMA",
        help="Maximum likelihood: the standard error of --efficiency, which then enters the total "
        "errors and the intervals.",
    )
    add_model_options(parser)
    add_output_options(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Check everything that can be checked, then compute, write and print."""
    records, options = records_of(args), stated_read_options(args)
    if args.each:
        return _each(args, records, options)
    parts = {"signal": sources_at(args.files), **records}
    extent, points, through = checked_region(args.extent, args.points, args.through)
    inputs = [file for group in parts.values() for file in group]
    outputs = checked_outputs(args.out, inputs, requested_figure(args))
    saved = saved_among(parts["signal"], options_given=bool(records or options))
    recipes = list(saved.recipes) if saved else []
    recipe = _recipe(args, recipes)
    if recipe.method != Series.method and any(out.table == "coefficients" for out in outputs):
        raise InputError(f"Only the series has coefficients, and the method is {recipe.method}.")
    model = requested_model(args)
    efficiency_error = _efficiency_error(args, recipe, saved.efficiency_error if saved else 0.0)

    analysis = saved or analysis_of(parts, options)
    estimate = recipe.fit(analysis.data)
    fitted = model.fit(analysis.data) if model else None
    report = Report(analysis.data, estimate, _left_to_the_data(recipe), fitted, efficiency_error)

    # Saved again, an analysis keeps its other estimates, behind this one.
    others = [other for other in recipes if other is not _first(recipes, recipe.method)]
    analysis = replace(analysis, recipes=(Recipe.of(estimate), *others))
    if args.efficiency_error is not None:
        analysis = replace(analysis, efficiency_error=efficiency_error)
    results = Results(
        analysis.data,
        [estimate],
        target=fitted.state if fitted else None,
        extent=extent,
        points=points,
        through=through,
        model=fitted,
        efficiency_error=efficiency_error,
    )
    for output in outputs:
        output.write(results, analysis)
    if args.json:
        print(report.as_json())
    else:
        print(report.as_text(), *(f"Wrote {one_line(out.path)}" for out in outputs), sep="\n")
    return 0


def _each(args: argparse.Namespace, records: Parts, options: dict[str, Any]) -> int:
    for name in ("model", "hold", "beside", "extent"):
        if getattr(args, name):
            raise InputError(f"{flag(name)} is for one run, and does not go with --each.")
    recipe = _recipe(args, [])
    ReadOptions(**options)  # a bad value is refused once, and not for every run
    error = _efficiency_error(args, recipe, 0.0)
    return run_each(args, records, lambda run: recipe.fit(analysis_of(run, options).data), error)


def _recipe(args: argparse.Namespace, saved: list[Recipe]) -> Recipe:
    """The method and settings given, on top of those saved."""
    method = args.method or (saved[0].method if saved else Series.method)
    stated = {name: value for name in _SETTINGS if (value := getattr(args, name)) is not None}
    for name in stated:
        if name not in METHODS[method].settings:
            owner = next(key for key, other in METHODS.items() if name in other.settings)
            raise InputError(
                f"{flag(name)} is a setting of {owner}, but the method is {method}. "
                f"Leave it out, or use --method {owner}."
            )
    earlier = _first(saved, method)
    return Recipe(method, {**(earlier.settings if earlier else {}), **stated})


def _efficiency_error(args: argparse.Namespace, recipe: Recipe, saved: float) -> float:
    if args.efficiency_error is None:
        return saved if recipe.corrects_loss else 0.0
    if "efficiency" not in METHODS[recipe.method].settings:
        raise InputError(f"--efficiency-error needs --method maxlik, not {recipe.method}.")
    return real_number("--efficiency-error", args.efficiency_error, 0, MAX_EFFICIENCY_ERROR)


def _first(recipes: list[Recipe], method: str) -> Recipe | None:
    return next((recipe for recipe in recipes if recipe.method == method), None)


def _left_to_the_data(recipe: Recipe) -> list[str]:
    """The settings that were not given and have no fixed default."""
    method = METHODS[recipe.method]
    declared = inspect.signature(method.fit).parameters
    return [n for n in method.settings if n not in recipe.settings and declared[n].default is None]
