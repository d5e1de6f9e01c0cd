"""The flags of `serve` that say where runs are kept, and which folder is watched."""

import argparse
from pathlib import Path

from homotomo.cli.options import records_of, stated_read_options
from homotomo.dashboard.process.lab import LAB
from homotomo.export.plain import one_line
from homotomo.reading import ReadOptions
from homotomo.support.validation import InputError, positive_number
from homotomo.workspace.acquisition import Acquisition
from homotomo.workspace.folder import QUOTA_GB, VARIABLE, Workspace, default_place


def add_lab_options(parser: argparse.ArgumentParser) -> None:
    """Add --workspace, --no-keep, --quota, --watch and --each."""
    group = parser.add_argument_group("runs")
    place = group.add_mutually_exclusive_group()
    place.add_argument(
        "--workspace",
        metavar="DIR",
        help=f"The folder in which uploads are kept: by default {VARIABLE}, or else this "
        "platform's place for a user's data.",
    )
    place.add_argument("--no-keep", action="store_true", help="Keep no uploads.")
    group.add_argument(
        "--quota",
        type=float,
        default=QUOTA_GB,
        metavar="GB",
        help="The most that the workspace may hold (default %(default)g). Nothing is ever deleted "
        "to make room.",
    )
    group.add_argument(
        "--watch", metavar="DIR", help="Follow a running acquisition, for every visitor to see."
    )
    group.add_argument(
        "--each",
        action="store_true",
        help="With --watch: numbered files are separate runs, and not pieces of one.",
    )


def open_lab(args: argparse.Namespace) -> str:
    """Set the server's workspace and watched folder up, and say in a sentence what they are."""
    if args.watch is not None and args.files:
        raise InputError("Give either FILE or --watch, not both.")
    if args.each and args.watch is None:
        raise InputError("--each needs --watch. For files at rest, see reconstruct --each.")
    if "" in (args.workspace, args.watch):
        raise InputError("A folder's name is empty. Use . for the current folder.")
    quota, said = 1e9 * positive_number("--quota", args.quota), "Uploads are not kept."
    if not args.no_keep:
        LAB.workspace = Workspace(Path(args.workspace or default_place()), quota)
        said = f"Uploads are kept in {LAB.workspace.root}"
    if args.watch is not None:
        folder, options = Path(args.watch).expanduser(), stated_read_options(args)
        ReadOptions(**options)  # a bad value is refused now, and not with every file
        if LAB.workspace and LAB.workspace.root.resolve().is_relative_to(folder.resolve()):
            raise InputError(
                "The workspace is inside the watched folder, which would show each visitor's "
                "uploads to all. Watch another folder, or move it with --workspace."
            )
        LAB.follow(Acquisition(folder, records_of(args), options, each=args.each))
    return one_line(said)
