import numpy as np
import pytest

import homotomo as ht
from homotomo.analysis.difference import difference_in_sigma


def grid(alpha, seed):
    return ht.backprojection(ht.states.Coherent(alpha).sample(20_000, seed), 6).on_grid(3, 31)


def test_equal_states_differ_by_unit_noise_and_a_shift_shows_with_its_sign():
    noise = [difference_in_sigma(grid(1 + 0.5j, k), grid(1 + 0.5j, 10 + k)) for k in range(4)]
    assert np.std(noise) == pytest.approx(1, abs=0.1)
    shifted = difference_in_sigma(grid(1 + 0.5j, 0), grid(1, 1))
    assert shifted[21, 22] > 10 > -10 > shifted[12, 22]  # [p, q] at q = 1.4, p = 1.2 and −0.6
