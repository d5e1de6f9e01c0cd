import json
import math

import numpy as np
import pytest

import homotomo as ht
from homotomo import states
from homotomo.analysis.model.cells import counted
from homotomo.analysis.model.fit import fit_model
from homotomo.analysis.model.likelihood import ModelLikelihood
from homotomo.data.origin import Origin
from homotomo.support.validation import InputError, ResultWarning

SUBTRACTED = states.PhotonSubtracted(4.5, rotation=0.7, loss=0.25, phase_noise=0.2)


def fitted(state, J=20_000, phases=None, **held):
    return fit_model(state.sample(J, 3, phases), type(state), held)


def codes(model):
    return {doubt.code for doubt in model.warnings}


def assert_finds(model, state):
    assert model.correlations
    for name in model.correlations:
        value, error = model.parameters[name].value, model.parameters[name].error
        assert value == pytest.approx(getattr(state, name), abs=3.5 * error), name
    assert model.p_value > 1e-3


def test_the_expected_counts_are_the_marginals_summed_over_the_samples():
    state = states.Superposition(0.7, 0.4, rotation=1.1, loss=0.2, phase_noise=0.3)
    data = state.sample(150, 0)
    cells = counted(data)
    values = state._arguments() | {"phase_noise": 0.09, "scale": 0.05, "offset": 0.1}
    expected = ModelLikelihood(type(state), cells, Origin()).expected(values)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(cells.edges)[:, None] / 2 / 1.05
    x = (cells.edges[:-1, None] - 0.1) / 1.05 + half * (1 + nodes)
    theta = np.sort(data.theta)[: int(cells.sizes[:9].sum())]
    direct = (state.marginal(x, theta[:, None, None]) * half).sum(axis=0) @ weights
    np.testing.assert_allclose(expected[:9].sum(axis=0), direct, atol=2e-4)


def test_the_error_of_a_mean_photon_number_is_the_closed_form():
    found = fitted(states.Thermal(2), loss=0).parameters["mean_photons"]
    assert found.error == pytest.approx((found.value + 0.5) * math.sqrt(2 / 20_000), rel=0.01)


@pytest.mark.parametrize(
    ("state", "phases"),
    [
        (SUBTRACTED, None),
        (SUBTRACTED, 6),
        (SUBTRACTED, np.sin(np.arange(20_000))),
        (states.Cat(2.2, "even", rotation=-1.2, loss=0.1, phase_noise=0.05), None),
        (states.Squeezed(8, rotation=1.5, loss=0.3, phase_noise=0.1), None),
        (states.Fock(4, loss=0.2), None),
    ],
    ids=["random", "fixed", "sweep", "cat", "squeezed", "fock"],
)
def test_the_parameters_are_found(state, phases):
    model = fitted(state, phases=phases)
    assert_finds(model, state)
    for name in {"parity", "n"} & set(model.parameters):
        assert (model.parameters[name].value, model.parameters[name].error) == (
            getattr(state, name),
            0,
        )


@pytest.mark.parametrize("rotation", np.arange(-3.1, 3.2, 0.89).tolist())
def test_any_rotation_is_found(rotation):
    for state, period, held in [
        (states.Coherent(1.5 + 1j), 2 * math.pi, {"alpha": 1.5 + 1j}),
        (SUBTRACTED, math.pi, {}),
    ]:
        found = fitted(state.replaced(rotation=rotation), 3000, **held).parameters["rotation"]
        assert abs(math.remainder(found.value - rotation, period)) < 4 * found.error < 0.2
        assert abs(found.value) <= period / 2


def test_held_parameters_stay_and_narrow_the_rest():
    state = states.Cat(1.5, loss=0.2, phase_noise=0.1)
    free, held = fitted(state), fitted(state, loss=0.2, phase_noise=0.1, parity="odd")
    assert (held.state.loss, held.state.phase_noise) == (0.2, 0.1)
    assert (held.parameters["loss"].held, held.parameters["loss"].error) == (True, 0)
    left = math.sqrt(1 - free.correlations["alpha"]["loss"] ** 2)
    assert held.parameters["alpha"].error == pytest.approx(
        left * free.parameters["alpha"].error, rel=0.1
    )
    assert fitted(state, **state._arguments()).state == state


