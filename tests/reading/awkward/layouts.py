"""A seeded generator of the layouts that mislead a reader. Each kind is a function of an `rng`."""

import json

import numpy as np

from tests.reading import files
from tests.reading.awkward.judging import Case
from tests.reading.awkward.light import any_light, gaussian, photon, vacuum

PER_RADIAN = {"rad": 1.0, "deg": 180 / np.pi, "pi": 1 / np.pi, "turn": 0.5 / np.pi}


def case(kind, seed):
    return KINDS[kind](np.random.default_rng([seed, *kind.encode()]))


def drive_voltage(rng):
    """A sawtooth or a triangle of any size and offset, which scans any arc."""
    light, n = any_light(rng), _count(rng)
    sweeps = one_of(rng, 1, 1, 1, 2, 3.5) * np.arange(n) / n
    shape = sweeps % 1 if rng.random() < 0.5 else 1 - np.abs(sweeps % 2 - 1)
    arc = rng.uniform(1, 4.5) * np.pi
    volts = one_of(rng, 1, 2, 3, 3.3, 4, 5, 6, 10, 20, 75, 100, 150, 300, rng.uniform(1, 12))
    drive = volts * (shape - one_of(rng, 0, 0, 0.5, rng.uniform(-1, 1)))
    drive = drive + rng.normal(0, one_of(rng, 0, 0.002) * volts, n)
    drive = np.round(drive * 250 / volts) * volts / 250 if rng.random() < 0.5 else drive
    x = light.draw(arc * shape)
    headers = one_of(rng, None, None, "TIME CH1 CH2", "t signal piezo", "s A B", "Time x U(V)")
    columns = [sweeps / 100, x, drive]
    first = int(rng.random() < 0.4)
    table = _table(rng, "scan", columns[first:], headers and headers.split()[first:])
    return _case(table, light, x, arc * shape, any_zero=True, phase_range=f"0:{arc:.5f}rad")


def other_drives(rng):
    """Steps of a voltage or of a converter's code, a sine, or a piezo that bends."""
    light, n = any_light(rng), _count(rng)
    ramp, count = np.arange(n) / n, one_of(rng, 8, 12, 20, 50)
    steps = np.floor(count * ramp) / (count - 1)
    shape = one_of(rng, steps, rng.permutation(steps), ramp, np.sin(7 * ramp) ** 2)
    arc, bend = rng.uniform(1, 3) * np.pi, one_of(rng, 0, 0, 0.15)
    theta = arc * (shape + bend * shape * (shape - 1))
    top = one_of(rng, 2.5, 3, 5.5, 7, 10, 90, 110, 180, 255, 360, 4095, 5000)
    drive = (top * shape).round(3 * (top < 200))
    x = light.draw(theta)
    headers = one_of(rng, None, None, ["DAC", "ADC"], ["setting", "x"], ["phase (V)", "signal (V)"])
    knows = {} if bend else {"phase_range": f"0:{arc:.5f}rad"}
    return _case(_table(rng, "scan", [drive, x], headers), light, x, theta, any_zero=True, **knows)


def uncalibrated(rng):
    """Volts or codes with no vacuum record, or calibrated samples with an offset."""
    light, n = any_light(rng), max(_count(rng), 2000)
    theta = one_of(rng, rng.uniform(0, 2 * np.pi, n), np.radians(rng.choice(_settings(rng), n)))
    x = light.draw(theta)
    gain, zero = one_of(rng, (0.02, 0), (0.3, 0), (800, 0), (1, 1), (0.01, -2))
    table = _table(rng, "run", [theta, gain * (x + zero)], one_of(rng, None, ["theta", "x"]))
    return _case(table, light, x, theta, vacuum_variance=gain**2 / 2, remove_offset=bool(zero))


def time_axis(rng):
    """An even scan beside a clock, or alone."""
    light, n = any_light(rng), _count(rng)
    ramp, arc = np.linspace(0, 1, n), one_of(rng, 1, 2, rng.uniform(1, 6)) * np.pi
    length = one_of(rng, 2e-6, 1e-3, 0.1, 1, 2, 3, 5, 6, 10, 60, 100, 200, 500, n)
    x = light.draw(arc * ramp)
    columns = [length * (ramp - one_of(rng, 0, 0, 0.5)), x][int(rng.random() < 0.2) :]
    headers = one_of(rng, None, None, ["Time (s)", "Ampl"], ["Second", "Volt"], ["ms", "CH1"])
    table = _table(rng, "trace", columns, headers and headers[-len(columns) :])
    return _case(table, light, x, arc * ramp, any_zero=True, phase_range=f"0:{arc:.5f}rad")


