import numpy as np
import pytest

from homotomo.analysis.cuts import circular_cut, radial_cut


def test_the_radial_cut_is_the_diameter_through_the_point():
    cut = radial_cut(-3, 4, extent=10, points=5)
    assert cut.coordinate.tolist() == [-10, -5, 0, 5, 10]
    assert cut.q == pytest.approx([6, 3, 0, -3, -6])
    assert cut.p == pytest.approx([-8, -4, 0, 4, 8])


def test_the_circular_cut_runs_anticlockwise_from_the_q_axis():
    cut = circular_cut(-3, 4, points=5)
    assert cut.coordinate == pytest.approx(np.arange(5) * np.pi / 2)
    assert cut.q == pytest.approx([5, 0, -5, 0, 5])
    assert cut.p == pytest.approx([0, 5, 0, -5, 0])


def test_through_the_origin_the_radial_cut_is_the_q_axis():
    cut = radial_cut(0, 0, extent=2)
    assert np.array_equal(cut.q, cut.coordinate)
    assert not cut.p.any()
