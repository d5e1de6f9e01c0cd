import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import homotomo as ht
from homotomo.cli import main

GAIN = 0.02
PHOTONS = {"2mW": 2.0, "500uW": 0.5, "=1mW": 1.0}


@pytest.fixture(autouse=True)
def _sweep(tmp_path, monkeypatch):
    """Thermal states in volts, whose W(0,0) is 1/(π (2n + 1)), a vacuum record and a bad file."""
    monkeypatch.chdir(tmp_path)
    Path("sweep").mkdir()
    for seed, (name, photons) in enumerate(PHOTONS.items()):
        data = ht.states.Thermal(photons).sample(4000, seed)
        np.savez(f"sweep/{name}.npz", x=GAIN * data.x, theta=data.theta)
    np.save("sweep/vacuum.npy", GAIN * ht.states.Vacuum().sample(20_000, 9).x)
    Path("sweep/3mW.npz").write_bytes(b"PK\3\4 cut short")


def test_a_folder_gives_a_sorted_table_and_one_bad_file_stops_nothing(capsys):
    assert main(["reconstruct", "sweep", "--each", "--json", "--out", "t.csv"]) == 1
    *sound, bad = json.loads(capsys.readouterr().out)
    assert [(row["quantity"], row["unit"]) for row in sound] == [(q, "uW") for q in (500, 1e3, 2e3)]
    for row in sound:
        photons = PHOTONS[row["name"]]
        assert row["w00"] == pytest.approx(1 / np.pi / (2 * photons + 1), abs=3 * row["w00_error"])
        assert row["mean_photons"] == pytest.approx(photons, abs=3 * row["mean_photons_error"])
    assert (bad["status"], bad["w00"]) == ("refused", None)
    assert "3mW.npz" in bad["refusal"]
    table = pd.read_csv("t.csv", comment="#")
    assert list(table.name) == ["500uW", "'=1mW", "2mW", "3mW"]
    assert list(table.w00[:3]) == pytest.approx([row["w00"] for row in sound], rel=1e-12)


def test_a_zip_is_a_run_and_a_dark_record_or_an_earlier_table_is_none(capsys):
    with zipfile.ZipFile("sweep/2mW.zip", "w") as archive:
        archive.write("sweep/2mW.npz", "run.npz")
    for name in ("2mW.npz", "3mW.npz"):
        Path("sweep", name).unlink()
    np.save("sweep/dark.npy", 0.1 * GAIN * ht.states.Vacuum().sample(2000, 8).x)
    for _ in range(2):
        assert main(["reconstruct", "sweep", "--each", "--json", "--out", "sweep/t.csv"]) == 0
        rows = json.loads(capsys.readouterr().out)
        assert {row["name"]: row["mean_photons"] for row in rows} == pytest.approx(PHOTONS, abs=0.2)


def test_flags_hold_for_every_run_and_text_names_each_refusal(capsys):
    files = ["sweep/2mW.npz", "gone.csv", "sweep/500uW.npz", "sweep/vacuum.npy"]
    flags = ["--vacuum", "sweep/vacuum.npy", "-L", "8", "-N", "1", "-M", "9", "--out", "w.svg"]
    assert main(["reconstruct", *files, "--each", *flags]) == 1
    out = capsys.readouterr().out
    assert out.count("L=8, N=1, M=9") == 2
    assert "gone.csv: no such file" in out
    assert Path("w.svg").read_text().count("<svg") == 1


def test_uncalibrated_runs_give_no_numbers(capsys):
    assert main(["reconstruct", "sweep/2mW.npz", "sweep/500uW.npz", "--each", "--json"]) == 0
    for row in json.loads(capsys.readouterr().out):
        assert (row["status"], row["w00"]) == ("unusable", None)


@pytest.mark.parametrize(
    ("flags", "cause"), [("--out t.homotomo", "must end in"), ("--model cat", "--model")]
)
def test_what_does_not_apply_is_refused(flags, cause, capsys):
    assert main(["reconstruct", "sweep", "--each", *flags.split()]) == 1
    assert cause in capsys.readouterr().err


def rows_of(arguments, capsys):
    assert main(["reconstruct", *arguments.split(), "--each", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def write_drifting_sweep(signal, vacuum):
    """Squeezing of 1, 2 and 4 dB, with a gain that changes for the last run."""
    for power, decibels, gain in ((5, 1, GAIN), (20, 2, GAIN), (100, 4, 1.3 * GAIN)):
        data = ht.states.NAMED["squeezed"](decibels).sample(6000, power, phases=6)
        paths = [Path("s", pattern.format(power)) for pattern in (signal, vacuum)]
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(paths[0], x=gain * data.x, theta=data.theta)
        np.save(paths[1], gain * ht.states.Vacuum().sample(10_000, power + 1).x)


LAYOUTS = [
    ("{}mW/data.npz", "{}mW/shot.npy"),
    ("sqz_{}mW.npz", "shot_{}mW.npy"),
    ("signal/{}mW.npz", "vacuum/{}mW.npy"),
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_run_is_calibrated_on_its_own_record(layout, capsys):
    write_drifting_sweep(*layout)
    for row, decibels in zip(rows_of("s", capsys), (1, 2, 4), strict=True):
        assert row["squeezing_db"] == pytest.approx(decibels, abs=3 * row["squeezing_db_error"])
        assert not row["status"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_stated_record_wins_and_is_doubted_where_the_runs_own_differs(layout, capsys):
    write_drifting_sweep(*layout)
    rows = rows_of(f"s --vacuum s/{layout[1].format(5)}", capsys)
    said = [[d["severity"] for d in r["doubts"] if d["code"] == "own-vacuum-unused"] for r in rows]
    assert said == [[], ["noted"], ["doubtful"]]
    assert rows[2]["squeezing_db"] == pytest.approx(4 - 20 * np.log10(1.3), abs=0.5)
    assert [row["samples"] for row in rows] == [6000] * 3


def test_a_stated_variance_is_doubted_likewise(capsys):
    write_drifting_sweep(*LAYOUTS[0])
    rows = rows_of(f"s --vacuum-variance {GAIN**2 / 2}", capsys)
    assert [row["status"] for row in rows] == ["", "", "doubtful"]
    assert "(without --vacuum-variance" in rows[2]["warnings"][0]


def test_the_efficiencys_error_enters_every_total(capsys):
    flags = "sweep/500uW.npz sweep/vacuum.npy --method maxlik --efficiency 0.8"
    (sure,), (unsure,) = (rows_of(f"{flags} --efficiency-error {e}", capsys) for e in (0, 0.08))
    added = np.sqrt(unsure["mean_photons_error"] ** 2 - sure["mean_photons_error"] ** 2)
    assert added == pytest.approx(sure["mean_photons"] * (0.8 / 0.72 - 1), rel=0.15)