def true_phases(rng):
    """Fitted, wrapped, random or stepped phases in any unit, among other columns."""
    light, n = any_light(rng), _count(rng)
    u, arc = np.linspace(0, 1, n), rng.uniform(1, 5) * np.pi
    theta = one_of(
        rng,
        arc * (u + rng.uniform(-0.2, 0.2) * u**2) + one_of(rng, 0, rng.uniform(-3, 3)),
        (3 * arc * u + 1) % (2 * np.pi) - one_of(rng, 0, np.pi),
        rng.uniform(0, one_of(rng, 1, 2) * np.pi, n),
        np.radians(rng.choice(_settings(rng), n)),
    )
    unit, x = one_of(rng, "rad", "rad", "rad", "deg", "deg", "pi", "turn"), light.draw(theta)
    named = one_of(rng, None, None, "theta", "LO phase", f"phi ({unit})", "fit")
    columns = {named or "a": PER_RADIAN[unit] * theta, one_of(rng, "x", "CH1", "quadrature"): x}
    columns = dict(list(columns.items())[:: one_of(rng, 1, -1)])
    columns = one_of(rng, {}, {}, {"n": np.arange(n)}, {"time": 7e-3 * u}) | columns
    numbers = {id(values): str(k) for k, values in enumerate(columns.values(), 1)}
    table = _table(rng, "run", list(columns.values()), named and list(columns))
    where = numbers[id(columns[named or "a"])]
    return _case(
        table, light, x, theta, phase_unit=unit, x_column=numbers[id(x)], phase_column=where
    )


