import io
import math
from functools import cache

import numpy as np
import pandas as pd
import pytest

import homotomo as ht
from homotomo.analysis.quoting.table import Quantity
from homotomo.analysis.quoting.tabulation import Tabulation
from homotomo.cli import main
from homotomo.data.origin import Origin
from homotomo.export.quoting import as_csv, as_latex
from homotomo.methods.registry import fitted

PHOTON = ht.states.Fock(1, loss=0.3)


@cache
def photon(**origin):
    data = PHOTON.sample(6000, 0, 6)
    return ht.Quadratures(data.x, data.theta, origin=Origin(**origin))


def test_the_likelihood_gives_intervals_that_hold_the_state_before_its_loss():
    found = ht.assess(ht.maxlik(photon(), efficiency=0.8))
    table, left = found.table(PHOTON), 0.7 / 0.8
    truth = {"w00": (1 - 2 * left) / math.pi, "population_1": left, "mean_photons": left}
    for key, value in truth.items():
        low, high = table.get(key).interval
        assert low < value < high < low + 0.2
    assert table.get("w00").interval == pytest.approx(found.interval(0, 0), abs=0.004)
    assert table.get("population_1").interval == pytest.approx(
        found.interval(operator=np.diag([0, 1])), abs=0.01
    )
    assert table.get("fidelity").value > 0.98
    assert table.get("w00").method == "Maximum likelihood, corrected"
    assert "before the loss" in str(table)


def test_a_linear_estimate_has_the_likelihoods_interval_on_a_row_of_its_own():
    series = ht.series(photon())
    table = ht.assess(series).table()
    own, likely = table.get("w00"), table.get("w00_maxlik")
    assert (own.value, own.error, own.interval) == (series.wigner(0, 0), series.sigma(0, 0), None)
    assert likely.value == pytest.approx(ht.maxlik(photon()).wigner(0, 0))
    assert likely.interval[0] < -0.4 / math.pi < likely.interval[1]
    assert Tabulation(series, intervals=False).finished().get("w00_maxlik") is None


def test_the_errors_of_the_scale_and_of_the_efficiency_are_in_the_total():
    def photons(data, method, error=0.0, **settings):
        work = Tabulation(fitted(data, method, **settings), intervals=False, efficiency_error=error)
        return work.finished().get("mean_photons")

    exact, rough = photons(photon(), "series"), photons(photon(scale_error=0.02), "series")
    added = 2 * 0.02 * (exact.value + 0.5)
    assert rough.error == pytest.approx(math.hypot(exact.error, added), rel=0.02)
    exact, rough = (photons(photon(), "maxlik", error, efficiency=0.9) for error in (0, 0.04))
    added = exact.value * 0.04 / 0.9
    assert rough.error == pytest.approx(math.hypot(exact.error, added), rel=0.1)


def test_the_negative_volume_moves_with_the_efficiency():
    def volume(efficiency, error=0.0):
        estimate = fitted(photon(), "maxlik", efficiency=efficiency)
        work = Tabulation(estimate, intervals=False, efficiency_error=error)
        return work.finished().get("negative_volume")

    exact = volume(0.9)
    added = volume(0.86).value - exact.value
    assert added > 2 * exact.error
    assert volume(0.9, 0.04).error == pytest.approx(math.hypot(exact.error, added), rel=0.15)


def test_only_the_likelihood_has_an_efficiency_to_be_uncertain():
    with pytest.raises(ht.InputError, match="corrects for no efficiency"):
        ht.assess(ht.series(photon()), efficiency_error=0.02)


@pytest.mark.parametrize(
    ("state", "name", "side"),
    [
        (ht.states.Squeezed(1.1), "Squeezing", "below"),
        (ht.states.Thermal((10**0.11 - 1) / 2), "Least noise", "above"),
    ],
)
def test_noise_is_said_to_be_above_or_below_shot_noise(state, name, side):
    table = Tabulation(fitted(state.sample(50_000, 0, 6), "series"), intervals=False).finished()
    row = table.get("squeezing_db")
    assert row.name == name
    assert float(row.value_text.split()[0]) == pytest.approx(1.1, abs=0.12)
    assert row.value_text.endswith(f"dB {side} shot noise")
    key = "squeezing_db" if side == "below" else "minus_squeezing_db"
    copied = pd.read_csv(io.StringIO(as_csv(table)), comment="#").set_index("key").loc[key]
    assert (copied.value, copied.unit) == (pytest.approx(abs(row.value)), f"dB {side} shot noise")
    latex = as_latex(table)
    assert latex.isascii()
    assert rf"{name} & ${row.number_text}$ dB {side}".replace("±", r"\pm") in latex


