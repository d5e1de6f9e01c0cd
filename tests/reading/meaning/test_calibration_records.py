"""The vacuum record must be the signal's own detector, at the same settings."""

import io

import h5py
import numpy as np
import pytest

from homotomo.reading import ReadError
from tests.reading.files import SETTINGS, measure, samples, text

RNG = np.random.default_rng(5)
DEGREES = np.repeat(SETTINGS, 500)
X = measure(np.radians(DEGREES))
VACUUM, OTHER = RNG.normal(0, 0.5**0.5, (2, X.size))
AUXILIARY = RNG.normal(0, 0.2, X.size)


def codes(data):
    return [doubt.code for doubt in data.origin.warnings]


def assert_calibrated(data):
    np.testing.assert_allclose(data.x, (X - VACUUM.mean()) / VACUUM.std(ddof=1) / 2**0.5, atol=1e-3)


@pytest.mark.parametrize(
    ("header", "vacuum", "x_column"),
    [
        ("phase,CH1,CH2\n", text(VACUUM, 0.3 * OTHER, top="CH1,CH2\n"), "2"),
        ("phase,CH1,CH2\n", text(0.3 * OTHER, VACUUM, top="CH2,CH1\n"), "2"),
        ("phase,CH1,CH2\n", text(VACUUM, 0.3 * OTHER), "CH1"),
        ("", text(VACUUM, 0.3 * OTHER), "2"),
        ("phase,x,aux\n", text(0.3 * OTHER, VACUUM, top="aux,x\n"), None),
        ("", text(0.3 * OTHER, VACUUM, top="monitor,x\n"), "2"),
        ("phase,x,aux\n", text(VACUUM, 0.3 * OTHER, top="shot,dark\n"), None),
        ("phase,x,aux\n", text(0.3 * OTHER, VACUUM, top="LO off,LO on\n"), None),
    ],
    ids=[
        "no phases",
        "swapped",
        "bare vacuum",
        "both bare",
        "by name",
        "named",
        "dark",
        "oscillator",
    ],
)
def test_a_vacuum_record_of_another_layout_gives_the_signal_s_channel(header, vacuum, x_column):
    signal = text(DEGREES, X, AUXILIARY, top=header)
    assert_calibrated(samples(signal, {"v.csv": vacuum}, x_column=x_column))


def test_two_bare_columns_of_noise_are_not_the_layout_of_phases_and_x():
    with pytest.raises(ReadError, match="may be the noise"):
        samples(text(DEGREES, X), {"v.csv": text(VACUUM, 0.7 * OTHER)})


@pytest.mark.parametrize(("name", "column"), [("blocked", 0 * X), ("vacuum pressure", 9 + OTHER)])
def test_a_flag_or_a_gauge_is_no_vacuum_record(name, column):
    signal = text(DEGREES, X, column, top=f"phase,x,{name}\n")
    assert_calibrated(samples({"run.csv": signal, "vacuum.csv": text(VACUUM)}))


def test_a_name_in_the_vacuum_record_outweighs_a_place():
    vacuum = {"v.csv": text(VACUUM, 0.3 * OTHER, top="x,monitor\n")}
    assert_calibrated(samples(text(DEGREES, X), vacuum))


@pytest.mark.parametrize(
    "header", ["run1,run2,run3", "0,1,2", "0,45,90", "vac1,vac2,vac3", "first,again,last"]
)
def test_several_acquisitions_of_vacuum_are_pooled(header):
    signal, options = text(DEGREES, X), {}
    vacuum = {"v.csv": text(*VACUUM.reshape(3, -1), top=f"{header}\n")}
    if "first" in header:
        with pytest.raises(ReadError, match="may be the noise") as refusal:
            samples(signal, vacuum)
        options = refusal.value.remedies[-1].values
    assert_calibrated(samples(signal, vacuum, **options))


@pytest.mark.parametrize(
    "name", ["vacuum_dark_subtracted", "vacuum_dark_port", "shot_noise_with_electronic_noise"]
)
def test_a_vacuum_record_may_mention_the_dark(name):
    data = samples({"run.csv": text(DEGREES, X), f"{name}.csv": text(VACUUM)})
    assert_calibrated(data)
    assert codes(data) == []


def test_a_column_called_v_names_no_unit():
    signal = text(DEGREES, X, top="phase,x (mV)\n")
    assert_calibrated(samples(signal, {"v.csv": text(VACUUM, top="V\n")}))


