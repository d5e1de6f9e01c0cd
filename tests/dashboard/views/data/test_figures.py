"""The Data tab's plots, for each kind of phases."""

import numpy as np
import pytest

import homotomo as ht
from homotomo.dashboard.views.data.figures import figures_of
from homotomo.data.checks import check

X = ht.states.Fock(1).sample(2000, seed=0).x


def test_a_phase_invariant_state_gets_one_histogram_of_unit_area():
    [figure] = figures_of(check(ht.Quadratures(X, phase_invariant=True)).profile, dark=False)
    bars = figure.renderers[0].data_source.data
    assert np.sum(bars["top"] * (bars["right"] - bars["left"])) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("theta", [np.zeros(X.size), np.linspace(-1.5, 4.7, X.size)])
def test_the_plots_span_the_phases(theta):
    figures = figures_of(check(ht.Quadratures(X, theta)).profile, dark=True)
    assert len(figures) == 4
    for figure in figures:
        assert figure.x_range.start < np.degrees(theta[0]) <= np.degrees(theta[-1])
        assert np.degrees(theta[-1]) < figure.x_range.end
