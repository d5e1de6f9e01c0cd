"""One measurement, as programs save it, gives the same samples from `ht.load` with no options."""

import numpy as np
import pandas as pd
import pytest

import homotomo as ht
from tests.reading import files
from tests.reading.files import MATRIX, SETTINGS, assert_holds, measure, text
from tests.reading.formats import saved_by

THETA = np.random.default_rng(2).uniform(0, 4 * np.pi, 1200)
X = measure(THETA)
DEGREES = SETTINGS - 90
BY_PHASE = measure(np.radians(DEGREES)[:, None] + 0 * MATRIX)
BY_PHASE_THETA = np.repeat(np.radians(DEGREES), 200)
ORIGIN = "Phase\tQuadrature\n{0}\t{1}\nLO scan\trun A\n"


def with_blosc(file):
    file["theta"], file["x"] = THETA, X
    file.create_dataset("camera", (9,), "u1", compression=32001, allow_unknown_filter=True)


def records():
    rows = np.zeros(6, [("phase", "f8"), ("x", "f8", 200)])
    rows["phase"], rows["x"] = DEGREES, BY_PHASE
    return rows


def unflagged_zip():
    members = {
        f"quad_{d}deg.txt".replace("-", "XXX"): text(x)
        for d, x in zip(DEGREES, BY_PHASE, strict=True)
    }
    return files.zipped(members).replace(b"XXX", "−".encode())


def with_column_names(file):
    file["data"] = np.c_[X, THETA / np.pi]
    file["data"].attrs["columns"] = ["x", "theta_pi"]


def octave_hdf5(file):
    """A range of phases and a cell array of samples, beside what is no measurement."""

    def put(parent, name, kind, value=None):
        group = parent.create_group(name)
        group.attrs["OCTAVE_NEW_FORMAT"], group["type"] = 1, np.bytes_(kind)
        return (
            group.create_group("value")
            if value is None
            else group.create_dataset("value", data=value)
        )

    bounds = [(name, "f8") for name in ("base", "limit", "increment")]
    put(file, "phases", "double_range", np.array((-90, 60, 30), bounds))
    cells = put(file, "data", "cell")
    cells["dims"] = [6, 1]
    for k, x in enumerate(BY_PHASE):
        put(cells, f"_{k}", "matrix", x[:, None])
    put(put(file, "f", "function handle"), "x", "matrix", X)
    put(file, "note", "string", np.frombuffer(b"LO at 3 mW", "i1")[:, None])
    put(file, "none", "cell", [0, 0]).parent.attrs["OCTAVE_EMPTY_MATRIX"] = 1


