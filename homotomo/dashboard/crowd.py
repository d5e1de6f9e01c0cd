"""Whether so many pages are changing at once that what can wait should give way to the sliders."""

import time

import cachetools

_PAGES = 8
_moving: cachetools.TTLCache[int, None] = cachetools.TTLCache(1000, ttl=2, timer=time.monotonic)


def note_frame(page: object) -> None:
    """Record that `page` was just redrawn. Like `crowded`, this is for the event loop only."""
    _moving[id(page)] = None


def crowded() -> bool:
    """Whether many pages were redrawn in the last two seconds."""
    return len(_moving) >= _PAGES
