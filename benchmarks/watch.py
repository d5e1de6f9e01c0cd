"""From the closing of an acquisition's file to its point on the page, in Chromium."""

import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import homotomo as ht
from benchmarks.report import Row, ms
from tests.browser import driver

_FILES, _SAMPLES = 12, 20_000
_NAMES = {"a new run": "pump_{}mW.csv", "a growing run": "cat_{:03}.csv"}
_TARGET_SECONDS = 2
_REST_SECONDS = 3  # and up to one more, so that files do not arrive in step with the server's looks


def rows() -> Iterator[Row]:
    with driver.chromium() as browser:
        for kind, name in _NAMES.items():
            with (
                tempfile.TemporaryDirectory() as folder,
                driver.serving("--watch", folder, "--no-keep") as server,
            ):
                visitor = driver.Visitor(browser, server.url)
                visitor.sees("Watching the folder")
                delays = [
                    _delay(visitor, Path(folder, name.format(count)), count)
                    for count in range(1, _FILES + 1)
                ]
                visitor.page.close()
            middle = statistics.median(delays)
            note = f"slowest of {_FILES} files {ms(max(delays))}"
            yield Row(
                f"A file to its point, as {kind}", ms(middle), middle, _TARGET_SECONDS, "s", note
            )


def _delay(visitor: driver.Visitor, path: Path, count: int) -> float:
    """The seconds until the plot of W(0,0) has `count` points."""
    data = ht.states.PhotonSubtracted(loss=0.2, rotation=0.4).sample(_SAMPLES, count, phases=12)
    time.sleep(_REST_SECONDS + random.Random(count).random())
    np.savetxt(path, np.c_[data.theta, data.x], "%.6f", ",", header="theta,x", comments="")
    start = time.perf_counter()
    visitor.until(lambda: visitor.column("runs trend", "y").size == count)
    return time.perf_counter() - start
