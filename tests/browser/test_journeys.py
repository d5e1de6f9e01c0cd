"""One journey for each kind of user."""

import re
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from playwright.sync_api import expect

import homotomo as ht
from homotomo.support.text import plus_minus


@pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")
def test_a_researcher_goes_from_raw_files_to_a_saved_analysis(visit, tmp_path):
    run = ht.states.Superposition(phase=1.0).sample(48_000, seed=1, phases=12)
    files = [tmp_path / f"<i>&quad_{15 * k}deg.npy" for k in range(12)]
    for k, path in enumerate(files):
        np.save(path, 900 * (run.x[k::12] + 0.2))
    np.save(vacuum := tmp_path / "off.npy", 900 * ht.states.Vacuum().sample(50_000, seed=2).x)
    (damaged := tmp_path / "damaged.npy").write_bytes(files[0].read_bytes()[:40])

    visitor = visit()
    visitor.press("Measured")
    visitor.sees("No measurement is loaded")
    visitor.upload("Upload files", *files)
    visitor.sees("vacuum record")
    visitor.sees("The top of <i>&quad_")
    visitor.upload("Upload a vacuum record", vacuum)
    visitor.sees("The mean has a constant offset")
    visitor.press("Subtract it")
    visitor.misses("The mean has a constant offset")

    data = ht.load(files, vacuum=vacuum, remove_offset=True)
    series = ht.series(data)
    visitor.open_tab("Explore")
    visitor.shows("map series", series.on_grid().values)
    visitor.sees(f"W(0,0) = {plus_minus(series.wigner(0, 0), series.sigma(0, 0))}")
    visitor.sees("The finite vacuum record adds")
    visitor.misses(re.compile("^Target"))

    visitor.control("switch", "Maximum likelihood").click()
    visitor.type("Efficiency", 0.95)
    fitted = ht.maxlik(data, efficiency=0.95)
    visitor.sees("Polynomial series, uncorrected")
    visitor.sees(f"W(0,0) = {plus_minus(fitted.wigner(0, 0), fitted.sigma(0, 0))}")
    visitor.open_tab("Numbers")
    visitor.sees("These numbers are corrected for an efficiency of 95 %")
    visitor.sees("include those of the calibration")
    visitor.sees("degrees of freedom")
    visitor.press("Polynomial series")
    visitor.sees("This ρ is not positive")

    visitor.open_tab("Export")
    assert "remove_offset=True" in visitor.sees("import homotomo as ht")
    assert visitor.download("PDF", tmp_path).read_bytes().startswith(b"%PDF")
    saved = visitor.download("Save the analysis", tmp_path)
    assert ht.open_analysis(saved).estimates[0].wigner(0, 0) == series.wigner(0, 0)

    visitor.open_tab("Explore")
    visitor.upload("Upload files", damaged)
    assert "still show the earlier measurement" in visitor.sees("damaged.npy")
    visitor.shows("map series", series.on_grid().values)
    visitor.open_tab("Data")
    visitor.press("Back to the earlier measurement")
    visitor.sees("Removed a constant offset")
    visitor.open_tab("Explore")
    visitor.until(lambda: "tab" not in visitor.query)

    settings = {name: value for name, value in visitor.query.items() if name != "run"}
    other = visit(urlencode(settings))
    other.sees("No measurement is loaded")
    other.upload("Upload files", saved)
    other.shows("map series", series.on_grid().values)
    other.shows("map maxlik", fitted.on_grid().values)


def test_a_lecturer_plays_a_lesson_and_shares_it(visit):
    visitor = visit("theme=dark", size=(1280, 720))
    visitor.choose("State", "Coherent state")
    visitor.open_tab("Learn")
    visitor.type("Phase θ", 0)

    def peak():
        x, density = visitor.column("marginal", "x"), visitor.column("marginal", "y")
        return x[density.argmax()] if x.size == density.size > 0 else np.nan

    visitor.until(lambda: abs(peak() - np.sqrt(2)) < 0.05)
    visitor.type("Phase θ", 90)
    visitor.until(lambda: abs(peak() - np.sqrt(0.5)) < 0.05)

    visitor.press("2. Too little M")
    visitor.sees("Lesson 2 of 6")
    visitor.sees("Truncation bias is likely to exceed")
    visitor.type("Radial order M", 18)
    visitor.misses("Truncation bias")

    def arrived():
        return visitor.column("noise series", "x").max(initial=0)

    visitor.press("Reset")
    visitor.finds(arrived, 100)
    visitor.press("Play")
    visitor.until(lambda: arrived() > 300)
    visitor.press("Pause")
    visitor.sees("of 20,000 samples so far")
    visitor.open_tab("Export")
    link = visitor.sees("?state=mixture").partition("?")[2]
    upto = int(dict(parse_qsl(link))["upto"])
    whole = ht.states.PhotonMixture().sample(20_000, seed=0)
    part = ht.series(ht.Quadratures(whole.x[:upto], whole.theta[:upto]), L=6, N=0, M=18)
    visitor.open_tab("Explore")
    visitor.shows("map series", part.on_grid().values)
    visitor.finds(arrived, upto)
    assert upto > 300

    student = visit(link, size=(820, 1180))
    student.shows("map series", part.on_grid().values)
    student.press("Next lesson")
    student.sees("Lesson 3 of 6")


def test_orders_are_chosen_by_eye_and_checked_by_a_study(visit):
    data = ht.states.Cat().sample(20_000, seed=0)
    automatic = ht.series(data)
    visitor = visit("state=cat&J=20000&K=10000", size=(1920, 1080))
    visitor.open_tab("Orders")
    visitor.sees("The paper's rule stops at M")
    visitor.until(lambda: visitor.column("best orders", "x").tolist() == [automatic.M])
    visitor.click_at("order errors", 12, 3)
    visitor.reads("Radial order M", 12)
    visitor.shows("orders map series", ht.series(data, automatic.L, 3, 12).on_grid().values)
    visitor.sees("Truncation bias is likely to exceed")
    visitor.press("Auto")
    visitor.reads("Angular order N", automatic.N)
    visitor.shows("orders map series", automatic.on_grid().values)

    visitor.open_tab("Error studies")
    visitor.press("Run")
    visitor.sees("Scatter")
    other = visit("tab=paper")
    other.press("Run")
    other.sees("Waiting for 1 other job")
    visitor.press("Cancel")
    visitor.sees("Cancelled")
    visitor.misses("Run the study again")
    visitor.type("Radial order M", 31)
    visitor.sees("Run the study again")
    other.sees("Done.")
    expect(other.page.get_by_alt_text("A single photon mixed with vacuum")).to_be_visible()

    visitor.press("Run")
    visitor.sees("% done")
    visitor.page.close()  # which has to end its study, or the next would wait for minutes
    other.choose("Figure", "7.")
    other.press("Run")
    other.until(other.page.get_by_alt_text("An odd cat state").is_visible)
    other.press("Open in Explore")
    other.reads("Radial order M", 46)
