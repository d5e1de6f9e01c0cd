"""A progress bar for work that may be slow."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from homotomo.traces.pieces import Progress

_QUIET_SECONDS = 0.5  # work that ends sooner shows no bar
_LOOK = "{desc} {percentage:3.0f} %|{bar}| {remaining} left"


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Shows the share that it is given, if standard error is a terminal, and then goes."""
    with tqdm(
        desc=label,
        total=1.0,
        bar_format=_LOOK,
        file=sys.stderr,
        disable=None,
        delay=_QUIET_SECONDS,
        leave=False,
    ) as bar:

        def show(share: float) -> None:
            bar.update(share - bar.n)

        yield show
