"""From files and arrays of raw records to samples, through `load` and the command line."""

import json
import warnings

import numpy as np
import pytest

import homotomo as ht
from homotomo.cli import main
from homotomo.export import snippet
from homotomo.reading import ReadOptions, names, read
from homotomo.reading.formats.lecroy import trc_bytes
from homotomo.reading.raw.examples import EXAMPLES
from homotomo.traces.simulated.heralded import heralded
from homotomo.traces.simulated.light import Light
from homotomo.traces.simulated.pairs import pairs
from homotomo.traces.simulated.pulsed import pulsed
from homotomo.traces.simulated.scanned import oversampled, scanned

pytestmark = pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")


def codes(data):
    return [doubt.code for doubt in data.origin.warnings]


@pytest.fixture(scope="module")
def made():
    return heralded(1200, 60, "coherent", alpha=1 + 1j, seed=51)


@pytest.fixture(scope="module")
def plain(made):
    return ht.load(
        {"traces": made.traces, "theta": made.theta}, vacuum=made.vacuum, traces="segments"
    )


@pytest.fixture
def folder(tmp_path, made):
    records = {f"{15 * k:03}deg": made.traces[k::12] for k in range(12)}
    for name, volts in {**records, "vacuum": made.vacuum, "dark": made.dark}.items():
        (tmp_path / f"C1--{name}--00000.trc").write_bytes(trc_bytes(volts, 2e-9))
    return tmp_path


@pytest.mark.parametrize("pattern", ["C1--{}--00003.trc", "C2{}00000.trc"])
def test_the_frame_of_a_lecroy_name_is_no_part_of_the_phase(pattern, tmp_path, made):
    angles = [-30, 0, 45, 120] if "--" in pattern else [0, 30, 45, 120]
    for angle in angles:
        (tmp_path / pattern.format(f"{angle}deg")).write_bytes(trc_bytes(made.traces[:50], 2e-9))
    data = ht.load(tmp_path, vacuum=made.vacuum, traces="segments", mode="exponential:30,8")
    assert np.degrees(np.unique(data.theta)) == pytest.approx(angles)


def test_a_folder_gives_phases_vacuum_and_dark_by_name(folder, made, plain):
    data = ht.load(folder, traces="segments")
    order = np.argsort(made.theta, kind="stable")
    assert np.allclose(data.theta, made.theta[order])
    assert np.corrcoef(data.x, plain.x[order])[0, 1] > 0.995
    assert len(data.origin.files) == 14
    assert data.origin.raw["interval"] == pytest.approx(2e-9)


def test_the_dark_efficiency_is_offered_and_not_applied(made, plain):
    source = {"traces": made.traces, "theta": made.theta}
    data = ht.load(source, vacuum=made.vacuum, dark=made.dark, traces="segments")
    (doubt,) = data.origin.warnings
    assert (doubt.code, doubt.severity) == ("electronic-noise", "noted")
    assert doubt.remedies[0].values["efficiency"] == pytest.approx(0.965, abs=0.01)
    assert np.array_equal(data.x, plain.x)
    assert data.origin.efficiency == 1


def test_a_vacuum_record_in_millivolts_calibrates_segments_in_volts(made, plain):
    source = {"traces (V)": made.traces, "theta": made.theta}
    data = ht.load(source, vacuum={"traces (mV)": 1000 * made.vacuum}, traces="segments")
    assert np.allclose(data.x, plain.x)
    assert "Converted mV to V." in data.origin.notes


def raw_records(step):
    """A signal, a vacuum record that can be cut along its first axis, and the options."""
    if step == "heterodyne":
        return *pairs(9000, seed=63), {"heterodyne": True}
    options = {"traces": step, "phase_invariant": True}
    if step == "segments":
        made = heralded(9000, 40, seed=63)
        return made.traces, made.vacuum, options
    if step == "pulses":
        made = pulsed(9000, Light(), seed=63)
        return made.trace, made.vacuum, options
    return *np.random.default_rng(63).normal(size=(2, 30_000)), options


