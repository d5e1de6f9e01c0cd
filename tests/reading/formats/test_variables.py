"""Files of named arrays give all that can be read, and name the rest."""

import json
import pickle

import h5py
import numpy as np
import pytest
import scipy.sparse

from homotomo.reading import ReadOptions
from homotomo.reading.formats import octave as octave_format
from homotomo.reading.formats.registry import read_tables, sources_at, unpacked
from homotomo.support.validation import InputError
from tests.reading import files
from tests.reading.files import MATRIX, SETTINGS, THETA, X, assert_columns, columns, table, tables
from tests.reading.formats import saved_by
from tests.reading.formats.saved_by import hdf5_by, octave, octave_matrix, of_class

CUBE = X.reshape(4, 10, 15)
PAIR = {"theta": THETA, "x": X}


def pickled(value):
    return np.bytes_(pickle.dumps(value, 0))


def plain_hdf5(file):
    file["theta"], file["x"], file["cube"], file["z"] = THETA, X, CUBE, X + 1j * THETA
    file["theta"].attrs["units"], file["x"].attrs["gain"], file.attrs["who"] = "rad", 2.5, "Bob"
    file["names"] = np.array(["a.npy", "é.npy"], dtype=h5py.string_dtype())
    ragged = file.create_dataset("ragged", (2,), h5py.vlen_dtype("f8"))
    ragged[0], ragged[1] = X[:3], X[:5]
    file.create_dataset("camera", (9,), "u1", compression=32001, allow_unknown_filter=True)
    file["loop"], file["alias"] = file["/"], h5py.SoftLink("/x")


def hdf5_records(file):
    rows = np.zeros(6, [("phase", "f8"), ("x", "f8", 200), ("label", h5py.string_dtype())])
    rows["phase"], rows["x"], rows["label"] = SETTINGS, MATRIX, list("abcdef")
    file["d"] = rows


def pandas_fixed(file):
    frame = file.create_group("df")
    frame["axis0"], frame["axis1"] = np.array([b"x", b"n", b"y"]), THETA
    frame["axis1"].attrs["name"] = np.bytes_("theta")
    frame["block0_items"], frame["block0_values"] = np.array([b"x", b"y"]), np.c_[X, -X]
    frame["block1_items"] = np.array([b"note"])
    notes = frame.create_dataset("block1_values", (1,), h5py.vlen_dtype("u1"))
    notes[0], notes.attrs["PSEUDOATOM"] = np.frombuffer(pickle.dumps(["a"]), "u1"), "object"


def pandas_table(file, names=("φ", "x")):
    rows = np.zeros(600, [("index", "i8"), ("values_block_0", "f8", 2), ("y", "f8")])
    rows["values_block_0"], rows["y"] = np.c_[THETA, X], -X
    file["df/table"] = rows
    file["df"].attrs["pandas_type"] = np.bytes_("frame_table")
    kinds = {"index": np.bytes_("integer"), "values_block_0": pickled(names), "y": pickled(["y"])}
    file["df/table"].attrs.update({f"{field}_kind": kind for field, kind in kinds.items()})


class RunsCode:
    def __reduce__(self):
        return print, ("theta", "x")


def matlab_73(file):
    def stored(name, value, kind="double"):
        return of_class(file.create_dataset(name, data=np.atleast_2d(value).T), kind)

    stored("cube", CUBE)
    stored("z", np.rec.fromarrays([X, THETA], names="real,imag"))
    stored("who", np.frombuffer("Bob".encode("utf-16-le"), "u2"), "char")
    stored("results", np.arange(6, dtype="u4"), "table")
    of_class(file.create_group("f"), "function_handle")["matlabroot"] = np.arange(9)
    cells = [stored(f"#refs#/{k}", X[: 3 + k]).ref for k in range(2)]
    stored("cells", np.array(cells, dtype=h5py.ref_dtype), "cell")
    runs = of_class(file.create_group("runs"), "struct")
    for field, values in {"angle": [0.0, 30.0], "gain": [2.0, 3.0]}.items():
        references = [stored(f"#refs#/{field}{v}", v).ref for v in values]
        runs[field] = np.array(references, dtype=h5py.ref_dtype)


