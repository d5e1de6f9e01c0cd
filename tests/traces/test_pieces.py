import numpy as np
import pytest

from homotomo.support.validation import InputError
from homotomo.traces import pieces
from homotomo.traces.pieces import Cut, Meter, Trace, by_rows
from homotomo.traces.reduction import clipping


def test_a_cut_record_reads_like_the_reshaped_array():
    record = np.arange(69.0).reshape(3, 23)
    whole, cut = record[:, :20].reshape(-1, 5), Cut(record, 5)
    assert cut.shape == whole.shape
    for rows in (slice(0, 12), slice(3, 9), slice(4, 5), slice(7, 99)):
        assert np.array_equal(cut[rows, 1:4], whole[rows, 1:4])


def test_a_trace_repeats_its_ends_and_is_sampled_across_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE", 4)
    trace = Trace(np.arange(20.0).reshape(2, 10), 1)
    assert list(trace.part(-2, 2)) == [10, 10, 10, 11]
    assert list(trace.part(8, 12)) == [18, 19, 19, 19]
    assert list(trace.at(np.array([-1, 0.6, 3.2, 8.4, 30]))) == [10, 11, 13, 18, 19]


def test_progress_rises_to_one_over_the_passes(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE", 10)
    shares = []
    record = Meter(shares.append, passes=2).watching(np.zeros((4, 5)))
    list(by_rows(record)), list(by_rows(record))
    assert shares == [0.25, 0.5, 0.75, 1]


def test_a_missing_value_is_refused():
    with pytest.raises(InputError, match="NaN"):
        list(by_rows(np.array([[1.0, np.nan]])))


@pytest.mark.parametrize(("limit", "codes"), [(127, []), (50, ["traces-clipped"])])
def test_clipping_is_told_from_coarse_steps(limit, codes):
    record = np.rint(np.random.default_rng(0).normal(0, 20, (2000, 100))).clip(-limit, limit)
    assert [doubt.code for doubt in clipping([record])] == codes
    assert not clipping([np.rint(record / 15)]) or codes
