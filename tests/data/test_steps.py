import numpy as np
import pytest

from homotomo import states
from homotomo.data.checks import check
from homotomo.data.steps import find_step
from tests.reading.files import npy, samples

J = 200_000
SIGMA = 0.5**0.5


def digitised(state, step, phases):
    """Exact samples, and the same read back from counts with a vacuum record."""
    exact = state.sample(J, 0, phases)
    vacuum = np.random.default_rng(1).normal(0, SIGMA, J)
    vacuum = (vacuum - vacuum.mean()) * SIGMA / vacuum.std()
    table = np.c_[exact.theta, np.rint(exact.x / step + 127.3)]
    return exact, samples(npy(table), npy(np.rint(vacuum / step + 127.3).astype("u1")))


def test_finds_the_step_of_printed_volts():
    x = np.random.default_rng(0).normal(0, 0.02, 5000)
    assert find_step(np.round(np.rint(x * 256) / 256 + 0.013, 4)) == pytest.approx(1 / 256, 1e-2)
    assert find_step(x) == 0


@pytest.mark.parametrize("step", [0.2, 0.5, SIGMA])
@pytest.mark.parametrize(
    ("state", "phases"),
    [(states.Fock(1), None), (states.Coherent(2), None), (states.Coherent(1), 6)],
)
def test_coarse_steps_leave_no_comb_and_add_no_variance(state, phases, step):
    exact, data = digitised(state, step, phases)
    near_comb = 2 * np.pi / step + np.linspace(-2, 2, 9)
    assert max(abs(np.mean(np.exp(1j * k * data.x))) for k in near_comb) < 4 / J**0.5
    # Left on their levels, the samples would add step²/12.
    assert np.mean(data.x**2) == pytest.approx(np.mean(exact.x**2), rel=0.003, abs=step**2 / 60)
    assert np.abs(data.x - exact.x).max() < 1.05 * step
    assert data.origin.step == pytest.approx(step, rel=0.005)
    assert check(data).warnings == ()
    assert bool(data.origin.warnings) == (state == states.Fock(1) and step == SIGMA)


def test_spreading_is_repeatable():
    first, second = (digitised(states.Vacuum(), 0.5, 6)[1] for _ in range(2))
    assert np.array_equal(first.x, second.x)


def test_steps_coarser_than_the_fringes_are_reported():
    (warning,) = digitised(states.Cat(), SIGMA, 12)[1].origin.warnings
    assert "too coarse" in warning
    assert digitised(states.Cat(), 0.25, 12)[1].origin.warnings == ()
