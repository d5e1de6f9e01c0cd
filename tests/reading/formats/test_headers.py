"""Text and sheets, as programs save them, keep their names, units, labels and settings."""

import numpy as np
import pandas as pd
import pytest

from homotomo.reading.formats.table import MAX_LABELS
from homotomo.support.validation import InputError
from tests.reading.files import THETA, X, assert_columns, columns, table, text, xlsx
from tests.reading.formats.saved_by import lvm

PAIRS = np.c_[THETA, X]
HEADERS = {
    "Origin": ("Phase\tX\nπ\ta.u.\nLO scan\trun A\n", "Phase (π)", "X (a.u.)"),
    "with short names": ("A\tB\nPhase\tX\ndeg\tSNU\n\trun A\n", "Phase (deg)", "X (SNU)"),
    "one unit": ("Phase\tX\ndeg\t\nscan\tmonday\n", "Phase (deg)", "X"),
    "an unknown unit": ("Phase\tX\nmrad\tphotons\n", "Phase (mrad)", "X (photons)"),
    "units in words": (
        "Phase\tX\nin units of pi\tarb. units\n",
        "Phase (in units of pi)",
        "X (arb. units)",
    ),
    "brackets, then a gap": ("Phase\tX\n(deg)\t[mV]\n\n", "Phase (deg)", "X (mV)"),
    "commented": ("# run 7\n# Phase\tX\n# deg\tV\n", "Phase (deg)", "X (V)"),
    "under settings": ("Operator\tBob\npulses\t600\nPhase\tX\n°\tV\n", "Phase (°)", "X (V)"),
    "units as names": ("pulses\t600\ndeg\tV\n", "deg", "V"),
    "settings only": ("Operator\tBob\nPhase\tX\n", "Phase", "X"),
    "a quoted break": ('"Phase\n(deg)"\t"X\r\n(V)"\n', "Phase (deg)", "X (V)"),
    "two quoted breaks": ('"LO\nphase\n(π)"\tX\n', "LO phase (π)", "X"),
    "volts beside an unknown unit": ("Phase\tX\nV\tphotons\n", "Phase (V)", "X (photons)"),
    "a short row of units": ("Phase\tX\ndeg\n", "Phase (deg)", "X"),
    "a short comment": ("Phase\tX\ndeg\t1\nLO scan\n", "Phase (deg)", "X (1)"),
    "Origin's Greek": ("\\g(q)\t\\i(X)\n\\g(p)\t\n", "θ (π)", "X"),
    "units among settings": ("Operator\tBob\nangles\tdeg\nUnit\tV\nPhase\tX\n", "Phase", "X"),
    "volts peak to peak": ("Phase\tX\nVpp\tw.E.\nscan\trun\n", "Phase (Vpp)", "X (w.E.)"),
    "multiples": ("Phase\tX\nmultiples of pi\t\nscan\trun\n", "Phase (multiples of pi)", "X"),
    "abbreviated": ("Phase\tX\ndeg.\tarb.\nscan\trun\n", "Phase (deg.)", "X (arb.)"),
    "nested styles": ("\\g(q)\tX\\-(\\g(q))\n", "θ", "Xθ"),
    "a caption": ("Points:\t30\nData:\t\n", 0, 1),
    "told to Excel": ("sep=\t\nPhase\tX\n", "Phase", "X"),
    "repeated names": ("X\tX\nV\tV\n0 deg\t90 deg\n", "X 0 deg (V)", "X 90 deg (V)"),
    "pandas' two levels": ("0 deg\t90 deg\nX\tX\n", "X 0 deg", "X 90 deg"),
}


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("case", HEADERS)
def test_headers(case, separator):
    top, first, second = HEADERS[case]
    content = text(THETA[:30], X[:30], sep="\t", top=top).replace("\t", separator)
    assert_columns(columns(content), {first: THETA[:30], second: X[:30]})


@pytest.mark.parametrize("encoding", ["cp1253", "shift_jis", "gbk"])
def test_a_unit_in_another_code_page_leaves_the_names(encoding):
    content = text(THETA, X, top="Phase,X\nπ,V\nLO scan,run A\n").encode(encoding)
    assert [column.name for column in table(content).columns] == ["Phase", "X"]
    assert table(content, encoding=encoding).columns[0].unit == "π"