def matlab_7(compress):
    content = files.mat(
        compress,
        cube=CUBE,
        z=X + 1j * THETA,
        who="Bob",
        cells=np.fromiter([X[:3], X[:4]], object),
        runs=np.rec.fromarrays([[0.0, 30.0], [2.0, 3.0]], names="angle,gain"),
        mask=scipy.sparse.eye(3, format="csc"),
    )
    odd = saved_by.matlab_handle("f") + saved_by.matlab_object("results", "table")
    return content[:128] + odd + content[128:]


@pytest.fixture(scope="module")
def decoded():
    """Each file's table, from one start of the decoder's process."""
    saved = {
        **{
            f"{f.__name__}.h5": hdf5_by(f)
            for f in (plain_hdf5, hdf5_records, pandas_fixed, pandas_table)
        },
        "harmful.h5": hdf5_by(lambda file: pandas_table(file, RunsCode())),
        "v73.mat": hdf5_by(matlab_73, matlab=True),
        "v7.mat": matlab_7(True),
        "v6.mat": matlab_7(False),
    }
    return {found.label: found for found in tables(saved)}


def values(found):
    return {column.heading: column.values for column in found.columns}


def reasons(found):
    return {each.name: str(each) for each in found.skipped}


def test_hdf5(decoded):
    found = decoded["plain_hdf5"]
    arrays = {"cube": CUBE, "ragged/1": X[:3], "ragged/2": X[:5], "theta (rad)": THETA, "x": X}
    assert_columns(values(found), arrays | {"z": X + 1j * THETA})
    assert (found.scalars, found.metadata) == ({"x/gain": 2.5}, {"who": "Bob"})
    assert found.texts[0].rows() == ["a.npy", "é.npy"]
    assert "Blosc. Save it with gzip" in reasons(found)["camera"]


def test_hdf5_records(decoded):
    assert_columns(values(decoded["hdf5_records"]), {"d/phase": SETTINGS, "d/x": MATRIX})
    assert decoded["hdf5_records"].texts[0].rows() == list("abcdef")


def test_pandas_columns_keep_their_names(decoded):
    assert_columns(values(decoded["pandas_fixed"]), {"df/theta": THETA, "df/x": X, "df/y": -X})
    assert "pickled" in reasons(decoded["pandas_fixed"])["df/note"]
    assert_columns(values(decoded["pandas_table"]), {"df/x": X, "df/y": -X, "df/φ": THETA})


def test_names_that_only_running_a_pickle_would_give_are_not_read(decoded):
    assert list(values(decoded["harmful"])) == ["df/y"]
    assert "to_csv" in reasons(decoded["harmful"])["df/values_block_0"]


@pytest.mark.parametrize("version", ["v6", "v7", "v73"])
def test_matlab(decoded, version):
    found = decoded[version]
    arrays = {"cells/1": X[:3], "cells/2": X[:4], "cube": CUBE, "runs/angle": [0, 30]}
    assert_columns(values(found), arrays | {"runs/gain": [2, 3], "z": X + 1j * THETA})
    assert found.metadata == {"who": "Bob"}
    assert "function handle" in reasons(found)["f"]
    assert "MATLAB table. Save its columns" in reasons(found)["results"]


def test_a_matlab_table_alone_is_refused_with_how_to_save_it():
    with pytest.raises(InputError, match=r'only "T" \(it is a MATLAB table\).*table2struct'):
        table(files.mat() + saved_by.matlab_object("T", "table"))


def test_matlab_ascii():
    content = "".join(f"  {a:.15e}  {b:.15e}\r\n" for a, b in zip(THETA, X, strict=True))
    assert_columns(columns({"a.mat": content}), {0: THETA, 1: X})


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
def test_greek_names_of_numpy_fields():
    content = files.npy(np.rec.fromarrays([X, THETA], names="x,θ"))
    assert_columns(columns(content), {"x": X, "θ": THETA})


