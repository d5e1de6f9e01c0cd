"""Layouts from labs that were once misread or refused, each as a user gives it to `load`."""

import io
import json
import warnings

import h5py
import numpy as np
import pytest

import homotomo as ht
from homotomo.data.checks import faults
from tests.reading import files
from tests.reading.awkward.light import gaussian, photon, vacuum
from tests.reading.files import assert_holds

RAMP = np.linspace(0, 1, 20_000)
DEGREES = np.repeat(np.arange(0, 180, 15), 500)
RADIANS = np.radians(DEGREES)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def squeezed(rng):
    """Variances of 1/4 at θ = 0 and 1 at 90°."""
    return gaussian(rng).draw


@pytest.fixture
def load(tmp_path):
    """Write files and load their folder. Doubts about the reading must have these codes."""

    def load(given, doubts=(), **options):
        for source in files.sources(given):
            (path := tmp_path / source.name).parent.mkdir(exist_ok=True)
            path.write_bytes(source.content)
        with warnings.catch_warnings(record=True) as issued:
            warnings.simplefilter("always")
            data = ht.load(path if len(given) == 1 else tmp_path, **options)
        assert [doubt.code for doubt in data.origin.warnings] == list(doubts)
        assert doubts or not issued
        return data

    return load


def refusal(load, given, cause, **options):
    """The options that the remedies set or ask for."""
    with pytest.raises(ht.InputError, match=cause) as caught:
        load(given, **options)
    return {name for remedy in caught.value.remedies for name in (*remedy.values, *remedy.ask)}


def drive(rng, volts):
    """A ramp as an 8-bit oscilloscope records it."""
    return np.round((volts * RAMP + rng.normal(0, 0.01, RAMP.size)) * 50) / 50


def test_a_piezo_s_voltage_under_a_scope_s_header(load, rng, squeezed):
    x, theta = squeezed(1.3 * np.pi * RAMP), 1.3 * np.pi * RAMP
    given = {"ramp5V.csv": files.text(RAMP / 100, x, drive(rng, 5), top="TIME,CH1,CH2\n")}
    assert {"scan", "phase_range"} <= refusal(load, given, '"CH2" runs from .* it is a voltage')
    assert_holds(load(given, phase_range="0:234"), x, theta, atol=0.06)


def test_a_piezo_s_voltage_in_a_bare_matrix(load, rng, squeezed):
    given = {"ramp4V.mat": files.mat(data=np.c_[squeezed(2 * np.pi * RAMP), drive(rng, 4)])}
    assert "scan" in refusal(load, given, "turn through about 3[56].* it is a voltage")


def test_a_clock_that_spans_about_as_much_as_the_phase_is_doubted(load, squeezed):
    ramp = RAMP[::10]
    load({"a.npy": files.npy(np.c_[3 * ramp, squeezed(np.pi * ramp)])}, ["phase-unconfirmed"])


@pytest.fixture
def both_ends(squeezed):
    theta = np.linspace(0, np.pi, 20)[:, None] * np.ones(1000)
    x = squeezed(theta)
    return {f"run{k}.npy": files.npy(row) for k, row in enumerate(x, 1)}, x, theta


@pytest.mark.parametrize("stated", ["0:180", "0:pi"])
def test_a_range_that_includes_its_end_is_left_alone(load, both_ends, stated):
    given, x, theta = both_ends
    assert_holds(load(given, phase_range=stated), x, theta)


def test_a_range_that_stops_a_step_short_is_doubted(load, both_ends):
    [doubt] = load(both_ends[0], ["range-end-open"], phase_range="0:171").origin.warnings
    assert doubt.remedies[0].values == {"phase_range": "0:180"}


@pytest.mark.parametrize("options", [{}, {"phase_range": "0:150"}])
def test_a_counter_beside_the_angle(load, squeezed, options):
    theta = np.radians(np.repeat(np.arange(0, 180, 30), 2))[:, None] * np.ones(1500)
    x = squeezed(theta)
    given = {f"C1sig{k // 2 * 30:03}_{k % 2:05}.npy": files.npy(row) for k, row in enumerate(x)}
    assert_holds(load(given, **options), x, theta)


@pytest.mark.parametrize("options", [{}, {"phase_range": "0:150"}])
def test_rows_that_are_time_traces(load, rng, options):
    response = np.tril(0.7 ** np.abs(np.subtract.outer(np.arange(32), np.arange(32))))
    stems = [*(f"hd_{angle:03}" for angle in range(0, 180, 30)), "vac"]
    given = {f"{s}.npy": files.npy(0.01 * vacuum(rng, (500, 32)) @ response.T) for s in stems}
    assert refusal(load, given, "holds time traces", **options) == {"traces"}


