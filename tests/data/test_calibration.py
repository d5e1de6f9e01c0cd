import numpy as np
import pytest

from homotomo import load, states
from homotomo.data import calibration
from homotomo.reading import ReadError
from homotomo.support.validation import InputError
from tests.reading.files import (
    THETA,
    X,
    assert_holds,
    hdf5,
    measure,
    npy,
    npz,
    samples,
    text,
    xlsx,
    zipped,
)

NOISE = np.random.default_rng(5).normal(size=600)
VACUUM = 0.2 + 0.03 * (NOISE - NOISE.mean()) / NOISE.std(ddof=1)
VOLTS = 0.2 + 0.03 * 2**0.5 * X
SIGNAL = text(THETA, VOLTS)

NAMED = {
    "file": {"run.csv": SIGNAL, "vacuum.csv": text(VACUUM)},
    "file with phases": {"run.csv": SIGNAL, "ShotNoise.csv": text(THETA, VACUUM)},
    "beside squeezed vacuum": {"squeezed_vacuum.csv": SIGNAL, "vacuum.npy": npy(VACUUM)},
    "shared prefix": {"sqz_run.csv": SIGNAL, "sqz_vac.npy": npy(VACUUM.reshape(3, -1))},
    "joined words": {"run.csv": SIGNAL, "vacuumnoise.csv": text(THETA, VACUUM)},
    "folder": {"a.zip": zipped({"day/signal/1.csv": SIGNAL, "day/vacuum/1.npy": npy(VACUUM)})},
    "column": {"a.csv": text(THETA, VACUUM, VOLTS, top="phase,shot noise,detector\n")},
    "variable": {"a.npz": npz(x=VOLTS, theta=THETA, x_vac=VACUUM, theta_vac=THETA)},
    "group": {"a.h5": hdf5({"cat/x": VOLTS, "cat/theta": THETA, "vacuum/x": VACUUM})},
    "sheet": {"a.xlsx": xlsx(vacuum=VACUUM[:, None], run=np.c_[THETA, VOLTS])},
}


@pytest.mark.parametrize("case", NAMED)
def test_a_record_named_as_vacuum_calibrates_and_is_not_pooled(case):
    data = samples(NAMED[case])
    assert_holds(data)
    assert "judging by the name" in " ".join(data.origin.notes)
    assert data.origin.warnings == ()


def test_vacuum_as_path_or_array(tmp_path):
    (tmp_path / "run.csv").write_text(SIGNAL)
    np.save(tmp_path / "ref.npy", VACUUM)
    for vacuum in (tmp_path / "ref.npy", [str(tmp_path / "ref.npy")], VACUUM, VACUUM.tolist()):
        assert_holds(load(tmp_path / "run.csv", vacuum=vacuum))
    assert_holds(load(tmp_path, vacuum=tmp_path / "ref.npy"))


def test_vacuum_alone_is_the_signal():
    assert_holds(samples({"vacuum.csv": text(THETA, X)}))


def test_dark_noise_is_left_out():
    data = samples({"a.npy": npy(X), "dark.npy": npy(NOISE)}, phase_invariant=True)
    assert np.array_equal(data.x, X)
    assert "electronic noise" in data.origin.warnings[0]


@pytest.mark.parametrize("variance", [0.25, 1, 7.3])
def test_declared_variance(variance):
    assert_holds(samples(text(THETA, X * (2 * variance) ** 0.5), vacuum_variance=variance))


def test_record_and_declared_variance_conflict():
    with pytest.raises(ReadError, match="not both"):
        samples(SIGNAL, text(VACUUM), vacuum_variance=1)


def test_stated_errors_are_the_true_scatter():
    records = np.random.default_rng(0).normal(3, 2, (1000, 400))
    fits = [calibration.from_vacuum(record) for record in records]
    gain = 0.5**0.5 / 2
    assert np.std([f.gain / gain for f in fits]) == pytest.approx(fits[0].scale_error, rel=0.07)
    assert np.std([f.zero * gain for f in fits]) == pytest.approx(fits[0].offset_error, rel=0.07)
    assert not any(fit.warnings for fit in fits)


@pytest.mark.parametrize("record", [np.ones(500), NOISE[:5], np.rint(0.3 * NOISE)], ids=range(3))
def test_useless_records_are_refused(record):
    with pytest.raises(InputError, match="vacuum record"):
        calibration.from_vacuum(record)


def test_a_record_that_is_not_vacuum_is_doubted():
    photon = states.Fock(1).sample(20_000, seed=0).x
    assert "not Gaussian" in calibration.from_vacuum(photon).warnings[0]


def test_offset_is_removed_and_the_displacement_kept():
    theta = np.radians(np.arange(60_000) % 6 * 30.0)
    data = samples(npy(np.c_[theta, measure(theta) - 0.26]), remove_offset=True)
    np.testing.assert_allclose(data.x, measure(theta), atol=3 * data.origin.offset_error)
    assert data.origin.offset_error < 0.015


def test_two_phases_cannot_tell_an_offset():
    with pytest.raises(ReadError, match="remove_offset"):
        samples({"0deg.npy": npy(X), "90deg.npy": npy(-X)}, remove_offset=True)
