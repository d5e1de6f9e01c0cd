"""Settings that were never measured, and lines that only look like headers or samples."""

import numpy as np
import pytest

from homotomo.reading import ReadError
from tests.reading.files import (
    DEGREES,
    MATRIX,
    MATRIX_THETA,
    SETTINGS,
    THETA,
    X,
    assert_holds,
    measure,
    npy,
    npz,
    samples,
    text,
)

RANGE = {"phase_range": "0:150"}


def blanked(k):
    matrix = MATRIX.copy()
    matrix[k] = np.nan
    return matrix


def as_text(matrix, header=None):
    top = ",".join(header.format(d) for d in SETTINGS) + "\n" if header else ""
    return text(*matrix, top=top).replace("nan", "")


@pytest.mark.parametrize("k", [0, 2, 5])
@pytest.mark.parametrize(
    ("write", "options"),
    [
        (npy, RANGE),
        (lambda matrix: npy(matrix.T), RANGE),
        (lambda matrix: as_text(matrix, "p{}deg"), {}),
        (lambda matrix: as_text(matrix, "{}"), {}),
        (lambda matrix: as_text(matrix, "run{}"), RANGE),
        (lambda m: npz(**{f"q_{d}deg": x for d, x in zip(SETTINGS, m, strict=True)}), {}),
    ],
    ids=["rows", "columns", "named", "numbers", "numbered", "variables"],
)
def test_an_empty_phase_is_reported_and_shifts_no_other(write, options, k):
    data, kept = samples(write(blanked(k)), **options), np.arange(1200) // 200 != k
    assert_holds(data, MATRIX.ravel()[kept], MATRIX_THETA[kept])
    (warning,) = data.origin.warnings
    assert "is empty" in warning


def test_empty_columns_of_a_text_matrix():
    kept = np.arange(1200) // 200 != 2
    assert_holds(samples(as_text(blanked(2)), **RANGE), MATRIX.ravel()[kept], MATRIX_THETA[kept])
    edge = samples(as_text(blanked(5)), **RANGE)
    assert "empty column at its edge" in edge.origin.warnings[0]
    trailing = samples(text(*MATRIX, end=",\n"), **RANGE)
    assert_holds(trailing, MATRIX, MATRIX_THETA)
    assert trailing.origin.warnings == ()


def test_a_row_or_file_of_zeros_is_left_out():
    assert_holds(samples(npy(np.nan_to_num(blanked(5))), **RANGE), MATRIX[:5], MATRIX_THETA[:1000])
    files = {f"run{k}.npy": npy(x * (k != 5)) for k, x in enumerate(MATRIX)}
    data = samples(files, **RANGE)
    assert_holds(data, MATRIX[:5], MATRIX_THETA[:1000])
    assert "Left out run5.npy" in data.origin.warnings[0]


def test_a_hole_among_numbered_files_is_named():
    files = {f"run{k}.txt": text(x) for k, x in enumerate(MATRIX) if k != 2}
    assert "skip from 1 to 3" in samples(files, **RANGE).origin.warnings[0]
    with pytest.raises(ReadError, match=r"run2\.txt holds no numbers"):
        samples(files | {"run2.txt": ""}, **RANGE)


def test_each_of_several_matrices_covers_the_range():
    data = samples({"a.npy": npy(MATRIX[:, :100]), "b.npy": npy(MATRIX[:, 100:])}, **RANGE)
    assert_holds(data, MATRIX, MATRIX_THETA)
    assert "each of the 2 matrices covers the whole range" in " ".join(data.origin.notes)
    data = samples({"a.npy": npy(MATRIX[:3]), "b.npy": npy(MATRIX[3:])}, **RANGE)
    assert_holds(data, MATRIX, MATRIX_THETA)


def test_an_empty_column_of_phases_is_named():
    content = text([""] * 600, X, top="theta,x\n")
    with pytest.raises(ReadError, match='"theta", which should hold the phases, is empty'):
        samples(content)
    assert np.array_equal(samples(content, phase_invariant=True).x, X)


@pytest.mark.parametrize(
    "content",
    [
        text(DEGREES, X, top="Homodyne data, run 7\n"),
        text(DEGREES, X, sep=" ", top="600 2\n"),
        text(np.arange(1, 601), THETA, X, top='"theta","x"\n'),
        "".join(f"{t:.12E} {x:.12E}\n" for t, x in zip(THETA, X, strict=True)).replace("E", "D"),
    ],
    ids=["title", "size", "R", "Fortran"],
)
def test_other_programs_habits(content):
    data = samples(content)
    assert_holds(data)
    assert data.origin.warnings == ()


@pytest.mark.parametrize("per_radian", [1, 180 / np.pi], ids=["rad", "deg"])
def test_a_short_table_of_jittered_settings(per_radian):
    theta = np.repeat(np.arange(12) * np.pi / 12, 20)
    theta += np.random.default_rng(0).normal(0, 0.03, 240)
    x = measure(np.zeros(240)) - 1.4
    assert_holds(samples(text(theta * per_radian, x)), x, theta)


@pytest.mark.parametrize("seed", range(8))
def test_short_columns_may_lack_tails_by_chance(seed):
    theta = MATRIX_THETA.reshape(6, -1)[:, :50]
    x = measure(theta, seed)
    assert_holds(samples(npy(x), **RANGE), x, theta)
    assert_holds(samples(as_text(x, "hd_{:03}")), x, theta)


def test_counts_at_phase_zero_are_not_decimals():
    counts = np.rint(MATRIX.repeat(6, axis=1).ravel() * 50 - 70)
    content = text([f"{count:g}" for count in counts], np.repeat(SETTINGS, 1200))
    assert "\n-0,0\n" in content
    data = samples(content, vacuum_variance=1250, x_column=1, phase_column=2)
    np.testing.assert_allclose(data.x, counts / 50)