@pytest.fixture
def counted(squeezed):
    angles, edges = np.arange(0, 180, 15), np.linspace(-5.05, 5.05, 102)
    x = squeezed(np.radians(angles)[:, None] * np.ones(20_000))
    return angles, np.linspace(-5, 5, 101), np.array([np.histogram(row, edges)[0] for row in x])


def test_a_long_histogram(load, counted):
    angles, x, counts = counted
    columns = np.repeat(angles, x.size), np.tile(x, angles.size), counts.ravel()
    data = load({"histogram.csv": files.text(*columns, top="theta,x,counts\n")})
    assert len(data) == counts.sum()
    assert ht.series(data).wigner(0, 0) == pytest.approx(1 / np.pi, abs=0.01)


@pytest.mark.parametrize("options", [{}, {"phase_invariant": True}])
def test_densities_with_no_count(load, counted, options):
    angles, x, counts = counted
    curves = {"phi": np.radians(angles).tolist(), "x": x.tolist(), "pr": (counts / 2000).tolist()}
    refusal(load, {"marginals.json": json.dumps(curves)}, "densities with no count", **options)


def octave(**variables):
    head = "# name: {}\n# type: matrix\n# rows: {}\n# columns: 1\n"
    parts = (files.text(v, top=head.format(name, v.size)) for name, v in variables.items())
    return "# Created by Octave 8.4.0\n" + "\n\n".join(parts)


def test_octave_s_variables_stay_apart(load, rng):
    x, noise = photon(rng).draw(np.zeros(5000)), vacuum(rng, 5000)
    data = load({"octave.txt": octave(x=x, vacuum=noise)}, phase_invariant=True)
    np.testing.assert_allclose(data.x, (x - noise.mean()) / (2**0.5 * noise.std(ddof=1)))


def test_octave_s_text_named_as_a_mat_file(load, squeezed):
    x = squeezed(RADIANS)
    assert_holds(load({"octave.mat": octave(theta=RADIANS, x=x)}), x, RADIANS)


def test_rows_that_end_in_a_semicolon(load, squeezed):
    theta = np.radians(np.arange(0, 180, 30))[:, None] * np.ones(2000)
    x = squeezed(theta)
    given = {"semicolon.txt": files.text(*x, sep="\t", end=";\n")}
    assert_holds(load(given, phase_range="0:150"), x, theta)


def test_a_pump_power_in_a_name_is_no_phase(load, rng):
    theta = rng.uniform(0, 2 * np.pi, (2, 3000))
    x, given = photon(rng).draw(theta), {}
    for k, power in enumerate((10, 30)):
        given[f"spdc{power}mw.npy"] = files.npy(x[k])
        given[f"spdc{power}mw_theta.npy"] = files.npy(theta[k])
    assert_holds(load(given), x, theta)


def test_a_fitted_phase_is_no_time_axis(load, squeezed):
    theta = 2.6 * RAMP + 0.35 * RAMP**2
    x = squeezed(theta)
    given = {"fitted_scan.dat": files.text(*np.char.mod("%16.7e", [theta, x]), sep="")}
    data = load(given)
    np.testing.assert_allclose([data.theta, data.x], [theta, x], atol=1e-6)


@pytest.mark.parametrize("options", [{}, {"phase_column": 3}])
def test_an_invariant_state_beside_a_drive_and_a_monitor(load, rng, options):
    ramp = RAMP[::2]
    x, noise = photon(rng).draw(ramp), vacuum(rng, ramp.size)
    volts, hiss = 4 * ramp - 1 + rng.normal(0, 0.01, ramp.size), rng.normal(0, 0.005, ramp.size)
    given = {
        "four.txt": files.text(ramp / 800, x / 100, volts, 0.3 * np.cos(2 * np.pi * ramp) + hiss),
        "four_blocked.txt": files.text(ramp / 800, noise / 100, volts, hiss),
    }
    data = load(given, x_column=2, phase_invariant=True, **options)
    np.testing.assert_allclose(data.x, (x - noise.mean()) / (2**0.5 * noise.std(ddof=1)))


def test_names_above_a_row_of_unit_words(load, rng, squeezed):
    x, noise = squeezed(RADIANS), vacuum(rng, RADIANS.size)
    top = "n,phase,signal,vacuum\nunit,degree,volt,volt\n"
    data = load({"a.csv": files.text(np.arange(x.size), DEGREES, x / 100, noise / 100, top=top)})
    assert_holds(data, (x - noise.mean()) / (2**0.5 * noise.std(ddof=1)), RADIANS)


