"""Lessons, history, the projector and the phone. Pages are slow to open, so each test does much."""

import re

import numpy as np
import pytest
import segno
from playwright.sync_api import expect

import homotomo as ht
from tests.browser import driver
from tests.browser.test_page import DATA, FRAMES, QUERY, series

PHOTON = ht.states.PhotonMixture().sample(20_000, seed=0)
RANGE = """(name) => {
    const { x_range: x, y_range: y } = [...Bokeh.documents[0].all_models].find(
        (plot) => plot.type == "Figure" && plot.renderers.some((r) => r.data_source.name == name))
    return [x.start, x.end, y.start, y.end]
}"""
HAS_SURFACE_SCRIPT = """[...Bokeh.documents[0].all_models].some(
    (model) => model.esm?.includes("fillTriangle"))"""


def lesson_two(M):
    return ht.series(PHOTON, L=6, N=0, M=M).on_grid().values


def frames(visitor):
    """Width, height, right edge and bottom edge of each plot in sight."""
    return np.array(visitor.page.evaluate(FRAMES)).reshape(-1, 4)


def in_sight(visitor, *locators):
    size = visitor.page.viewport_size

    def inside(box):
        sides = (("x", "width"), ("y", "height"))
        return box and all(0 <= box[start] <= size[side] - box[side] for start, side in sides)

    visitor.until(lambda: all(inside(locator.bounding_box()) for locator in locators))


def test_a_short_link_opens_a_lesson_for_a_projector_and_a_phone(visit):
    visitor = visit("lesson=2", size=(1280, 720))
    page = visitor.page
    visitor.shows("map series", lesson_two(6))
    visitor.press("Share")
    link = visitor.sees("?lesson=2")
    assert link == page.url.partition("?")[0] + "?lesson=2"
    code = re.search(r' d="([^"]+)"', segno.make_qr(link).svg_inline())[1]
    expect(page.locator("dialog .qrline")).to_have_attribute("d", code)
    visitor.press("Done")

    def fills_the_screen():
        found = frames(visitor)
        large = len(found) == 3 and np.sum(found[:, 0] > 340) == 2
        return large and np.all(found[:, 2:].round() <= (1280, 720))

    for M in (16, 18):  # a second time, since a plot has to be hidden again after it was shown
        visitor.press("Present")
        expect(page.get_by_role("slider")).to_have_count(1)
        visitor.until(fills_the_screen)
        visitor.type("Radial order M", M)
        visitor.shows("map series", lesson_two(M))
        visitor.press("Stop presenting")
        visitor.until(lambda: len(frames(visitor)) == 5)

    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.get_by_role("slider")).to_have_count(1)
    in_sight(visitor, page.get_by_text("M sets the finest"), page.get_by_role("slider"))
    visitor.until(lambda: any(w > 280 and x <= 390 and y <= 844 for w, _, x, y in frames(visitor)))
    visitor.press("Close the lesson")
    in_sight(visitor, visitor.control("slider", "Photon weight"))
    visitor.open_tab("Numbers")  # the tab with the most boxes side by side
    visitor.sees("Fit to the data")
    scroller = page.locator(".main-scroll")
    visitor.until(
        lambda: visitor.at_rest(lambda: scroller.evaluate("(box) => box.scrollWidth")) <= 390
    )


def test_back_undoes_one_change_at_a_time_and_forward_redoes_it(visit):
    visitor = visit(QUERY)
    page = visitor.page
    visitor.until(lambda: "state.real" in visitor.query)
    slider = visitor.control("slider", "Radial order M")
    for M in (11, 12, 13):
        slider.press("ArrowRight")
        visitor.links(M=M)
    visitor.open_tab("Learn")
    visitor.links(tab="learn")
    visitor.press("2. Too little M")
    visitor.links(lesson="2")

    page.go_back()
    visitor.sees("a detector sees projections")
    page.go_back()
    visitor.shows("map series", series(8, 13).values)
    page.go_back()
    visitor.shows("map series", series(8, 10).values)
    page.go_forward()
    visitor.reads("Radial order M", 13)

    visitor.type("Radius L", "5,5")
    visitor.links(L="5.5")
    visitor.type("Radius L", "5,5,5")
    visitor.reads("Radius L", 5.5)
    visitor.type("Samples J", "21,000")
    visitor.links(J="21000")
    visitor.press("More")
    visitor.type("Rotation (degrees)", 90)
    assert float(visitor.until(lambda: visitor.query.get("state.rotation"))) == np.pi / 2


