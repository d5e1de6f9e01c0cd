import io

import h5py
import numpy as np
import param
import pytest

from homotomo import load
from homotomo.reading import ReadError, ReadOptions, limits
from homotomo.reading.meaning import assembly
from homotomo.support.validation import InputError, ResultWarning
from tests.reading.files import (
    DEGREES,
    MATRIX,
    MATRIX_THETA,
    SETTINGS,
    THETA,
    X,
    assert_holds,
    hdf5,
    mat,
    mat73,
    npy,
    npz,
    samples,
    text,
    xlsx,
    zipped,
)

PAIRS = np.c_[THETA, X]
BY_PHASE = dict(zip(SETTINGS.tolist(), MATRIX, strict=True))
SCANS = {
    "two columns": {"a.npy": npy(PAIRS)},
    "two rows": {"a.npy": npy(PAIRS.T[::-1].astype(">f8"))},
    "records": {"a.npy": npy(np.rec.fromarrays([X, DEGREES], names="x,phase"))},
    "two files": {"x.npy": npy(X), "theta.npy": npy(THETA)},
    "npz": {"a.npz": npz(x=X, theta=THETA, gain=3, note="text", pickled=np.array([{}]))},
    "unnamed npz": {"a.npz": npz(arr_0=X, arr_1=DEGREES)},
    "beside traces": {"a.npz": npz(x=X, theta=THETA, traces=np.ones((600, 20)))},
    "mat": {"a.mat": mat(compress=True, run={"quad": X[:, None], "phase": DEGREES, "who": "me"})},
    "mat 7.3": {"a.mat": mat73(data=PAIRS)},
    "hdf5": {"a.h5": hdf5({"raw/x": X, "lo/theta": THETA, "note": "text"})},
    "xlsx": {"a.xlsx": xlsx(Notes=[["gain", 3]], Data=[["Run 7"], [], ["φ", "X"], *PAIRS])},
    "misnamed": {"a.csv": npy(PAIRS)},
}
SETTINGS_FILES = {
    "variables": {"a.npz": npz(**{f"quad_{d}deg": x for d, x in BY_PHASE.items()})},
    "matrix and phases": {"a.npz": npz(data=MATRIX.T, phases=SETTINGS)},
    "cells and phases": {"a.mat": mat(data=np.fromiter(MATRIX, object), theta=SETTINGS)},
    "names and phases": {
        "a.npz": npz(phases=SETTINGS, **{f"q{d}": x for d, x in BY_PHASE.items()})
    },
    "two matrices": {"a.npz": npz(x=MATRIX, theta=MATRIX_THETA.reshape(6, -1))},
    "phase inside": {f"{k}.mat": mat(x=x, theta=d) for k, (d, x) in enumerate(BY_PHASE.items())},
    "constant columns": {
        f"{k}.csv": text(0 * x + d, x) for k, (d, x) in enumerate(BY_PHASE.items())
    },
    "groups": {"a.h5": hdf5({f"p{d}deg/x": x for d, x in BY_PHASE.items()})},
    "sheets": {"a.xlsx": xlsx(**{f"{d} deg": x[:, None] for d, x in BY_PHASE.items()})},
    "zip": {
        "a.zip": zipped(
            {f"day 2/hd_{d:03}.npy": npy(x) for d, x in BY_PHASE.items()}
            | {"README.txt": "6 phases\n1 2\n", "__MACOSX/._a.npy": "?", "plot.png": "?"}
        )
    },
}


@pytest.mark.parametrize("case", SCANS)
def test_pairs_in_every_format(case):
    data = samples(SCANS[case])
    assert_holds(data)
    assert data.origin.warnings == ()


@pytest.mark.parametrize("case", SETTINGS_FILES)
def test_fixed_phases_in_every_format(case):
    data = samples(SETTINGS_FILES[case])
    assert_holds(data, MATRIX, MATRIX_THETA)
    assert data.origin.warnings == ()


def test_x_column_picks_one_of_several_matrices():
    content = npz(a=MATRIX, b=-MATRIX)
    with pytest.raises(ReadError, match="x_column"):
        samples(content, phase_range="0:150")
    assert_holds(samples(content, phase_range="0:150", x_column="a"), MATRIX, MATRIX_THETA)


def test_sheets_of_whole_measurements_are_not_pooled():
    content = xlsx(cat=PAIRS[::-1] * [1, 2], coherent=PAIRS)
    with pytest.raises(ReadError, match="sheet=") as caught:
        samples(content)
    assert caught.value.preview.sheets == ("cat", "coherent")
    assert_holds(samples(content, sheet="coherent"))
    assert_holds(samples(content, sheet=2))


