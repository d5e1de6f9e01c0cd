"""Generated layouts are read rightly or with a warning, and no remedy makes matters worse."""

from dataclasses import replace

import numpy as np
import pytest

from tests.reading import files
from tests.reading.awkward.judging import Case, Outcome, attempt, explored
from tests.reading.awkward.layouts import KINDS, case

NEED_NO_OPTION = ("angles_in_names", "index_of_files", "tall_header", "histogram")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_no_misread_is_silent_and_no_remedy_harms(kind, seed):
    made = case(kind, seed)
    first = attempt(made, made.options)
    assert first.outcome != Outcome.SILENT
    if kind in NEED_NO_OPTION:
        assert (first.outcome, first.findings) == (Outcome.RIGHT, ())
    reached, harms = explored(made, first)
    assert not harms
    assert reached or not made.knows  # an owner who knows what the files lack is asked for it


@pytest.mark.parametrize(
    "changes", [{"theta": -files.THETA}, {"theta": 1.1 * files.THETA}, {"x": 1.05 * files.X}]
)
def test_the_judge_sees_a_mirror_and_a_wrong_scale(changes):
    made = Case({"a.npy": files.npy(np.c_[files.THETA, files.X])}, files.X, files.THETA)
    assert attempt(made, {}).outcome == Outcome.RIGHT
    assert attempt(replace(made, **changes), {}).outcome == Outcome.SILENT


def test_a_short_scan_is_not_told_to_subtract_what_looks_like_an_offset():
    made = case("other_drives", 1021)
    assert explored(made, attempt(made, {})) == (True, [])
