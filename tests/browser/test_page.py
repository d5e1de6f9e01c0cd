"""The page as a whole, and the server behind it."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import homotomo as ht
from tests.browser import driver

STATE = ht.states.Coherent(1 + 0.5j)
DATA = STATE.sample(20_000, seed=3)
QUERY = "state=coherent&J=20000&seed=3&L=6&N=8&M=10&kc=5"
WHITE = "rgb(255, 255, 255)"
FRAMES = """[...Bokeh.documents[0].all_models].filter((model) => model.type == "Figure")
    .map((plot) => Bokeh.index.find_one(plot)).filter((view) => view?.el.offsetWidth)
    .map((view) => [view.frame.bbox.width, view.frame.bbox.height,
        view.el.getBoundingClientRect().right, view.el.getBoundingClientRect().bottom])"""
ZOOMED_OPACITY = """async () => {
    const plot = [...Bokeh.documents[0].all_models].find((model) => model.type == "Figure"
        && model.renderers.some((r) => r.data_source.name == "map series"))
    const view = Bokeh.index.find_one(plot), { left, vcenter } = view.frame.bbox
    plot.x_range.setv({ start: -2, end: 2 })
    await view.ready
    const { ctx } = view.canvas_view.overlays
    return [left - 10, left + 10].map((x) => ctx.getImageData(x, vcenter, 1, 1).data[3])
}"""


def series(N, M):
    return ht.series(DATA, L=6, N=N, M=M).on_grid()


@pytest.mark.parametrize("size", [(1440, 900), (1280, 720), (1920, 1080)])
def test_the_first_screen_fits_with_square_pixels(visit, size):
    visitor = visit(size=size)
    visitor.sees("Negativity is significant")

    def layout():
        frames = np.reshape(visitor.at_rest(lambda: visitor.page.evaluate(FRAMES)), (-1, 4))
        square = np.abs(frames[:, 0] - frames[:, 1]) <= 1
        return {"plots": len(frames), "square": square.sum(), "fit": np.all(frames[:, 2:] <= size)}

    visitor.finds(layout, {"plots": 6, "square": 3, "fit": True})


def test_the_page_appears_before_its_patience_ends_with_one_fetch_of_the_frame(browser, server):
    with browser.new_context() as context:
        context.add_init_script("const now = Date.now(); Date.now = () => now")
        page, asked = context.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(server.url, timeout=1000 * driver.SECONDS)
        page.get_by_role("tab", name="Explore").wait_for(timeout=1000 * driver.SECONDS)
    assert sum("panel-material-ui.bundle.js" in url for url in asked) == 1


def test_a_drag_moves_the_picture_and_its_last_value_wins(visit):
    visitor = visit(QUERY)
    visitor.shows("map series", series(8, 10).values)
    visitor.shows("map backprojection", ht.backprojection(DATA, kc=5).on_grid().values)
    history = visitor.page.evaluate("history.length")
    slider = visitor.control("slider", "Radial order M")
    box, mouse = visitor.at_rest(slider.bounding_box), visitor.page.mouse
    mouse.move(box["x"] + 0.1 * box["width"], box["y"] + 10)
    mouse.down()
    mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 10, steps=15)
    visitor.shows("map series", series(8, int(slider.input_value())).values)
    mouse.move(box["x"] + 0.25 * box["width"], box["y"] + 10, steps=15)
    mouse.up()
    M = int(slider.input_value())
    assert 20 < M < 30
    visitor.shows("map series", series(8, M).values)
    visitor.links(M=M)
    assert visitor.page.evaluate("history.length") == history + 1

    visitor.control("slider", "Angular order N").press("ArrowRight")
    visitor.shows("map series", series(9, M).values)


def test_a_change_made_while_the_page_loads_is_not_lost(visit):
    visitor = visit(QUERY)
    box = visitor.page.get_by_role("spinbutton", name="Radial order M")
    box.fill("14")
    box.press("Enter")
    visitor.shows("map series", series(8, 14).values)
    visitor.sees("M=14")


def test_the_switch_and_the_cuts(visit):
    visitor, grid = visit(QUERY), series(8, 10)
    exact = STATE.wigner(grid.q, grid.p[:, None])
    visitor.shows("map target", exact)
    visitor.click_at("map series", 1.4, 0.7)
    visitor.until(lambda: "q" in visitor.query)
    q, p = float(visitor.query["q"]), float(visitor.query["p"])
    assert (q, p) == pytest.approx((1.4, 0.7), abs=0.06)
    visitor.until(lambda: visitor.column("circular series", "y").max(initial=0) > 0.2)
    r = visitor.column("radial series", "x")
    along = r * q / np.hypot(q, p), r * p / np.hypot(q, p)
    upper = grid.estimate.wigner(*along) + grid.estimate.sigma(*along)
    visitor.finds(
        lambda: visitor.column("radial series", "high")[1:-1], pytest.approx(upper[1:-1], abs=1e-4)
    )
    visitor.press("W − target")
    visitor.shows("map series", grid.values - exact)
    visitor.press("σ")
    visitor.shows("map series", grid.sigma)


def test_a_double_click_leaves_the_cuts_where_they_were(visit):
    visitor = visit(f"{QUERY}&q=1.4&p=0.7")
    visitor.sees("egativity")
    visitor.click_at("map series", -2, 1, click_count=2, delay=20)
    # The server takes events in order, so this one shows that it has seen the clicks.
    visitor.type("Radial order M", 12)
    visitor.links(M="12")
    assert (visitor.query["q"], visitor.query["p"]) == ("1.4", "0.7")


def test_a_zoomed_map_stays_within_its_frame(visit):
    visitor = visit(QUERY)
    visitor.sees("egativity")
    visitor.control("slider", "Radial order M")
    visitor.finds(lambda: visitor.page.evaluate(ZOOMED_OPACITY), [0, 255])


def test_the_chosen_theme_outlasts_a_new_tab(visit):
    visitor = visit(f"{QUERY}&theme=dark")
    visitor.until(lambda: "state.real" in visitor.query)
    assert visitor.query["theme"] == "dark"
    visitor.press("Toggle theme")
    visitor.until(lambda: "theme" not in visitor.query)
    visitor.open_tab("Export")
    visitor.sees("import homotomo as ht")
    expect(visitor.page.locator("body")).to_have_css("background-color", WHITE)


def test_bad_values_are_reported_and_the_rest_still_apply(visit):
    visitor = visit(QUERY.replace("kc=5", "kc=<b>fast</b>"))
    assert "'<b>fast</b>'" in visitor.sees("Ignored in the link: kc must be")
    visitor.shows("map series", series(8, 10).values)
    visitor.type("Radial order M", -3)
    visitor.sees("“Radial order M” must be a whole number from 0 to 300, not -3")
    visitor.reads("Radial order M", 10)
    visitor.shows("map series", series(8, 10).values)
    visitor.type("Radial order M", 120)
    visitor.shows("map series", series(8, 120).values)
    visitor.misses("must be")


def test_a_picture_that_cannot_be_drawn_is_flagged_until_it_is(visit):
    visitor = visit("state=thermal&state.mean_photons=60&J=2000&kc=1")
    visitor.type("Cutoff kc", 39)
    visitor.sees("Not all of the page is up to date")
    visitor.type("Radial order M", 7)
    visitor.links(M="7")
    visitor.sees("Lower kc")
    visitor.type("Cutoff kc", 0.5)
    visitor.misses("Not all of the page")


def test_a_lost_connection_shows_and_a_reload_restores_the_settings(visit):
    with driver.serving() as first:
        visitor = visit(QUERY, first.url)
        visitor.type("Radial order M", 14)
        visitor.links(M="14")
    visitor.sees("The connection to homotomo is lost")
    with driver.serving(port=first.port):
        visitor.page.get_by_role("link", name="Reload").click()
        visitor.faults.clear()  # the browser logs the connection that broke
        visitor.shows("map series", series(8, 14).values)
        visitor.page.close()


def test_a_password_guards_served_files(visit, tmp_path):
    ht.save(tmp_path / "run.csv", DATA)
    with driver.serving(tmp_path / "run.csv", env={"HOMOTOMO_PASSWORD": "σ 2"}) as server:
        visitor = visit("L=6&N=8&M=10", server.url)
        for password, answer in [("wrong", "That is not the password"), ("σ 2", "run.csv")]:
            visitor.page.get_by_label("Password").fill(password)
            visitor.press("Open the dashboard")
            visitor.sees(answer)
        visitor.shows("map series", series(8, 10).values)
        visitor.page.close()


def test_panel_serves_the_app_folder(visit):
    app = Path(__file__).parents[2] / "app"
    with driver.serving(app, "--address", "127.0.0.1", command=("-m", "panel", "serve")) as server:
        visitor = visit(QUERY, f"{server.url}app")
        visitor.type("Radial order M", 12)
        visitor.shows("map series", series(8, 12).values)
        visitor.page.close()
