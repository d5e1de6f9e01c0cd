from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import homotomo as ht
from homotomo.export.figures import heatmap, literal, new_figure, render
from homotomo.export.publication import figure_bytes, publication_figure
from homotomo.export.results import Results
from homotomo.methods.registry import METHODS
from tests.export.examples import STATE, measured


def test_a_heatmap_has_q_across_p_upwards_and_zero_in_the_middle_of_its_scale():
    figure, axis = new_figure(2, 2), np.array([-1.0, 0, 1])
    axes = figure.subplots()
    values = np.array([[0, 0, -1], [0, 0, 0], [2, 0, 0]], float)
    assert heatmap(axes, axis, values).get_clim() == (-2, 2)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba(), int)[::-1]
    for point, redder in [((-1, 1), True), ((1, -1), False)]:
        x, y = axes.transData.transform(point).astype(int)
        assert (pixels[y, x, 0] - pixels[y, x, 2]) * (1 if redder else -1) > 50


def test_users_text_is_neither_mathtext_nor_markup():
    figure = new_figure(3, 1)
    figure.suptitle(literal("$\\nonsense{$ --><script>\x00\n&\\$a$"))
    tags = {element.tag for element in ElementTree.fromstring(render(figure, "svg")).iter()}
    assert not any("script" in tag for tag in tags)
    with pytest.raises(ht.InputError, match="png, svg or pdf"):
        render(figure, "gif")


def test_the_figure_shows_each_estimate_in_its_colour_with_its_errors():
    data, estimates = measured()
    results = Results(data, estimates, target=STATE, points=21, through=(0.6, 0.8))
    figure = publication_figure(results)
    *maps, radial, _ = figure.axes
    assert len({axes.images[0].get_clim() for axes in maps}) == 1
    assert "corrected for 90 %" in maps[3].get_title().replace("\n", " ")
    labels = [text.get_text() for text in figure.legends[0].texts]
    assert labels == ["Target", *(estimate.label for estimate in estimates)]
    cut = results.radial
    for estimate, axes, line, band in zip(
        estimates, maps[1:], radial.lines[2:], radial.collections, strict=True
    ):
        W, sigma = estimate.wigner(cut.q, cut.p), estimate.sigma(cut.q, cut.p)
        assert np.array_equal(axes.images[0].get_array(), estimate.on_grid(points=21).values)
        assert line.get_color() == METHODS[estimate.method].colour
        assert np.array_equal(line.get_ydata(), W)
        assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx((W + sigma).max())


@pytest.mark.parametrize(("count", "target"), [(1, None), (2, None), (3, STATE), (6, STATE)])
def test_nothing_is_clipped_and_no_panels_overlap(count, target):
    data, estimates = measured()
    shown = (estimates[::-1] * 2)[:count]
    figure = publication_figure(Results(data, shown, target=target, points=11))
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [part.get_tightbbox(renderer) for part in [*figure.axes, *figure.legends]]
    for k, box in enumerate(boxes):
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.get_points())
        assert not any(box.padded(-1).overlaps(other) for other in boxes[:k])


def test_threads_draw_the_same_figure_and_leave_the_settings_alone():
    data, estimates = measured()
    results, before = Results(data, estimates[:1], points=11), dict(dict.items(mpl.rcParams))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(figure_bytes, [results] * 3, ["pdf"] * 3))) == 1
    assert dict(dict.items(mpl.rcParams)) == before
