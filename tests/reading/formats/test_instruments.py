"""Instruments' files give their volts, and damaged ones a refusal."""

import numpy as np
import pytest

from homotomo.reading import ReadOptions
from homotomo.reading.formats.lecroy import trc_bytes
from homotomo.reading.formats.registry import read_records
from homotomo.support.validation import InputError
from tests.reading.files import channels, sources, table, text
from tests.reading.formats import saved_by
from tests.reading.formats.saved_by import GAIN, INTERVAL, ZERO

CODES = np.random.default_rng(0).integers(-120, 90, (5, 40)).astype("i2")
VOLTS = GAIN * CODES + ZERO
TIMES = INTERVAL * np.arange(40) - 1e-8
TIMING = {"wf_increment": INTERVAL, "unit_string": "V"}
LECROY_CSV = (
    "LECROYWR64Xi,50699,Waveform\nSegments,5,SegmentSize,40\nSegment,TrigTime,TimeSinceSegment1\n"
    + "".join(f"#{k + 1},09-Nov-2022 09:26:40,{k}\n" for k in range(5))
    + text(np.tile(TIMES, 5), VOLTS.ravel(), top="Time,Ampl\n")
)
SEQUENCES = {
    "LeCroy": ("C3", saved_by.lecroy(CODES)),
    "LeCroy, 8 bits": ("C3", saved_by.lecroy(CODES.astype("i1"), prefix=b"")),
    "LeCroy, big-endian": ("C3", saved_by.lecroy(CODES, ">", b"C3:WF ALL,#9000000000")),
    "LeCroy CSV": ("Ampl", LECROY_CSV),
    "LeCroy CSV, German": ("Ampl", LECROY_CSV.replace(",", ";").replace(".", ",")),
    "Tektronix": ("", saved_by.tektronix(CODES)),
    "Tektronix, 8 bits": ("", saved_by.tektronix(CODES.astype("i1"), padding=0)),
    "Keysight": ("CH1", saved_by.keysight(*[(c, v, 1) for v in VOLTS for c in "21"])),
}
SINGLE_RECORDS = {
    "Keysight": ("CH2", saved_by.keysight(("1", VOLTS[1], 1), ("2", VOLTS[0], 1))),
    "TDMS": ("ai0", saved_by.tdms(*[[("g", "ai0", v, TIMING)] for v in np.split(VOLTS[0], 4)])),
    "Keysight CSV": ("CH2", text(TIMES, VOLTS[1], VOLTS[0], top="x-axis,1,2\nsecond,Volt,Volt\n")),
    "Rigol CSV with times": (
        "CH1",
        text(TIMES, VOLTS[0], top="X,CH1,\r\nSecond,Volt,\r\n", end=",\r\n"),
    ),
    "Rigol CSV with a count": (
        "CH1",
        f"X,CH1,Start,Increment,\nSequence,Volt,-3e-07,{INTERVAL}\n"
        + text(range(40), VOLTS[0], end=",\n"),
    ),
    "Tektronix CSV": (
        "CH1",
        f"Model,MSO64\nLabel,\nSample Interval,{INTERVAL}\nRecord Length,40\nVertical Units,V\n\n"
        + text(TIMES, VOLTS[0], top="Labels,\nTIME,CH1\n"),
    ),
    "Tektronix CSV of two channels": (
        "CH2",
        f"Model,MDO3014\nSample Interval,{INTERVAL},,Sample Interval,{INTERVAL}\n"
        "Vertical Units,V,,Vertical Units,V\n,,,,\nTIME,CH1,,TIME,CH2\n"
        + text(TIMES.round(8), VOLTS[1], [""] * 40, TIMES.round(8), VOLTS[0]),
    ),
    "Siglent CSV of two channels": (
        "CH2",
        f"Record Length,Analog:40\nSample Interval,CH1:{INTERVAL}\nVertical Units,CH1:V,CH2:V\n"
        + text(TIMES.round(8), VOLTS[1], VOLTS[0], top="Source,CH1,CH2\nSecond,Volt,Volt\n"),
    ),
    "Siglent CSV": (
        "CH1",
        "Record Length,Analog:40\nSample Rate,1e9\nVertical Scale,CH1: 0.05\nSource,CH1\n"
        + text(TIMES, VOLTS[0], top="Second,Volt\n"),
    ),
}


