import contextlib

import numpy as np
import pytest

import homotomo as ht
from homotomo import states
from homotomo.reading import ReadError, names
from tests.reading.files import (
    DEGREES,
    MATRIX,
    MATRIX_THETA,
    SETTINGS,
    THETA,
    X,
    assert_holds,
    measure,
    npy,
    samples,
    text,
)

J = 3000
RNG = np.random.default_rng(0)
SWEEPS = {
    "half turn": RNG.uniform(0, np.pi, J),
    "centred turn": RNG.uniform(-np.pi, np.pi, J),
    "ramp": np.linspace(0, 2 * np.pi, J, endpoint=False),
    "ten turns": np.linspace(0, 20 * np.pi, J),
    "sinusoid": np.pi / 2 * (1 + np.sin(np.arange(J) / 37)),
    "sawtooth": np.linspace(0, 30, J) % np.pi,
    "two settings": np.arange(J) % 2 * np.pi / 2,
    "seven settings": np.sort(np.arange(J) % 7) * np.pi / 7,
    "jittered settings": np.arange(J) % 12 * np.pi / 12 + RNG.normal(0, 0.01, J),
    "whole degrees": np.radians(np.arange(J) % 180),
}
STATES = [states.Vacuum(), states.Coherent(7), states.Squeezed(10), states.Fock(8), states.Cat()]


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("per_radian", [1, 180 / np.pi], ids=["rad", "deg"])
def test_unnamed_columns_and_units_are_told_from_the_values(sweep, per_radian):
    theta = SWEEPS[sweep]
    for state in STATES:
        x = state.sample(J, 0, theta).x
        for table in (np.c_[theta * per_radian, x], np.c_[x, theta * per_radian]):
            assert_holds(samples(npy(table)), x, theta)


@pytest.mark.parametrize("per_radian", [1, 180 / np.pi], ids=["rad", "deg"])
@pytest.mark.parametrize("end", [17.3, 180, 360, 411.7])
def test_the_quadratures_settle_the_unit_of_an_unwrapped_ramp(end, per_radian):
    theta = np.linspace(0, end, J)
    assert_holds(samples(npy(np.c_[theta * per_radian, measure(theta)])), measure(theta), theta)


@pytest.mark.parametrize(
    ("content", "named", "settling"),
    [
        (text(THETA, X, top="phase (V),x\n"), "phase_unit=", {"phase_unit": "radians"}),
        (text(THETA, X, X[::-1]), "x_column=", {"x_column": 2}),
        (text(THETA, X[::-1], X, top="phi,a,b\n"), "x_column=", {"x_column": "B"}),
        (text(THETA, X, THETA, top="phase a,x,phase b\n"), "phase_column=", {"phase_column": 1}),
        (text(X, THETA, top="theta,x\n"), "x_column=", {"x_column": 1, "phase_column": 2}),
    ],
    ids=["volts", "two signals", "named signals", "two phases", "swapped names"],
)
def test_a_doubt_names_the_option_that_settles_it(content, named, settling):
    with pytest.raises(ReadError, match=named) as caught:
        samples(content)
    preview = caught.value.preview
    assert len(preview.rows) == 8
    assert f"{X[0]:.8g}" in preview.rows[0]
    assert len(preview.columns) == len(preview.rows[0])
    assert_holds(samples(content, **settling))


@pytest.mark.parametrize(
    "content",
    [
        text(THETA / np.pi, X),
        text(THETA / np.pi / 2, X, top="phase,x\n"),
        text(THETA[::-1], THETA, X),
    ],
    ids=["pi", "turn", "two phases"],
)
def test_the_quadratures_show_the_column_and_its_unit(content):
    assert_holds(samples(content))


