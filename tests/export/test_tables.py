import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import homotomo as ht
from homotomo.data.origin import Origin
from homotomo.export.plain import comment_line
from homotomo.export.results import Results
from homotomo.export.saving import save
from homotomo.export.tables import TABLES, csv_bytes, npz_bytes
from tests.export.examples import STATE, measured


def frame(results, table):
    text = io.BytesIO(csv_bytes(results, table))
    return pd.read_csv(text, comment="#")


def arrays(results, table):
    with np.load(io.BytesIO(npz_bytes(results, table))) as file:
        return dict(file)


@pytest.mark.parametrize("table", ["grid", "radial", "circular"])
def test_each_row_holds_the_estimates_at_its_own_point(table):
    data, estimates = measured()
    results = Results(data, estimates, target=STATE, extent=3, points=13, through=(0.6, 0.8))
    rows = frame(results, table)
    for estimate in estimates:
        W, sigma = (rows[f"{name}_{estimate.method}"].to_numpy() for name in ("W", "sigma_W"))
        assert pytest.approx(estimate.wigner(rows.q, rows.p), abs=1e-6) == W
        assert sigma == pytest.approx(estimate.sigma(rows.q, rows.p), abs=1e-6)
    q, p = np.sqrt(2) * 0.7 * np.array([np.cos(0.6), np.sin(0.6)])
    exact = np.exp(-((rows.q - q) ** 2) - (rows.p - p) ** 2) / np.pi
    assert rows.W_target.to_numpy() == pytest.approx(exact.to_numpy())


def test_the_npz_grid_is_indexed_p_q_and_says_what_it_is():
    data, (series, *_) = measured()
    found, grid = arrays(Results(data, [series], points=21), "grid"), series.on_grid(points=21)
    for name, expected in [("q", grid.q), ("p", grid.p), ("W", grid.values)]:
        assert np.array_equal(found[name], expected)
    about = json.loads(found["about"].item())
    assert about["estimates"][0]["settings"] == series.settings
    assert "variance 1/2" in about["convention"]
    assert about["samples"] == len(data)


def test_the_coefficients_sum_to_W_by_the_stated_formula():
    data, estimates = measured()
    rows = frame(Results(data, estimates), "coefficients")
    centre = rows[rows.n == 0]
    w00 = np.sum(centre.w_re * (-1.0) ** centre.m) / estimates[0].L ** 2
    assert w00 == pytest.approx(estimates[0].wigner(0, 0))
    w = estimates[0].coefficients[rows.n, rows.m]
    assert (rows.w_re + 1j * rows.w_im).to_numpy() == pytest.approx(w, rel=1e-12)
    with pytest.raises(ht.InputError, match="one series"):
        csv_bytes(Results(data, estimates[1:]), "coefficients")


def test_rho_has_the_orientation_of_the_state_and_says_when_it_is_unphysical():
    data, (series, _, maxlik) = measured()
    results = Results(data, [series, maxlik])
    row = frame(results, "rho").set_index(["m", "n"]).loc[1, 0]
    exact = STATE.truncated(2)[1, 0]
    assert row.rho_series_re + 1j * row.rho_series_im == pytest.approx(exact, abs=0.05)
    assert np.array_equal(arrays(results, "rho")["rho_maxlik"][:6, :6], maxlik.rho)
    text = csv_bytes(results, "rho").decode()
    assert "rho_series is not positive" in text
    assert "rho_maxlik is not positive" not in text
    assert "corrected for 90 % efficiency" in text


def test_a_method_may_appear_twice_and_brings_its_warnings():
    data, (series, *_) = measured()
    with pytest.warns(ht.ResultWarning):
        cut_short = ht.series(data, L=1, N=2, M=3)
    results = Results(data, [series, cut_short])
    assert list(frame(results, "radial"))[3::2] == ["W_series", "W_series_2"]
    assert b"The disk cuts the state" in csv_bytes(results, "radial")


@pytest.mark.parametrize("suffix", [".csv", ".npz"])
@pytest.mark.parametrize(("J", "phases"), [(2, None), (3000, None), (3000, 6), (300, [0, 1, 2])])
def test_samples_load_again_exactly(tmp_path, suffix, J, phases):
    data, path = STATE.sample(J, seed=0, phases=phases), tmp_path / f"samples{suffix}"
    save(path, data)
    again = ht.load(path)
    assert np.array_equal(again.x, data.x)
    assert np.array_equal(again.theta, data.theta)


@pytest.mark.parametrize("suffix", [".csv", ".npz"])
def test_phase_invariant_samples_load_again_with_no_options(tmp_path, suffix):
    data = ht.Quadratures(ht.states.Fock(1).sample(500, seed=0).x, phase_invariant=True)
    save(path := tmp_path / f"samples{suffix}", data)
    again = ht.load(path)
    assert again.phase_invariant
    assert np.array_equal(again.x, data.x)


@pytest.mark.parametrize("suffix", [".csv", ".npz"])
@pytest.mark.parametrize("phases", [None, 6])
def test_samples_on_coarse_steps_load_again_to_the_same_estimate(tmp_path, suffix, phases):
    fine = ht.states.Coherent(1 + 0.5j).sample(3000, seed=0, phases=phases)
    data = ht.Quadratures(np.rint(fine.x * 4) / 4, fine.theta)
    save(path := tmp_path / f"samples{suffix}", data)
    first, again = (ht.series(each, 6, 4, 12) for each in (data, ht.load(path)))
    assert np.array_equal(again.coefficients, first.coefficients)


@pytest.mark.parametrize("table", TABLES)
def test_a_file_name_cannot_add_rows(table):
    data, _ = measured()
    note = 'Read a\n1,2\r3,4\u20285,6 "\udcff,=1+1.csv'
    named = ht.Quadratures(data.x, data.theta, origin=Origin(notes=(note,)))
    plain, marked = (Results(d, [ht.series(d, 6, 3, 5)], points=3) for d in (data, named))
    assert frame(marked, table).equals(frame(plain, table))
    assert json.loads(arrays(marked, table)["about"].item())["notes"] == [note]


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.text("=+-@−＝,;|\t\r\n\x00 \"'a1±"))
def test_no_cell_of_a_comment_starts_a_formula(text):
    line = comment_line(text)
    assert line.splitlines() == [line]
    for separator in ",;|\t":
        cells, below = csv.reader([line + "\n", "1\n"], delimiter=separator)
        assert below == ["1"]
        assert not any(cell.strip().startswith(tuple("=+-@＝")) for cell in cells)
