"""Changes to the files of a measurement, each followed by reading them."""

import numpy as np
import pytest

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.sources import Files, measure
from homotomo.dashboard.model.store import Store
from homotomo.library.examples import EXAMPLES
from homotomo.reading import ReadError
from homotomo.states import Coherent
from tests.reading.files import MATRIX, SETTINGS, THETA, X, npy, sources, text

NOISE = np.random.default_rng(5).normal(0, 0.5**0.5, 2000)
RUN = sources({"run.npy": npy(np.c_[THETA, 900 * X])})
SHOT_NOISE = sources({"shot_noise.npy": npy(900 * NOISE)})
CALIBRATED = (X - NOISE.mean()) / (2**0.5 * NOISE.std(ddof=1))


@pytest.mark.parametrize("uploads", [(RUN, SHOT_NOISE), (SHOT_NOISE, RUN)])
def test_a_vacuum_record_joins_its_signal_whichever_comes_first(uploads):
    files = editing.with_upload(editing.with_upload(Files(), uploads[0]), uploads[1])
    np.testing.assert_allclose(measure(files).data.x, CALIBRATED)


@pytest.mark.parametrize("finished", [Files(RUN, SHOT_NOISE), Files([*RUN, *SHOT_NOISE])])
def test_a_second_vacuum_record_starts_the_next_measurement(finished):
    record = sources({"vacuum_2.npy": npy(500 * NOISE)})
    files = editing.with_upload(finished, record)
    assert files.id != finished.id
    files = editing.with_upload(files, sources({"next.npy": npy(np.c_[THETA, 500 * X])}))
    np.testing.assert_allclose(measure(files).data.x, CALIBRATED)


def test_reading_alike_lends_a_record_only_where_there_is_none():
    other = sources({"vacuum_2.npy": npy(500 * NOISE)})
    model = Files([*RUN, *other], options={"mirror": True})
    assert list(editing.read_like(Files(RUN), model).vacuum) == other
    own = editing.read_like(Files([*RUN, *SHOT_NOISE], options={"phase_unit": "rad"}), model)
    assert own.options == {"mirror": True, "phase_unit": "rad"}
    np.testing.assert_allclose(measure(own).data.x, CALIBRATED)


def test_the_choice_among_a_record_s_columns_goes_with_it():
    two = sources({"two.csv": text(NOISE, 900 * NOISE[::-1], top="A,B\n")})
    chosen = Files(RUN, two, {"roles": "B=vacuum"})
    assert editing.without(chosen, "two.csv").options == {}
    replaced = editing.with_added(chosen, "vacuum", SHOT_NOISE)
    np.testing.assert_allclose(measure(replaced).data.x, CALIBRATED)


def test_a_file_picked_as_the_vacuum_takes_the_place_of_the_one_given():
    given = Files([*RUN, *SHOT_NOISE], sources({"old.npy": npy(500 * NOISE)}))
    files = editing.with_file_role(given, "shot_noise.npy", "vacuum")
    np.testing.assert_allclose(measure(files).data.x, CALIBRATED)
    assert "old.npy" in [file.name for file in files.signal]


def test_another_measurement_inherits_nothing():
    before = Files(RUN, SHOT_NOISE, {"mirror": True})
    after = editing.with_upload(before, sources({"next.npy": npy(np.c_[THETA, X])}))
    assert (after.vacuum, after.options) == ((), {})
    assert after.id != before.id


def test_the_first_uploads_of_two_pages_are_different_runs():
    first, second = (editing.with_upload(Store().files, RUN) for _ in range(2))
    assert len({first.id, second.id, Store().files.id}) == 3


@pytest.mark.parametrize("changed_by_hand", [False, True])
def test_a_fitted_target_stays_with_its_measurement(changed_by_hand):
    store = Store()
    store.read_from = fitted = Files(RUN)
    store.compare_with_fit(Coherent(1 + 2j))
    store.read_from = editing.with_upload(fitted, SHOT_NOISE)
    assert store.settings.compare
    if changed_by_hand:
        store.settings.state = Coherent(1)
    store.read_from = Files(RUN)
    assert store.settings.compare == changed_by_hand


def test_a_file_is_added_given_a_role_and_removed():
    alone = Files(RUN)
    both = editing.with_added(alone, "signal", sources({"off.npy": npy(900 * NOISE)}))
    files = editing.with_file_role(both, "off.npy", "vacuum")
    np.testing.assert_allclose(measure(files).data.x, CALIBRATED)
    files = editing.without(files, "off.npy")
    assert (files.signal, files.options, files.id) == (RUN, {}, alone.id)
    with pytest.raises(ReadError, match="uncalibrated"):
        measure(files)


def test_a_file_that_is_marked_unused_can_be_taken_back():
    given = sources({f"{angle}deg.npy": npy(x) for angle, x in zip(SETTINGS, MATRIX, strict=True)})
    files = editing.with_file_role(Files(given), "30deg.npy", "unused")
    assert len(measure(files).data) == MATRIX[1:].size
    files = editing.with_file_role(files, "30deg.npy", editing.AUTOMATIC)
    assert len(measure(files).data) == MATRIX.size


def test_a_column_gives_up_its_role_for_another():
    table = sources({"a.csv": text(THETA, X, NOISE[: X.size], top="phase,A,B\n")})
    files = editing.with_column_role(Files(table), "B", "quadratures")
    np.testing.assert_allclose(measure(files).data.x, NOISE[: X.size])
    files = editing.with_column_role(files, "B", "unused")
    np.testing.assert_allclose(measure(files).data.x, X)


@pytest.mark.parametrize(
    ("key", "count"), [("files", 60_000), ("table", 40_000), ("histogram", 240_000)]
)
def test_the_examples_of_samples_need_no_option(key, count):
    found = measure(Files(EXAMPLES[key].files()))
    assert len(found.data) == count
    assert not found.data.origin.warnings + found.report.warnings
