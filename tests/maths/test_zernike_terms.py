import numpy as np
import pytest

from homotomo.maths.zernike_terms import zernike_projections, zernike_term


@pytest.mark.parametrize(("n", "m"), [(0, 0), (1, 2), (2, 3)])
def test_the_projections_are_the_term_summed_along_lines(n, m):
    axis = np.linspace(-1, 1, 601)
    term = np.nan_to_num(zernike_term(n, m, axis)) * (axis[1] - axis[0])
    projections = zernike_projections(n, m, axis, np.array([0, np.pi / 2]))
    assert term.sum(axis=0) == pytest.approx(projections[:, 0], abs=0.006)
    assert term.sum(axis=1) == pytest.approx(projections[:, 1], abs=0.006)
