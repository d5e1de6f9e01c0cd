"""Whatever is done to a file, reading gives samples or an `InputError`, and no Python warning."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from homotomo.data.checks import check
from homotomo.reading import ReadError
from homotomo.reading.formats.isolated import launch
from tests.reading import files
from tests.reading.files import MATRIX, THETA, X, samples

SEEDED = settings(derandomize=True, database=None, deadline=None)
PAIRS = np.c_[THETA, X][:60]
TABLE = files.text(*PAIRS.T.round(4), top="# run\ntheta,x\n")
SOUND = {
    "a.csv": TABLE.encode(),
    "a.txt": TABLE.replace(",", "\t").replace(".", ",").encode("utf-16"),
    "a.npy": files.npy(PAIRS),
    "a.npz": files.npz(x=X[:60], theta=THETA[:60]),
    "a.zip": files.zipped({"0deg.csv": files.text(X[:30]), "90deg.npy": files.npy(X[30:60])}),
    "a.xlsx": files.xlsx(a=PAIRS),
    "a.mat": files.mat(x=X[:20], theta=THETA[:20]),
    "b.mat": files.mat73(x=X[:60], theta=THETA[:60]),
    "a.h5": files.hdf5({"x": X[:60], "theta": THETA[:60]}),
}
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 4, 10**6]), st.binary(max_size=4)),
    min_size=1,
    max_size=4,
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "x_column": st.sampled_from(["1", "2", "x", ""]),
        "phase_column": st.sampled_from(["1", "3", "theta"]),
        "phase_unit": st.sampled_from(["deg", "pi"]),
        "phase_range": st.sampled_from(["0:150", "1:1"]),
        "layout": st.sampled_from(["rows", "columns"]),
        "decimal": st.sampled_from(["point", "comma"]),
        "vacuum_variance": st.sampled_from([1e-320, 1.0, 1e300]),
        "phase_invariant": st.booleans(),
        "remove_offset": st.booleans(),
    },
)
NUMBERS = ["0", "1", "2", "30", "90", "-1.5", "0,5", "1e8", "1e308", "nan", "inf"]
CELLS = st.sampled_from([*NUMBERS, "theta", "30deg", "vac", "", *'x#",;(é\0'])
SPECIAL = st.sampled_from([0.0, 1.0, np.nan, np.inf, 1e308, -1e308, 1e20, 5e-324])


def assert_survives(content, vacuum=None, **options):
    with contextlib.suppress(ReadError):
        data = samples(content, vacuum, **options)
        assert np.isfinite(data.x).all()
        assert np.isfinite(check(data).profile.density).all()


@pytest.mark.parametrize("name", SOUND)
def test_damaged_files(name):
    @settings(SEEDED, max_examples=4 if name.endswith((".mat", ".h5")) else 100)
    @given(EDITS)
    def survives(edits):
        content = bytearray(SOUND[name])
        for where, length, patch in edits:
            start = int(where * len(content))
            content[start : start + length] = patch.ljust(length % 10**6, b"\xff")
        assert_survives({name: bytes(content)})

    survives()


@settings(SEEDED, max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=12), st.sampled_from(",;\t "), OPTIONS)
def test_any_table_with_any_options(rows, separator, options):
    assert_survives("\n".join(separator.join(row) for row in rows), **options)


@settings(SEEDED, max_examples=200)
@given(
    st.sampled_from([X, PAIRS, PAIRS[:2], MATRIX, np.rint(3 * MATRIX)]),
    st.lists(st.tuples(st.slices(200), SPECIAL), max_size=3),
    st.sampled_from(["f8", "f4", "f2", "i1", "u8"]),
    st.booleans(),
    OPTIONS,
)
def test_any_array_with_any_options(array, holes, dtype, as_vacuum, options):
    array = array.copy()
    for where, value in holes:
        array.reshape(-1)[where] = value
    with np.errstate(all="ignore"):
        content = files.npy(array.astype(dtype))
    assert_survives(*((TABLE, content) if as_vacuum else (content,)), **options)


@pytest.mark.parametrize("fate", ["import os; os._exit(139)", "import time; time.sleep(60)"])
def test_a_decoder_that_dies_or_hangs_costs_only_that_file(monkeypatch, tmp_path, fate):
    (tmp_path / "decoder.py").write_text(fate)
    monkeypatch.setattr(launch, "_SCRIPT", tmp_path / "decoder.py")
    monkeypatch.setattr(launch, "_SECONDS", 0.3)
    with pytest.raises(ReadError, match=r"a\.mat: it is damaged"):
        samples({"a.mat": SOUND["a.mat"]})