@pytest.mark.parametrize("case", SEQUENCES)
def test_sequences_give_their_segments(case):
    name, content = SEQUENCES[case]
    channel = channels(content)[name]
    assert (channel.shape, channel.oriented) == ((5, 40), True)
    assert channel.interval == pytest.approx(INTERVAL, rel=1e-9)
    np.testing.assert_array_equal(channel.read(), VOLTS)
    np.testing.assert_array_equal(channel.read(slice(1, 5, 2), slice(7, 30)), VOLTS[1::2, 7:30])
    [column] = [column for column in table(content).columns if column.name == name]
    np.testing.assert_array_equal(column.values, VOLTS)


@pytest.mark.parametrize("case", SINGLE_RECORDS)
def test_single_records_give_their_samples(case):
    name, content = SINGLE_RECORDS[case]
    channel = channels(content)[name]
    assert channel.interval == pytest.approx(INTERVAL, rel=1e-9)
    np.testing.assert_array_equal(channel.read(), VOLTS[:1])
    np.testing.assert_array_equal(channel.read(points=slice(7, 33, 3)), VOLTS[:1, 7:33:3])


def test_lecroy_triggers():
    channel = channels(saved_by.lecroy(CODES))["C3"]
    assert (channel.unit, channel.start) == ("V", -1e-7)
    np.testing.assert_array_equal(channel.trigger_times, range(5))
    np.testing.assert_allclose(channel.trigger_offsets, -1e-7 - 1e-10 * np.arange(5))


def test_lecroy_csv_with_more_triggers_than_a_header_has_lines():
    top = "LECROYWR,1,Waveform\nSegments,2500,SegmentSize,2\nSegment,TrigTime,TimeSinceSegment1\n"
    top += "".join(f"#{k + 1},09-Nov-2022 09:26:40,0.5\n" for k in range(2500)) + "Time,Ampl\n"
    volts = np.arange(5000) / 8
    channel = channels(text([0.0, 0.5] * 2500, volts, top=top))["Ampl"]
    np.testing.assert_array_equal(channel.read(), volts.reshape(-1, 2))


@pytest.mark.parametrize("count", [1, 2])
def test_older_tektronix_csv_has_its_settings_beside_the_samples(count):
    side = ["Record Length,40,Points", f"Sample Interval,{INTERVAL},s", "Trigger Point,20,Samples"]
    side += [",,", ",,", ",,", "Source,CH2,", "Vertical Units,V,", *[",,"] * 32]
    second = [[""] * 40, [cells.replace("CH2", "CH3") for cells in side], TIMES, VOLTS[1]]
    found = channels(text(side, TIMES, VOLTS[0], *second * (count - 1), end=",\n"))
    assert list(found) == ["Time", "CH2", "CH3"][: count + 1]
    np.testing.assert_array_equal([*found.values()][-1].read()[0], VOLTS[count - 1])
    assert (found["CH2"].interval, found["CH2"].unit) == (INTERVAL, "V")
    np.testing.assert_array_equal(found["CH2"].read(), VOLTS[:1])


@pytest.mark.parametrize("volts", [VOLTS, VOLTS[0], np.zeros(3)])
def test_written_trc_reads_back(volts):
    channel = channels(trc_bytes(volts, INTERVAL, channel=2))["C2"]
    assert channel.interval == INTERVAL
    np.testing.assert_allclose(channel.read(), np.atleast_2d(volts), atol=1e-5)


def test_tektronix_pairs_are_not_taken_for_one_record():
    found = channels(
        saved_by.tektronix(CODES[:1], changes=[(244, "I", 1)], notes=b"tekmeta!IQ_rbw")
    )
    np.testing.assert_array_equal(found["I"].read(), VOLTS[:1, ::2])
    np.testing.assert_array_equal(found["Q"].read(), VOLTS[:1, 1::2])
    assert found["Q"].interval == 2 * INTERVAL


def test_keysight_logic_channels_are_listed():
    found = table(saved_by.keysight(("1", VOLTS[0], 1), ("POD1", VOLTS[1], 6)))
    assert [c.name for c in found.columns] == ["CH1"]
    assert [s.name for s in found.skipped] == ["POD1"]


