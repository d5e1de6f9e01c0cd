"""The `homotomo` command. Each subcommand is a module with `add_parser`, which sets `run`."""

import argparse
import codecs
import importlib
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from homotomo.cli.wording import as_flag
from homotomo.export.about import written_by
from homotomo.export.plain import one_line, spelt

_COMMANDS = {
    "serve": "open the dashboard",
    "reconstruct": "reconstruct W from files, and print or export the result",
    "paper": "draw the figures of Benichi and Furusawa (2011)",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status. With no command, serve the dashboard."""
    _spell_out_unencodable()
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except MemoryError:
        return _failed("There is not enough memory for this.", 1)
    except KeyboardInterrupt:
        return _failed("Interrupted.", 130)
    except BrokenPipeError:
        _discard_output()
        return 141
    except OSError as error:
        _discard_output()
        return _failed(f"{error}.", 1)
    return status


def _run(arguments: list[str]) -> int:
    parser = _Parser(
        prog="homotomo",
        description="Wigner functions from homodyne samples, with error bars. "
        "With no command, it opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=written_by())
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    if not arguments or re.match(r"-(?!h$|-help$|-version$)", arguments[0]):
        arguments = ["serve", *arguments]
    for name, summary in _COMMANDS.items():
        if name == arguments[0]:  # the engine is slow to import, and --help does without it
            importlib.import_module(f"{__name__}.{name}").add_parser(subparsers)
        else:
            subparsers.add_parser(name, help=summary)
    try:
        args = parser.parse_args(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    from homotomo.support.validation import InputError

    try:
        return int(args.run(args))
    except InputError as error:
        return _failed(error.worded(as_flag), 1)


class _Parser(argparse.ArgumentParser):
    """One-line errors, and values that may start with a minus sign."""

    def __init__(self, **settings: Any) -> None:
        settings["allow_abbrev"] = False  # one that works today would break when a flag is added
        super().__init__(**settings)
        # Before Python 3.14, values such as -90:60 and -1e-3 are taken for flags.
        self._negative_number_matcher = re.compile(r"-(\.?\d|pi\b|π)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {one_line(message)}. See '{self.prog} --help'.\n")


def _failed(message: str, status: int) -> int:
    print(f"homotomo: {one_line(message)}", file=sys.stderr)
    return status


def _discard_output() -> None:
    """Python flushes the output again on leaving, and would complain if that failed again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _spell_out_unencodable() -> None:
    """On a terminal without Greek letters, write "sigma" and "+/-" instead of failing."""
    codecs.register_error("homotomo.spell", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="homotomo.spell")


def _spelt(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = spelt(error.object[error.start]).encode("ascii", "backslashreplace").decode()
    return text, error.start + 1