def test_load_takes_paths_and_folders_and_warns(tmp_path):
    for degrees, x in BY_PHASE.items():
        np.save(tmp_path / f"quad_{degrees}deg.npy", x)
    assert_holds(load(tmp_path.glob("*.npy")), MATRIX, MATRIX_THETA)
    (tmp_path / "README.md").write_text("Six phases")
    (tmp_path / "who.txt").write_text("Measured on Monday")
    with pytest.warns(ResultWarning, match=r"who\.txt: it holds no rows of numbers"):
        data = load(str(tmp_path))
    assert_holds(data, MATRIX, MATRIX_THETA)
    assert data.origin.files[:2] == ("quad_0deg.npy", "quad_30deg.npy")


def test_one_run_saved_twice_is_pointed_out():
    data = samples({"a.npy": npy(PAIRS), "a.csv": text(THETA, X)})
    assert "counted twice" in data.origin.warnings[0]


@pytest.mark.parametrize("source", ["absent.csv", "", 3, [], [None], b"a.csv", "a\0b"])
def test_bad_paths(source):
    with pytest.raises(InputError):
        load(source)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array([{}, {}])), "pickled"),
        (npz(x=X, theta=np.nan), "no angle"),
        (npy(X + 1j), "complex"),
        (npy(PAIRS)[:-9], "cut off"),
        (npz(x=X, theta=THETA[:-1]), "has 600 values"),
        (bytes(range(256)) * 9, "neither text"),
        (b"\xd0\xcf\x11\xe0", r"as \.xlsx"),
        (b"", "is empty"),
        (mat(x=X, theta=THETA)[:300], "damaged"),
    ],
    ids=range(9),
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(ReadError, match=rf"run\.dat.*{cause}"):
        samples(content)


@pytest.mark.parametrize(
    "options",
    [
        {"colour": 1},
        {"name": "a"},
        {"phase_unit": "grad"},
        {"mirror": "no"},
        {"vacuum_variance": 0},
        {"vacuum_variance": float("nan")},
        {"x_column": 1.5},
        {"x_column": 0},
        {"phase_range": "wide"},
        {"encoding": "zip"},
        {"sheet": "a"},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        samples(text(THETA, X), **options)


def test_every_option_is_described_and_unstated_by_default():
    for name in set(ReadOptions.param) - {"name"}:
        declared = ReadOptions.param[name]
        assert isinstance(declared, param.String | param.Selector | param.Number | param.Boolean)
        assert declared.doc.endswith(".")
        assert not declared.default
        assert name in load.__doc__


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_hdf5_reaches_no_other_file(tmp_path, way):
    other, raw, stream = tmp_path / "other.h5", tmp_path / "other.bin", io.BytesIO()
    other.write_bytes(hdf5({"x": X}))
    raw.write_bytes(X.tobytes())
    with h5py.File(stream, "w") as file:
        file["theta"] = THETA
        if way == "link":
            file["x"] = h5py.ExternalLink(str(other), "x")
        elif way == "storage":
            file.create_dataset("x", X.shape, "f8", external=[(str(raw), 0, X.nbytes)])
        else:
            layout = h5py.VirtualLayout(X.shape, "f8")
            layout[:] = h5py.VirtualSource(str(other), "x", X.shape)
            file.create_virtual_dataset("x", layout)
    with pytest.raises(ReadError, match=r"other files|no column holds quadratures"):
        samples(stream.getvalue())


def test_names_in_uploads_are_only_labels(tmp_path):
    decoy = tmp_path / "a.npy"
    decoy.write_bytes(npy(-PAIRS))
    assert_holds(samples({"a.zip": zipped({str(decoy): npy(PAIRS)})}))
    assert_holds(samples({str(decoy): npy(PAIRS)}))
    assert decoy.read_bytes() == npy(-PAIRS)


@pytest.mark.parametrize(
    ("limit", "files"),
    [
        ("MAX_UPLOAD_BYTES", {"a.npy": npy(PAIRS)}),
        ("MAX_FILE_BYTES", {"a.npy": npy(PAIRS)}),
        ("MAX_UNPACKED_BYTES", {"a.zip": zipped({"a.npy": npy(PAIRS)})}),
        ("MAX_UNPACKED_BYTES", {"a.npz": npz(a=PAIRS)}),
        ("MAX_UNPACKED_BYTES", {"a.mat": mat(compress=True, a=PAIRS)}),
        ("MAX_WORKBOOK_BYTES", {"a.xlsx": xlsx(a=PAIRS)}),
        ("MAX_NUMBERS", {"a.npy": npy(PAIRS)}),
        ("MAX_NUMBERS", {"a.csv": text(THETA, X)}),
        ("MAX_NUMBERS", {"a.h5": hdf5({"a": PAIRS})}),
        ("MAX_FILES", SETTINGS_FILES["zip"]),
        ("MAX_COLUMNS", {"a.npy": npy(MATRIX)}),
        ("MAX_SAMPLES", {"a.npy": npy(PAIRS)}),
    ],
)
def test_limits(monkeypatch, limit, files):
    monkeypatch.setattr(assembly if limit == "MAX_SAMPLES" else limits, limit, 5)
    with pytest.raises(ReadError, match=r"Too large.* limit is 5\b"):
        samples(files)
