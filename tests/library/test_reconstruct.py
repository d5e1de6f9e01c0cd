"""What a user of the library alone is told about faulty samples."""

import numpy as np
import pytest

import homotomo as ht
from homotomo.cli import main
from homotomo.data.origin import Origin
from tests.reading.files import measure

THETA = np.random.default_rng(2).uniform(0, 2 * np.pi, 20_000)
X = measure(THETA)
METHODS = [ht.series, ht.backprojection, ht.maxlik]


def warned(call, *args, **settings):
    with pytest.warns(ht.ResultWarning) as caught:
        result = call(*args, **settings)
    return result, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("x", "theta", "cause"),
    [
        (X * 0.02, THETA, "calibration"),
        (X[:50] * 0.02, THETA[:50], "calibration"),
        (X * 0.7, THETA, "uncertainty relation"),
        (X - 0.25, THETA, "offset of -0.2"),
        (X.clip(-2, 2), THETA, "clipped"),
        (X, np.degrees(THETA), "degrees"),
    ],
    ids=["volts", "few volts", "variance 1/4", "offset", "clipped", "degrees"],
)
def test_every_method_names_a_glaring_fault(method, x, theta, cause):
    estimate, said = warned(method, ht.Quadratures(x, theta))
    assert cause in said
    assert " ".join(estimate.warnings) == said


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("x", [np.rint(8 * X), np.rint(8 * X) + 128, 300 * X], ids=range(3))
def test_counts_are_refused_for_their_calibration(method, x, tmp_path, capsys):
    with pytest.raises(ht.InputError, match=r"uncalibrated.*vacuum_variance"):
        method(ht.Quadratures(x, THETA))
    np.savez(tmp_path / "run.npz", x=x, theta=THETA)
    assert main(["reconstruct", str(tmp_path / "run.npz"), "--method", method.__name__]) == 1
    assert "uncalibrated" in capsys.readouterr().err


def test_a_large_clean_state_raises_no_doubt():
    state = ht.states.Thermal(40)
    found = ht.assess(ht.series(state.sample(20_000, 0)))
    assert found.w00 == pytest.approx(1 / (81 * np.pi), rel=0.05)
    assert found.warnings == ()


@pytest.mark.parametrize("method", METHODS)
def test_coarse_steps_in_arrays_leave_no_rings(method):
    data = ht.Quadratures(np.rint(X / 0.6) * 0.6, THETA)
    estimate = method(data)
    grid = estimate.on_grid(4, 41)
    exact = np.exp(-((grid.q - 1.4) ** 2) - (grid.p[:, None] - 0.7) ** 2) / np.pi
    assert np.abs(grid.values - exact).max() < 0.035
    assert not ht.assess(estimate).negativity.significant
    assert np.array_equal(data.x, np.rint(X / 0.6) * 0.6)


def test_steps_too_coarse_for_the_state_are_named():
    fine = ht.states.Cat().sample(50_000, 0, 12)
    assert (
        "too coarse"
        in warned(ht.series, ht.Quadratures(np.rint(fine.x / 0.7) * 0.7, fine.theta))[1]
    )


def test_a_misfit_reaches_the_library():
    data = ht.Quadratures(np.where(np.arange(X.size) % 20, X, 0.3), THETA)
    estimate, said = warned(ht.maxlik, data)
    assert "explains the data" in said
    for each in (estimate, ht.series(data, 6, 6, 14)):
        assert sum("explains the data" in text for text in ht.assess(each).warnings) == 1


def test_numbers_from_the_density_matrix():
    found = ht.assess(ht.maxlik(ht.Quadratures(X[:4000], THETA[:4000]), 8))
    numbers = found.numbers(ht.states.Coherent((1.4 + 0.7j) / 2**0.5))
    assert numbers.mean_photons.value == pytest.approx(1.225, abs=3 * numbers.mean_photons.error)
    assert numbers.fidelity.value > 0.98
    with pytest.raises(ht.InputError, match="target"):
        found.numbers(np.eye(2))
    with pytest.raises(ht.InputError, match="Expected an estimate"):
        ht.assess(X)


def test_load_gives_all_that_was_saved(tmp_path):
    origin = Origin(("a.csv",), ("A note.",), (), 0.01, 0.02, 0.25)
    data = ht.Quadratures(measure(THETA[:500] * 0) - 1.4, phase_invariant=True, origin=origin)
    ht.save(path := tmp_path / "run.homotomo", data)
    again = ht.load(path)
    assert (again.origin, again.phase_invariant) == (origin, True)
    assert np.array_equal(again.x, data.x)
    with pytest.raises(ht.InputError, match="do not apply"):
        ht.load(path, mirror=True)
    with pytest.raises(ht.InputError, match="saved analysis"):
        ht.load(path.rename(tmp_path / "run.npz"))


def test_load_checks_the_samples(tmp_path):
    np.savez(path := tmp_path / "run.npz", x=X + np.linspace(-0.3, 0.3, X.size), theta=THETA)
    assert "drifts" in warned(ht.load, path)[1]


def test_load_expands_a_star(tmp_path):
    for degrees in (0, 60, 120):
        np.save(
            tmp_path / f"q_{degrees}deg.npy", measure(np.full(300, np.radians(degrees)), degrees)
        )
    (tmp_path / "other.csv").write_text("1,2\n3,4\n")
    assert ht.load(tmp_path / "*.npy").origin.files == ("q_0deg.npy", "q_60deg.npy", "q_120deg.npy")
