import json
import re
from pathlib import Path

import numpy as np
import pytest

import homotomo as ht
from homotomo.cli import main
from homotomo.export.saved import Analysis, analysis_bytes, open_analysis
from homotomo.export.saving import save
from homotomo.methods.registry import METHODS
from homotomo.reading import ReadOptions
from tests.export.examples import RECIPES, STATE, measured


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("run.npz", measured()[0])
    Path("a.homotomo").write_bytes(analysis_bytes(Analysis(measured()[0], RECIPES, {"kept": 1})))


@pytest.fixture
def text(capsys):
    def run(arguments):
        assert main(["reconstruct", *arguments.split()]) == 0
        out, err = capsys.readouterr()
        assert not err
        return out

    return run


@pytest.fixture
def result(text):
    return lambda arguments: json.loads(text(f"{arguments} --json"), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("index", "flags"),
    [
        (0, "-L 5 -N 6 -M 12"),
        (1, "--method backprojection --kc 5.5"),
        (2, "--method maxlik --cutoff 5 --efficiency 0.9"),
    ],
)
def test_json_gives_the_librarys_numbers(result, index, flags):
    estimate, found = measured()[1][index], result(f"run.npz {flags}")
    assert (found["samples"], found["method"], found["chosen"]) == (4000, estimate.method, [])
    assert found["settings"] == estimate.settings
    assert (found["w00"], found["w00_sigma"]) == (estimate.wigner(0, 0), estimate.sigma(0, 0))
    assert set(ht.assess(estimate).warnings) <= set(found["warnings"])
    assert found["negativity_significant"] is False


def test_the_json_keys_are_kept(result):
    common = {"samples", "method", "settings", "chosen", "notes", "warnings", "w00", "w00_sigma"}
    common |= {"w00_calibration_sigma", "minimum", "minimum_sigma", "minimum_at"}
    common |= {"negativity_significant", "negativity_significance", "doubts"}
    common |= {"w00_interval", "plan"}
    derived = {"populations", "mean_photons", "purity", "negative_volume"}
    derived |= {"squeezing_db", "squeezing_angle"}
    assert set(result("run.npz")) == common
    save("one.npz", ht.Quadratures(ht.states.Fock(1).sample(999, 0).x, phase_invariant=True))
    found = result("one.npz --phase-invariant --method maxlik")
    assert set(found) == common | {"gap"} | derived | {f"{name}_sigma" for name in derived}
    assert found["squeezing_angle"] is None
    assert found["chosen"] == ["cutoff"]


def test_settings_left_out_are_chosen_and_said_to_be(text, result):
    found = result("run.npz -N 5")
    assert found["settings"] == ht.series(measured()[0], N=5).settings
    assert (found["chosen"], found["warnings"]) == (["L", "M"], [])
    assert "(L, M chosen from the data)" in text("run.npz -N 5")


def test_a_lossy_photon_is_recovered_and_labelled(text):
    save("photon.npz", ht.states.Fock(1, loss=0.4).sample(50_000, seed=0))
    shown = text("photon.npz --method maxlik --efficiency 0.6 --cutoff 3")
    assert float(re.search(r"ρ11 +(\S+) ±", shown)[1]) > 0.95
    assert "corrected for 60 % efficiency" in shown
    assert "Without the correction for loss: negativity is significant" in shown
    assert "Likelihood gap" in shown


def test_a_vacuum_record_and_negative_phases(text, result):
    data = STATE.sample(12_000, seed=0, phases=np.radians(np.arange(-90, 61, 30)))
    np.save("volts.npy", 0.01 * data.x.reshape(-1, 6))
    np.save("v.npy", 0.01 * ht.states.Vacuum().sample(5001, seed=1).x)
    arguments = "volts.npy --vacuum v.npy --phase-range -90:60"
    found = result(arguments)
    assert found["w00"] == pytest.approx(STATE.wigner(0, 0), abs=3 * found["w00_sigma"])
    assert found["w00_calibration_sigma"] == pytest.approx(2 * found["w00"] * 0.01)
    assert "Calibrated on 5,001 vacuum samples" in text(arguments)
    assert f"adds ± {found['w00_calibration_sigma']:.2g} to W(0,0)" in text(arguments)


@pytest.mark.parametrize("flags", ["", "--shrink", "--efficiency 0.8"])
def test_a_likelihood_fits_total_error_holds_the_calibrations_share(flags, result):
    """A pure state is where shrinking would hide an error of the scale."""
    loss = 0.3 * ("efficiency" in flags)
    data = ht.states.NAMED["squeezed"](4, loss=loss).sample(12_000, seed=0, phases=12)
    np.savez("pure.npz", x=data.x, theta=data.theta)
    np.save("v.npy", ht.states.Vacuum().sample(5001, seed=100).x)
    arguments = f"pure.npz --vacuum v.npy --method maxlik {flags}"
    found, (row,) = result(arguments), result(f"{arguments} --each")
    share = found["w00_calibration_sigma"]
    assert row["w00_error"] == pytest.approx(np.hypot(found["w00_sigma"], share), rel=0.02)
    assert 1 / 3 < share / (2 * found["w00"] * 0.01) < 3 / 2  # less at the edge of the states


