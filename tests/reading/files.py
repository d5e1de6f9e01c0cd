"""A lopsided measurement, and ways to save it in memory."""

import io
import zipfile

import h5py
import numpy as np
import openpyxl
import scipy.io

from homotomo.reading import ReadOptions, Source, read
from homotomo.reading.formats.registry import read_records, read_tables, unpacked


def measure(theta, seed=0):
    """Samples of the coherent state at (q, p) = (1.4, 0.7)."""
    noise = np.random.default_rng(seed).normal(0, 0.5**0.5, np.shape(theta))
    return 1.4 * np.cos(theta) + 0.7 * np.sin(theta) + noise


THETA = np.random.default_rng(1).uniform(0, np.pi, 600)
X = measure(THETA)
DEGREES = np.degrees(THETA)
SETTINGS = np.arange(0, 180, 30)
MATRIX = measure(np.radians(SETTINGS)[:, None] * np.ones(200))
MATRIX_THETA = np.repeat(np.radians(SETTINGS), 200)


def text(*columns, sep=",", top="", end="\n"):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return top + "".join(sep.join(map(str, row)) + end for row in rows)


def _saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def npy(array):
    return _saved(lambda stream: np.save(stream, array))


def npz(**arrays):
    return _saved(lambda stream: np.savez(stream, **arrays))


def mat(compress=False, **arrays):
    return _saved(lambda stream: scipy.io.savemat(stream, arrays, do_compression=compress))


def hdf5(arrays, userblock=None):
    def write(stream):
        with h5py.File(stream, "w", userblock_size=userblock) as file:
            file.update(arrays)

    return _saved(write)


def mat73(**arrays):
    content = hdf5({name: np.atleast_2d(array).T for name, array in arrays.items()}, 512)
    return b"MATLAB 7.3 MAT-file".ljust(512) + content[512:]


def xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return _saved(book.save)


def zipped(members):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    return _saved(write)


def sources(files):
    files = files if isinstance(files, dict) else {"run.dat": files}
    return [Source(n, c.encode() if isinstance(c, str) else c) for n, c in files.items()]


def samples(files, vacuum=None, **options):
    """Read one file's content, or a dict of names and contents."""
    return read(sources(files), ReadOptions(**options), sources(vacuum or {})).data


def assert_holds(data, x=X, theta=THETA, atol=1e-9):
    """The same pairs, in any order."""
    found, expected = np.argsort(data.x), np.argsort(np.ravel(x))
    np.testing.assert_allclose(data.x[found], np.ravel(x)[expected], atol=atol)
    np.testing.assert_allclose(data.theta[found], np.ravel(theta)[expected], atol=atol)


def tables(files, **options):
    """The tables in one file's content, or in a dict of names and contents."""
    return read_tables(unpacked(sources(files)), ReadOptions(**options)).tables


def table(files, **options):
    [only] = tables(files, **options)
    return only


def columns(files, **options):
    """The only table's values by heading, without its empty margins."""
    filled = [c for c in table(files, **options).columns if not np.isnan(c.values).all()]
    return {column.heading or k: column.values for k, column in enumerate(filled)}


def channels(files, **options):
    [record], _ = read_records(unpacked(sources(files)), ReadOptions(**options))
    return {channel.name: channel for channel in record.channels}


def assert_columns(found, expected, atol=1e-12):
    assert list(found) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=0, atol=atol)
