import numpy as np
import pytest

from homotomo.reading import ReadError
from tests.reading.files import DEGREES, THETA, X, assert_holds, measure, samples, text

ROWS = np.arange(X.size)
STAMPS = [f"2024-05-01 10:00:{k % 60:02}" for k in ROWS]
GERMAN = text(DEGREES, X, sep=";", top="Winkel (°);Meßwert\n").replace(".", ",")

LAYOUTS = {
    "phase first": text(THETA, X),
    "x first": text(X, THETA),
    "degrees": text(DEGREES, X, sep="\t"),
    "x first in degrees": text(X, DEGREES, sep=" "),
    "padded": text(THETA, X, sep="    ", end="  \r\n  "),
    "row numbers": text(ROWS, X, THETA),
    "numbered columns": text(ROWS, THETA, X, top=",0,1\n"),
    "clock": text(ROWS * 1e-6, THETA, X),
    "constant column": text(THETA, X, 0 * ROWS + 5),
    "time stamps": text(STAMPS, THETA, X, top="when,theta,x\n"),
    "extra noise": text(X[::-1], X, THETA, top="monitor,X,φ\n"),
    "shot numbers": text(ROWS, DEGREES, X, top="shot,Phase (deg),quadrature\n"),
    "x_theta": text(X, THETA, top="x_theta,theta\n"),
    "title": text(THETA, X, top="Homodyne run 7\n\npulses,600\n\ntheta,x\n"),
    "comments": text(X, THETA, sep=" ", top="# gain 3, 20 kHz\n% x theta\n") + "# end\n",
    "units row": text(THETA / np.pi, X, top="phase,x\n(pi),(a.u.)\n"),
    "blank rows": text(THETA, X, end="\n\n,\n"),
    "old Mac": text(THETA, X, end="\r"),
    "no last line end": text(THETA, X).rstrip(),
    "trailing separator": text(THETA, X, sep=";", end=";\n", top="theta;x\n"),
    "byte-order mark": text(THETA, X, top="theta,x\n").encode("utf-8-sig"),
    "UTF-16": text(THETA, X, sep="\t", top="φ\tx\n").encode("utf-16"),
    "UTF-16 unmarked": text(THETA, X).encode("utf-16-be"),
    "code page": GERMAN.encode("cp1252"),
    "Shift JIS": text(DEGREES, X, top="位相,振幅\n").encode("shift_jis"),
    "quoted commas": '"'
    + text(THETA, X, sep="|", end='"\n"').replace(".", ",").replace("|", '","'),
    "typeset minus": text(THETA, X).replace("-", "−"),
    "two rows": text(*np.c_[THETA, X]),
    "two named rows": text(("x", "theta"), *np.c_[X, THETA]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_load_with_no_options(layout):
    data = samples(LAYOUTS[layout])
    assert_holds(data)
    assert data.origin.warnings == ()


def test_exported_table_loads_exactly():
    theta = np.linspace(-3, 900, 30_000)
    x = measure(theta)
    data = samples(text(theta, x, top="# Simulated, seed 0\n# vacuum variance 1/2\ntheta_rad,x\n"))
    assert np.array_equal(data.x, x)
    assert np.array_equal(data.theta, theta)


def test_notes_say_what_was_understood():
    notes = " ".join(samples(GERMAN).origin.notes)
    for part in ("600 samples", 'from "Meßwert"', "degrees", "decimal marks", "variance"):
        assert part in notes


def test_stated_encoding_recovers_the_names():
    content = text(X[::-1], X, THETA, top="y,x,φ\n").encode("cp1253")
    assert 'phases from "φ"' in " ".join(samples(content, encoding="cp1253").origin.notes)


@pytest.mark.parametrize("phases", [THETA, DEGREES], ids=["rad", "deg"])
@pytest.mark.parametrize("placeholder", [1e8, -9999, 9.9e37])
def test_bad_rows_are_reported_and_do_not_sway_the_unit(phases, placeholder):
    theta, x = phases.copy(), X.astype(object)
    theta[:30], x[40], x[41], x[42], x[43] = placeholder, "NaN", "", "oops", -999
    data = samples(text(theta, x) + "1.2")
    keep = np.r_[30:40, 44:600]
    assert_holds(data, X[keep], THETA[keep])
    said = " ".join(data.origin.warnings)
    for part in ("30 rows", "placeholder phase", "3 rows", "'oops' on line 43", "-999", "cut off"):
        assert part in said


def test_last_number_cut_short_is_left_out():
    data = samples(text(THETA, X)[:-12])
    assert_holds(data, X[:-1], THETA[:-1])


def test_damaged_first_row_is_not_taken_for_a_header():
    data = samples("about 1.5,0.3\n" + text(THETA, X))
    assert_holds(data)
    assert "line 1" in data.origin.warnings[0]


def test_line_numbers_hold_across_chunks():
    data = samples(text(THETA, X) * 30 + "0.5,oops\n" + text(THETA, X))
    assert "line 18001" in data.origin.warnings[0]


def test_systematically_unreadable_cells_are_refused():
    negatives_in_brackets = [f"({-x})" if x < 0 else x for x in X]
    with pytest.raises(ReadError, match=r"not plain numbers, such as '\(.* on line \d"):
        samples(text(THETA, negatives_in_brackets))


@pytest.mark.parametrize(("group", "decimal"), [(",", "point"), (".", "comma")])
def test_thousands_are_not_taken_for_decimals(group, decimal):
    counts = np.rint(X * 1000).astype(int)
    content = text(ROWS % 6 * 30, [f"{c:,}".replace(",", group) for c in counts], sep=";")
    with pytest.raises(ReadError, match="decimal=") as caught:
        samples(content)
    assert caught.value.preview.rows[0] == (content.split("\n")[0],)
    data = samples(content, decimal=decimal, vacuum_variance=0.5e6)
    np.testing.assert_allclose(data.x, counts / 1000)


def test_comma_between_digits_is_settled_by_the_data():
    one_column = samples(text(X).replace(".", ","), phase_invariant=True)
    assert np.array_equal(one_column.x, X)
    counts = np.rint(X * 100 + 2048).astype(int)
    two_columns = samples(text(ROWS % 6 * 30, counts), vacuum_variance=5000)
    np.testing.assert_allclose(two_columns.x, counts / 100)
