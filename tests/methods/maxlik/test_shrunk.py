import pickle

import numpy as np
import pytest

import homotomo as ht
from homotomo import Quadratures, states
from homotomo.analysis.density import Density
from homotomo.data.origin import Origin
from homotomo.maths import fock
from homotomo.methods.maxlik.frame import Frame
from homotomo.methods.maxlik.mirror import Mirror
from homotomo.methods.recipe import Recipe
from homotomo.methods.registry import fitted
from homotomo.support.validation import InputError

FRAME = Frame(1.1 - 0.8j, 0.3 + 0.35j)


def in_lab(rho, frame=FRAME):
    U = frame.unitary(120)[:60, : len(rho)]
    return states.from_density_matrix(U @ rho @ U.conj().T)


GAUSSIAN = in_lab(states.Thermal(0.1).truncated(12))


def error(estimate, state):
    return np.linalg.norm(estimate.density_matrix(60) - state.truncated(60))


@pytest.mark.parametrize("phases", [None, [0.1, 0.5, 1.2, 2.0, 4.0]])
def test_the_frame_of_a_gaussian_state_makes_it_round(phases):
    summary = GAUSSIAN.sample(40_000, 0, phases).summary
    frame = Frame.fitted(summary, 1, 20)
    assert frame == pytest.approx(FRAME, abs=0.015)
    framed = frame.summary(summary, 1, 20)
    assert framed.samples == 40_000
    assert framed.totals @ framed.x**2 / 40_000 == pytest.approx(0.6, abs=0.015)
    assert not any(Frame.fitted(framed, 1, 20))


@pytest.mark.parametrize(
    ("state", "phases", "efficiency", "gain"),
    [
        (GAUSSIAN, None, 1, 1.3),
        (GAUSSIAN, 5, 1, 2),
        (in_lab(states.Fock(1).truncated(2)), 12, 1, 1.2),
        (states.Coherent(1.5 - 1j), 8, 0.6, 2),
        (states.Cat(1.3, rotation=0.4), 10, 0.8, 1.1),
        (states.Thermal(0.5), None, 1, 2),
    ],
)
def test_it_is_a_state_in_the_lab_and_closer_than_the_plain_fit(state, phases, efficiency, gain):
    data = state.with_loss(1 - efficiency).sample(10_000, 0, phases)
    estimate = fitted(data, "maxlik", efficiency=efficiency, shrink=True)
    assert estimate.rho.shape == (estimate.cutoff + 1,) * 2
    assert np.linalg.eigvalsh(estimate.rho)[0] > -1e-14
    assert estimate.rho.trace() == pytest.approx(1)
    assert estimate.wigner(1, -0.5) == pytest.approx(fock.wigner(estimate.rho, 1, -0.5))
    assert gain * error(estimate, state) < error(estimate.plain, state)
    photons = [
        np.arange(60) @ rho.diagonal().real
        for rho in (estimate.density_matrix(60), state.truncated(60))
    ]
    assert photons[0] == pytest.approx(photons[1], rel=0.05)


@pytest.mark.parametrize(("twist", "left"), [(0, 0.8), (0.5, 1.02)])
def test_the_mirror_takes_out_noise_and_spares_a_true_asymmetry(twist, left):
    ket = np.array([0.6, 0.5, -0.5 * np.exp(1j * twist), 0.3, 0.2, 0.1])
    truth = fock.rotated(np.outer(ket, ket.conj()), 2.1)
    noise = np.random.default_rng(0).normal(0, 0.002, (13, 6, 12)).view(complex)
    noise = noise + noise.conj().swapaxes(1, 2)
    found = truth + noise[0]
    mirrored = Mirror(found, found + noise[1:]).applied(found)
    assert np.linalg.norm(mirrored - truth) < left * np.linalg.norm(noise[0])


def test_heterodyning_is_corrected_for_and_named():
    state = states.Coherent(1 + 1j)
    seen = state.with_loss(1 - 0.5 * 0.8).sample(10_000, seed=0)
    data = Quadratures(seen.x, seen.theta, origin=Origin(efficiency=0.5))
    estimate = ht.maxlik(data, efficiency=0.8, shrink=True)
    assert error(estimate, state) < 0.04 < error(estimate.plain, state) < 0.25
    assert estimate.label == (
        "Maximum likelihood, shrunk, corrected for heterodyning and 80 % efficiency"
    )


def test_a_phase_invariant_state_stays_diagonal():
    x = states.PhotonMixture().sample(20_000, seed=0).x
    estimate = ht.maxlik(Quadratures(x, phase_invariant=True), shrink=True)
    np.testing.assert_array_equal(estimate.rho, np.diag(estimate.rho.diagonal()))
    assert estimate.rho[1, 1].real == pytest.approx(0.8, abs=0.015)


def test_sigma_is_its_scatter_with_that_of_the_frame():
    state, axis = states.Coherent(1 + 0.5j), np.linspace(-1, 3, 9)
    fits = [fitted(state.sample(3000, seed, 6), "maxlik", shrink=True) for seed in range(16)]
    scatter = np.std([fit.wigner(axis, axis[:, None]) for fit in fits], axis=0, ddof=1)
    assert not fits[0].replicas.advance(5)
    sigma = pickle.loads(pickle.dumps(fits[0])).sigma(axis, axis[:, None])
    assert 0.7 < np.linalg.norm(sigma) / np.linalg.norm(scatter) < 1.6


def test_it_is_labelled_and_says_what_its_errors_leave_out():
    data = states.PhotonMixture().sample(2000, seed=0, phases=6)
    estimate = ht.maxlik(data, shrink=True)
    (note,) = estimate.warnings
    assert (note.code, note.severity) == ("shrunk", "noted")
    for text in (note, " ".join(Density(estimate).numbers().notes), repr(estimate)):
        assert "shrunk" in text
        assert "the bias of shrinking" in text
    assert "shrunk" in Recipe.of(estimate).label
    assert ht.assess(estimate).table().get("w00").method == "Maximum likelihood, shrunk"
    assert ht.maxlik(data).settings.keys() == {"cutoff", "efficiency"}


def test_its_recipe_makes_it_again():
    data = GAUSSIAN.sample(3000, seed=1, phases=8)
    estimate = fitted(data, "maxlik", shrink=True)
    again = Recipe.of(estimate).checked().fit(Quadratures(data.x, data.theta))
    np.testing.assert_array_equal(again.rho, estimate.rho)


def test_too_low_a_cutoff_is_kept_to_and_reported():
    estimate = fitted(states.Coherent(2).sample(3000, seed=0), "maxlik", cutoff=4, shrink=True)
    assert estimate.rho.shape == (5, 5)
    assert estimate.warnings[0].code == "cutoff-too-low"


@pytest.mark.parametrize("J", [2, 30])
def test_a_handful_of_samples_still_gives_a_state(J):
    estimate = fitted(states.Squeezed().sample(J, seed=0), "maxlik", shrink=True)
    assert estimate.rho.trace() == pytest.approx(1)


def test_shrink_is_a_switch():
    with pytest.raises(InputError, match="shrink"):
        ht.maxlik(states.Vacuum().sample(100, seed=0), shrink="no")