def test_groups_share_out_their_lone_numbers():
    content = files.npz(**{"a/x": X, "a/theta": 0, "b/x": -X, "b/theta": 30, "gain": 2})
    assert [(found.sheet, found.scalars) for found in tables(content)] == [
        ("a", {"gain": 2, "theta": 0}),
        ("b", {"gain": 2, "theta": 30}),
    ]


OCTAVE = "# Created by Octave 9.2.0, Mon Feb 24 21:34:39 2025 GMT <lab@pc>\n" + "".join(
    [
        octave("f", "function handle", "@<anonymous>\n@(t) a * t\n# length: 1"),
        octave_matrix("a", X[:4]),
        octave("who", "sq_string", "# length: 3\nBob", elements=1),
        octave("s", "scalar struct", " 1 1\n# length: 2", ndims=2),
        octave("gain", "scalar", "2.5"),
        octave_matrix("matrix", MATRIX),
        octave("phases", "double_range", "# base, limit, increment\n0 150 30"),
        octave("cube", "matrix", " 4 10 15\n" + files.text(CUBE.ravel("F")), ndims=3),
        octave("codes", "global int16 matrix", " 2 2\n  1\n  2\n  3\n  4", ndims=2),
        octave("z", "complex matrix", " (1,2) (NA,-4)", rows=1, columns=2),
        octave("mask", "sparse matrix", "1 1 5", nnz=1, rows=2, columns=2),
        octave("cells", "cell", "", rows=1, columns=2),
        octave_matrix("<cell-element>", X[:3]),
        octave_matrix("<cell-element>", X[:5, None]),
    ]
)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("piece", [1 << 20, 997])
def test_octave(monkeypatch, line_end, piece):
    monkeypatch.setattr(octave_format, "_PIECE_BYTES", piece)
    found = table({"a.mat": OCTAVE.replace("\n", line_end)})
    arrays = {"cells/1": X[:3], "cells/2": X[:5], "codes": [[1, 3], [2, 4]], "cube": CUBE}
    arrays |= {"phases": SETTINGS, "s/matrix": MATRIX, "z": [1 + 2j, complex(np.nan, -4)]}
    assert_columns(values(found), arrays)
    assert (found.scalars, found.metadata) == ({"s/gain": 2.5}, {"who": "Bob"})
    assert list(reasons(found)) == ["f", "mask"]


def test_octave_that_is_cut_off():
    with pytest.raises(InputError, match=r'"x" has \d+ of 600 numbers'):
        table(octave_matrix("x", X)[:5000])


@pytest.mark.parametrize("rows", [False, True])
def test_json(rows):
    as_rows = [{"theta": a, "x": b} for a, b in zip(THETA, X, strict=True)]
    content = json.dumps(as_rows if rows else {key: list(v) for key, v in PAIR.items()}, indent=1)
    assert_columns(columns({"a.json": content}), PAIR)


def test_zip_names_in_unflagged_utf8():
    content = files.zipped({"quad_XXX30deg.txt": files.text(X), "Y.txt": files.text(X)})
    content = content.replace(b"XXX", "−".encode()).replace(b"Y.txt", "ü.txt".encode("cp437"))
    assert [found.file for found in tables({"a.zip": content})] == ["quad_−30deg.txt", "ü.txt"]


@pytest.mark.parametrize("packed", [False, True])
def test_every_file_passed_over_is_listed(tmp_path, packed):
    saved = {"a.npy": files.npy(X), "b.npy": files.npy(X), "vacuum.xls": b"?", "plot.png": b"?"}
    saved |= {"empty.csv": b"", "other.bin": b"\0\1\2", ".DS_Store": b"?"}
    for name, content in ({"a.zip": files.zipped(saved)} if packed else saved).items():
        (tmp_path / name).write_bytes(content)
    given = unpacked(sources_at(tmp_path / "a.zip" if packed else tmp_path))
    found = reasons(read_tables(given, ReadOptions()))
    assert list(found) == ["plot.png", "vacuum.xls", "empty.csv", "other.bin"]
    assert "Save it as .xlsx" in found["vacuum.xls"]
