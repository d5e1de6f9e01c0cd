"""Raw records whose truth is known, saved as files and read with `ht.load`."""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import homotomo as ht
from benchmarks.report import Row, ms
from homotomo.reading.formats.lecroy import trc_bytes
from homotomo.support.arrays import Floats
from homotomo.traces.scan.recovery import moments_at
from homotomo.traces.simulated.heralded import heralded
from homotomo.traces.simulated.light import Light
from homotomo.traces.simulated.pairs import pairs
from homotomo.traces.simulated.pulsed import pulsed
from homotomo.traces.simulated.scanned import oversampled, scanned

SEEDS = range(700, 704)
SQUEEZED = Light(squeezing_db=6, efficiency=0.8)
TILTED = Light(squeezing_db=6, alpha=1 + 0.8j, efficiency=0.8)
TRUE_DB = -10 * np.log10(0.8 * 10**-0.6 + 0.2)
INVARIANT = {"phase_invariant": True}


def loaded(signal: Any, vacuum: Floats, **options: Any) -> tuple[ht.Quadratures, float]:
    """The samples, and the CPU seconds of `load`. Traces are saved as 16-bit .trc files."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", ht.ResultWarning)
        for name, values in (("run", signal), ("vacuum", vacuum)):
            if isinstance(values, dict):
                np.savez(Path(folder, name), **values)
            elif "traces" in options:
                Path(folder, f"{name}.trc").write_bytes(trc_bytes(values, 2e-9))
            else:
                np.save(Path(folder, name), values)
        load, start = ht.load, time.process_time()
        return load(folder, **options), time.process_time() - start


def worst(work: str, errors: list[float], limit: float, yardstick: str, note: str = "") -> Row:
    """The largest of the errors against its limit."""
    measured = f"{np.mean(errors):.3g}" + f", mean of {len(errors)}" * (len(errors) > 1)
    return Row(work, measured, max(np.abs(errors)), limit, f"{yardstick} at worst", note)


def segments() -> Iterator[Row]:
    for count, limit, seeds in ((5000, 0.03, SEEDS), (50_000, 0.01, SEEDS[:1])):
        misses = []
        for seed in seeds:
            made = heralded(count, seed=seed)
            data, seconds = loaded(made.traces, made.vacuum, traces="segments", **INVARIANT)
            misses.append(1 - made.match(np.array(data.origin.raw["mode"])))
        yield worst(f"Mode from {count:,} segments", misses, limit, "short of a full match")
    start = time.process_time()
    for record in (made.traces, made.vacuum):
        np.cov(record.T)
    ratio = seconds / (time.process_time() - start)
    yield Row("Those 50,000, from files to samples", ms(seconds), ratio, 10, "× two covariances")


def pulses() -> Iterator[Row]:
    for name, wander in (("", 0.0), (", timing wandering by 0.3 periods", 0.3)):
        losses = []
        for seed in SEEDS[:2]:
            made = pulsed(light=Light(), wander=wander, seed=seed)
            data, _ = loaded(made.trace, made.vacuum, traces="pulses", **INVARIANT)
            losses.append(1 - np.corrcoef(data.x, made.x)[0, 1] ** 2)
        yield worst(f"50,000 pulses{name}", losses, 0.06, "of efficiency lost")


def scans() -> Iterator[Row]:
    for name, light, sweeps in (("One ramp", SQUEEZED, 1), ("A monitored triangle", TILTED, 4)):
        errors, stated, decibels = [], [], []
        for seed in SEEDS:
            made = scanned(light=light, sweeps=sweeps, triangle=True, seed=seed)
            channels = {"x": made.x, "ramp": made.ramp} if sweeps > 1 else made.x
            data, _ = loaded(channels, scanned(light=Light(), seed=seed + 50).x, scan=True)
            errors.append(made.phase_error(data.theta, 2 * np.pi if light.alpha else np.pi))
            stated.append(data.origin.phase_error)
            mean, *swing = moments_at(data.x, data.theta).variances
            decibels.append(-10 * np.log10(2 * (mean - np.hypot(*swing))) - TRUE_DB)
        yield worst(f"{name}: phase", errors, 0.06, "rad rms", f"states {np.mean(stated):.3f}")
        yield worst(f"{name}: squeezing of {TRUE_DB:.2f} dB", decibels, 0.25, "dB off")


def heterodyne() -> Iterator[Row]:
    errors = []
    for seed in SEEDS:
        data, _ = loaded(*pairs(gain_ratio=1.1, skew=0.1, seed=seed), heterodyne=True)
        errors.append(ht.maxlik(data).rho[1, 1].real - 0.7)
    yield worst("50,000 heterodyne pairs: ρ₁₁ of 0.7", errors, 0.03, "off")


def vacuum_stays_vacuum() -> Iterator[Row]:
    def white(seed: int, **scan: Any) -> Floats:
        return scanned(light=Light(), seed=seed, **scan).x

    def of_segments(seed: int) -> tuple[Floats, Floats]:
        made = heralded(state="vacuum", seed=seed)
        return made.traces, made.vacuum

    def of_pulses(seed: int) -> tuple[Floats, Floats]:
        made = pulsed(10_000, Light(), seed=seed)
        return made.trace, made.vacuum

    def of_trace(seed: int) -> tuple[Floats, ...]:
        return tuple(oversampled(white(s, samples=500_000), seed=s) for s in (seed, seed + 50))

    def of_pairs(seed: int) -> tuple[Floats, Floats]:
        return pairs(light=Light(), gain_ratio=1.1, skew=0.1, seed=seed)

    steps: list[tuple[str, Callable[[int], tuple[Floats, ...]], dict[str, Any]]] = [
        ("segments", of_segments, {"traces": "segments", **INVARIANT}),
        ("pulses", of_pulses, {"traces": "pulses", **INVARIANT}),
        ("an oversampled trace", of_trace, {"traces": "continuous", **INVARIANT}),
        ("unbalanced pairs", of_pairs, {"heterodyne": True}),
    ]
    for name, made, options in steps:
        sets = [loaded(*made(seed), **options)[0] for seed in SEEDS]
        photons = np.mean([np.mean(data.x**2) - 0.5 for data in sets])
        error = np.sqrt(1 / sum(map(len, sets)))  # the calibration's is as large as the signal's
        measured = f"⟨n⟩ = {photons:.4f} ± {error:.4f}"
        yield Row(f"Vacuum as {name}", measured, abs(photons) / error, 3, "standard errors")

    passed = []
    for seed in SEEDS:
        plain, rippled = ([white(s, power_ripple=r) for s in (seed, seed + 50)] for r in (0, 0.05))
        smooth = [oversampled(x, seed=seed + k) for k, x in enumerate(plain)]
        for records in (plain, rippled, smooth):
            try:
                passed.append(bool(loaded(*records, scan=True)))
            except ht.InputError:
                passed.append(False)
    work = "Vacuum as a scan: plain, with the power swinging by 5 %, and oversampled"
    yield Row(work, f"{len(passed)} records", sum(passed), 0, "given phases")


def rows() -> Iterator[Row]:
    for section in (segments, pulses, scans, heterodyne, vacuum_stays_vacuum):
        yield from section()
