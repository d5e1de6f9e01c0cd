import pytest

from homotomo.reading import Source
from homotomo.workspace.grouping import into_runs, name_of
from homotomo.workspace.quantities import swept


def sources(names):
    return [Source(name, b"") for name in names.split()]


def series(pattern, numbers):
    return " ".join(pattern.format(power, number) for power in (5, 9) for number in numbers)


def singly(names):
    return dict.fromkeys(names.split(), 1)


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
        ("A_0.npy A_60.npy A_120.npy", False, {"A_0": 1, "A_60": 1, "A_120": 1}),
        (series("P{}mW_{}.npy", (0, 22.5, 45, 90, -45)), False, {"P5mW": 5, "P9mW": 5}),
        (series("{1}_{0}mW_day2.npy", (0, 60, 120)), False, {"5mW_day2": 3, "9mW_day2": 3}),
        (series("{}mW_{}.npy", (1, 2, 3)), False, singly(series("{}mW_{}", (1, 2, 3)))),
        (
            series("{}mW_gain{}.npy", (0, 60, 120)),
            False,
            singly(series("{}mW_gain{}", (0, 60, 120))),
        ),
        ("signal/5mW.csv signal/9mW.csv", False, {"5mW": 1, "9mW": 1}),
        ("signal/0.npy signal/60.npy signal/120.npy vacuum/0.npy", False, {"signal": 3}),
        ("cat/a.csv cat/b.csv vacuum.csv", False, {"cat": 2}),
        (
            series("{}mW_{}.npy", ("0deg_0", "90deg_1")),
            False,
            {"5mW": 2, "9mW": 2},
        ),
        (series("0deg_{1}_{0}.npy", ("a",)), False, {"a_5": 1, "a_9": 1}),
        (series("hwp{}deg_theta{}deg.npy", (0, 90)), False, {"hwp5deg": 2, "hwp9deg": 2}),
        ("cat/pz_1V.csv cat/pz_2V.csv fock.csv", False, {"cat": 2, "fock": 1}),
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


@pytest.mark.parametrize(
    ("runs", "records", "chosen"),
    [
        ("5mW_signal 15mW_signal", "15mW_vacuum 5mW_vacuum", "1 0"),
        ("sqz_5mW sqz_0p5W", "shot_5mW shot_500mW", "0 1"),
        ("5mW 15mW 20mW", "shot_noise/5mW shot_noise/15mW shot_noise/spare", "0 1 2"),
        ("signal/5mW signal/15mW", "vacuum/5mW vacuum/15mW", "0 1"),
        ("sqz/a sqz/b", "shot/a shot/b", "0 1"),
        ("1405_sqz_5mW 1406_sqz_9mW", "1406_vacuum_5mW 1407_vacuum_9mW", "0 1"),
        ("sqz_5mW anti_5mW sqz_9mW", "shot_5mW shot_9mW", "0 0 1"),
        ("d_-5MHz d_5MHz", "vac_d_-5MHz vac_d_5MHz", "0 1"),
        ("run1 run2", "vac1 vac2", "0 1"),
        ("run1/a run2/a", "vac1/2 vac2/1", "0 1"),
        ("cat_signal fock_signal", "cat_vacuum fock_vacuum", "0 1"),
        # The names do not say, so the records are pooled, and the reader compares them.
        ("1405_cat 1410_fock", "1406_vacuum 1411_vacuum", "01 01"),
        ("1mW 2mW", "vacuum_1 vacuum_2", "01 01"),
        ("run1 run2", "vacuum_1", "0 0"),
        ("run1 run2", "vac/1 vac/2 vac/3 vac/4", "0123 0123"),
        ("5mW 10mW", "shot_LO10mW", "0 0"),
        ("5mW 10mW", "shot_8mW", "0 0"),
        # No run is left uncalibrated beside a record.
        ("sqz_5mW sqz_9mW", "shot_5mW shot_50mW", "0 01"),
        ("pump_0mW pump_5mW", "shot_pump_0mW", "0 0"),
        ("a_5mW_1 a_5mW_2 a_9mW_1", "shot_5mW_1 shot_9mW_1", "0 0 1"),
        ("5mW 9mW", "calibration/shot", "0 0"),
    ],
)
def test_records_are_paired_as_far_as_the_names_say(runs, records, chosen):
    files = [Source(f"{name}.csv", name.encode()) for name in f"{runs} {records}".split()]
    places = {name: str(place) for place, name in enumerate(records.split())}
    found = [
        "".join(places[file.content.decode()] for file in parts.get("vacuum", ())) or "-"
        for parts in into_runs(files).values()
    ]
    assert found == chosen.split()


def test_each_day_s_folder_holds_runs_on_its_own_vacuum():
    given = "mon/5mW.csv mon/9mW.csv mon/shot_a.csv tue/20mW.csv tue/40mW.csv shot_b.csv"
    found = {name: parts["vacuum"][0].name for name, parts in into_runs(sources(given)).items()}
    assert found == {
        **dict.fromkeys(["mon 5mW", "mon 9mW"], "shot_a.csv"),
        **dict.fromkeys(["tue 20mW", "tue 40mW"], "shot_b.csv"),
    }


def test_a_run_is_named_after_what_its_files_share():
    given = "20mW.csv", "day/a.csv day/b.csv", "quad_0deg.npy quad_30deg.npy", "a.csv b.csv"
    assert [name_of(sources(names)) for names in given] == ["20mW", "day", "quad", "a and 1 more"]
