"""Any part of a raw record can be read without holding the rest."""

import gc
import io
import tracemalloc

import numpy as np
import pytest

from homotomo.reading import ReadOptions, Source, limits
from homotomo.reading import sources as sources_module
from homotomo.reading.formats import stored
from homotomo.reading.formats.channel import Channel, stacked
from homotomo.reading.formats.delimited import grid
from homotomo.reading.formats.registry import read_records, sources_at, unpacked
from homotomo.reading.formats.table import TooManyNumbersError
from homotomo.support.validation import InputError
from tests.reading import files
from tests.reading.files import channels, table
from tests.reading.formats import saved_by

MATRIX = np.random.default_rng(0).integers(-999, 999, (60, 35)).astype("i2")


def compressed_npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


SAVED = {
    "c.npy": files.npy(MATRIX),
    "f.npy": files.npy(np.asfortranarray(MATRIX.astype(">f4"))),
    "a.npz": files.npz(x=MATRIX),
    "packed.npz": compressed_npz(x=MATRIX),
    "a.mat": files.mat(x=MATRIX),
    "packed.mat": files.mat(compress=True, x=MATRIX),
    "v73.mat": files.mat73(x=MATRIX),
    "a.h5": files.hdf5({"x": MATRIX}),
    "packed.h5": saved_by.hdf5_by(
        lambda file: file.create_dataset("x", data=MATRIX, chunks=(7, 9), compression="gzip")
    ),
    "a.csv": files.text(*MATRIX.T).encode(),
    "margins.csv": files.text(["10:00:01"] * 60, *MATRIX.T, end=",\n").encode(),
    "a.xlsx": files.xlsx(a=MATRIX.tolist()),
}


def random_slices(rng, shape):
    return tuple(slice(*np.sort(rng.integers(0, n + 3, 2)), rng.integers(1, 4)) for n in shape)


def assert_reads_as(channel, matrix):
    rng = np.random.default_rng(1)
    assert channel.shape == matrix.shape
    for part in [(slice(None),) * 2, *(random_slices(rng, matrix.shape) for _ in range(15))]:
        np.testing.assert_array_equal(channel.read(*part), matrix[part])


@pytest.mark.parametrize("on_disk", [False, True])
def test_every_format_gives_any_part(monkeypatch, tmp_path, on_disk):
    given = files.sources(SAVED)
    if on_disk:
        monkeypatch.setattr(stored, "_BLOCK_BYTES", 300)
        monkeypatch.setattr(stored, "_SEEK_BYTES", 100)
        monkeypatch.setattr(grid, "_HELD_NUMBERS", 100)
        for name, content in SAVED.items():
            (tmp_path / name).write_bytes(content)
        given = sources_at(tmp_path)
    records, _ = read_records(given, ReadOptions())
    assert len(records) == len(SAVED)
    for record in records:
        [channel] = record.channels
        assert_reads_as(channel, MATRIX)


def test_views():
    channel = channels(SAVED["c.npy"])[""]
    assert_reads_as(channel.transposed(), MATRIX.T)
    assert_reads_as(channel.part(slice(3, 50, 2), slice(4, None)), MATRIX[3:50:2, 4:])
    assert_reads_as(stacked([Channel.of(part) for part in np.split(MATRIX, [1, 2, 31])]), MATRIX)
    with pytest.raises(InputError, match="35 and 60 points"):
        stacked([channel, channel.transposed()])


def test_complex_arrays_layers_and_fields_are_channels():
    rows = np.zeros(60, [("phase", "f4"), ("trace", "i2", 35)])
    rows["trace"] = MATRIX
    cube = np.stack([MATRIX, -MATRIX], axis=1)
    found = channels(files.npz(z=MATRIX + 2j * MATRIX, cube=cube, rows=rows))
    assert set(found) == {"cube/1", "cube/2", "rows/phase", "rows/trace", "z/real", "z/imag"}
    for name, factor in {"cube/2": -1, "rows/trace": 1, "z/real": 1, "z/imag": 2}.items():
        assert_reads_as(found[name], factor * MATRIX)


def test_a_record_too_large_for_memory_is_read_in_pieces(tmp_path):
    shape = (limits.MAX_NUMBERS // 1000 + 1, 1000)
    sparse = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", "i1", shape)
    sparse[-1] = 7
    del sparse
    with pytest.raises(TooManyNumbersError):
        table({"a.npy": tmp_path / "a.npy"})
    tracemalloc.start()
    last = channels({"a.npy": tmp_path / "a.npy"})[""].read(slice(-2, None), slice(500, 502))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert last.tolist() == [[0, 0], [7, 7]]
    assert peak < 1e6


def test_unpacked_copies_last_as_long_as_their_channels(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(sources_module, "_HELD_BYTES", 100)
    members = unpacked([Source("a.zip", files.zipped({"a.npy": SAVED["c.npy"]}))])
    channel = read_records(members, ReadOptions())[0][0].channels[0]
    del members
    gc.collect()
    assert len(list(tmp_path.iterdir())) == 1
    assert_reads_as(channel, MATRIX)
    del channel
    gc.collect()
    assert list(tmp_path.iterdir()) == []
