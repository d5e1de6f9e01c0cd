"""Values that catch mirrored axes, wrong scales and double counting, through the public API."""

import subprocess
import sys

import numpy as np
import pytest

import homotomo as ht
from homotomo.maths.fock import hermite_functions

each_method = pytest.mark.parametrize("method", [ht.series, ht.backprojection, ht.maxlik])


def test_exact_coherent_state():
    state = ht.states.Coherent(1 + 0.5j)
    assert state.wigner(1.414, 0.707) == pytest.approx(0.3183, abs=1e-4)
    assert state.wigner(0.707, 1.414) == pytest.approx(0.1171, abs=1e-4)


@each_method
def test_coherent_state_is_not_transposed(method):
    estimate = method(ht.states.Coherent(1 + 0.5j).sample(300_000, seed=0))
    assert estimate.wigner(1.414, 0.707) == pytest.approx(0.3183, abs=0.008)
    assert estimate.wigner(0.707, 1.414) == pytest.approx(0.1171, abs=0.008)
    grid = estimate.on_grid(extent=6, points=201)
    i, j = np.unravel_index(grid.values.argmax(), grid.values.shape)
    assert (grid.q[j], grid.p[i]) == pytest.approx((1.414, 0.707), abs=0.07)


@each_method
def test_superposition_is_not_mirrored(method):
    state = ht.states.from_density_matrix(np.array([[1, -1j], [1j, 1]]) / 2)
    assert state.wigner(0, 0.707) == pytest.approx(0.2896, abs=1e-4)
    estimate = method(state.sample(300_000, seed=0))
    assert estimate.wigner(0, 0.707) == pytest.approx(0.2896, abs=0.008)
    assert np.sqrt(2) * estimate.density_matrix(2)[1, 0].imag == pytest.approx(0.7071, abs=0.01)


def test_bright_coherent_state_from_its_density_matrix():
    state = ht.states.from_density_matrix(ht.states.Coherent(7).density_matrix(120))
    assert state.wigner(9.899, 0) == pytest.approx(0.31831, abs=1e-5)


def test_hermite_functions_at_the_origin():
    squares = hermite_functions(201, np.zeros(1))[:, 0] ** 2
    assert squares[[50, 200]] == pytest.approx([0.063344, 0.031791], abs=1e-6)


@each_method
def test_a_declared_vacuum_variance_is_undone(method):
    rng = np.random.default_rng(0)
    data = ht.Quadratures(
        rng.normal(0, 1, 400_000), rng.uniform(0, np.pi, 400_000), vacuum_variance=1
    )
    assert method(data).density_matrix(4).diagonal().real @ np.arange(4) == pytest.approx(
        0, abs=0.015
    )


@pytest.mark.filterwarnings("ignore:.*streaks")
@each_method
def test_half_a_turn_is_not_counted_twice(method):
    state = ht.states.Squeezed(10 * np.log10(4))
    data = state.sample(520_000, seed=0, phases=np.radians(np.arange(0, 181, 15)))
    assert method(data).wigner(0, 0) == pytest.approx(0.3183, abs=0.008)


@each_method
def test_an_even_grid_is_centred_and_normalised(method):
    grid = method(ht.states.Vacuum().sample(400_000, seed=0)).on_grid(extent=3, points=100)
    mass = grid.values * (grid.q[1] - grid.q[0]) ** 2
    assert mass.sum() == pytest.approx(1, abs=0.005)
    assert (mass.sum(axis=0) @ grid.q, mass.sum(axis=1) @ grid.p) == pytest.approx((0, 0), abs=0.01)


def test_arrays_are_not_mistaken_for_data():
    with pytest.raises(ht.InputError, match=r"ht\.Quadratures"):
        ht.series(np.zeros((10, 2)))


def test_an_estimate_describes_and_plots_itself():
    estimate = ht.series(ht.states.Coherent(1 + 0.5j).sample(5000, seed=0), L=6, N=8, M=10)
    assert repr(estimate).startswith("<Polynomial series (L=6, N=8, M=10) of 5,000 samples: W(0,0)")
    image = estimate.plot()
    assert image[1.38, 0.72] == pytest.approx(estimate.wigner(1.38, 0.72))


def test_the_engine_imports_no_web_stack():
    program = (
        "import sys, homotomo as ht;"
        "ht.assess(ht.series(ht.states.Cat().sample(1000, seed=0)));"
        "print({'panel', 'bokeh', 'holoviews', 'tornado', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "set()"