def test_every_kind_of_warning_appears_once(result):
    data = STATE.sample(20_000, seed=0, phases=[0, 0.3, 0.6, 0.9, 3.3, 3.6])
    np.savez("bad.npz", x=np.append(np.nan, data.x[1:] + 0.5), theta_rad=data.theta)
    warnings = result("bad.npz -L 2 -N 9")["warnings"]
    phases = ht.Quadratures(data.x[1:], data.theta[1:]).summary.phases.warnings
    for part in ("Left out 1 row", "has a constant offset", "outside L", "No state of", *phases):
        assert sum(part in warning for warning in warnings) == 1


def test_every_option_and_setting_has_a_flag(text):
    names = [name for name in ReadOptions.param if name != "name"]
    names += [name for method in METHODS.values() for name in method.settings]
    flags = set(re.findall(r"(?<= )--?([\w-]+)", text("--help")))
    assert {name.replace("_", "-") for name in names} <= flags


def test_out_writes_each_file(text):
    outs = "--out w.npz --out radial=cut.csv --out w.svg --out b.homotomo --out ./L=5.csv"
    assert "Wrote w.svg" in text(f"run.npz {outs} --extent 2 --points 5 --through -1e-9 -1")
    (estimate,) = open_analysis("b.homotomo").estimates
    with np.load("w.npz") as grid:
        assert np.array_equal(grid["W"], estimate.on_grid(2, 5).values)
    _, q, p, W, _ = map(float, Path("cut.csv").read_text().splitlines()[-1].split(","))
    assert (q, p, W) == pytest.approx((0, -2, estimate.wigner(0, -2)), abs=1e-6)
    assert b"<svg" in Path("w.svg").read_bytes()
    assert Path("L=5.csv").exists()


def test_a_saved_analysis_keeps_its_settings_unless_overridden(result):
    series, backprojection, _ = measured()[1]
    assert result("a.homotomo")["w00"] == series.wigner(0, 0)
    assert result("a.homotomo --method backprojection")["w00"] == backprojection.wigner(0, 0)
    changed = result("a.homotomo -M 9 --shrink --out b.homotomo")["settings"]
    assert changed == series.settings | {"M": 9, "shrink": True}
    again = open_analysis("b.homotomo")
    assert (again.recipes, again.view) == ((("series", changed), *RECIPES[1:]), {"kept": 1})
    assert result("b.homotomo --no-shrink")["settings"]["shrink"] is False


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("none.csv", "no such file"),
        ("run.npz --kc 8", "use --method backprojection"),
        ("run.npz --method maxlik -N 0", "-N is a setting of series"),
        ("run.npz --efficiency 1", "use --method maxlik"),
        ("run.npz -L nan", "L must be"),
        ("run.npz -M -1", "M must be"),
        ("run.npz -M many", "invalid int value"),
        ("run.npz --method maxlik --efficiency 60", "efficiency must be"),
        ("run.npz --phase-unit furlong", "Choose from"),
        ("run.npz --cut 5", "unrecognized"),
        ("run.npz --out run.npz", "never overwritten"),
        (". --out ./run.npz", "never overwritten"),
        ("a.homotomo --out a.homotomo", "never overwritten"),
        ("a.homotomo --vacuum run.npz --out run.npz", "never overwritten"),
        ("a.homotomo --mirror", "already read"),
        ("a.homotomo run.npz", "on its own"),
        ("run.npz --out a.csv --out rho=./a.csv", "twice"),
        # The bad L shows that these are found before the computing.
        ("run.npz -L 0 --out a.jpg", "end it in"),
        ("run.npz -L 0 --out none/a.png", "no folder none"),
        ("run.npz -L 0 --out cuts=a.csv", "no table 'cuts'"),
        ("run.npz -L 0 --out rho=a.pdf", "not as .pdf"),
        ("run.npz -L 0 --points 1", "points must be"),
        ("run.npz --method maxlik --cutoff 0 --out coefficients=a.csv", "Only the series"),
    ],
)
def test_bad_input_gives_one_line_and_changes_no_file(capsys, arguments, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["reconstruct", *arguments.split()]) != 0
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_saved_analysis_keeps_the_efficiencys_error(text):
    def numbers(arguments):
        return [line for line in text(arguments).splitlines() if "⟨n⟩" in line]

    stated = numbers("a.homotomo --method maxlik --efficiency-error 0.05 --out b.homotomo")
    text("b.homotomo --method series --out c.homotomo")
    assert numbers("c.homotomo --method maxlik") == stated != numbers("a.homotomo --method maxlik")
    saved = open_analysis("c.homotomo")
    save("d.homotomo", saved.data, efficiency_error=saved.efficiency_error)
    assert open_analysis("d.homotomo").efficiency_error == 0.05