def test_a_stray_byte_leaves_utf8_alone():
    content = text(THETA, X, top="θ (π),X\n").encode() + b"# \xff\n"
    assert table(content).columns[0].name == "θ (π)"


def test_further_rows_of_a_header_are_kept():
    found = table(text(THETA, X, top="A,B\nV,V\n30 deg,60 deg\nMonday,\n")).columns
    assert [column.comment for column in found] == ["30 deg\nMonday", "60 deg"]
    found = table(text(THETA, X, top="Phase (π),X\nLO scan,run A\n")).columns
    assert [column.comment for column in found] == ["Phase (π)", "X"]


def test_one_unit_of_angle_marks_the_row_of_units():
    content = text(THETA, X, X, top="Phase,X,T\nπ,photons,K\nscan,run,lab\n")
    assert list(columns(content)) == ["Phase (π)", "X (photons)", "T (K)"]


def test_origin_with_labels_for_its_rows():
    top = ",A(X),B(Y)\nLong Name,Phase,X\nUnits,π,\nComments,,\n"
    assert list(columns(text(range(1, 601), THETA, X, top=top)))[1:] == ["Phase (π)", "X"]


def test_even_numbers_tell_columns_of_one_name_apart():
    parts = np.split(X, 3)
    found = columns(text(*parts, top="X,X,X\nV,V,V\n0,30,60\n"))
    assert_columns(found, {f"X {30 * k} (V)": part for k, part in enumerate(parts)})
    assert table(text(*parts, top="X,X,X\nV,V,V\n0.1,0.3,0.9\n")).columns[0].values[0] == 0.1


def test_a_padded_title_names_no_column():
    found = table(text(*np.split(X, 3), top="Tuesday's run,,\n,,\n"))
    assert [column.name for column in found.columns] == ["", "", ""]
    assert list(columns(text(*np.split(X, 3), top="a,b,c\nlocked,,\n"))) == ["a", "b", "c"]


@pytest.mark.parametrize("first", [[""] * 600, [f"10:00:{k}" for k in range(600)]])
def test_settings_above_a_first_column_without_numbers_are_no_samples(first):
    found = table(text(first, X, top="Gain,2\nModel,DLM\nRate,1000\nclock,x\n"))
    np.testing.assert_array_equal(found.columns[1].values, X)
    assert found.scalars == {"Gain": 2, "Rate": 1000}


@pytest.mark.parametrize("unit", ["°", " deg", " mV"])
def test_a_unit_in_every_cell(unit):
    content = text([f"{theta}{unit}" for theta in THETA], X, top="Phase,X\n")
    assert_columns(columns(content), {f"Phase ({unit.strip()})": THETA, "X": X})


def test_an_index_whose_angles_carry_their_unit():
    assert_columns(columns("file,phase\na.npy,0°\nb.npy,30°\n"), {"phase (°)": [0, 30]})


def test_angles_among_other_words_stay_labels():
    labels = np.repeat(["0deg", "30deg", "vacuum"], 600).tolist()
    assert table(text(labels, np.tile(X, 3), top="phase,x\n")).texts[0].rows() == labels


def test_a_wide_frame_keeps_its_index_and_its_matrix():
    frame = pd.DataFrame(X.reshape(3, -1), pd.Index([0, 0.25, 0.5], name="phase_pi"))
    assert_columns(columns(frame.to_csv()), {"phase_pi": frame.index, 1: frame.to_numpy()})


def test_line_numbers_hold_under_a_broken_header():
    found = table(text(THETA, X, top='"Phase\n(rad)",X\n') + "0.5,oops\n")
    assert found.columns[1].example == "'oops' on line 603"


def fortran(form, letter):
    return "".join(form.format(*row) + "\n" for row in PAIRS).replace("E", letter)