@pytest.mark.parametrize(
    "content",
    [
        text(X),
        text(np.arange(600), X),
        text(np.arange(600) * 1e-9, X),
        text(np.arange(600) * 0.008, X),
        text(np.arange(600) * 0.1, X),
        text(np.linspace(0, np.pi, 600), X, top="Time (s),CH1 (V)\n"),
        text(X, X[::-1]),
        npy(np.ones((4, 5, 6))),
    ],
    ids=range(8),
)
def test_traces_without_phases_are_recognised(content):
    with pytest.raises(ReadError, match=r"phase|pairs") as caught:
        samples(content)
    assert caught.value.remedies


def test_mirror_reverses_the_phases():
    assert_holds(samples(text(DEGREES, X), mirror=True), X, -THETA)


def test_invariant_state_needs_no_phases_but_recorded_ones_may_contradict_it():
    data = samples(text(X), phase_invariant=True)
    assert data.phase_invariant
    assert np.array_equal(data.x, X)
    assert "depend on" in samples(text(THETA, X), phase_invariant=True).origin.warnings[0]


def test_stated_unit_wins_over_the_header_with_a_warning():
    data = samples(text(DEGREES, X, top="theta (rad),x\n"), phase_unit="deg")
    assert_holds(data)
    assert "names say radians" in data.origin.warnings[0]


def test_files_in_different_units_are_not_pooled_as_one():
    with pytest.raises(ReadError, match=r"a\.csv look like radians"):
        samples({"a.csv": text(THETA, X), "b.csv": text(DEGREES, -X)})


@pytest.mark.parametrize(
    ("given", "phases"),
    [
        (["quad_-30deg", "quad_0deg", "quad_30deg"], [-30, 0, 30]),
        (["m60deg", "p60deg", "neg30deg"], [-60, 60, -30]),
        (["run-0deg", "run-30deg"], [0, 30]),
        (["run-30deg", "run30deg"], [-30, 30]),
        (["2024_hd_000", "2024_hd_045"], [0, 45]),
        (["q_22p5deg_v2", "q_22_5deg_v3", "q_67,5°", "q_45deg"], [22.5, 22.5, 67.5, 45]),
        (["run_3_5deg", "run_4_10deg"], [5, 10]),
        (["00_0deg", "01_30deg", "04_120deg"], [0, 30, 120]),
        (["1_-30deg", "2_0deg", "3_5deg"], [-30, 0, 5]),
        (["q_0_0deg", "q_22_5deg", "q_45_0deg"], [0, 22.5, 45]),
        (["run--30deg", "run-0deg", "run-30deg", "run-m60deg"], [-30, 0, 30, -60]),
        (["phase_0", "phase_pi_4", "phase_3pi_over_4", "phase_pi"], [0, 0.25, 0.75, 1]),
        (["-π/2", "0π/8", "5π/8", "x_mpi_4"], [-0.5, 0, 0.625, -0.25]),
        (["0.5pi_1", "0.5pi_2", "1pi_2"], [0.5, 0.5, 1]),
        (["theta=0.52_run1", "theta=1.05_run2"], [0.52, 1.05]),
        (["25degC/hd_000", "25degC/hd_090"], [0, 90]),
    ],
)
def test_phases_in_names(given, phases):
    assert [phase for phase, _ in names.phases_in(given)] == phases


@pytest.mark.parametrize("pattern", ["quad_{}deg", "hd_{:03}", "{}deg/x", "phase{}"])
@pytest.mark.parametrize("save", [npy, text, lambda x: text(np.arange(200) * 1e-3, x)])
def test_one_file_for_each_phase(pattern, save):
    files = {pattern.format(d) + ".dat": save(x) for d, x in zip(SETTINGS, MATRIX, strict=True)}
    assert_holds(samples(files), MATRIX, MATRIX_THETA)


@pytest.mark.parametrize("numbers", [range(1, 7), [1, 2, 3, 5, 9, 11], [5, 10, 20, 50, 80, 100]])
def test_numbered_files_are_not_taken_for_phases(numbers):
    files = {f"run{k}.npy": npy(x) for k, x in zip(numbers, MATRIX, strict=True)}
    with pytest.raises(ReadError, match="phase_range="):
        samples(files)
    assert_holds(samples(dict(reversed(files.items())), phase_range=(0, 150)), MATRIX, MATRIX_THETA)


