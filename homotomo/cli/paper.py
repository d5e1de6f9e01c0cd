"""`homotomo paper`: draw the figures of Benichi and Furusawa (2011)."""

import argparse
import sys
from typing import Any

from homotomo.export.plain import one_line


def add_parser(subparsers: Any) -> None:
    """Add the subcommand."""
    parser = subparsers.add_parser(
        "paper",
        description="Compute and draw each numerical figure of Benichi and Furusawa (2011), as PNG "
        "and PDF. A simulated state stands in for their experiment.",
    )
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="The folder to write to, made if need be."
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="Average over a few data sets in place of 1,000: seconds instead of minutes.",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Draw the figures on every core, with a progress bar for each."""
    from tqdm import tqdm

    from homotomo.paper import FIGURES, PaperFigure, Sheet, draw_all
    from homotomo.studies.tasks import process_pool

    bars: dict[str, tqdm[Any]] = {}

    def show(figure: PaperFigure, sheet: Sheet) -> None:
        if figure.key not in bars:
            name = f"{len(bars) + 1}/{len(FIGURES)} {figure.key}"
            bars[figure.key] = tqdm(desc=f"{name:22}", total=sheet.total, file=sys.stderr)
        bar = bars[figure.key]
        bar.update(sheet.done - bar.n)
        if sheet.done == sheet.total:
            bar.close()

    try:
        with process_pool() as pool:
            paths = draw_all(args.out, args.quick, pool, show)
    finally:
        for bar in bars.values():
            bar.close()
    print(one_line(f"Wrote {len(FIGURES)} figures to {paths[0].parent}"))
    return 0