def test_loss_cannot_be_told_from_an_amplitude():
    data = states.Coherent(2 - 1j, loss=0.36).sample(5000, 0)
    with pytest.warns(ResultWarning, match="cannot tell loss from real and imag.*loss=..."):
        model = ht.fit(data, "coherent")
    assert model.state.alpha == pytest.approx(1.6 - 0.8j, abs=0.04)
    assert model.parameters["loss"].error == model.parameters["real"].error == math.inf
    assert json.loads(json.dumps(model.record(), allow_nan=False))["state"] == "coherent"
    assert_finds(ht.fit(data, states.Coherent, loss=0.36), states.Coherent(2 - 1j))


def test_a_round_state_has_no_rotation():
    exactly = fitted(states.Fock(1, loss=0.3))
    assert "rotation or phase_noise" in exactly.warnings[0]
    by_chance = fit_model(
        states.Fock(1, loss=0.3).sample(5000, 0), "subtracted", {"squeezing_db": 0.1}
    )
    assert (
        by_chance.parameters["rotation"].error == exactly.parameters["rotation"].error == math.inf
    )


def test_a_parameter_at_its_bound_is_named():
    model = fitted(states.PhotonSubtracted())
    assert "bound" in model.parameters["phase_noise"].note
    assert codes(model) == {"parameter-at-bound"}


def test_a_cat_without_fringes_has_no_parity():
    model = fitted(states.Cat(3, loss=0.5), 5000)
    assert model.parameters["parity"].error == model.parameters["loss"].error == math.inf
    assert "parameter-ambiguous" in codes(model)


def test_two_phases_leave_a_mirror_image_open():
    model = fitted(SUBTRACTED.replaced(rotation=0.4), phases=2, phase_noise=0.2)
    assert "do not decide rotation" in " ".join(model.warnings)


def test_a_wrong_model_is_called_wrong():
    with pytest.warns(ResultWarning, match="does not explain"):
        model = ht.fit(SUBTRACTED.sample(20_000, 0), "fock", n=1)
    assert model.p_value < 1e-9


def test_heterodyne_samples_give_the_state_before_the_added_vacuum():
    seen = SUBTRACTED.with_loss(0.5).sample(50_000, 0)
    data = ht.Quadratures(seen.x, seen.theta, origin=Origin(efficiency=0.5))
    assert_finds(fit_model(data, "subtracted", {}), SUBTRACTED)


def test_the_vacuum_record_adds_to_the_errors():
    exact = states.Thermal(1).sample(20_000, 0)
    data = ht.Quadratures(exact.x, exact.theta, origin=Origin(scale_error=0.02, offset_error=0.02))
    plain, wider = (ht.fit(d, "thermal", loss=0).parameters["mean_photons"] for d in (exact, data))
    assert wider.error == pytest.approx(math.hypot(plain.error, 2 * 0.02 * 1.5), rel=0.03)


@pytest.mark.parametrize("step", [0.02, 0.3])
def test_a_digitiser_and_a_spike_bias_nothing(step):
    exact = SUBTRACTED.sample(50_000, 1)
    x = np.append(np.round(exact.x / step) * step, 100 * 0.6)
    model = fit_model(ht.Quadratures(x, np.append(exact.theta, 0)), "subtracted", {})
    assert_finds(model, SUBTRACTED)
    assert "model-outliers" in codes(model)


def test_samples_without_phases_give_what_they_can():
    data = ht.Quadratures(states.Fock(2, loss=0.3).sample(20_000, 0).x, phase_invariant=True)
    assert_finds(ht.fit(data, "fock"), states.Fock(2, loss=0.3))


@pytest.mark.parametrize("key", sorted(set(states.NAMED) - {"gkp"}))
def test_a_handful_of_samples_still_give_a_report(key):
    model = fit_model(states.Vacuum().sample(5, 0), key, {})
    assert "too few samples" in str(model)


@pytest.mark.parametrize(
    ("model", "held", "cause"),
    [
        ("kitten", {}, "one of mixture"),
        (states.Cat(), {}, "class"),
        (states.State, {}, "class"),
        ("cat", {"n": 1}, "takes alpha"),
        ("cat", {"loss": 2}, "from 0 to 1"),
    ],
)
def test_a_bad_request_is_named(model, held, cause):
    with pytest.raises(InputError, match=cause):
        ht.fit(states.Vacuum().sample(10, 0), model, **held)