def test_back_returns_from_an_upload_to_the_served_files(visit, tmp_path):
    ht.save(tmp_path / "served.csv", PHOTON)
    ht.save(tmp_path / "uploaded.csv", DATA)
    with driver.serving(tmp_path / "served.csv") as server:
        visitor = visit("L=6&N=0&M=6", server.url)
        page = visitor.page
        visitor.until(lambda: "source" in visitor.query)
        visitor.type("Radial order M", 16)
        visitor.links(M="16")
        visitor.upload("Upload files", tmp_path / "uploaded.csv")
        visitor.sees("uploaded.csv: 20,000 samples")
        run = visitor.until(lambda: "M" not in visitor.query and visitor.query.get("run"))
        visitor.open_tab("Error studies")
        visitor.until(lambda: "tab" in visitor.query)

        for _ in range(3):  # quicker than the server answers
            page.go_back()
        visitor.shows("map series", lesson_two(6))
        visitor.sees("served.csv: 20,000 samples")
        page.go_forward()
        visitor.shows("map series", lesson_two(16))
        page.go_forward()
        visitor.shows("map series", ht.series(DATA).on_grid().values)
        visitor.links(run=run)
        page.close()


def test_maps_are_framed_zoomed_enlarged_and_turned(visit):
    visitor = visit("state=cat&J=20000&L=6&N=8&M=28&kc=9", size=(1280, 720))
    page = visitor.page
    visitor.sees("Negativity is")
    visitor.finds(lambda: page.evaluate(RANGE, "map series"), [-4.25, 4.25] * 2)
    visitor.until(lambda: np.sum(frames(visitor)[:, 0] > 260) >= 3)
    track = visitor.control("slider", "Cutoff kc")
    expect(track).to_have_css("appearance", "none")  # the browser's own track can be black

    visitor.press("Hide Back-projection")
    visitor.misses("kc=9")
    visitor.press("Enlarge Polynomial series")
    visitor.until(lambda: frames(visitor)[:, 1].max(initial=0) > 430)
    visitor.links(hide="target,backprojection,maxlik")
    resting = visitor.at_rest(lambda: page.evaluate(FRAMES))
    width, _, right, bottom = max(resting, key=lambda frame: frame[1])
    page.mouse.move(right - 0.7 * width, bottom - 0.7 * width)
    page.mouse.down()
    page.mouse.move(right - 0.3 * width, bottom - 0.3 * width, steps=4)
    page.mouse.up()
    assert float(visitor.until(lambda: visitor.query.get("zoom"))) == pytest.approx(1.7, abs=0.1)
    page.go_back()
    visitor.finds(lambda: page.evaluate(RANGE, "map series"), [-4.25, 4.25] * 2)

    surface = page.get_by_role("img", name="3-D surface")
    assert not page.evaluate(HAS_SURFACE_SCRIPT)
    visitor.press("3-D")
    pictures = set()

    def is_new():
        picture = surface.evaluate("(canvas) => canvas.toDataURL()")
        return len(picture) > 20_000 and picture not in pictures and not pictures.add(picture)

    visitor.until(is_new)
    assert page.evaluate(HAS_SURFACE_SCRIPT)
    surface.press("ArrowLeft")
    visitor.until(is_new)
    visitor.type("Radial order M", 9)
    visitor.until(is_new)
    for plots in (4, 3):
        visitor.press("3-D")
        visitor.until(lambda plots=plots: len(frames(visitor)) == plots)


def test_doubts_follow_the_methods_in_view_and_their_buttons_cure_them(visit, tmp_path):
    visitor = visit("state=cat&J=20000&L=3&N=8&M=28&kc=9&hide=series&K=10")
    visitor.sees("Negativity is")
    visitor.misses("outside L")
    visitor.press("Show Polynomial series")
    visitor.press("Raise L above")
    visitor.until(lambda: "L" not in visitor.query)
    visitor.misses("outside L")

    visitor.press("Reset")
    visitor.sees("100 of 20,000 samples so far")
    visitor.open_tab("Error studies")
    visitor.press("Run")
    visitor.sees("J = 20,000")

    visitor.open_tab("Export")
    visitor.control("button", "PNG").hover()
    expect(visitor.page.get_by_role("tooltip")).to_have_css("pointer-events", "none")

    volts = 0.15 * PHOTON.x
    np.savetxt(path := tmp_path / "volts.csv", np.c_[PHOTON.theta, volts], header="theta_rad x")
    visitor.open_tab("Explore")
    visitor.press("Measured")
    visitor.upload("Upload files", path)
    visitor.sees("no number can be quoted")
    visitor.misses(re.compile(r"W\(0,0\) =|Negativity"))
    visitor.until(lambda: len(frames(visitor)) == 2)  # the maps, and no chart to read a number off
    first_map = visitor.page.locator(".cell.series .bk-Figure").filter(visible=True).first
    expect(first_map).to_have_css("opacity", "0.3")
    visitor.open_tab("Orders")
    visitor.until(lambda: len(frames(visitor)) == 0)
    visitor.press("Or state the vacuum's variance")
    expect(variance := visitor.page.get_by_role("textbox", name="Vacuum variance")).to_be_focused()
    variance.fill(str(0.5 * 0.15**2))
    variance.press("Enter")
    visitor.sees("rescaled from the declared vacuum variance")
    visitor.open_tab("Explore")
    expect(first_map).to_have_css("opacity", "1")
    expect(first_map).to_have_css("pointer-events", "auto")
