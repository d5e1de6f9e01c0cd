import holoviews as hv
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from homotomo.dashboard.widgets.drawings import rendered


def test_drawing_leaves_alone_the_page_that_is_running_a_callback():
    page = Document()
    theme = page.theme
    with patch_curdoc(page):
        figure = rendered(hv.Curve([1, 2]) * hv.Curve([2, 1]), "Two lines")
    assert page.theme is theme
    assert not page.session_destroyed_callbacks
    assert figure.document is None
    assert len(figure.renderers) == 2
