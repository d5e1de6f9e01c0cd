import math
import re

import numpy as np
import pytest
import qutip

import homotomo as ht
from homotomo import states
from homotomo.analysis.density import Density
from homotomo.analysis.functionals import fidelity_to
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.series.estimate import Series

METHODS = {
    "series": lambda summary: Series(summary, 5.5, 7, 16),
    "backprojection": lambda summary: BackProjection(summary, 8),
    "maxlik": MaxLik,
}
every_method = pytest.mark.parametrize("method", METHODS)


def density_of(state, method, J=40_000, seed=0, phases=12):
    return Density(METHODS[method](state.sample(J, seed, phases).summary))


def agrees(measured, truth, largest_error):
    return abs(measured.value - truth) < 3.5 * measured.error < 3.5 * largest_error


@every_method
def test_the_numbers_of_a_lossy_photon(method):
    state = states.PhotonMixture(0.8)
    numbers = density_of(state, method).numbers(states.Fock(1))
    assert (
        np.abs(numbers.populations[:2] - [0.2, 0.8]) < 3.5 * numbers.population_errors[:2]
    ).all()
    assert agrees(numbers.mean_photons, 0.8, 0.01)
    assert agrees(numbers.purity, 0.68, 0.015)
    assert agrees(numbers.fidelity, 0.8, 0.01)
    # W = (1.6 r² − 0.6) e^{−r²}/π is negative up to r² = 3/8.
    assert agrees(numbers.negative_volume, 1.6 * math.exp(-3 / 8) - 1, 0.004)
    assert math.isnan(numbers.squeezing_angle.value)


@every_method
def test_squeezing_and_its_angle_survive_a_displacement(method):
    ket = qutip.displace(40, 0.4 + 0.2j) * qutip.squeeze(40, 0.15 * math.log(10)) * qutip.basis(40)
    numbers = density_of(states.from_density_matrix(ket.proj()).rotated(2.0), method).numbers()
    assert agrees(numbers.squeezing_db, 3, 0.15)
    assert agrees(numbers.squeezing_angle, 2.0, 0.02)
    assert numbers.fidelity is None


@every_method
def test_noise_gives_the_vacuum_no_negative_volume(method):
    assert density_of(states.Vacuum(), method, J=3000).numbers().negative_volume.value == 0


def test_noise_does_not_raise_the_purity_of_a_linear_estimate():
    density = density_of(states.Thermal(1), "backprojection", J=1000, phases=16)
    raw, corrected = np.linalg.norm(density.rho) ** 2, density.numbers().purity.value
    assert raw > 1 / 3 + 0.1
    assert corrected == pytest.approx(1 / 3, abs=0.06)


def test_a_linear_estimate_is_said_not_to_be_positive_and_its_fidelity_is_capped():
    photon = states.Fock(1)
    densities = (density_of(photon, "series", J=2000, seed=seed) for seed in range(20))
    density = next(density for density in densities if density.rho[1, 1].real > 1)
    numbers = density.numbers(photon)
    assert not density.positive
    assert "not positive" in numbers.notes[0]
    assert numbers.fidelity.value == 1
    assert any("fidelity comes out as 1.0" in note for note in numbers.notes)
    mixed = density.numbers(states.PhotonMixture(0.9))
    assert 0.7 < mixed.fidelity.value < 1
    assert any("nearest physical state" in note for note in mixed.notes)


def test_fidelity_between_mixed_states_matches_qutip():
    rho, sigma = qutip.rand_dm(5, density=1, seed=0), qutip.rand_dm(5, density=1, seed=1)
    for mend in (False, True):
        found = fidelity_to(sigma.full(), rho.full(), mend=mend)
        assert found == pytest.approx(qutip.fidelity(rho, sigma) ** 2)


@every_method
def test_values_come_before_their_errors(method):
    density = density_of(states.Coherent(), method, J=2000)
    density.replicas.advance(3)
    early = density.numbers(states.Coherent(), wait=False)
    assert density.replicas.done == 3
    assert math.isnan(early.mean_photons.error)
    assert str(early.negative_volume) == "–"
    density.replicas.advance(density.replicas.total)
    late = density.numbers(wait=False)
    assert late.mean_photons.value == early.mean_photons.value
    assert agrees(late.mean_photons, 1.25, 0.05)


def test_a_loss_correction_and_a_short_dimension_are_noted():
    summary = states.Coherent(loss=0.3).sample(5000, seed=0, phases=12).summary
    density = Density(MaxLik(summary, efficiency=0.7), dim=2)
    numbers = density.numbers()
    assert density.positive
    assert "trace" in numbers.notes[0]
    assert "efficiency of 70 %" in numbers.notes[1]
    assert agrees(numbers.mean_photons, 1.25, 0.05)


def test_two_phases_give_no_squeezing():
    numbers = density_of(states.Squeezed(), "maxlik", J=2000, phases=2).numbers(wait=False)
    assert math.isnan(numbers.squeezing_db.value)
    assert "three" in numbers.notes[-1]


@pytest.mark.parametrize("efficiency", [1, 0.8])
def test_the_vacuum_records_share_is_what_a_wrong_scale_does(efficiency):
    data = ht.states.Squeezed(4, rotation=0.4, loss=0.3).sample(100_000, seed=0)
    here, there = (
        Density(ht.maxlik(ht.Quadratures(scale * data.x, data.theta), 12, efficiency)).numbers(
            scale_error=0.01, wait=False
        )
        for scale in (1, 1.01)
    )
    said = [float(number) for number in re.findall(r"±([\d.]+)", here.notes[-1])]
    names = "mean_photons", "purity", "squeezing_db"
    moved = [abs(getattr(here, name).value - getattr(there, name).value) for name in names]
    assert said == pytest.approx(moved, rel=0.15)