ROWS = {
    "tabs, then a semicolon": text(THETA, X, sep="\t", end=";\n"),
    "spaces, then a comma": text(THETA, X, sep=" ", end=",\n"),
    "commas, then a semicolon": text(THETA, X, sep=", ", end=" ;\r\n"),
    "decimal commas, then a semicolon": text(THETA, X, sep="\t", end=";\n").replace(".", ","),
    "several separators": text(THETA, X, sep=";", end=";;;\n"),
    "a tab after commas": text(THETA, X, end="\t\n"),
    "Fortran's d": fortran("{:22.13E}{:22.13E}", "d"),
    "Fortran's D": fortran("{:.13E},{:.13E}", "D"),
    "Fortran's Q": fortran("{:22.13E}{:22.13E}", "Q"),
    "Mathematica's": fortran("{:.13E}\t{:.13E}", "*^"),
    "Fortran with no room": fortran("{:20.13E}{:20.13E}", "E"),
}


@pytest.mark.parametrize("case", ROWS)
def test_rows(case):
    assert_columns(columns(ROWS[case]), {0: THETA, 1: X})


def test_long_rows_that_end_in_a_separator():
    assert_columns(columns(text(*PAIRS, sep="\t", end=";\n")), {0: THETA, 1: X})


def test_fortran_drops_the_letter_before_three_digits():
    assert columns(fortran("{:22.13E}{:22.13E}", "E") + "1.0 -0.2500-101\n")[1][-1] == -0.25e-101


def test_a_short_column_padded_with_nan_keeps_its_numbers():
    short = np.r_[X[:50], np.full(550, np.nan)]
    assert_columns(columns(text(X, short)), {0: X, 1: short})


@pytest.mark.parametrize("top", ["file,phase\n", ""])
@pytest.mark.parametrize("names", [["a.npy", "b.npy"], ["sum 1.csv", "mean2.csv", "run,3.csv"]])
def test_an_index_of_files(top, names):
    quoted = [f'"{name}"' if "," in name else name for name in names]
    found = table(text(quoted, [0, 30, 60][: len(names)], top=top))
    assert (found.texts[0].rows(), found.texts[0].position) == (names, 0)
    assert found.columns[1].values.tolist() == [0, 30, 60][: len(names)]


@pytest.mark.parametrize("mark", ".,")
def test_labels_stay_with_their_rows(mark):
    labels = np.where(np.arange(18_000) % 7, "run 1.5", "vac, blocked")
    lines = text(np.tile(X, 30), sep=";").replace(".", mark).splitlines()
    found = table(text(lines, labels, sep=";", top="x;kind\n") + "# the end\n")
    assert found.texts[0].rows() == labels.tolist()
    assert found.preview().rows[0][1] == "vac, blocked"


def test_of_time_stamps_only_a_sample_is_kept():
    stamps = [f"day {k}" for k in range(MAX_LABELS + 5)]
    [found] = table(text(stamps, np.arange(len(stamps)) / 8, sep="\t")).texts
    assert (found.codes, found.cells[:2]) == (None, ("day 0", "day 1"))


def test_settings_above_the_table():
    top = (
        "# phase = 30 deg, gain=2.5\n% Operator: Bob\nVacuum variance,0.25\n# 10:30 run\ntheta,x\n"
    )
    found = table(text(THETA, X, top=top))
    assert found.scalars == {"phase (deg)": 30, "gain": 2.5, "Vacuum variance": 0.25}
    assert found.metadata == {"Operator": "Bob"}


def test_a_setting_that_changes_down_the_file_is_a_column():
    blocks = [text(x, top=f"# gain: 2\n# phase = {30 * k}\n") for k, x in enumerate(np.split(X, 3))]
    assert_columns(columns("\n".join(blocks)), {0: X, "phase": np.repeat([0, 30, 60], 200)})
    assert table("\n".join(blocks)).scalars == {"gain": 2}


def test_pandas_csv_with_its_index():
    content = pd.DataFrame({"theta": THETA, "x": X}).to_csv(sep=";", decimal=",")
    assert_columns(columns(content), {0: range(600), "theta": THETA, "x": X})


def test_row_numbers_without_a_header():
    content = pd.DataFrame({"theta": THETA, "x": X}).to_string(float_format=str)
    assert_columns(columns(content), {0: range(600), "theta": THETA, "x": X})


