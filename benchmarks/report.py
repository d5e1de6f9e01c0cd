"""Timing side by side, and the rows of the tables that come of it."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple


class Row(NamedTuple):
    """One piece of work against its target."""

    work: str
    measured: str
    ratio: float
    limit: float
    yardstick: str
    accuracy: str = ""

    @property
    def cells(self) -> tuple[str, ...]:
        verdict = "" if self.ratio <= self.limit else " **missed**"
        ratio = f"{self.ratio:.3g} {self.yardstick}{verdict}"
        return self.work, self.measured, ratio, f"≤ {self.limit:.3g}", self.accuracy


HEADER = "Work", "Measured", "Ratio", "Target", "Accuracy"


def medians(*works: Callable[[int], object], rounds: int = 15) -> list[float]:
    """Median seconds of each work, given the round's number. They take turns, after a warm-up."""
    times: list[list[float]] = [[] for _ in works]
    for number in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work(number)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def p95(seconds: Sequence[float]) -> float:
    return statistics.quantiles(seconds, n=20, method="inclusive")[-1]


def ms(seconds: float) -> str:
    return f"{1000 * seconds:,.{int(seconds < 0.01)}f} ms"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A Markdown table, printed row by row as the results come."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for cells in rows:
        print(f"| {' | '.join(cells)} |", flush=True)
