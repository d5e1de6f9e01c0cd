"""Names, columns and files that look like one thing and are another."""

import io

import h5py
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import homotomo as ht
from homotomo.reading import ReadError, names
from tests.reading.files import (
    MATRIX,
    MATRIX_THETA,
    SETTINGS,
    assert_holds,
    measure,
    npy,
    samples,
    text,
)

TURN = np.random.default_rng(2).uniform(0, 2 * np.pi, 3000)


def each_phase(called):
    return {f"{called(k, d)}.npy": npy(MATRIX[k]) for k, d in enumerate(SETTINGS)}


@pytest.mark.parametrize(
    ("called", "options"),
    [
        (lambda k, d: f"PPKTP_35deg_theta_{d}", {}),
        (lambda k, d: f"{d}deg_hwp_45deg", {}),
        (lambda k, d: f"theta_{d}_cw", {}),
        (lambda k, d: f"pz_{300 * k}mV" if k < 4 else f"pz_{0.3 * k:g}V", {"phase_range": "0:150"}),
        (lambda k, d: f"trace ({k + 1})" if k else "trace", {"phase_range": "0:150"}),
    ],
    ids=["temperature", "wave plate", "cw", "two units", "copies"],
)
def test_each_file_gets_its_phase(called, options):
    assert_holds(samples(each_phase(called), **options), MATRIX, MATRIX_THETA)


def test_beside_shot_noise_a_blocked_seed_is_the_signal():
    found = names.roles(["seed_blocked_0deg", "seed_blocked_90deg", "shot_noise"])
    assert found == ["signal", "signal", "vacuum"]


def test_a_log_of_phases_saved_by_pandas_is_an_index():
    order = [3, 0, 5, 1, 4, 2]
    files = {f"acq{k + 1}.npy": npy(MATRIX[row]) for k, row in enumerate(order)}
    files["log.csv"] = text(range(6), SETTINGS[order], top=",phase\n")
    assert_holds(samples(files), MATRIX, MATRIX_THETA)


def test_the_x_of_a_plot_may_be_the_phases():
    assert_holds(samples(text(TURN, measure(TURN), top="x,y\n")), measure(TURN), TURN)


@pytest.mark.parametrize("options", [{}, {"phase_range": "0:180"}])
def test_a_cosine_is_no_phase(options):
    with pytest.raises(ReadError, match="cosine"):
        samples(text(np.cos(TURN), measure(TURN), top="cos_phase,x\n"), **options)
    both = text(np.cos(TURN), TURN, measure(TURN), top="cos(theta),theta,x\n")
    assert_holds(samples(both), measure(TURN), TURN)


def test_a_lock_in_s_angle_is_not_the_oscillator_s_phase():
    z = np.random.default_rng(3).normal(size=(2000, 2)) @ [1, 1j] + 0.5
    table = text(z.real, z.imag, abs(z), np.angle(z, deg=True), top="X (V),Y (V),R (V),Theta\n")
    with pytest.raises(ReadError) as refusal:
        samples(table)
    assert refusal.value.remedies[0].values == {"heterodyne": True}


@pytest.mark.parametrize("options", [{}, {"phase_invariant": True}])
def test_a_short_file_for_each_trigger_holds_segments(options):
    white = np.random.default_rng(4).normal(size=(120, 80))

    def saved(rows):
        return {f"C1run{k:05}.txt": text(np.arange(80) * 1e-9, row) for k, row in enumerate(rows)}

    with pytest.raises(ReadError) as refusal:
        samples(saved(gaussian_filter1d(white, 1)), **options)
    assert refusal.value.remedies[0].values == {"traces": "segments"}
    assert len(samples(saved(white), phase_invariant=True)) == white.size


@pytest.mark.parametrize("ending", ["csv", "npz"])
def test_tables_exported_into_the_folder_are_not_read_with_it(tmp_path, ending):
    for name, content in each_phase(lambda k, d: f"run, {d}deg").items():
        (tmp_path / name).write_bytes(content)
    data = ht.load(tmp_path)
    for table in ("grid", "samples"):
        ht.save(tmp_path / f"{table}.{ending}", data, ht.maxlik(data), table=table)
    again = ht.load(tmp_path)
    assert_holds(again, MATRIX, MATRIX_THETA)
    unused = {line.file for line in again.origin.plan if line.role == "unused" and not line.column}
    assert unused == {f"grid.{ending}", f"samples.{ending}"}


def test_samples_exported_from_elsewhere_are_pooled(tmp_path):
    (tmp_path / "own.csv").write_text(text(TURN, measure(TURN, 1), top="theta,x\n"))
    ht.save(tmp_path / "old.csv", samples(text(TURN, measure(TURN))), table="samples")
    assert len(ht.load(tmp_path)) == 2 * TURN.size


@pytest.mark.parametrize(("first", "severity"), [(0, "doubtful"), (1, "noted")])
def test_an_index_with_a_number_that_no_file_has_says_so(first, severity):
    files = {f"acq{k + 1}.npy": npy(MATRIX[k]) for k in range(5)}
    files["index.csv"] = text(range(first, first + 6), SETTINGS, top="run,phase\n")
    found = {doubt.code: doubt.severity for doubt in samples(files).origin.warnings}
    assert found["listed-file-missing"] == severity


def test_an_attribute_may_give_the_phase_with_its_unit():
    with h5py.File(stream := io.BytesIO(), "w") as file:
        for name, degrees, x in zip("fedcba", SETTINGS, MATRIX, strict=True):
            file.create_dataset(f"{name}_run/x", data=x).parent.attrs["phase"] = f"{degrees} deg"
    assert_holds(samples({"run.h5": stream.getvalue()}), MATRIX, MATRIX_THETA)
