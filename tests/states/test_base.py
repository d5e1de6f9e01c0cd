import copy
import math
import pickle

import numpy as np
import param
import pytest
import qutip

from homotomo import states
from homotomo.support.validation import InputError, ResultWarning

KINDS = list(states.NAMED.values())


def declared(kind):
    return {name: kind.param[name] for name in kind.param if name != "name"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_state_is_a_value(kind):
    state = kind(rotation=0.4, loss=0.0)
    state.wigner(0, 0)
    for twin in (
        pickle.loads(pickle.dumps(state)),
        copy.deepcopy(state),
        eval(repr(state), vars(states).copy()),
    ):
        assert twin == state
        assert hash(twin) == hash(state)
    assert state != kind(rotation=0.5, loss=0.0)
    with pytest.raises(TypeError, match="onstant"):
        state.loss = 0.5


def test_states_of_different_kinds_differ():
    assert len({states.Squeezed(6), states.GKP(6), states.Vacuum(), states.Fock(0)}) == 4


@pytest.mark.parametrize("kind", KINDS)
def test_declarations_are_enough_to_build_controls(kind):
    for parameter in declared(kind).values():
        assert parameter.constant
        assert parameter.label
        assert parameter.doc.endswith(".")
        if not isinstance(parameter, param.Selector):
            (low, high), (start, end) = parameter.bounds, parameter.softbounds
            assert low <= start <= parameter.default <= end <= high < math.inf
            assert 0 < parameter.step < end - start


@pytest.mark.parametrize("kind", KINDS)
def test_every_extreme_value_gives_a_normalised_state(kind):
    x = np.arange(-90, 90, 0.04)
    for name, parameter in declared(kind).items():
        for value in getattr(parameter, "objects", None) or parameter.bounds:
            state = kind(**{name: value})
            assert 0.04 * state.marginal(x, 1.0).sum() == pytest.approx(1)
            assert abs(state.wigner(0.1, 0)) <= 1 / math.pi
            assert np.abs(state.sample(50, seed=0).x).max() < state.reach


def test_losses_and_rotations_accumulate():
    state = states.Cat().with_loss(0.5).with_loss(0.2).rotated(4).rotated(4)
    assert (state.loss, state.rotation) == pytest.approx((0.6, 8 - 2 * math.pi))


@pytest.mark.parametrize("kind", KINDS)
def test_scalars_give_floats_and_arrays_broadcast(kind):
    for function in (kind().wigner, kind().marginal):
        assert type(function(0.5, 1)) is float
        block = function(np.full((2, 1, 1), 0.5), np.ones((3, 4)))
        np.testing.assert_allclose(block, np.full((2, 3, 4), function(0.5, 1)))
        assert function([], 0).shape == (0,)


def test_a_truncation_that_loses_weight_warns():
    with pytest.warns(ResultWarning, match="leaves out 0.062 of"):
        rho = states.Thermal(1).density_matrix(4)
    np.testing.assert_allclose(rho, np.diag([1 / 2, 1 / 4, 1 / 8, 1 / 16]), atol=1e-15)
    np.testing.assert_array_equal(states.Thermal(1).truncated(4), rho)


def test_the_label_shows_what_was_set():
    assert states.Vacuum().label == "Vacuum"
    assert states.Fock(2, loss=0.25).label == "Fock state: photons 2, loss 0.25"
    assert states.Vacuum(rotation=math.pi / 4).label == "Vacuum: rotation 45°"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: states.Fock(1.5), "whole number"),
        (lambda: states.Fock(1, 2), "takes n, rotation, loss"),
        (lambda: states.Fock(1, n=2), "at most once"),
        (lambda: states.Cat(size=2), "takes alpha, parity"),
        (lambda: states.Cat(parity="both"), "'odd', 'even'"),
        (lambda: states.Thermal(math.nan), "finite"),
        (lambda: states.Vacuum(loss=1.2), "from 0 to 1"),
        (lambda: states.Vacuum().with_loss(-1), "from 0 to 1"),
        (lambda: states.Coherent("1"), "complex number"),
        (lambda: states.Coherent(1, imag=2), "complex number"),
        (lambda: states.Vacuum().wigner([1, 2], [1, 2, 3]), "broadcast"),
        (lambda: states.Vacuum().wigner(1j, 0), "real"),
        (lambda: states.Vacuum().density_matrix(0), "dim"),
        (lambda: states.Vacuum().sample(1), "J must"),
        (lambda: states.Vacuum().sample(9, seed=-1), "seed"),
        (lambda: states.Vacuum().sample(9, phases=0.3), "whole number"),
        (lambda: states.Vacuum().sample(9, phases=[]), "angles"),
        (lambda: states.from_density_matrix([1, 0]), "square"),
        (lambda: states.from_density_matrix("rho"), "numbers"),
        (lambda: states.from_density_matrix([[math.nan]]), "NaN"),
        (lambda: states.from_density_matrix([[1, 1], [0, 0]]), "Hermitian"),
        (lambda: states.from_density_matrix(np.eye(2)), "trace 1"),
        (lambda: states.from_density_matrix(np.diag([1.1, -0.1])), "positive"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_any_density_matrix_goes_to_and_from_qutip():
    rho = qutip.rand_dm(6, seed=3)
    state = states.from_density_matrix(rho)
    np.testing.assert_allclose(state.density_matrix(6), rho.full(), atol=1e-14)
    assert state == states.from_density_matrix(rho.full())
    assert state != states.from_density_matrix(rho.trans())
    assert pickle.loads(pickle.dumps(state.with_loss(0.1))) == state.with_loss(0.1)


def test_a_rounded_matrix_is_mended():
    rho = states.Superposition(0.3, 1).density_matrix(2).round(6)
    weights = np.linalg.eigvalsh(states.from_density_matrix(rho).density_matrix(2))
    assert weights.min() > -1e-14
    assert weights.sum() == pytest.approx(1, abs=1e-14)


def test_a_qutip_object_of_several_modes_is_refused():
    both = qutip.tensor(qutip.fock_dm(3, 1), qutip.thermal_dm(2, 0.5))
    with pytest.raises(InputError, match=r"one mode, but has 2.*ptrace"):
        states.from_density_matrix(both)
    with pytest.raises(InputError, match="superoperator"):
        states.from_density_matrix(qutip.to_super(qutip.qeye(2)) / 4)
    assert states.from_density_matrix(both.ptrace(0)).wigner(0, 0) == pytest.approx(-1 / math.pi)