def test_a_listed_file_without_a_number_is_no_header():
    found = table("file,phase\nvac.npy,\nrun 1.npy,0\nrun 2.npy,30\n")
    assert found.texts[0].rows() == ["vac.npy", "run 1.npy", "run 2.npy"]


def test_a_note_beside_the_names():
    content = xlsx(a=[["theta (π)", "x", None, "gain", 3], *PAIRS.tolist()])
    assert_columns(columns(content), {"theta (π)": THETA, "x": X})


def test_labview_with_its_headers_switched_off():
    content = text([""] * 600, THETA, X, sep="\t", top="X_Value\tPhase\tX\tComment\n")
    assert_columns(columns(content), {"Phase": THETA, "X": X})


def with_comma(value):
    return str(value).replace(".", ",")


SHEETS = {
    "one column of text": [(a, with_comma(b)) for a, b in PAIRS.tolist()],
    "all text": [(with_comma(a), with_comma(b)) for a, b in PAIRS.tolist()],
    "text here and there": [(a, with_comma(b) if b < 0 else b) for a, b in PAIRS.tolist()],
    "text with points": [(a, str(b)) for a, b in PAIRS.tolist()],
}


@pytest.mark.parametrize("case", SHEETS)
def test_numbers_in_a_sheets_text_cells(case):
    assert_columns(columns(xlsx(a=[("theta", "x"), *SHEETS[case]])), {"theta": THETA, "x": X})


def test_a_stated_mark_leaves_a_sheets_true_numbers_alone():
    content = xlsx(a=[(0.125, "1,234"), (0.5, "-2,500")] * 20)
    with pytest.raises(InputError, match="group thousands"):
        columns(content)
    assert_columns(columns(content, decimal="comma"), {0: [0.125, 0.5] * 20, 1: [1.234, -2.5] * 20})


def test_a_sheet_that_dropped_decimal_points_is_refused():
    rows = [(k, f"{x:.4f}" if abs(x) < 1 else round(x * 1e4)) for k, x in enumerate(X)]
    with pytest.raises(InputError, match="decimal points the spreadsheet has dropped"):
        columns(xlsx(a=rows))


def test_a_csv_file_left_in_one_column_of_a_sheet():
    lines = [[line] for line in text(THETA, X, top="theta,x\n").splitlines()]
    assert_columns(columns(xlsx(a=lines)), {"theta": THETA, "x": X})


def test_sheets_without_numbers_are_listed():
    found = table(xlsx(vacuum=[["see the other file"]], empty=[], data=PAIRS))
    assert [(each.kind, each.name) for each in found.skipped] == [("sheet", "vacuum")]


@pytest.mark.parametrize("style", [{}, {"sep": ","}, {"mark": ","}], ids=str)
@pytest.mark.parametrize("axes", ["No", "One", "Multi"])
def test_labview(axes, style):
    content = lvm(
        ["Phase", "X"], *np.split(PAIRS.T, 3, axis=1), units=["rad", "V"], axes=axes, **style
    )
    found = columns(content.replace("\n", "\r\n"))
    times = found.pop("Time", None)
    assert (times is None) == (axes == "No")
    assert_columns(found, {"Phase (rad)": THETA, "X (V)": X})
    assert table(content).columns[1].interval == 0.001
    assert not any(column.unreadable for column in table(content).columns)


def test_labview_comments_and_last_line():
    lines = lvm(["X"], [X]).splitlines()
    lines[-5] += "\tlock lost"
    found = table("\n".join(lines))
    np.testing.assert_array_equal(found.columns[1].values, X)
    assert (found.texts[0].rows()[-5], found.warnings) == ("lock lost", ())


def test_labview_comments_with_a_unit_head_their_blocks():
    lines = lvm(["X"], [X]).splitlines()
    lines[-400] += "\t30 deg"
    assert list(columns("\n".join(lines))) == ["X"]
    lines[-600] += "\t0 deg"
    assert_columns(columns("\n".join(lines)), {"X": X, "Comment (deg)": [0] * 200 + [30] * 400})


def test_labview_segments_of_different_channels_are_not_joined():
    second = lvm(["Vacuum"], [X]).partition("***End_of_Header***")[2]
    with pytest.raises(InputError, match="different channels"):
        table(lvm(["X"], [X]) + second)
