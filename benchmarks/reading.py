"""Processor time and peak memory of reading large files: `python -m benchmarks.reading`.

Each reading runs in a new process, whose own children count too. It needs 2 GB of temporary space.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np
import scipy.io

from benchmarks.report import print_table
from homotomo.reading.formats.lecroy import trc_bytes

SAMPLES = 10_000_000
SEGMENTS, POINTS, FILES = 1_000_000, 1000, 20  # 2 GB of 16-bit codes
_BLOCK = 50_000  # rows written at a time

_MEASURE = """
import resource, sys, warnings
import homotomo as ht
warnings.simplefilter("ignore")
def used(): return [resource.getrusage(w) for w in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
def seconds(): return sum(u.ru_utime + u.ru_stime for u in used())
path, before = sys.argv[1], seconds()
{work}
with open("/proc/self/status") as status:  # unlike ru_maxrss, it starts afresh in a new program
    peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
print(seconds() - before, max(peak, used()[1].ru_maxrss) / 1000)
"""
LOAD = "ht.load(path)"
IN_PIECES = """
from homotomo.reading import ReadOptions
from homotomo.reading.formats.registry import read_records, sources_at
for record in read_records(sources_at(path), ReadOptions())[0]:
    [channel] = record.channels
    for start in range(0, channel.shape[0], 5000):
        channel.read(slice(start, start + 5000)).sum()
"""


def measured(work: str, path: Path) -> tuple[str, str]:
    command = [sys.executable, "-c", _MEASURE.format(work=work), str(path)]
    seconds, megabytes = map(float, subprocess.check_output(command).split())
    return f"{seconds:.1f} s", f"{megabytes:.0f} MB"


def samples(folder: Path) -> Iterator[tuple[str, Path]]:
    rng = np.random.default_rng(0)
    theta = rng.uniform(0, 2 * np.pi, SAMPLES)
    x = np.cos(theta) + rng.normal(0, 0.5**0.5, SAMPLES)
    with (folder / "a.csv").open("w") as file:
        file.write("theta,x\n")
        for block in np.split(np.c_[theta, x], SAMPLES // _BLOCK):
            file.write("%.6f,%.6f\n" * _BLOCK % tuple(block.ravel().tolist()))
    np.savez(folder / "a.npz", theta=theta, x=x)
    scipy.io.savemat(folder / "a.mat", {"theta": theta, "x": x})
    yield from ((f"10⁷ samples, {path.suffix}", path) for path in sorted(folder.iterdir()))


def segments(folder: Path) -> Iterator[tuple[str, Path]]:
    codes = np.random.default_rng(0).integers(-2000, 2000, (SEGMENTS // FILES, POINTS), "i2")
    sequence = trc_bytes(codes, 1e-9)
    for k in range(FILES):
        (folder / f"{k}.trc").write_bytes(sequence)
    yield f"2 GB of segments, {FILES} .trc files", folder
    for path in list(folder.iterdir()):
        path.unlink()
    with h5py.File(folder / "a.h5", "w") as file:
        matrix = file.create_dataset("traces", (SEGMENTS, POINTS), "i2")
        for start in range(0, SEGMENTS, len(codes)):
            matrix[start : start + len(codes)] = codes
    yield "2 GB of segments, one HDF5 matrix", folder


def _cells() -> Iterator[tuple[str, ...]]:
    cases: list[tuple[Callable[[Path], Iterator[tuple[str, Path]]], str]]
    cases = [(samples, LOAD), (segments, IN_PIECES)]
    for written, work in cases:
        with tempfile.TemporaryDirectory() as folder:
            for name, path in written(Path(folder)):
                yield name, *measured(work, path)


if __name__ == "__main__":
    print_table(("Files", "Processor time", "Peak memory"), _cells())