@pytest.mark.parametrize("header", ["CH1,CH2\n", ""])
def test_the_remedy_picks_one_of_two_vacuum_columns(header):
    signal = text(DEGREES, X, top="phase,x\n")
    vacuum = {"v.csv": text(VACUUM, 0.3 * OTHER, top=header)}
    with pytest.raises(ReadError, match="may be the noise") as refusal:
        samples(signal, vacuum)
    assert_calibrated(samples(signal, vacuum, **refusal.value.remedies[0].values))


@pytest.mark.parametrize(("name", "found"), [("CH2", ["vacuum-channel"]), ("Channel 1", [])])
def test_a_vacuum_record_of_another_channel_is_doubted(name, found):
    vacuum = {"v.csv": text(VACUUM, top=f"{name}\n")}
    assert codes(samples(text(DEGREES, X, top="phase,CH1\n"), vacuum)) == found


@pytest.mark.parametrize(
    ("setting", "whole", "matters"),
    [
        ("YMULT", True, True),
        ("Vertical Scale", True, True),
        ("Volts/div", True, True),
        ("Vertical Scale", False, False),  # volts already
        ("Vertical Gain", False, False),
        ("gain", False, True),
        ("LO power", False, True),
        ("parametric gain", False, False),
        ("piezo gain", False, False),
        ("CH1 gain", False, True),
        ("CH2 gain", False, False),
        ("Horizontal Scale", True, False),
    ],
)
def test_gains_that_the_files_state_are_compared(setting, whole, matters):
    def saved(value, header, *columns):
        *rest, x = columns
        x = np.rint(300 * x) if whole else x
        return text(*rest, x, top=f"# {setting} = {value}\n{header}\n")

    signal = saved(4, "phase,CH1", DEGREES, X)
    assert codes(samples(signal, {"v.csv": saved(5, "CH1", VACUUM)})) == ["gains-differ"] * matters
    assert codes(samples(signal, {"v.csv": saved(4.01, "CH1", VACUUM)})) == []


@pytest.mark.parametrize("odd", ["vacuum", "phase_60", None])
def test_each_data_set_has_the_gain_of_its_own_attribute(odd):
    records = {f"phase_{d}": X[d == DEGREES] for d in SETTINGS} | {"vacuum": VACUUM}
    with h5py.File(stream := io.BytesIO(), "w") as file:
        for name, x in records.items():
            file[name] = np.rint(3000 * x).astype(np.int16)
            file[name].attrs["YInc"] = 1.25e-5 if name == odd else 1e-5
    warnings = samples({"run.h5": stream.getvalue()}).origin.warnings
    assert [f"1.25e-05 for {odd} " in doubt for doubt in warnings] == [True] * bool(odd)


def test_the_gains_of_raw_records_are_compared_too():
    pairs = {gain: text(VACUUM, OTHER, top=f"# gain = {gain}\nI,Q\n") for gain in (20, 26)}
    assert codes(samples(pairs[20], {"v.csv": pairs[26]}, heterodyne=True)) == ["gains-differ"]
    assert codes(samples(pairs[20], {"v.csv": pairs[20]}, heterodyne=True)) == []


def test_a_wide_histogram_may_hold_both_edges_and_the_vacuum():
    edges = np.linspace(-7, 7, 141)
    counts = [np.histogram(x, edges)[0] for x in (*X.reshape(SETTINGS.size, -1), VACUUM)]
    header = ",".join(["bin_start", "bin_end", *(f"{d}deg" for d in SETTINGS), "vacuum\n"])
    data = samples(text(0.03 * edges[:-1], 0.03 * edges[1:], *counts, top=header))
    expected = (X - VACUUM.mean()) / VACUUM.std() / 2**0.5
    for degrees in SETTINGS:
        found = data.x[np.isclose(np.degrees(data.theta), degrees)]
        assert found.size == 500
        assert found.mean() == pytest.approx(expected[degrees == DEGREES].mean(), abs=0.01)


def test_a_comment_at_the_head_of_a_block_holds_for_the_block():
    comments = [""] * 2 * X.size
    comments[0], comments[X.size] = "signal", "shot noise"
    columns = np.tile(DEGREES, 2), np.r_[X, VACUUM], comments
    assert_calibrated(samples(text(*columns, top="phase,x,Comment\n")))

    files = {
        "a.csv": text(DEGREES, X, top="phase,x\n"),
        "b.csv": text(VACUUM, comments[X.size :], top="x,Comment\n"),
    }
    with pytest.raises(ReadError, match="none of its rows as signal") as refusal:
        samples(files)
    assert_calibrated(samples(files, **refusal.value.remedies[0].values))
