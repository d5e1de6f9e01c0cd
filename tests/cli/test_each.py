import json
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
