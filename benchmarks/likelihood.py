"""The likelihood's bootstrap against that of commit 8986a9b, in CPU time; its memory and its grid.

The old package is taken from the repository's history, so this needs a full clone.
"""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import homotomo as ht
from benchmarks.lopsided import THREE_LEVELS
from benchmarks.report import Row
from homotomo.methods.maxlik.estimate import MAX_CUTOFF, MaxLik
from tests.methods.maxlik.unbinned import Unbinned

RELEASE = "8986a9b"
J = 100_000
ROOT = Path(__file__).parents[1]
S = ht.states
# After the phases comes the speed-up aimed at, and last how many of its 100 replicas the old
# code runs; its time is scaled up.
CASES = [
    ("Cat, 12 phases", S.Cat(), 12, 5, 100),
    ("Cat, random phases", S.Cat(), None, 10, 100),
    ("GKP at 10 dB, 24 phases", S.GKP(10), 24, 5, 20),
    ("GKP at 10 dB, random phases", S.GKP(10), None, 5, 10),
    ("Coherent α = 5, 12 phases", S.Coherent(5), 12, 5, 20),
    ("Coherent α = 5, random phases", S.Coherent(5), None, 5, 10),
]

_BOOTSTRAP = """
import json, os, sys, time, warnings, numpy as np, homotomo as ht
from threadpoolctl import threadpool_limits
assert os.path.samefile(ht.__path__[0], "homotomo")
warnings.simplefilter("ignore")
with threadpool_limits(1):
    replicas = ht.maxlik(ht.Quadratures(*np.load(sys.argv[1]))).replicas
    replicas.total, start = int(sys.argv[2]), time.process_time()
    values = replicas.values()
    seconds = (time.process_time() - start) * 100 / replicas.total
print(json.dumps([seconds, float(np.var(values, axis=0, ddof=1).sum() ** 0.5)]))
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "homotomo"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for name, state, phases, factor, count in CASES:
            data = state.sample(J, seed=0, phases=phases)
            np.save(path := Path(folder) / "samples.npy", [data.x, data.theta])
            old, old_sigma = _bootstrap(Path(folder), path, count)
            new, sigma = _bootstrap(ROOT, path, 100)
            measured = f"{new:.2f} s; {RELEASE} {old:.1f} s" + f" (from {count})" * (count < 100)
            accuracy = f"rms σ_W {sigma / old_sigma:.2f} of its"
            yield Row(name, measured, new / old, 1 / factor, RELEASE, accuracy)
    yield _memory()
    yield from _against_unbinned()


def _bootstrap(package: Path, samples: Path, count: int) -> list[float]:
    """CPU seconds for 100 replicas, and the norm of their scatter, with the package in a folder."""
    command = [sys.executable, "-c", _BOOTSTRAP, str(samples), str(count)]
    return json.loads(subprocess.check_output(command, cwd=package))


def _memory() -> Row:
    summary = S.Coherent(7).sample(5000, seed=0).summary  # few samples take the finest grid
    tracemalloc.start()
    MaxLik(summary, MAX_CUTOFF).replicas.advance(5)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return Row(f"A fit and 5 replicas, cutoff {MAX_CUTOFF}", "peak of its arrays", peak, 200, "MB")


def _against_unbinned() -> Iterator[Row]:
    for state, cutoff, size in (S.Cat(), 12, 2000), (S.Fock(5), 7, 20_000), (THREE_LEVELS, 4, J):
        gaps = []
        for phases, efficiency in (None, 1), (None, 0.7), (16, 1):
            data = state.with_loss(1 - efficiency).sample(size, seed=0, phases=phases)
            rho = MaxLik(data.summary, cutoff, efficiency).rho
            start = rho + 1e-3 * np.eye(cutoff + 1)
            gaps.append(np.abs(rho - Unbinned(data, cutoff, efficiency).maximum(start)).max())
        work = f"ρ against an unbinned fit, cutoff {cutoff}, J = {size:,}"
        yield Row(work, "largest difference of 3 fits", max(gaps), 0.002, "in ρ")
