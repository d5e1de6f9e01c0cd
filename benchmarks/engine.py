"""The engine against what a user would do instead, at the paper's settings on a 201² grid."""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from skimage.transform import iradon

import homotomo as ht
from benchmarks.report import Row, medians, ms
from benchmarks.rrhor import rrhor
from homotomo.analysis.distances import l2_distance
from homotomo.data.summary import Summary
from homotomo.methods.series.orders import choose_series
from tests import direct

J = 320_000
STATE = ht.states.PhotonMixture()
DATA = STATE.sample(J, seed=0)
_PIXELS = ((100, 100), (88, 115), (140, 47), (101, 195))

_LOAD = """
import sys, time, homotomo as ht
from resource import RUSAGE_SELF, getrusage
for _ in range(5):
    start = time.perf_counter()
    ht.series(ht.load(sys.argv[1]), 6, 8, 30).on_grid()
    print(time.perf_counter() - start)
print(getrusage(RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")
    yield from _linear()
    yield from _independent_of_j()
    yield from _rivals()
    yield from _large_file()


def _yardstick(_: int = 0) -> Any:
    """B: a 201 × 60 histogram, and scikit-image's inverse Radon transform onto 201²."""
    counts, _, edges = np.histogram2d(
        DATA.x, DATA.theta, (201, 60), [(-6.03, 6.03), (0, 2 * np.pi)]
    )
    degrees = np.degrees(edges[1:] + edges[:-1]) / 2
    return iradon(counts / counts.sum(axis=0), degrees, output_size=201)[::-1] / 0.06**2


def _linear() -> Iterator[Row]:
    series, cut = ht.series(DATA, 6, 8, 30), ht.backprojection(DATA, 8)
    exact = STATE.wigner(series.on_grid().q, series.on_grid().p[:, None])
    theirs = f"d_L2 {0.06 * np.linalg.norm(_yardstick() - exact):.3f} for B"
    of_series, of_cut = (
        _agreement(series, direct.series_terms),
        _agreement(cut, direct.backprojection_terms),
    )
    summary = DATA.summary
    works: list[tuple[str, float, Callable[[int], object], str]] = [
        (
            "Fresh arrays to a series map",
            1,
            lambda _: ht.series(ht.Quadratures(DATA.x, DATA.theta), 6, 8, 30).on_grid(),
            f"d_L2 {l2_distance(series, STATE):.3f}; {theirs}",
        ),
        (
            "New N or M",
            0.1,
            lambda i: ht.series(DATA, 6, 6 + i % 5, 22 + i).on_grid(),
            of_series[0],
        ),
        ("New L", 0.33, lambda i: ht.series(DATA, 6.01 + i / 100, 8, 30).on_grid(), of_series[0]),
        ("New k_c", 0.5, lambda i: ht.backprojection(DATA, 7.93 + i / 100).on_grid(), of_cut[0]),
        (
            "σ_W map, series",
            1,
            lambda i: ht.series(DATA, 6.5 + i / 100, 8, 30).on_grid().sigma,
            of_series[1],
        ),
        (
            "σ_W map, back-projection",
            1,
            lambda i: ht.backprojection(DATA, 7.935 + i / 100).on_grid().sigma,
            of_cut[1],
        ),
        (
            "Automatic L, N and M",
            1,
            lambda _: choose_series(Summary(summary.x, summary.counts, summary.phases)),
            f"d_L2 {l2_distance(ht.series(DATA), STATE):.4f}",
        ),
    ]
    for name, limit, work, accuracy in works:
        B, ours = medians(_yardstick, work)
        yield Row(name, f"{ms(ours)}; B {ms(B)}", ours / B, limit, "B", accuracy)


def _agreement(estimate: Any, terms: Callable[..., Any]) -> tuple[str, str]:
    """How far W and σ_W lie from the direct sums over the samples, at a few pixels."""
    grid, settings = estimate.on_grid(), [value for value in estimate.settings.values() if value]
    gaps = []
    for i, j in _PIXELS:
        mean, sigma = direct.mean_and_sigma(terms(DATA, *settings, grid.q[j], grid.p[i]))
        gaps.append((abs(grid.values[i, j] - mean) / sigma, abs(grid.sigma[i, j] / sigma - 1)))
    values, errors = np.max(gaps, axis=0)
    return f"{values:.3f} σ_W from the direct sum", f"{100 * errors:.2g} % from the direct value"


def _independent_of_j() -> Iterator[Row]:
    few, many = (STATE.sample(size, seed=0) for size in (10**4, 10**7))
    B, *times = medians(
        _yardstick,
        lambda i: ht.series(few, 6, 8, 20 + i).on_grid(),
        lambda i: ht.series(many, 6, 9, 20 + i).on_grid(),
    )
    yield Row(
        "New N or M at J = 10⁴ and 10⁷", " and ".join(map(ms, times)), max(times) / B, 0.1, "B"
    )


def _rivals() -> Iterator[Row]:
    import qutip

    def fit(_: int) -> Any:
        return ht.maxlik(ht.Quadratures(DATA.x, DATA.theta), cutoff=14)

    found: list[Any] = []
    theirs, ours = medians(lambda _: found.append(rrhor(DATA.x, DATA.theta, 14)[0]), fit, rounds=3)
    gap = np.abs(fit(0).density_matrix(15) - found[0]).max()
    measured = f"{ms(ours)}; RρR {ms(theirs)}"
    yield Row(
        "Maximum likelihood, cutoff 14",
        measured,
        ours / theirs,
        0.1,
        "RρR",
        f"ρ differs by {gap:.1g}",
    )

    axis = np.linspace(-6, 6, 201)
    matrices = [qutip.rand_dm(40, seed=seed) for seed in range(8)]

    def wigner(i: int) -> Any:
        return ht.states.from_density_matrix(matrices[i].full()).wigner(axis, axis[:, None])

    theirs, ours = medians(lambda i: qutip.wigner(matrices[i], axis, axis), wigner, rounds=7)
    gap = np.abs(wigner(0) - qutip.wigner(matrices[0], axis, axis)).max()
    measured = f"{ms(ours)}; QuTiP {ms(theirs)}"
    yield Row(
        "ρ to W, dimension 40", measured, ours / theirs, 1 / 3, "QuTiP", f"W differs by {gap:.1g}"
    )

    cat = ht.states.Cat()
    theirs, ours = medians(
        lambda i: np.random.default_rng(i).standard_normal(J), lambda i: cat.sample(J, i)
    )
    photons = np.mean(cat.sample(J, 0).x ** 2) - 0.5
    measured = f"{ms(ours)}; numpy {ms(theirs)}"
    yield Row(
        "Sampling the cat", measured, ours / theirs, 30, "numpy", f"⟨n⟩ = {photons:.3f}, of 3"
    )


def _large_file() -> Iterator[Row]:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for size in (10**6, 10**7):
            data = STATE.sample(size, seed=0)
            np.save(path := Path(folder) / "run.npy", np.column_stack([data.theta, data.x]))
            command = [sys.executable, "-W", "ignore", "-c", _LOAD, str(path)]
            *times, peak = map(float, subprocess.check_output(command, text=True).split())
            results.append((float(np.median(times)), peak))
    (small, _), (large, peak) = results
    yield Row(
        "10⁷ samples from .npy to a map",
        f"{ms(large)}; 10⁶ {ms(small)}",
        large / small,
        12,
        "× 10⁶",
    )
    yield Row("Its peak memory", f"{peak / 1e6:.0f} MB", peak / 1e9, 1, "GB")
