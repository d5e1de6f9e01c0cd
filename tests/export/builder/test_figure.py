from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import homotomo as ht
from homotomo.data.origin import Origin
from homotomo.export.builder.design import PANELS, Design
from homotomo.export.builder.figure import built_figure, figure_bytes
from homotomo.export.results import Results
from homotomo.methods.registry import METHODS
from homotomo.support.doubts import Doubt, Severity
from tests.export.examples import RECIPES, STATE, measured


def panels_of(figure):
    return [axes for axes in figure.axes if axes.get_title()]


def test_the_figure_shows_each_estimate_in_its_colour_with_its_errors():
    data, estimates = measured()
    results = Results(data, estimates, target=STATE, extent=6, points=21, through=(0.6, 0.8))
    figure = built_figure(results, Design())
    *maps, radial, circular = panels_of(figure)
    assert len({axes.images[0].get_clim() for axes in maps}) == 1
    labels = [text.get_text() for text in figure.legends[0].texts]
    assert labels == [axes.get_title().replace("\n", ", ") for axes in maps]
    assert labels[3] == r"Max. likelihood, corrected, $\eta$ = 0.9"
    assert "53.1$°" in radial.get_title()
    assert circular.get_xlim() == (0, 360)
    cut = results.radial
    for estimate, axes, line, band in zip(
        estimates, maps[1:], radial.lines[2:], radial.collections, strict=True
    ):
        W, sigma = estimate.wigner(cut.q, cut.p), estimate.sigma(cut.q, cut.p)
        assert np.array_equal(axes.images[0].get_array(), estimate.on_grid(points=21).values)
        assert line.get_color() == METHODS[estimate.method].colour
        np.testing.assert_allclose(line.get_ydata(), W, atol=1e-12)
        assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx((W + sigma).max())


def test_a_corrected_estimate_stands_beside_the_target_before_that_loss():
    data, estimates = measured()
    results = Results(data, estimates[2:], target=STATE.with_loss(0.1), extent=3, points=7)
    target, _ = panels_of(built_figure(results, Design(("map",))))
    assert target.get_title() == "Target\nbefore the loss"
    axis = np.arange(-3.0, 4)
    np.testing.assert_allclose(target.images[0].get_array(), STATE.wigner(axis, axis[:, None]))


def test_a_window_off_the_origin_shows_that_part_without_guides():
    data, (series, *_) = measured()
    results = Results(data, [series], extent=1, points=3)
    picture, radial, _ = panels_of(built_figure(results, Design(guides=False, centre=(1, -0.5))))
    assert picture.images[0].get_extent() == [-0.5, 2.5, -2, 1]
    assert picture.images[0].get_array()[2, 0] == pytest.approx(series.wigner(0, 0.5))
    assert (len(picture.lines), len(radial.lines), radial.get_xlim()) == (0, 1, (0, 2))


def test_the_matrix_and_the_photon_numbers_are_the_estimates():
    data, estimates = measured()
    design = Design(("rho", "photons"))
    matrix, photons = panels_of(built_figure(Results(data, estimates[2:]), design))
    rho = estimates[2].density_matrix(len(photons.patches))
    np.testing.assert_allclose(matrix.images[0].get_array(), np.abs(rho))
    np.testing.assert_allclose([bar.get_height() for bar in photons.patches], rho.diagonal().real)


def test_two_estimates_by_one_method_are_told_apart():
    data, (series, *_) = measured()
    other = RECIPES[0]._replace(settings=RECIPES[0].settings | {"M": 14}).fit(data)
    figure = built_figure(Results(data, [series, other], points=5), Design(("map",)))
    assert [axes.get_title() for axes in panels_of(figure)] == [
        f"Series\n$M$ = {M}" for M in (12, 14)
    ]