def angles_in_names(rng):
    """A file or two for each phase, whose names hold counters and other quantities too."""
    light, degrees = any_light(rng), _settings(rng).round().astype(int)
    pattern = one_of(
        rng,
        "C1sig{d:03}_{part:05}",
        "C2--hd{d}--{k:05}",
        "{k:02}_quad_{d}deg",
        "opo_40mW_{d:03}deg_{part}",
        "2024-03-{day}_phase{d}_rep{part}",
        "1550nm/{d}deg/part{part}",
        "T{temperature}K_theta={d}_{part}",
        "run{k}_{d}",
        "lo{d:03}_{power}mW_{part}",
    )
    parts, n = one_of(rng, 1, 2, 3), _count(rng) // 10
    theta = np.radians(np.repeat(degrees, parts))[:, None] * np.ones(n)
    x = light.draw(theta)
    stems = [
        pattern.format(
            d=degrees[k // parts],
            k=k + 1,
            part=k % parts,
            day=11 + k // 9,
            temperature=295 + k // 4,
            power=5 + k % 2,
        )
        for k in range(len(x))
    ]
    length = one_of(rng, None, None, None, 2e-4, 1, 3, np.pi, 180, n - 1)
    given = _records(rng, dict(zip(stems, x, strict=True)), length)
    return _case(given, light, x, theta, phase_range=f"{degrees[0]}:{degrees[-1]}")


def other_numbers_in_names(rng):
    """A file for each phase, named by something that is not the phase."""
    light, degrees = any_light(rng), _settings(rng)
    pattern = one_of(rng, "pzt_{}V", "hd{}mV", "pos{}um", "step{}", "dac_{}", "{}ms", "wp_{}nm")
    step = one_of(rng, 1, 5, 10, 15, 20, 30, 100)
    theta = np.radians(degrees)[:, None] * np.ones(_count(rng) // 5)
    x = light.draw(theta)
    given = _records(rng, {pattern.format(step * k): row for k, row in enumerate(x)})
    stated = f"{degrees[0]:g}:{degrees[-1]:g}"
    return _case(given, light, x, theta, any_zero=True, phase_range=stated)


def index_of_files(rng):
    """Numbered files in a shuffled order of phases, which a table lists."""
    light, degrees = any_light(rng), rng.permutation(_settings(rng))
    theta = np.radians(degrees)[:, None] * np.ones(_count(rng) // 5)
    x, unit = light.draw(theta), one_of(rng, "deg", "rad")
    given = _records(rng, {f"acq{k + 1:03}": row for k, row in enumerate(x)})
    listed = [name for name in given if name.startswith("acq")]
    listed = one_of(rng, listed, [name[:6] for name in listed], range(1, len(listed) + 1))
    top = one_of(rng, "file,phase\n", f"run,theta_{unit}\n", f"name,LO angle ({unit})\n")
    text = files.text(list(listed), (PER_RADIAN[unit] * theta[:, 0]).round(5), top=top)
    name = one_of(rng, "index.csv", "phases.txt", "log.csv", "runs.csv")
    return _case(given | {name: text}, light, x, theta, phase_unit=unit)


def stated_range(rng):
    """Numbered files or a matrix, with the right range or one whose end is a step off."""
    light, count = any_light(rng), one_of(rng, 6, 8, 9, 12, 13, 16, 20, 25, 36)
    turn, closed = one_of(rng, 180, 180, 360), bool(rng.integers(2))
    degrees = np.linspace(0, turn, count, endpoint=closed)
    theta = np.radians(degrees)[:, None] * np.ones(max(_count(rng) // 5, 5 * count))
    x = light.draw(theta)
    numbered = {f"run{k + 1}.npy": files.npy(row) for k, row in enumerate(x)}
    given = one_of(rng, numbered, {"all.npy": files.npy(x)}, {"all.npy": files.npy(x.T)})
    right = f"0:{degrees[-1]:.6g}"
    spelt = one_of(rng, right, f"0:{theta[-1, 0]:.5f}", f"0:{turn // 180}pi" if closed else right)
    stated = one_of(rng, {}, {"phase_range": spelt}, {"phase_range": spelt})
    return _case(given, light, x, theta, options=stated, phase_range=right)


def tall_header(rng):
    """Volts and their vacuum under titles, names and units, with the habits of other programs."""
    light, n = any_light(rng), _count(rng)
    theta, unit = np.radians(rng.choice(_settings(rng), n)), one_of(rng, "deg", "rad")
    x, gain = light.draw(theta), 10 ** rng.uniform(-3, 3)
    noise = _exact_vacuum(rng, n)
    sep, end = one_of(rng, ",", ";", "\t"), one_of(rng, "\n", "\r\n", "{}\n")
    names = ["n", one_of(rng, "phase", "Angle"), one_of(rng, "signal", "HD"), "shot noise"]
    units = one_of(rng, ["", unit, "V", "V"], ["[1]", f"[{unit}]", "[mV]", "[mV]"])
    rows = one_of(rng, [names, units], [list("ABCD"), names, units], [names, units, [""] * 4])
    top = one_of(rng, "", "Homodyne run 12\n", "# 2024-03-11 14:02\n# gain 20 dB\n")
    top += "".join(sep.join(row) + end.format(sep) for row in rows)
    columns = np.arange(n), PER_RADIAN[unit] * theta, gain * x, gain * noise
    cells = [np.char.mod(one_of(rng, "%.6g", "%.6E"), column) for column in columns]
    cells = [np.char.replace(c, ".", ",") for c in cells] if sep == ";" else cells
    return _case(
        {"run.txt": files.text(*cells, sep=sep, top=top, end=end.format(sep))}, light, x, theta
    )


def histogram(rng):
    """Counts in a long table, a wide one or arrays."""
    light, degrees = any_light(rng), _settings(rng)
    theta = np.radians(degrees)[:, None] * np.ones(_count(rng) // 2)
    x = light.draw(theta)
    edges = np.linspace(-1.01, 1.01, one_of(rng, 65, 102, 257)) * np.abs(x).max()
    counts = np.array([np.histogram(row, edges)[0] for row in x])
    return _case(_curves(rng, degrees, edges, counts, "counts", "N", "hist"), light, x, theta)


def no_samples(rng):
    """Densities with no count, a map of W, or (I, Q) pairs."""
    light, degrees, edges = any_light(rng), _settings(rng), np.linspace(-8, 8, 82)
    q, p = np.meshgrid(*[np.linspace(-4, 4, one_of(rng, 41, 64))] * 2)
    W = np.exp(-2 * (q - 1) ** 2 - p**2 / 2) * one_of(rng, 1, 2 * q**2 + 2 * p**2 - 1) / np.pi
    x = light.draw(np.radians(degrees)[:, None] * np.ones(3000))
    densities = np.array([np.histogram(row, edges, density=True)[0] for row in x])
    pairs = list(rng.normal(0, 1, (2, 3000)) + one_of(rng, 0, 1.5))
    given = one_of(
        rng,
        _curves(rng, degrees, edges, densities, "pr", "P", "pdf"),
        _table(rng, "map", [q.ravel(), p.ravel(), W.ravel()], one_of(rng, None, list("qpW"))),
        {"w.npy": files.npy(W)},
        _table(rng, "iq", pairs, one_of(rng, list("IQ"), ["re", "im"], ["X1", "P1"])),
    )
    stated = one_of(rng, {}, {"phase_invariant": True}, {"phase_range": "0:180"})
    return Case(given, options=stated)


def time_traces(rng):
    """Segments through a slow detector, in a file for each phase or in one matrix."""
    points, n = one_of(rng, 16, 32, 100), one_of(rng, 200, 600)
    lags = np.subtract.outer(np.arange(points), np.arange(points))
    response = np.tril(rng.uniform(0.4, 0.9) ** np.abs(lags))
    gain, turned = one_of(rng, 1, 0.01), one_of(rng, False, False, True)
    names = one_of(rng, [f"hd_{d:03}" for d in range(0, 180, 30)], ["traces"], ["s1", "s2", "s3"])
    records = {name: gain * vacuum(rng, (n, points)) @ response.T for name in [*names, "vac"]}
    given = {f"{name}.npy": files.npy(r.T if turned else r) for name, r in records.items()}
    stated = one_of(rng, {}, {"phase_invariant": True}, {"phase_range": "0:150"})
    return Case(given, options=stated)


def different_states(rng):
    """A sweep of the pump, each file with its own phases."""
    count, n = one_of(rng, 2, 3, 5), max(_count(rng), 3000)
    lights = one_of(
        rng,
        [photon(rng, weight) for weight in np.linspace(0.9, 0.4, count)],
        [gaussian(rng, db, 0.7) for db in np.linspace(2, 6, count)],
        [gaussian(rng, 4, angle) for angle in np.linspace(0, 1, count)],
    )
    given, pattern = {}, one_of(rng, "pump_{}mW", "run{}", "day{}/data")
    for k, light in enumerate(lights, 1):
        theta = rng.uniform(0, 2 * np.pi, n)
        given |= _table(rng, pattern.format(10 * k), [theta, light.draw(theta)], ["theta", "x"])
    return Case(given)


KINDS = {
    kind.__name__: kind
    for kind in (
        *(drive_voltage, other_drives, time_axis, true_phases, uncalibrated),
        *(angles_in_names, other_numbers_in_names, index_of_files, stated_range),
        *(tall_header, histogram, no_samples, time_traces, different_states),
    )
}


def one_of(rng, *choices):
    return choices[rng.integers(len(choices))]


def _count(rng):
    return one_of(rng, 500, 2000, 6000, 20_000)


def _settings(rng):
    """Evenly spaced phases in degrees, which cover a half or a whole turn."""
    step, start = one_of(rng, 10, 15, 20, 22.5, 30), one_of(rng, 0, 0, 0, -90)
    return start + np.arange(0, one_of(rng, 180, 180, 181, 360), step)


def _case(given, light, x, theta, options=None, any_zero=False, **knows):
    theta = None if light.invariant else np.ravel(theta)
    knows |= {"phase_invariant": True} if light.invariant else {}
    return Case(given, np.ravel(x), theta, options or {}, knows, any_zero)


def _exact_vacuum(rng, n):
    """With no error of its own, so that the calibrated samples are known exactly."""
    noise = vacuum(rng, n)
    return (noise - noise.mean()) / (2**0.5 * noise.std(ddof=1))


def _table(rng, stem, columns, headers):
    if rng.random() < 0.6:
        named = headers and files.npz(**dict(zip(headers, columns, strict=True)))
        return (
            {f"{stem}.npz": named} if named else {f"{stem}.npy": files.npy(np.transpose(columns))}
        )
    sep = one_of(rng, ",", "\t")
    top = sep.join(headers) + "\n" if headers else ""
    return {f"{stem}.txt": files.text(*(np.char.mod("%.7g", c) for c in columns), sep=sep, top=top)}


def _records(rng, records, length=None):
    """A file for each, calibrated or else in volts with a vacuum record among them.

    With a `length`, each has a time axis that long.
    """
    gain, zero = 1, 0
    if rng.random() < 0.4:
        gain, zero = 10 ** rng.uniform(-3, 3), rng.normal()
        records[one_of(rng, "vacuum", "shot_noise", "SNL_10mW")] = _exact_vacuum(rng, 4000)
    volts = {f"{stem}.npy": gain * (x + zero) for stem, x in records.items()}
    return {
        name: files.npy(np.c_[np.linspace(0, length, x.size), x] if length else x)
        for name, x in volts.items()
    }


def _curves(rng, degrees, edges, heights, *names):
    x, name = (edges[1:] + edges[:-1]) / 2, one_of(rng, *names)
    settings = one_of(rng, degrees, np.radians(degrees))
    long = [np.repeat(settings, x.size), np.tile(x, settings.size), heights.ravel()]
    arrays = {"phi": settings, name: heights} | one_of(rng, {"x": x}, {"edges": edges})
    headers = ",".join(["x", *(f"{angle:g} deg" for angle in degrees)]) + "\n"
    return one_of(
        rng,
        _table(rng, "curves", long, one_of(rng, None, ["theta", "x", name])),
        {"curves.csv": files.text(x, *heights, top=headers)},
        {"curves.npz": files.npz(**arrays)},
        {"curves.json": json.dumps({key: values.tolist() for key, values in arrays.items()})},
    )