@pytest.mark.parametrize("step", ["segments", "pulses", "continuous", "heterodyne"])
@pytest.mark.parametrize("gain", [1, 0.75])
def test_a_vacuum_record_at_another_gain_is_named_and_can_be_left_out(step, gain, tmp_path):
    signal, vacuum, options = raw_records(step)
    paths = [tmp_path / f"off{k}.npy" for k in range(3)]
    for path, part, factor in zip(paths, np.array_split(vacuum, 3), (1, gain, 1), strict=True):
        np.save(path, factor * part)
    data = ht.load(signal, vacuum=paths, **options)
    remedies = [d.remedies[0].values for d in data.origin.warnings if d.code == "vacuum-differs"]
    assert remedies == [{"roles": "off1.npy=unused"}] * (gain != 1)
    cured = ht.load(signal, vacuum=paths, roles="off1.npy=unused", **options)
    assert np.array_equal(cured.x, ht.load(signal, vacuum=paths[::2], **options).x)


def test_the_same_segments_read_alike_however_they_are_stored(made, plain, tmp_path):
    degrees, time = np.degrees(made.theta), np.arange(60) * 2e-9
    np.savetxt(tmp_path / "scope.csv", np.column_stack([time, made.traces.T]), delimiter=",")
    forms = [
        ({"traces": made.traces.T, "phase (deg)": degrees}, {"vacuum": made.vacuum.T}),
        ({"traces": made.traces.ravel(), "theta": made.theta}, {"window": 60}),
        (
            {"a": made.traces, "b": made.traces**2, "c": degrees},
            {"x_column": "a", "phase_column": "c"},
        ),
        ({"signal": made.traces, "vacuum": made.vacuum, "theta": made.theta}, {"vacuum": None}),
        (np.column_stack([made.theta, made.traces]), {"phase_column": 1}),
    ]
    for source, options in forms:
        data = ht.load(source, traces="segments", **{"vacuum": made.vacuum, **options})
        assert np.allclose(data.x, plain.x)
        assert np.allclose(data.theta, made.theta)
    options = {"vacuum": made.vacuum, "traces": "segments", "phase_invariant": True}
    assert np.allclose(ht.load(tmp_path / "scope.csv", **options).x, plain.x)


def test_files_of_one_segment_and_one_channel_each_are_put_together(tmp_path, made):
    for number in range(120):
        for name, volts in (
            ("0deg", made.traces[12 * (number % 100)]),
            ("vacuum", made.vacuum[number]),
        ):
            (tmp_path / f"C1{name}{number:05}.trc").write_bytes(trc_bytes(volts, 2e-9))
            (tmp_path / f"C2{name}{number:05}.trc").write_bytes(trc_bytes(volts[::-1], 2e-9, 2))
    with pytest.raises(ht.InputError, match="which channel") as refusal:
        ht.load(tmp_path, traces="segments")
    first = refusal.value.remedies[0].values
    data = ht.load(tmp_path, traces="segments", mode="exponential:30,8", **first)
    assert len({line.file for line in data.origin.plan}) == 480
    assert (first, len(data)) == ({"x_column": "C1"}, 120)
    assert data.x.mean() == pytest.approx(np.sqrt(2 * 0.7), abs=0.35)


def test_a_mode_is_used_again_from_an_array_a_file_or_an_analysis(made, plain, tmp_path):
    np.savetxt(tmp_path / "weights.txt", plain.origin.raw["mode"])
    ht.save(tmp_path / "first.homotomo", plain)
    source = {"traces": made.traces, "theta": made.theta}
    for mode in (
        plain.origin.raw["mode"],
        tmp_path / "weights.txt",
        str(tmp_path / "first.homotomo"),
    ):
        data = ht.load(source, vacuum=made.vacuum, traces="segments", mode=mode)
        assert np.allclose(data.origin.raw["mode"], plain.origin.raw["mode"], atol=1e-7)
        assert np.corrcoef(data.x, plain.x)[0, 1] > 0.998
    assert ht.load(tmp_path / "first.homotomo").origin.raw == plain.origin.raw


