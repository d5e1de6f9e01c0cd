"""Clearing closed pages away at a moment when nobody will notice.

Panel collects garbage whenever a page closes, and Python does now and then. With thirty pages open,
each collection stops the server for over half a second. So open pages are hidden from the
collector, and only a sweep looks at them.
"""

import asyncio
import gc
import time

from homotomo.dashboard.process import crowd

_QUIET_SECONDS = 4
# A server that is never quiet is swept all the same, since Python seldom gives memory back.
_MOST_SECONDS, _MOST_PAGES, _MOST_IN_A_CROWD = 300, 8, 40

_closed_at: list[float] = []


def page_opened() -> None:
    """Hide all that exists now from the collector."""
    gc.freeze()


def page_closed() -> None:
    """Have the page swept away. This is for the event loop only."""
    _closed_at.append(time.monotonic())
    if len(_closed_at) == 1:
        asyncio.get_running_loop().call_later(_QUIET_SECONDS, _sweep)


def _sweep() -> None:
    most = _MOST_IN_A_CROWD if crowd.crowded() else _MOST_PAGES
    overdue = len(_closed_at) >= most or time.monotonic() > _closed_at[0] + _MOST_SECONDS
    if not overdue and crowd.quiet_seconds() < _QUIET_SECONDS:
        asyncio.get_running_loop().call_later(1, _sweep)
        return
    _closed_at.clear()
    gc.unfreeze()
    gc.collect()
    gc.freeze()
