"""`homotomo serve`: the dashboard, for this computer or for a group."""

import argparse
import getpass
import math
import os
import socket
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING, Any

from homotomo.cli.lab import add_lab_options, open_lab
from homotomo.cli.options import add_read_options, records_of, stated_read_options
from homotomo.dashboard.process import memory
from homotomo.reading import sources_at
from homotomo.support.validation import InputError, whole_number
from homotomo.workspace.run import Run

if TYPE_CHECKING:
    from homotomo.dashboard.model.sources import Files, Measurement

PASSWORD_VARIABLE = "HOMOTOMO_PASSWORD"
_LEAST_GIGABYTES = 0.5  # the server needs over half of this before its first page
_EVERYWHERE = ("0.0.0.0", "::")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "serve",
        description="Serve the dashboard, and open it in the browser. Stop it with Ctrl-C.",
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="A measurement that every visitor's page opens at."
    )
    parser.add_argument(
        "--port", type=int, default=5006, help="The default is 5006; 0 takes any free port."
    )
    parser.add_argument(
        "--address",
        default="127.0.0.1",
        help="The address to listen on. The default is this computer only; 0.0.0.0 lets in "
        "everyone on its networks.",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="The name of a proxy or tunnel by which visitors reach a server that listens on this "
        "computer only. Any other name is refused. It may be given several times.",
    )
    parser.add_argument(
        "--max-memory",
        type=float,
        metavar="GB",
        help="The memory at which the server takes no more pages or samples. The default is half "
        "of this computer's.",
    )
    parser.add_argument("--no-browser", action="store_true", help="Do not open the browser.")
    parser.add_argument(
        "--ask-password",
        action="store_true",
        help=f"Prompt for a password that visitors must give. Or set {PASSWORD_VARIABLE}.",
    )
    add_lab_options(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    port, password = whole_number("--port", args.port, 0, 65535), _password(args)
    if not args.address.strip():
        raise InputError("--address is empty. Give 0.0.0.0 to listen on every network.")
    kept, served = open_lab(args), _served(args)
    from homotomo.dashboard.server import create_server  # the web stack, only now
    from homotomo.dashboard.server.hosts import host_name, is_loopback

    for name in args.allow_host:
        if not host_name(name) or "*" in name:
            raise InputError(
                f"--allow-host needs one whole name, such as lab.example, not {name!r}."
            )
    if args.max_memory is not None:
        if not _LEAST_GIGABYTES <= args.max_memory < math.inf:
            raise InputError(f"--max-memory must be at least {_LEAST_GIGABYTES} (gigabytes).")
        memory.limit = int(args.max_memory * 1e9)
    server = create_server(args.address, port, password, served, args.allow_host)
    here = _url("localhost" if args.address in _EVERYWHERE else args.address, server.port)
    print(f"homotomo is at {here}  (Ctrl-C stops it). {kept}", flush=True)
    if not is_loopback(args.address):
        names = _own_names() if args.address in _EVERYWHERE else [args.address]
        print("Share:", "  or  ".join(_url(name, server.port) for name in names), flush=True)
    if password is None and (args.allow_host or not is_loopback(args.address)):
        print(
            "Warning: there is no password, so anyone who can reach this computer can use the "
            f"dashboard and see the files it was started with. Add --ask-password, or set "
            f"{PASSWORD_VARIABLE}.",
            file=sys.stderr,
        )
    if not args.no_browser:
        threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()
    server.start()
    server.io_loop.start()
    return 0


def _password(args: argparse.Namespace) -> str | None:
    password = os.environ.get(PASSWORD_VARIABLE)
    if args.ask_password:
        try:
            password = getpass.getpass("Password for visitors: ")
        except EOFError:
            password = ""
    # The login form drops spaces at the ends, so such a password could never be entered.
    if password is not None and (not password or password != password.strip()):
        raise InputError("The password must not be empty, or start or end with a space.")
    return password


def _served(args: argparse.Namespace) -> "tuple[Files, Measurement] | None":
    options, records = stated_read_options(args), records_of(args)
    if not args.files:
        if (options or records) and args.watch is None:
            raise InputError("Options for reading files were given, but no FILE.")
        return None
    from homotomo.dashboard.model.sources import measure
    from homotomo.dashboard.model.visitor_runs import files_of

    files = files_of(Run("served", {"signal": tuple(sources_at(args.files)), **records}, options))
    return files, measure(files)


def _own_names() -> list[str]:
    """This computer's addresses on its networks, then its name."""
    import psutil

    found = [
        entry.address
        for entries in psutil.net_if_addrs().values()
        for entry in entries
        if entry.family == socket.AF_INET and not entry.address.startswith(("127.", "169.254."))
    ]
    return [*found, socket.gethostname()]


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