def test_a_name_above_a_row_of_units_can_be_stated(load, rng, squeezed):
    x = squeezed(RADIANS)
    text = files.text(DEGREES, x, vacuum(rng, x.size), top="phase,signal,monitor\ndeg,V,V\n")
    assert_holds(load({"a.csv": text}, x_column="signal"), x, RADIANS)


def test_three_dimensions_with_a_phase_for_each_sample(load, squeezed):
    theta = np.linspace(0, 2 * np.pi, 6000).reshape(3, 20, 100).T
    x = squeezed(theta)
    assert_holds(load({"a.mat": files.mat(X=x, theta=theta.reshape(2000, 3, order="F"))}), x, theta)


def test_one_evenly_scanned_column_takes_the_range_that_is_advised(load, squeezed):
    x = squeezed(2 * np.pi * RAMP)
    given = {"scan.txt": files.text(x)}
    assert "phase_range" in refusal(load, given, "as in a scan")
    assert_holds(load(given, phase_range="0:360"), x, 2 * np.pi * RAMP)


def test_files_of_different_states_are_told_apart(load, rng):
    given = {}
    for power, weight in ((10, 0.85), (20, 0.8), (30, 0.7), (40, 0.6)):
        theta = rng.uniform(0, 2 * np.pi, 8000)
        columns = theta, photon(rng, weight).draw(theta)
        given[f"pump_{power}mW.csv"] = files.text(*columns, top="theta,x\n")
    data = load(given, ["files-differ"])
    [doubt] = data.origin.warnings
    assert "pump_40mW.csv" in doubt
    assert "different states" in doubt
    assert doubt.remedies
    assert not faults(data)  # it is no drift


@pytest.mark.parametrize("length", [2e-4, 180])
def test_a_time_axis_in_files_whose_names_give_their_phases(load, length):
    time = np.linspace(0, length, files.MATRIX.shape[1])
    rows = zip(files.SETTINGS, files.MATRIX, strict=True)
    given = {f"{angle}deg.csv": files.text(time, x, top="in s,C1 in V\n") for angle, x in rows}
    assert_holds(load(given), files.MATRIX, files.MATRIX_THETA)


def test_phases_in_the_attributes_of_data_sets(load):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        for k in range(len(files.SETTINGS)):
            file[f"run{k}"] = files.MATRIX[-k]
            file[f"run{k}"].attrs["phase_deg"] = files.SETTINGS[-k]
    assert_holds(load({"a.h5": stream.getvalue()}), files.MATRIX, files.MATRIX_THETA)


def test_columns_of_one_name_are_told_apart_by_number(load):
    columns = files.THETA, files.X, files.THETA[::-1], files.X[::-1]
    given = {"pairs.csv": files.text(*columns, top="Phase,Quadrature,Phase,Quadrature\n")}
    assert refusal(load, given, "each of column 1, column 3") == {"phase_column"}
    data = load(given, phase_column=1, x_column=2)
    assert [line.column for line in data.origin.plan if line.role == "unused"] == ["3", "4"]
    assert_holds(data)


def test_a_spectrum_analyser_s_trace_is_named(load, rng):
    theta = np.linspace(0, 2 * np.pi, 601)
    power = -70 + 3 * np.cos(2 * theta) + rng.normal(0, 0.3, theta.size)
    assert not refusal(
        load, {"a.csv": files.text(theta, power, top="theta,power\n")}, "noise power"
    )


def test_an_offset_that_another_scale_would_remove_puts_the_phases_in_doubt(load, rng):
    theta = np.linspace(0, np.pi, 10)[:, None] * np.ones(600)
    x = gaussian(rng, 0, alpha=-0.3 - 1j).draw(theta)
    given = {f"s{15 * k}.npy": files.npy(row) for k, row in enumerate(x)}
    load(given, ["phase-unconfirmed"], remove_offset=True)
    assert_holds(load(given, phase_range="0:180"), x, theta)


def test_samples_that_were_called_pairs_have_a_way_back(load):
    with pytest.raises(ht.InputError) as caught:
        load({"a.csv": files.text(files.THETA, files.X, top="theta,x\n")}, heterodyne=True)
    assert [remedy.drop for remedy in caught.value.remedies] == [("heterodyne",)]


