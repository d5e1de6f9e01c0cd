import pytest

from homotomo.reading import Source
from homotomo.workspace.grouping import into_runs, name_of
from homotomo.workspace.quantities import swept


def sources(names):
    return [Source(name, b"") for name in names.split()]


@pytest.mark.parametrize(
    ("names", "values", "unit"),
    [
        ("20mW 5mW 100mW", (20, 5, 100), "mW"),
        ("pump_0p5W pump_250mW", (500, 250), "mW"),
        ("500µW 2mW", (500, 2000), "μW"),
        ("2026-03-01_run1_10mW_25C 2026-03-02_run2_20mW_25C", (10, 20), "mW"),
        ("det_-5MHz det_m2.5MHz det_5MHz", (-5, -2.5, 5), "MHz"),
        ("cat-10mW cat-20mW other", (10, 20, None), "mW"),
        ("gain1.5 gain2,5", (1.5, 2.5), ""),
        ("10mW_25C 20mW_30C", (None, None), ""),
        ("cat squeezed", (None, None), ""),
    ],
)
def test_the_swept_quantity(names, values, unit):
    found = swept(names.split())
    assert (found.values, found.unit) == (pytest.approx(values), unit)


@pytest.mark.parametrize(
    ("names", "counted", "runs"),
    [
        ("5mW_-30deg.npy 5mW_30deg.npy 9mW_30deg.npy", False, {"5mW": 2, "9mW": 1}),
        ("20degC.csv 30degC.csv", False, {"20degC": 1, "30degC": 1}),
        ("run1.csv run2.csv", False, {"run1": 1, "run2": 1}),
        ("run1.csv run2.csv 5mW_01.csv 5mW_02.csv", True, {"run": 2, "5mW": 2}),
        ("gain0.5.csv gain0.7.csv", True, {"gain0.5": 1, "gain0.7": 1}),
    ],
)
def test_files_fall_into_runs(names, counted, runs):
    found = into_runs(sources(names), join_counted=counted)
    assert {name: len(files["signal"]) for name, files in found.items()} == runs


def test_each_run_takes_the_nearest_vacuum_record():
    given = "5mW.csv 15mW.csv vacuum_15mW.csv shot_noise.csv 9mW/0deg.csv 9mW/vacuum.csv"
    found = {
        name: {part: [file.name for file in group] for part, group in files.items()}
        for name, files in into_runs(sources(given)).items()
    }
    assert found == {
        "5mW": {"signal": ["5mW.csv"], "vacuum": ["shot_noise.csv"]},
        "15mW": {"signal": ["15mW.csv"], "vacuum": ["vacuum_15mW.csv"]},
        "9mW": {"signal": ["0deg.csv", "vacuum.csv"]},
    }


def test_a_run_is_named_after_what_its_files_share():
    given = "20mW.csv", "day/a.csv day/b.csv", "quad_0deg.npy quad_30deg.npy", "a.csv b.csv"
    assert [name_of(sources(names)) for names in given] == ["20mW", "day", "quad", "a and 1 more"]