def test_the_copied_python_repeats_the_steps(folder, monkeypatch):
    monkeypatch.chdir(folder)
    np.savetxt("w.txt", np.hanning(60))
    signal = sorted(path.name for path in folder.glob("*deg*"))
    vacuum, dark = (["C1--vacuum--00000.trc"], ["C1--dark--00000.trc"])
    source, scope = snippet.Files(signal, vacuum, {"traces": "segments"}, dark, ["w.txt"]), {}
    exec(snippet.as_python(source, []), scope)
    raw = scope["data"].origin.raw
    assert np.allclose(raw["mode"], np.hanning(60) / np.linalg.norm(np.hanning(60)))
    assert "clearance_db" in raw


def test_the_command_line_takes_a_dark_record_and_a_mode(folder, capsys):
    np.savetxt(folder / "mode.csv", np.hanning(60))
    dark, mode = str(folder / "C1--dark--00000.trc"), str(folder / "mode.csv")
    arguments = ["--traces", "segments", "--dark", dark, "--mode", mode, "--json"]
    assert main(["reconstruct", str(folder), *arguments]) == 0
    report = json.dumps(json.loads(capsys.readouterr().out))
    assert "The weights were given" in report
    assert "electronic-noise" in report


def test_scanned_segments_take_their_monitor_from_another_channel():
    scan = scanned(4000, sweeps=2, triangle=True, turns=1.5, drift=0.1, seed=52)
    made = heralded(4000, 50, "coherent", alpha=2, theta=scan.theta, seed=52)
    source = {"CH1": made.traces, "CH2": np.outer(scan.ramp, np.ones(50))}
    data = ht.load(source, vacuum=made.vacuum, traces="segments", scan=True, monitor_column="CH2")
    assert scan.phase_error(data.theta, 2 * np.pi) < 0.08
    assert (data.origin.phase_ambiguity, data.origin.raw["steps"]) == (
        "mirror",
        ["segments", "scan"],
    )


def test_a_trace_is_offered_the_step_that_it_needs(made):
    train, smooth = pulsed(2000), oversampled(scanned(20_000).x)
    for step, record in (
        ("segments", made.traces),
        ("pulses", train.trace),
        ("continuous", smooth),
    ):
        with pytest.raises(ht.InputError) as refusal:
            ht.load(record, vacuum=record)
        assert refusal.value.remedies[0].values == {"traces": step}


def test_scanned_pulses_give_their_phases():
    scan = scanned(20_000, seed=53)
    made = pulsed(20_000, Light(squeezing_db=6), theta=scan.theta, seed=53)
    source = {"x": made.trace, "ramp": np.interp(np.arange(made.trace.size), made.times, scan.ramp)}
    data = ht.load(source, vacuum=made.vacuum, traces="pulses", scan=True)
    assert scan.phase_error(data.theta, np.pi) < 0.07
    assert data.origin.phase_ambiguity == "half-turn"
    assert 0.02 < data.origin.phase_error < 0.07


def test_the_limits_of_a_scan_reach_the_numbers_and_survive_saving(tmp_path, capsys):
    scan = scanned(6000, Light(photon=True, squeezing_db=4), turns=1.2, drift=0.1, seed=58)
    data = ht.load({"x": scan.x, "ramp": scan.ramp}, scan=True)
    ht.save(path := tmp_path / "scan.homotomo", data)
    assert main(["reconstruct", str(path)]) == 0
    report = " ".join(capsys.readouterr().out.split())
    assert f"phases recovered from the signal (± {data.origin.phase_error:.2g} rad)" in report
    assert "cannot tell θ from θ + π" in report
    assert "is in no error bar" in report


def test_a_scan_in_a_table_skips_the_time_and_any_missing_rows(tmp_path):
    scan = scanned(10_000, Light(alpha=2), seed=54)
    rows = np.column_stack([np.arange(10_000) * 1e-5, scan.ramp, scan.x])
    rows[77, 2] = np.nan
    np.savetxt(tmp_path / "scan.csv", rows, delimiter=",")
    data = ht.load(tmp_path / "scan.csv", scan=True, monitor_column=2)
    assert np.allclose(data.x, np.delete(scan.x, 77))
    assert codes(data) == ["rows-left-out", "phases-recovered"]
    assert not [note for note in data.origin.notes if "as named" in note or '"x"' in note]


