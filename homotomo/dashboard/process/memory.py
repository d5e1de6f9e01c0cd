"""The bound on the server's memory, and clearing closed pages away when nobody will notice.

Panel collects garbage whenever a page closes, and Python does now and then. With thirty pages open,
each collection stops the server for over half a second. So open pages are hidden from the
collector, and only a sweep looks at them.
"""

import asyncio
import contextlib
import gc
import time
from pathlib import Path

import psutil

from homotomo.dashboard.process import crowd
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

PAGE_BYTES = 20_000_000  # what a page may come to hold besides its samples, with every tab opened
CLOSE_PAGES = Remedy("Close pages that are no longer needed, or try again later")
_SHARE_OF_COMPUTER = 0.5  # the rest is for the worker processes, and for other programs
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")

_QUIET_SECONDS = 4
# A server that is never quiet is swept all the same, since Python seldom gives memory back: after
# this long, or when this many closed pages have gathered.
_SWEEP_SECONDS, _SWEEP_PAGES, _SWEEP_PAGES_IN_A_CROWD = 300, 8, 40

_closed_at: list[float] = []


def _computers_bytes() -> int:
    total = int(psutil.virtual_memory().total)
    with contextlib.suppress(OSError, ValueError):
        total = min(total, int(_CONTAINER_LIMIT.read_text(encoding="ascii")))
    return total


limit = int(_SHARE_OF_COMPUTER * _computers_bytes())
"""The resident bytes at which the server takes no more pages and no more samples."""


def room() -> int:
    """How many bytes the server may still take."""
    return max(0, limit - int(psutil.Process().memory_info().rss))


def require_room(needed: int, left: int) -> None:
    """Refuse what needs more bytes than are `left`, as `room` gave them in the server."""
    if needed > left:
        raise InputError(
            f"The server is short of memory: this needs {needed / 1e6:,.0f} MB, and "
            f"{left / 1e6:,.0f} MB are left of what it may use.",
            CLOSE_PAGES,
        )


def page_opened() -> None:
    """Hide all that exists now from the collector."""
    gc.freeze()


def page_closed() -> None:
    """Have the page swept away. This is for the event loop only."""
    _closed_at.append(time.monotonic())
    if len(_closed_at) == 1:
        asyncio.get_running_loop().call_later(_QUIET_SECONDS, _sweep)


def _sweep() -> None:
    most = _SWEEP_PAGES_IN_A_CROWD if crowd.crowded() else _SWEEP_PAGES
    overdue = len(_closed_at) >= most or time.monotonic() > _closed_at[0] + _SWEEP_SECONDS
    needed = room() < limit / 2
    if not (overdue or needed) and crowd.quiet_seconds() < _QUIET_SECONDS:
        asyncio.get_running_loop().call_later(1, _sweep)
        return
    _closed_at.clear()
    gc.unfreeze()
    gc.collect()
    gc.freeze()