@pytest.mark.parametrize(
    ("shot", "dark"),
    [
        ("signal_blocked", "LO_blocked"),
        ("LO only", "all blocked"),
        ("signal_blocked_LO_10mW", "signal_and_LO_blocked"),
        ("blocked_LO2.5mW", "blocked_LO_00001"),
        ("onlyLO", "noLO"),
        ("shot_noise_LO_on", "shot_noise_LO_off"),
        ("Xvac", "Xdark"),
    ],
)
def test_a_record_without_the_oscillator_is_not_the_vacuum(load, rng, squeezed, shot, dark):
    x, noise = squeezed(RADIANS), rng.normal(0, 0.5**0.5, 40_000)
    given = {
        "run_LO_10mW.csv": files.text(DEGREES, 30 * x, top="phase (deg),x\n"),
        f"{shot}.csv": files.text(30 * noise),
        f"{dark}.csv": files.text(7 * noise[:5000]),
    }
    assert load(given, ["dark-record"]).x.std() == pytest.approx(x.std(), rel=0.01)


@pytest.mark.parametrize(
    ("header", "gain"),
    [("x (mV)", 1e3), ("x_mV", 1e3), ("x [µV]", 1e6), ("x/uV", 1e6), ("x (Volts)", 1), ("xmv", 1)],
)
def test_records_in_other_units_of_voltage_are_converted(load, rng, squeezed, header, gain):
    x, noise = 0.03 * squeezed(RADIANS), rng.normal(0, 0.03 * 0.5**0.5, 20_000)
    data = load(
        {
            "run1.csv": files.text(DEGREES[::2], x[::2], top="phase (deg),x (V)\n"),
            "run2.csv": files.text(DEGREES[1::2], gain * x[1::2], top=f"phase (deg),{header}\n"),
            "vacuum.csv": files.text(gain * noise, top=f"{header}\n"),
        }
    )
    expected = (np.r_[x[::2], x[1::2]] - noise.mean()) / (2**0.5 * noise.std(ddof=1))
    assert data.x == pytest.approx(expected, abs=1e-3)
    assert any("Converted" in note for note in data.origin.notes) == (gain != 1)


@pytest.mark.parametrize(("gains", "differ"), [((1, 1, 1), 0), ((1, 0.9), 1), ((1, 1, 0.9), 1)])
def test_vacuum_records_at_other_powers_are_told_apart(load, rng, squeezed, gains, differ):
    x = squeezed(RADIANS)
    given = {"run.csv": files.text(DEGREES, 30 * x, top="phase (deg),x\n")}
    for k, gain in enumerate(gains):
        given[f"vacuum_{k}.csv"] = files.text(rng.normal(0, 30 * gain * 0.5**0.5, 10_000))
    data = load(given, ["vacuum-differs"] * differ)
    if differ:
        stated = data.origin.warnings[0].remedies[0].values or {"roles": "vacuum_1.csv=unused"}
        data = load(given, **stated)
    assert data.x.std() == pytest.approx(x.std(), rel=0.02)


@pytest.mark.parametrize("labels", [("0", "1"), ("5", "50.5"), ("idle", "heralded")])
@pytest.mark.parametrize("matters", [True, False])
def test_rows_that_an_unused_column_sorts_into_states_are_told_apart(load, rng, labels, matters):
    flag = rng.integers(0, 2, RADIANS.size)
    x = np.where(flag & matters, photon(rng, 0.8).draw(RADIANS), rng.normal(0, 0.5**0.5, flag.size))
    rows = (f"{a},{b:.4f},{labels[c]}\n" for a, b, c in zip(DEGREES, x, flag, strict=True))
    given = {"run.csv": f"phase (deg),x,kind\n0,nan,{labels[0]}\n" + "".join(rows)}
    data = load(given, ["rows-left-out", *["rows-differ"] * matters])
    assert (f'"kind" ({", ".join(labels)})' in data.origin.warnings[-1]) == matters
    load(given, ["rows-left-out"], roles="kind=unused")


def test_the_pieces_of_one_scan_do_not_differ():
    cat = ht.states.Cat(rotation=0.4).sample(100_000, seed=3)
    rows = np.argsort(cat.theta)
    columns = {"x": cat.x[rows], "theta": cat.theta[rows], "block": np.arange(100_000) // 20_000}
    assert not ht.load(columns).origin.warnings


@pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")
@pytest.mark.parametrize(("name", "codes"), [("LO_off", ["dark-as-vacuum"]), ("off", [])])
def test_a_dark_record_given_as_the_vacuum_is_doubted(tmp_path, rng, squeezed, name, codes):
    signal, vacuum = tmp_path / "run.csv", tmp_path / f"{name}.csv"
    signal.write_text(files.text(DEGREES, squeezed(RADIANS), top="phase (deg),x\n"))
    vacuum.write_text(files.text(rng.normal(0, 0.5**0.5, 5000)))
    assert [doubt.code for doubt in ht.load(signal, vacuum=vacuum).origin.warnings] == codes
