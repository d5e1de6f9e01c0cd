import io
import math
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import homotomo as ht
from homotomo.export.figures import heatmap, literal, new_figure, render
from homotomo.export.trend import trend_bytes, trend_figure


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


def test_zero_is_white():
    image = heatmap(new_figure(1, 1).subplots(), np.arange(2.0), np.eye(2))
    assert image.to_rgba(0.0) == pytest.approx((1, 1, 1, 1))


def test_a_pdf_has_truetype_fonts_while_the_global_settings_never_change():
    seen = []

    class Spy(Text):
        def draw(self, renderer):
            seen.append(mpl.rcParams["pdf.fonttype"])
            super().draw(renderer)

    figure = new_figure(2, 1)
    figure.add_artist(Spy(0.5, 0.5, r"W and $\sigma_W$"))
    content, theirs = render(figure, "pdf"), io.BytesIO()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
    assert set(seen) == {3}
    figure.savefig(theirs, format="pdf")
    assert b"/Type3" in theirs.getvalue()


def test_a_trend_has_a_bar_for_each_known_error():
    figure = trend_figure([5, 10, 20], [0.1, -0.1, 0.2], [0.01, math.nan, 0.03], "$ mW", "W(0,0)")
    (bars,) = figure.axes[0].collections
    np.testing.assert_allclose(
        bars.get_segments(), [[(5, 0.09), (5, 0.11)], [(20, 0.17), (20, 0.23)]]
    )
    assert trend_bytes(["$a", "b"], [1, math.nan], [0, 0], "", "", "png").startswith(b"\x89PNG")