def test_a_shrunk_fit_is_titled_so():
    data, _ = measured()
    shrunk = ht.maxlik(data, shrink=True)
    figure = built_figure(Results(data, [shrunk], points=5), Design(("map",)))
    assert panels_of(figure)[0].get_title() == "Max. likelihood\nshrunk"


@pytest.mark.parametrize(("rotation", "azimuth"), [(0.6, -55), (-0.6, -125)])
def test_a_cat_is_seen_from_its_side(rotation, azimuth):
    data, estimates = measured()
    results = Results(data, estimates[:1], target=ht.states.Cat(rotation=rotation), points=41)
    figure = built_figure(results, Design(("surface",)))
    assert [axes.azim for axes in panels_of(figure)] == [azimuth] * 2


def test_a_fitted_model_is_not_called_a_target():
    data, estimates = measured()
    model = ht.fit(data, "coherent", loss=0)
    results = Results(data, estimates[:1], target=model.state, model=model, points=5)
    assert panels_of(built_figure(results, Design(("map",))))[0].get_title() == "Fitted model"


def test_an_unusable_result_says_so():
    data, _ = measured()
    origin = Origin(warnings=(Doubt("misread", "Misread.", severity=Severity.UNUSABLE),))
    bad = ht.Quadratures(data.x, data.theta, origin=origin)
    figure = built_figure(Results(bad, [RECIPES[0].fit(bad)], points=5), Design(("map",)))
    assert "Unusable" in figure.texts[0].get_text()


@pytest.mark.parametrize(
    ("count", "target", "design"),
    [
        (1, None, Design()),
        (2, None, Design(columns=1)),
        (3, STATE, Design()),
        (6, STATE, Design()),
        (1, None, Design(("map", "rho", "photons", "marginals"))),
        (1, None, Design(tuple(PANELS), columns=1)),
    ],
)
def test_nothing_is_clipped_and_no_panels_overlap(count, target, design):
    data, estimates = measured()
    shown = (estimates[::-1] * 2)[:count]
    figure = built_figure(Results(data, shown, target=target, points=11), design)
    assert figure.get_figwidth() == {1: 3.4, 2: 7}[design.columns]
    assert_nothing_is_clipped_or_overlaps(figure)


@pytest.mark.parametrize(("count", "columns", "extent"), [(1, 1, 1.5), (2, 1, 0.2), (2, 2, 0.6)])
def test_the_long_numbers_of_a_zoomed_map_stay_on_the_page_and_apart(count, columns, extent):
    data, estimates = measured()
    results = Results(data, estimates[:count], extent=extent, points=5, through=(4, 0))
    figure = built_figure(results, Design(columns=columns, centre=(-1, -0.5)))
    assert_nothing_is_clipped_or_overlaps(figure)
    labels = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(labels) >= 2
    assert not any(a.overlaps(b) for a, b in pairwise(labels))


def assert_nothing_is_clipped_or_overlaps(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    flat = [axes for axes in figure.axes if axes.name != "3d"]
    boxes = [part.get_tightbbox(renderer) for part in [*flat, *figure.legends]]
    for k, box in enumerate(boxes):
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.get_points())
        assert not any(box.padded(-1).overlaps(other) for other in boxes[:k])


def test_threads_draw_the_same_figure():
    data, estimates = measured()
    results, design = Results(data, estimates[:1], points=11), Design(("map", "surface"))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: figure_bytes(results, design, "pdf"), range(3)))) == 1


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"panels": ["map", "pie"]}, "no panel 'pie'"),
        ({"panels": []}, "needs a panel"),
        ({"columns": 3}, "columns"),
        ({"guides": "no"}, "guides"),
        ({"centre": 1}, "centre"),
        ({"model": "cat"}, "ht.fit"),
    ],
)
def test_a_bad_choice_is_named(tmp_path, choice, cause):
    data, estimates = measured()
    with pytest.raises(ht.InputError, match=cause):
        ht.save(tmp_path / "figure.png", data, estimates[0], **choice)