def test_the_vacuums_least_noise_is_not_called_squeezing():
    sets = (fitted(ht.states.Vacuum().sample(3000, seed, 6), "series") for seed in range(4))
    rows = [Tabulation(each, intervals=False).finished().get("squeezing_db") for each in sets]
    assert max(row.value for row in rows) > 0
    assert {row.name for row in rows} == {"Least noise"}


def test_an_interval_is_rounded_outwards():
    row = Quantity("w00", "W", -0.1234, "", interval=(-0.14449, -0.10051))
    assert (row.value_text, row.interval_text) == ("-0.123", "[-0.145, -0.100]")


def test_the_command_line_and_the_export_give_the_same_table(tmp_path, capsys):
    ht.save(tmp_path / "run.npz", photon())
    out = f"numbers={tmp_path / 'numbers.csv'}"
    assert main(["reconstruct", str(tmp_path / "run.npz"), "--out", out]) == 0
    table, shown = ht.assess(ht.series(photon())).table(), capsys.readouterr().out
    assert all(line in shown for line in table.lines())
    written = pd.read_csv(tmp_path / "numbers.csv", comment="#").set_index("key")
    assert [key.removeprefix("minus_") for key in written.index] == [row.key for row in table.rows]
    ends = written.loc["w00_maxlik", ["low_95", "high_95"]]
    assert tuple(ends) == pytest.approx(table.get("w00_maxlik").interval)


def test_an_export_allows_for_the_efficiencys_error_as_the_assessment_does(tmp_path):
    likely = ht.maxlik(photon(), efficiency=0.8)
    ht.save(tmp_path / "numbers.csv", photon(), likely, table="numbers", efficiency_error=0.03)
    written = pd.read_csv(tmp_path / "numbers.csv", comment="#").set_index("key").loc["w00"]
    row = ht.assess(likely, efficiency_error=0.03).table().get("w00")
    assert (written.error, written.low_95) == pytest.approx((row.error, row.interval[0]))
    assert row.error > 1.2 * likely.sigma(0, 0)


def test_an_unusable_result_has_no_numbers_and_a_copy_says_why(tmp_path, capsys):
    narrow = ht.states.Vacuum().sample(5000, 0, 6)
    narrow = ht.Quadratures(0.7 * narrow.x, narrow.theta)
    table = ht.assess(fitted(narrow, "series")).table()
    assert table.rows == ()
    assert "Warning: The noise breaks the uncertainty relation" in as_csv(table)
    ht.save(tmp_path / "run.homotomo", narrow)
    main(["reconstruct", str(tmp_path / "run.homotomo")])
    shown = capsys.readouterr().out
    assert "W(0,0)" not in shown
    assert "- Unusable: The noise breaks" in shown


def test_a_state_too_large_for_an_interval_is_said_to_be_at_once():
    work = Tabulation(fitted(ht.states.Thermal(40).sample(5000, 0, 12), "series"))
    assert work.ready
    assert "too large for an interval" in str(work.table())


def test_a_linear_estimate_does_not_wait_for_a_slow_interval():
    work = Tabulation(fitted(ht.states.Coherent(4.5).sample(2000, 0, 12), "series"))
    assert work.ready
    assert "is left to maximum likelihood" in str(work.table())


def test_what_a_scan_leaves_open_is_said():
    data = photon(phase_error=0.04, phase_ambiguity="half-turn")
    verdict, *notes = Tabulation(fitted(data, "series"), intervals=False).finished().notes
    assert "phases recovered from the signal (± 0.04 rad)" in verdict
    assert any("θ and θ + π could not be told apart" in note for note in notes)