def test_a_file_with_no_phase_among_others_is_named():
    with pytest.raises(ReadError, match=r"No phases were found for extra\.npy\."):
        samples({"q_0deg.npy": npy(X), "q_90deg.npy": npy(-X), "extra.npy": npy(2 * X)})


@pytest.mark.parametrize(
    "content",
    [
        text(*MATRIX, top=",".join(f"p{d}deg" for d in SETTINGS) + "\n"),
        text(*MATRIX, top=",".join(f"Phase {d}" for d in SETTINGS) + "\n"),
        text(*MATRIX, top=",".join(map(str, SETTINGS)) + "\n"),
        text(np.arange(200), *MATRIX, top="pulse," + ",".join(map(str, SETTINGS)) + "\n"),
        text(SETTINGS, *MATRIX.T),
    ],
    ids=["named", "worded", "numbers", "numbers and index", "rows"],
)
def test_one_column_or_row_for_each_phase(content):
    assert_holds(samples(content), MATRIX, MATRIX_THETA)


def test_columns_of_unequal_length():
    data = samples(text(X, [*X[:100] + 1, *[""] * 500], top="0deg,90deg\n"))
    assert_holds(data, np.r_[X, X[:100] + 1], np.repeat([0, np.pi / 2], [600, 100]))
    assert data.origin.warnings == ()


@pytest.mark.parametrize(
    "content", [npy(MATRIX), npy(MATRIX.T), text(*MATRIX), text(*MATRIX.T)], ids=range(4)
)
def test_matrix_needs_its_phase_range(content):
    with pytest.raises(ReadError, match="phase_range="):
        samples(content)
    assert_holds(samples(content, phase_range="0:150"), MATRIX, MATRIX_THETA)
    assert "0:150" in samples(content, phase_range="0:180").origin.warnings[0]


def test_nearly_square_matrix_needs_its_layout():
    theta = np.linspace(0, np.pi, 60)[:, None] * np.ones(40)
    content = npy(measure(theta))
    with pytest.raises(ReadError, match="layout="):
        samples(content, phase_range="0:180")
    assert_holds(samples(content, phase_range="0:180", layout="rows"), measure(theta), theta)


def test_setting_numbers_need_a_phase_range():
    content = text(np.repeat(np.arange(1, 7), 200), MATRIX.ravel(), top="phase,x\n")
    with pytest.raises(ReadError, match="phase_range="):
        samples(content)
    assert_holds(samples(content, phase_range="0:150"), MATRIX, MATRIX_THETA)


def test_rising_means_and_a_time_axis_are_not_taken_for_a_matrix_s_phases():
    theta = np.linspace(0.5, 2.5, 12)[:, None] * np.ones(100)
    x = measure(theta) - 60 * np.cos(theta)
    assert_holds(samples(text(np.arange(100) / 50, *x), phase_range="0.5:2.5"), x, theta)


@pytest.mark.parametrize("seed", range(10))
def test_few_phases_over_part_of_a_half_turn_are_read_rightly_or_not_at_all(seed):
    theta = np.random.default_rng(seed).uniform(0.2, 2.7, 100)
    x = states.Fock(20).sample(100, seed).x
    assert_holds(samples(text(np.degrees(theta), x, top="phase,x\n")), x, theta)
    with contextlib.suppress(ReadError):
        assert_holds(samples(text(x, np.degrees(theta))), x, theta)


def test_columns_that_are_not_used_are_named(tmp_path):
    data = ht.states.Coherent().sample(400, seed=0)
    rows = [f"{theta},{x},vacuum" for theta, x in zip(data.theta, data.x, strict=True)]
    (path := tmp_path / "run.csv").write_text("\n".join(["theta,x,type", *rows]))
    assert any('every row counts: "type"' in note for note in ht.load(path).origin.notes)
