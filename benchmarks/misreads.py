"""What the reader makes of generated awkward layouts: `python -m benchmarks.misreads`.

The tests use the first few seeds of each kind, and the reader was developed on those below 2000.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator

from benchmarks.report import print_table
from tests.reading.awkward.judging import Outcome, attempt, explored
from tests.reading.awkward.layouts import KINDS, case

_SETTLED, _HARMED = "right once remedies are followed", "harmed by a remedy"
_COLUMNS = (*Outcome, _SETTLED, _HARMED)


def counts(kind: str, seeds: range) -> Counter[str]:
    """How many cases had each outcome. The failures go to the standard error, by seed."""
    found: Counter[str] = Counter()
    for seed in seeds:
        made = case(kind, seed)
        first = attempt(made, made.options)
        reached, harms = explored(made, first)
        found.update({first.outcome: 1, _SETTLED: reached, _HARMED: bool(harms)})
        if first.outcome == Outcome.SILENT or harms:
            print(kind, seed, *harms or [first], file=sys.stderr)
    return found


def _cells(seeds: range) -> Iterator[list[str]]:
    total: Counter[str] = Counter()
    for kind in KINDS:
        total += (found := counts(kind, seeds))
        yield [kind.replace("_", " ").capitalize(), *(str(found[name]) for name in _COLUMNS)]
    yield [f"All {len(KINDS) * len(seeds):,}", *(str(total[name]) for name in _COLUMNS)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=2000, help="The first seed.")
    parser.add_argument("--count", type=int, default=30, help="Seeds for each kind.")
    args = parser.parse_args()
    header = ["Kind", *(name.capitalize() for name in _COLUMNS)]
    print_table(header, _cells(range(args.first, args.first + args.count)))
