"""Simulated measurements, as the files that a lab would have."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from homotomo import states
from homotomo.reading import Source
from homotomo.reading.raw import examples as raw
from homotomo.reading.raw.examples import Example

_VOLTS = 0.02  # for each unit of x
_DEGREES = np.arange(0, 180, 15)


def _file_for_each_phase() -> list[Source]:
    x = states.Cat().sample(60_000, seed=1, phases=_DEGREES.size).x.reshape(-1, _DEGREES.size)
    vacuum = states.Vacuum().sample(50_000, seed=2).x
    return [
        *(
            _csv(f"cat_{angle:03}deg", "volts", _VOLTS * x[:, k])
            for k, angle in enumerate(_DEGREES)
        ),
        _csv("shot_noise", "volts", _VOLTS * vacuum),
    ]


def _table() -> list[Source]:
    data = states.Superposition().sample(40_000, seed=3)
    pulses = np.arange(len(data), dtype=np.float64)
    return [_csv("superposition", "pulse,phase,quadrature", pulses, np.degrees(data.theta), data.x)]


def _histogram() -> list[Source]:
    x = states.Squeezed(6).sample(240_000, seed=4, phases=_DEGREES.size).x
    edges = np.linspace(-7.05, 7.05, 142)
    counts = [np.histogram(row, edges)[0] for row in x.reshape(-1, _DEGREES.size).T]
    theta, centres = np.meshgrid(_DEGREES, (edges[1:] + edges[:-1]) / 2, indexing="ij")
    columns = theta.ravel(), centres.ravel().round(6), np.ravel(counts)
    return [_csv("histogram", "theta,x,counts", *columns)]


def _piezo_scan() -> list[Source]:
    ramp = np.linspace(0, 1, 60_000)
    x = states.Squeezed(6).sample(ramp.size, seed=5, phases=2.6 * np.pi * ramp).x
    drive = 5 * ramp + np.random.default_rng(6).normal(0, 0.01, ramp.size)
    return [_csv("scope", "TIME,CH1,CH2", ramp / 100, x, drive)]


def _csv(name: str, header: str, *columns: NDArray[Any]) -> Source:
    stream = io.BytesIO()
    np.savetxt(stream, np.column_stack(columns), "%.6g", ",", header=header, comments="")
    return Source(f"simulated_{name}.csv", stream.getvalue())


EXAMPLES = {
    "files": Example("A file for each phase of a cat, in volts", _file_for_each_phase, {}),
    "table": Example("One table of phases and quadratures", _table, {}),
    "histogram": Example("Histograms of squeezed light", _histogram, {}),
    "piezo": Example("A scan beside its piezo's voltage", _piezo_scan, {}),
    **raw.EXAMPLES,
}
