"""Whether so many pages are changing at once that what can wait should give way to the sliders."""

import math
import time

import cachetools

# This many pages, each redrawn within so many seconds, fill the processor with their slow parts.
_CROWD_PAGES, _MOVING_SECONDS = 8, 2
_moving = cachetools.TTLCache[int, None](_CROWD_PAGES, _MOVING_SECONDS, time.monotonic)
_last_frame = -math.inf


def note_frame(page: object) -> None:
    """Record that `page` was just redrawn. Like `crowded`, this is for the event loop only."""
    global _last_frame
    _moving[id(page)], _last_frame = None, time.monotonic()


def quiet_seconds() -> float:
    """How long ago any page was last redrawn."""
    return time.monotonic() - _last_frame


def crowded() -> bool:
    """Whether many pages were redrawn in the last two seconds."""
    return len(_moving) >= _CROWD_PAGES
