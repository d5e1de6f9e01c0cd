import numpy as np
import pytest
from scipy.integrate import quad

from homotomo import states
from homotomo.analysis.functionals import wigner_operator
from homotomo.maths import fock
from homotomo.methods.maxlik import solver
from homotomo.methods.maxlik.cells import Cells, bin_basis
from homotomo.methods.maxlik.objective import Sparsity, tilt
from homotomo.methods.maxlik.solver import climb, full_rank, maximise

DIM, J = 7, 12_000
ANGLES = np.array([0.1, 0.5, 0.8, 1.4, 1.9, 2.2, 2.7, 3.0])
EDGES = np.arange(-16, 21) / 5
CELLS = Cells(fock.phase_harmonics(DIM, ANGLES).T, bin_basis(DIM, EDGES), 0.8)
RHO = states.Cat(0.9, rotation=0.4, loss=0.1).truncated(DIM)
RHO = RHO / RHO.trace()
MIXED = np.eye(DIM) / DIM**0.5


def drawn(sets):
    return np.random.default_rng(0).multinomial(J // 8, CELLS.probabilities(RHO), (sets, 8)) * 1.0


def likelihood(counts, rho):
    return np.sum(counts * np.log(CELLS.probabilities(rho)), axis=(-2, -1))


def test_cells_hold_the_integral_of_the_detected_marginal():
    found, detected = CELLS.probabilities(RHO), fock.with_loss(RHO, 0.2)
    ends = [-12, *EDGES, 12]
    for row, column in [(0, 0), (3, 11), (5, 20), (7, 37)]:
        expected, _ = quad(
            lambda x, row=row: fock.marginal(detected, x, ANGLES[row]), *ends[column : column + 2]
        )
        assert found[row, column] == pytest.approx(expected, abs=1e-12)
    np.testing.assert_allclose(found.sum(axis=1), 1)


def test_the_operator_is_the_adjoint_of_the_probabilities():
    weights = np.random.default_rng(1).normal(size=(3, *CELLS.shape))
    expected = np.sum(weights * CELLS.probabilities(RHO), axis=(1, 2))
    np.testing.assert_allclose(np.trace(CELLS.operator(weights) @ RHO, 0, 1, 2), expected)


def test_the_wigner_operator_gives_w():
    found = np.trace(wigner_operator(DIM, 0.3, -0.7) @ RHO)
    assert found == pytest.approx(fock.wigner(RHO, 0.3, -0.7))


def test_each_fit_of_a_batch_is_the_fit_alone(monkeypatch):
    monkeypatch.setattr(solver, "_BATCH_NUMBERS", 10_000)
    counts = drawn(7)
    assert 1 < solver.batch_size(CELLS) < 7
    together = maximise(CELLS, counts, MIXED, 1e-4)
    assert together.gap.max() <= 1e-4
    np.testing.assert_allclose(together.likelihood, likelihood(counts, together.rho))
    for each, rho in zip(counts, together.rho, strict=True):
        alone = maximise(CELLS, each, full_rank(RHO, 0.01), 1e-4)
        np.testing.assert_allclose(alone.rho[0], rho, atol=1e-4)


def test_the_gap_of_a_tilted_fit_bounds_what_is_left():
    (counts,) = drawn(1)
    tilts = np.array([-3000, -100, 400, 50_000])[:, None, None] * wigner_operator(DIM, 0.2, 0.5)
    starts = np.array([MIXED] * 4)
    rough, fine = (maximise(CELLS, counts, starts, gap, term=tilt(tilts)) for gap in (30, 1e-3))
    low, high = (f.likelihood + np.trace(tilts @ f.rho, 0, 1, 2).real for f in (rough, fine))
    assert np.all((low < high) & (high - low < rough.gap) & (rough.gap <= 30) & (fine.gap <= 1e-3))
    gradients = CELLS.operator(counts / CELLS.probabilities(rough.rho)) + tilts
    here = np.trace(gradients @ rough.rho, 0, 1, 2).real
    np.testing.assert_allclose(rough.gap, np.linalg.eigvalsh(gradients)[:, -1] - here, rtol=1e-6)


def test_a_sparse_fit_empties_the_elements_that_the_state_lacks():
    counts = np.random.default_rng(2).multinomial(
        J // 8, CELLS.probabilities(states.Fock(2).truncated(DIM))
    )
    plain = maximise(CELLS, counts, MIXED, 0.01)
    sparse = maximise(CELLS, counts, full_rank(plain.rho, 1e-9), 0.01, sparsity=Sparsity(0.3, 0.1))
    assert np.median(np.abs(sparse.rho)) < 0.01 * np.median(np.abs(plain.rho))
    assert 0 < plain.likelihood[0] - sparse.likelihood[0] < sparse.gap[0]
    assert sparse.rho[0, 2, 2].real > 0.97


def test_a_climb_reports_progress_and_can_be_cut_short():
    progress = list(climb(CELLS, drawn(6), MIXED, 0.01))
    assert progress == sorted(progress)
    assert progress[0] == 0 < progress[-1] < 6
    short = maximise(CELLS, drawn(2), MIXED, 0.01, max_steps=3)
    assert short.steps.tolist() == [3, 3]
    assert short.gap.min() > 0.01


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("left", [0, 1e-40])
def test_an_emptied_photon_number_is_filled_again(left):
    # With no phases the photon numbers do not mix, so the gradient along an empty one is zero.
    cells = Cells(np.eye(1, 2 * DIM), bin_basis(DIM, EDGES))
    truth = np.array([0.3, 0.4, 0.1, 0.05, 0.05, 0.05, 0.05])
    start = np.diag(np.sqrt(np.where(np.arange(DIM) == 2, left**2, truth)))
    found = maximise(cells, J * cells.probabilities(np.diag(truth)), start, 0.01)
    assert found.gap[0] <= 0.01
    assert found.steps[0] < 72
    np.testing.assert_allclose(found.rho[0], np.diag(truth), atol=1e-4)