FRAME = pd.DataFrame({"x": X, "theta_pi": THETA / np.pi})
PANDAS_NAMES = np.array([b"theta_pi", b"x"])
COMPLEX = [("real", "f8"), ("imag", "f8")]
SCANS = {
    "control.csv": text(THETA / np.pi, X, top="Phase (π),Quadrature\n"),
    "origin.dat": text(THETA / np.pi, X, sep="\t", top=ORIGIN.format("π", "a.u.")),
    "origin_no_units.dat": text(
        THETA / np.pi, X, sep="\t", top=ORIGIN.format("", "").replace("Phase", "Phase (π)")
    ),
    "pandas.h5": files.hdf5(
        {"df/axis0": PANDAS_NAMES, "df/block0_items": PANDAS_NAMES}
        | {"df/axis1": np.arange(1200), "df/block0_values": np.c_[THETA / np.pi, X]}
    ),
    "labview.lvm": saved_by.lvm(["Phase", "Quadrature"], [THETA, X]),
    "labview_timed.lvm": saved_by.lvm(["Phase", "Quadrature"], [THETA, X], axes="Multi"),
    "handle.mat": files.mat(True, theta=THETA, x=X) + saved_by.matlab_handle("sqr"),
    "octave.mat": saved_by.octave_matrix("data", np.c_[THETA, X]),
    "ascii.mat": text(THETA, X, sep="  "),
    "blosc.h5": saved_by.hdf5_by(with_blosc),
    "complex.mat": files.mat73(
        theta=THETA, x=X, rho=np.ones((4, 4), COMPLEX), psi=np.ones(4, COMPLEX)
    ),
    "cube.npz": files.npz(theta=THETA.reshape(4, 15, 20), x=X.reshape(4, 15, 20)),
    "commas.xlsx": files.xlsx(
        a=[("theta", "x"), *((a, str(b).replace(".", ",")) for a, b in zip(THETA, X, strict=True))]
    ),
    "fortran.dat": "".join(
        f"{a:22.13E}{b:22.13E}\n".replace("E", "d") for a, b in zip(THETA, X, strict=True)
    ),
    "attribute.h5": saved_by.hdf5_by(with_column_names),
    "importdata.mat": files.mat(
        A={"data": FRAME.to_numpy(), "colheaders": FRAME.columns.to_numpy(object)}
    ),
    "readcell.mat": files.mat(raw=np.array([FRAME.columns, *FRAME.to_numpy()], object)),
    "lines.json": FRAME.to_json(orient="records", lines=True, double_precision=15),
    "text.json": FRAME.astype(str).to_json(orient="records"),
    **{
        f"{orient}.json": FRAME.to_json(orient=orient, double_precision=15)
        for orient in ("columns", "index", "split")
    },
    "a.tdms": saved_by.tdms([("run", "theta", THETA, {}), ("run", "x", X, {})]),
}
FIXED_PHASES = {
    "records.npy": files.npy(records()),
    "records.h5": files.hdf5({"d": records()}),
    "signs.csv": text([f"{d}°" for d in DEGREES.repeat(200)], BY_PHASE.ravel(), top="phase,x\n"),
    "octave.h5": saved_by.hdf5_by(octave_hdf5),
    "unflagged.zip": unflagged_zip(),
    "origin.dat": text(
        *BY_PHASE, top="A,B,C,D,E,F\nV,V,V,V,V,V\n" + ",".join(f"{d} deg" for d in DEGREES) + "\n"
    ),
    "blocks.txt": "".join(
        text(x, top=f"# phase = {d} deg\n") for d, x in zip(DEGREES, BY_PHASE, strict=True)
    ),
}


@pytest.fixture
def load(tmp_path):
    """Load one file by its name, or several as a folder."""

    def saved_and_loaded(contents):
        for source in files.sources(contents):
            (tmp_path / source.name).write_bytes(source.content)
        return ht.load(tmp_path if len(contents) > 1 else tmp_path / source.name)

    return saved_and_loaded


@pytest.mark.parametrize("name", SCANS)
def test_scans(load, name):
    data = load({name: SCANS[name]})
    assert_holds(data, X, THETA)
    assert data.origin.warnings == ()


@pytest.mark.parametrize("name", FIXED_PHASES)
def test_fixed_phases(load, name):
    data = load({name: FIXED_PHASES[name]})
    assert_holds(data, BY_PHASE, BY_PHASE_THETA)
    assert data.origin.warnings == ()


def test_a_phase_in_volts_is_refused(load):
    with pytest.raises(ht.InputError, match=r"(?i)volt"):
        load({"a.dat": text(THETA / 2.3, X, sep="\t", top=ORIGIN.format("V", "V"))})


def test_a_labview_vacuum_record_in_a_folder_calibrates(load):
    noise = np.random.default_rng(3).normal(0, 2**0.5, 5000)
    saved = {f"quad_{d}deg.txt": text(2 * x) for d, x in zip(DEGREES, BY_PHASE, strict=True)}
    data = load(saved | {"vacuum.lvm": saved_by.lvm(["Voltage"], [noise])})
    calibrated = (2 * BY_PHASE - noise.mean()) / (2**0.5 * noise.std(ddof=1))
    assert_holds(data, calibrated, BY_PHASE_THETA, atol=1e-3)


def test_a_refusal_says_how_to_save_the_variable_that_mattered(load):
    with pytest.raises(ht.InputError, match="table2struct"):
        load({"a.mat": files.mat(theta=THETA) + saved_by.matlab_object("x", "table")})
