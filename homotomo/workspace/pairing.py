"""Which run each vacuum or dark record belongs to, as far as the names say."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from homotomo.reading import names
from homotomo.workspace.quantities import BARE, values_in

# The oscillator's power, as in shot_LO10mW, is not the pump's, though it may be the same number.
_OSCILLATOR_POWER = re.compile(r"(?<![a-z])lo[ _=-]?\d[\d.,p]*[ _]?[muµμ]?w", re.I)


class Pairing(NamedTuple):
    """For each run, the records that are `named` for it, and the `spare` ones if there are none."""

    named: dict[str, list[str]]
    spare: dict[str, list[str]]


def paired(runs: Sequence[str], records: Sequence[str]) -> Pairing:
    """Share out `records`, which all have one role.

    A record is one run's own if its name holds that run's name, or else all that tells that run
    from the others. Failing that, it serves each run that has the same swept quantity.
    """
    sweep = _Sweep(runs)
    fits = {record: sweep.fit(record) for record in records}
    # One word or counter may be the same by chance, as in vacuum_1 beside run1 and run2.
    is_a_pattern = sum(bool(fit.told) for fit in fits.values()) > max(len(records) / 2, 1)
    owners = {
        record: fit.carried or (fit.told if is_a_pattern or fit.alike else set())
        for record, fit in fits.items()
    }
    ownerless = [record for record in records if not owners[record]]
    named = {
        run: [record for record in records if run in owners[record]]
        or [record for record in ownerless if run in fits[record].alike]
        for run in runs
    }
    # Where records are named for their runs, shot_50mW is not for the run at 100 mW.
    by_name = any(named.values())
    left = [record for record in ownerless if not fits[record].alike]
    # Any record is nearer than none. The reader compares those that it pools.
    spare = {
        run: [record for record in left if not (by_name and run in fits[record].unlike)]
        or [record for record in records if run in fits[record].alike]
        or list(records)
        for run in runs
    }
    return Pairing(named, spare)


class _Fit(NamedTuple):
    """What one record's name says of the runs.

    Attributes:
        carried: the run whose whole name it holds, if just one stands out.
        told: likewise the run of which it holds all that is not in every run's name.
        alike, unlike: the runs with the same value of the swept quantity, and with another.
    """

    carried: set[str]
    told: set[str]
    alike: set[str]
    unlike: set[str]


class _Sweep:
    """The names of the runs, and what tells them apart."""

    def __init__(self, runs: Sequence[str]) -> None:
        self._pieces = {run: _pieces(run) for run in runs if run}
        self._values = {run: values_in(run) for run in runs}
        marks = {run: _marks(run) for run in runs}
        shared = set.intersection(*marks.values()) if len(runs) > 1 else set()
        self._telling = {run: marks[run] - shared for run in runs}
        self._swept = {
            unit
            for values in self._values.values()
            for unit in values
            if unit != BARE and (unit, values[unit]) not in shared
        }
        self._names_oscillator = any(map(_OSCILLATOR_POWER.search, runs))

    def fit(self, record: str) -> _Fit:
        pieces = _pieces(record)
        if not self._names_oscillator:
            record = _OSCILLATOR_POWER.sub("_", record)
        marks, values = _marks(record), values_in(record)
        alike, unlike = set[str](), set[str]()
        for run, its in self._values.items():
            for unit in self._swept & values.keys():
                if len(its.get(unit, ())) == len(values[unit]):
                    (alike if its[unit] == values[unit] else unlike).add(run)
        carried = {run: len(run) for run, its in self._pieces.items() if its <= pieces}
        told = {run: len(its) for run, its in self._telling.items() if its and its <= marks}
        return _Fit(_fullest(carried, unlike), _fullest(told, unlike), alike - unlike, unlike)


def _fullest(sizes: dict[str, int], ruled_out: set[str]) -> set[str]:
    """The run that matches most fully, or none if two do."""
    left = {run: size for run, size in sizes.items() if run not in ruled_out}
    most = max(left.values(), default=0)
    best = {run for run in left if left[run] == most}
    return best if len(best) == 1 else set()


def _pieces(name: str) -> set[str]:
    return set(re.split(r"[ _/-]+", name.casefold()))


def _marks(name: str) -> set[object]:
    """Its words, and its numbers by their unit."""
    return {*names.words(name), *values_in(name).items()}
