import dataclasses
import functools
import io
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import homotomo as ht
from homotomo.methods.registry import METHODS
from homotomo.paper import FIGURES, errors
from homotomo.paper.drawing import draw
from homotomo.paper.presets import CAT
from homotomo.paper.writing import drawn_bytes


@functools.cache
def sheets(key):
    return list(FIGURES[key].run(quick=True))


def curves(key, panel=0):
    return {curve.label: curve for curve in sheets(key)[-1].panels[panel].curves}


def test_every_figure_but_the_diagram_is_listed_in_order():
    assert [figure.number for figure in FIGURES.values()] == list(range(2, 14))


def test_listing_the_figures_does_not_load_matplotlib():
    code = "import sys, homotomo.paper; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("key", FIGURES)
def test_figures_grow_to_their_whole_with_labelled_axes(key):
    done, last = [sheet.done for sheet in sheets(key)], sheets(key)[-1]
    assert done == sorted(set(done))
    assert {sheet.total for sheet in sheets(key)} == {done[-1]}
    assert len(last.panels) == np.prod(last.shape)
    figure = draw(last)
    assert figure.get_suptitle() == FIGURES[key].title
    for axes in figure.axes[: len(last.panels)]:
        assert axes.get_xlabel()
        assert axes.get_ylabel()


@pytest.mark.parametrize("key", ["cat", "cuts", "scatter", "cat-distance"])
def test_the_first_partial_result_can_be_drawn_at_the_final_size(key):
    first, last = (imread(io.BytesIO(drawn_bytes(sheets(key)[i], dpi=30))) for i in (0, -1))
    assert first.shape == last.shape
    assert not np.array_equal(first, last)


def test_maps_have_square_pixels_and_one_scale_centred_on_zero():
    *maps, bar = draw(sheets("cat")[-1]).axes
    [(low, high)] = {axes.images[0].get_clim() for axes in maps}
    assert -low == high >= 1 / np.pi - 1e-9
    assert {axes.get_aspect() for axes in maps} == {1}
    assert "W" in bar.get_ylabel()


def test_threads_draw_the_same_picture_and_leave_the_settings_alone():
    sheet, before = sheets("cuts")[-1], matplotlib.rcParams.copy()
    with ThreadPoolExecutor(3) as threads:
        assert len(set(threads.map(lambda _: drawn_bytes(sheet, dpi=30), range(3)))) == 1
    assert dict.items(matplotlib.rcParams) == dict.items(before)


@pytest.mark.parametrize("key", ["resolution", "cuts", "sigma", "convergence", "scatter"])
def test_the_experiment_is_labelled_as_a_stand_in(key):
    sheet = sheets(key)[-1]
    assert "simulated stand-in" in FIGURES[key].caption
    assert "simulated stand-in" in sheet.title + sheet.panels[-1].title


@pytest.mark.parametrize(("key", "place"), [("mixture", 2), ("resolution", 1), ("cat", 1)])
def test_a_preset_is_plain_data_that_gives_its_panel(key, place):
    preset = json.loads(json.dumps(dataclasses.asdict(FIGURES[key].preset)))
    data = ht.states.NAMED[preset["state"]](**preset["values"]).sample(preset["J"], seed=0)
    series = ht.series(data, preset["L"], preset["N"], preset["M"])
    np.testing.assert_allclose(
        sheets(key)[-1].panels[place].values, series.on_grid(6).values, atol=1e-9
    )


def test_the_cat_is_odd_with_three_photons():
    populations = CAT.target.density_matrix(30).diagonal().real
    assert populations @ np.arange(30) == pytest.approx(3, abs=1e-4)
    assert populations[::2].sum() == 0


def test_the_kernel_peaks_at_its_closed_form():
    curve = curves("kernel")["$k_c$ = 8"]
    assert curve.y.max() == pytest.approx(8**2 / (2 * np.pi))
    assert curve.colour == METHODS["backprojection"].colour


def test_cuts_converge_on_the_exact_curve():
    for panel, lowest, highest in ((0, "$N$ = 0", "$N$ = 10"), (1, "$M$ = 8", "$M$ = 32")):
        lines = curves("cuts", panel)
        assert np.abs(lines[highest].y - lines["Exact"].y).max() < 0.02
        assert np.abs(lines[lowest].y - lines["Exact"].y).max() > 0.05


def test_sigma_falls_as_the_root_of_J_and_depends_on_resolution_alone():
    lines = curves("sigma")
    for line in lines.values():
        assert np.polyfit(np.log(line.x), np.log(line.y), 1)[0] == pytest.approx(-0.5, abs=0.02)
    matched = lines["Back-projection, $k_c$ = 7"].y  # k_c = (2M + 2)/L
    np.testing.assert_allclose(lines["Series, $M$ = 20"].y, matched, rtol=0.02)
    assert np.all(lines["Back-projection, $k_c$ = 9"].y > 1.3 * matched)


@pytest.mark.parametrize("panel", [0, 1])
def test_the_stopping_rule_stops_near_the_exact_value(panel):
    lines = curves("convergence", panel)
    [stop] = lines["Stopping rule, corrected"].y
    assert stop == pytest.approx(lines["Exact"].y[0], abs=0.01)


@pytest.mark.parametrize("panel", [0, 1])
def test_each_scatter_ends_near_its_own_direct_line(panel):
    ends = [curve.y[-1] for curve in sheets("scatter")[-1].panels[panel].curves[:10]]
    np.testing.assert_allclose(ends[:5], ends[5:], rtol=0.35)


def test_chosen_settings_beat_the_papers_and_a_low_N_is_a_floor():
    lines = {label: curve.y for label, curve in curves("thermal-distance").items()}
    papers = lines["Polynomial series (L=6, N=8, M=30)"]
    assert np.all(lines["Polynomial series (automatic)"] < papers / 4)
    assert np.all(lines["Back-projection (automatic)"] < papers)
    assert np.all(papers < lines["Back-projection (kc=8)"])
    floored = curves("cat-distance")["Polynomial series (L=6, N=4, M=46)"].y
    assert floored[-1] == pytest.approx(0.074, rel=0.05)


@pytest.mark.parametrize(("key", "total"), [("scatter", 2000), ("cat-distance", 4000)])
def test_closing_a_full_figure_closes_its_study(key, total, monkeypatch):
    studies = []

    def watched(start):
        def wrapper(*arguments, **options):
            studies.append(start(*arguments, **options))
            return studies[-1]

        return wrapper

    for name in ("iter_monte_carlo", "iter_distances"):
        monkeypatch.setattr(errors, name, watched(getattr(errors, name)))
    with ThreadPoolExecutor(1) as thread:
        running = FIGURES[key].run(thread)
        assert next(running).total == total
        running.close()
    assert [study.gi_frame for study in studies] == [None]