def test_tdms_scales_and_describes():
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear"}
    scale |= {"NI_Scale[0]_Linear_Slope": GAIN, "NI_Scale[0]_Linear_Y_Intercept": ZERO}
    segment = [("g", "x", CODES[0], scale), ("g", "who", ["me", "you"], {})]
    found = table(saved_by.tdms(segment, phase=30.0))
    np.testing.assert_array_equal(found.columns[0].values, VOLTS[0])
    assert (found.scalars, found.skipped[0].name) == ({"phase": 30.0}, "who")


def test_tdms_that_is_cut_off_says_so():
    found = table(SINGLE_RECORDS["TDMS"][1][:-16])
    np.testing.assert_array_equal(found.columns[0].values, VOLTS[0, :-2])
    assert [doubt.code for doubt in found.warnings] == ["cut-off"]


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.trc", saved_by.lecroy(CODES)[:-1], "cut off"),
        ("a.trc", saved_by.lecroy(CODES)[:200], "cut off"),
        ("a.trc", saved_by.lecroy(CODES, changes=[(316, "H", 2)]), "histogram.*Save an input"),
        ("a.trc", saved_by.lecroy(CODES, changes=[(244, "2s", b"Hz")]), "spectrum"),
        ("a.trc", saved_by.lecroy(CODES, changes=[(156, "f", np.nan)]), "impossible scales"),
        ("a.trc", saved_by.lecroy(CODES, changes=[(144, "I", 3)]), "sizes .* disagree"),
        ("a.csv", LECROY_CSV[:-500], "do not fill its segments"),
        ("a.wfm", saved_by.tektronix(CODES, changes=[(9, "1s", b"1")]), "version 3.*CSV"),
        ("a.wfm", saved_by.tektronix(CODES, changes=[(244, "I", 1)]), "envelope"),
        ("a.wfm", saved_by.tektronix(CODES, changes=[(154, "H", 1)]), "summary"),
        ("a.wfm", b"\xa5\xa5\x38\x00" + bytes(99), "Rigol.*CSV"),
        ("a.isf", b":WFMPRE:BYT_NR 2;:CURV #14abcd", r"\.isf.*\.wfm or CSV"),
        ("a.bin", saved_by.keysight(("1", VOLTS[0], 1))[:-4], "cut off"),
        ("a.bin", saved_by.keysight(("1", VOLTS[0], 2)), "extremes"),
        ("a.bin", CODES.tobytes(), "no known format.*npy"),
        ("a.Wfm.bin", CODES.tobytes(), "Rohde & Schwarz.*CSV"),
    ],
    ids=range(16),
)
def test_what_is_not_read_is_named(name, content, said):
    with pytest.raises(InputError, match=f"{name}: .*{said}"):
        channels({name: content})


FUZZED = {
    **{f"{case} sequence": content for case, (_, content) in SEQUENCES.items()},
    **{case: content for case, (_, content) in SINGLE_RECORDS.items()},
    "LabVIEW": saved_by.lvm(["a", "b"], VOLTS[:2, :9], VOLTS[2:4, :9]),
    "Octave": saved_by.octave("c", "cell", "", rows=1, columns=2)
    + saved_by.octave_matrix("<cell-element>", VOLTS[:2, :9])
    + saved_by.octave("<cell-element>", "range", "0 9 1"),
}


@pytest.mark.parametrize("case", FUZZED)
def test_damage_gives_values_or_a_refusal(case):
    rng, sound, refused = np.random.default_rng(14), sources(FUZZED[case])[0].content, 0
    for _ in range(60):
        content = bytearray(sound[: rng.integers(len(sound)) if rng.random() < 0.2 else None])
        for place in rng.integers(0, min(len(sound), 900), rng.integers(1, 8)):
            content[place : place + 1] = bytes([rng.choice([0, 255, 127, rng.integers(256)])])
        try:
            [record, *_], _ = read_records(sources(bytes(content)), ReadOptions())
            assert all(channel.read().shape == channel.shape for channel in record.channels)
        except InputError as error:
            refused += "run.dat" in str(error)
    assert refused > 0 or "CSV" in case  # text loses only the rows that are hit