def test_heterodyne_pairs_read_alike_as_columns_names_or_complex_numbers():
    signal, vacuum = pairs(20_000, seed=55)
    data = ht.load(signal, vacuum=vacuum, heterodyne=True)
    for form in (lambda p: p @ [1, 1j], lambda p: {"Q": p[:, 1], "I": p[:, 0]}, np.transpose):
        assert np.allclose(ht.load(form(signal), vacuum=form(vacuum), heterodyne=True).x, data.x)
    assert (data.origin.efficiency, codes(data)) == (0.5, [])
    assert ht.maxlik(data, cutoff=4).rho[1, 1].real == pytest.approx(0.7, abs=0.06)


def test_oversampled_pairs_are_doubted_and_the_remedy_keeps_vacuum():
    signal, vacuum = (np.repeat(each, 8, axis=0) for each in pairs(8000, Light(), seed=56))
    data = ht.load(signal, vacuum=vacuum, heterodyne=True)
    remedy = next(d for d in data.origin.warnings if d.code == "correlated-pairs").remedies[0]
    data = ht.load(signal, vacuum=vacuum, heterodyne=True, **remedy.values)
    assert (data.x.var(), codes(data)) == (pytest.approx(0.5, rel=0.15), [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"traces": "segments"}, "vacuum record"),
        ({"heterodyne": True}, "two channels"),
        ({"mode": "exponential"}, "only to segments"),
        ({"dark": np.ones(9)}, "only to time traces"),
        ({"monitor_column": 2}, "only to a scan"),
        ({"scan": True, "heterodyne": True}, "only to homodyne"),
        ({"traces": "continuous", "window": 0.5}, "whole number"),
        ({"traces": "segments", "vacuum": np.ones((9, 9)), "mode": "exponential:3"}, "cannot be"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with pytest.raises(ht.InputError, match=message):
        ht.load(np.random.default_rng(0).normal(size=(200, 20)), **options)


def test_odd_arrays_give_samples_or_a_refusal_and_nothing_else():
    rng = np.random.default_rng(57)
    shapes = [(2,), (5, 5), (400,), (3, 700), (700, 2), (150, 12), (3000,)]
    fills = [
        rng.standard_normal,
        np.zeros,
        lambda s: rng.integers(0, 2, s),
        lambda s: rng.random(s).cumsum(-1),
    ]
    steps = [{"traces": t} for t in ("segments", "pulses", "continuous")]
    steps += [{"scan": True}, {"heterodyne": True}, {"scan": True, "monitor_column": 2}]
    refused = 0
    for _ in range(150):
        shape, options = shapes[rng.integers(7)], steps[rng.integers(6)]
        signal, vacuum, dark = (fills[rng.choice([0, 0, 0, 1, 2, 3])](shape) for _ in range(3))
        options = options | {"phase_invariant": "scan" not in options}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ht.ResultWarning)
                assert np.isfinite(ht.load(signal, vacuum=vacuum, dark=dark, **options).x).all()
        except ht.InputError as refusal:
            refused += 1
            if "cannot be read" in str(refusal):
                raise
    assert 0 < refused < 150


@pytest.mark.parametrize("key", EXAMPLES)
def test_each_example_reads_with_nothing_doubtful(key):
    shares, example = [], EXAMPLES[key]
    data = read(example.files()[::-1], ReadOptions(**example.options), progress=shares.append).data
    assert all(doubt.severity == "noted" for doubt in data.origin.warnings)
    assert len(json.dumps(data.origin.raw, allow_nan=False)) < 100_000
    assert shares == sorted(shares)
    assert not {"dark", "vacuum"} & set(names.words(data.origin.files[0]))
    assert "traces" not in example.options or shares[-1] > 0.9
