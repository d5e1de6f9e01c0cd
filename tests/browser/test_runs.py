"""Runs outlast the page and the server, and are compared and followed."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

import homotomo as ht
from homotomo.support.text import plus_minus
from tests.browser import driver

POWERS = (5, 10, 20, 40)


def state_at(power):
    return ht.states.PhotonSubtracted(power / 10, loss=0.1 + power / 100, rotation=0.4)


def written(path, state, seed):
    data = state.sample(6000, seed, phases=12)
    np.savetxt(path, np.c_[data.theta, data.x], "%.6f", ",", header="theta,x", comments="")
    return path


@pytest.fixture
def sweep(tmp_path):
    (folder := tmp_path / "sweep").mkdir()
    return [written(folder / f"pump_{power}mW.csv", state_at(power), power) for power in POWERS]


def w00(*paths):
    return ht.series(ht.load(paths)).wigner(0, 0)


def line(*paths, **settings):
    estimate = ht.series(ht.load(paths), **settings)
    return f"W(0,0) = {plus_minus(estimate.wigner(0, 0), estimate.sigma(0, 0))}"


def plots(visitor, x, y):
    def agrees():
        found = visitor.column("runs trend", "x"), visitor.column("runs trend", "y")
        return found[0].size == found[1].size == len(x) and np.allclose(found, [x, y], atol=1e-6)

    visitor.until(agrees)


def test_a_sweep_outlasts_a_killed_server_and_is_fitted_and_exported(visit, sweep, tmp_path):
    expected, place = list(map(w00, sweep)), ("--workspace", tmp_path / "kept")
    with driver.serving(*place) as server:
        visitor = visit("tab=runs", server.url)
        visitor.upload("Upload files as runs", *sweep)
        plots(visitor, POWERS, expected)
        visitor.until(lambda: len(list(tmp_path.glob("kept/runs/*/run.json"))) == 4)
        visitor.press("Open pump_20mW")
        visitor.sees(line(sweep[2]))
        visitor.type("Angular order N", 3)
        visitor.until(lambda: visitor.query.get("N") == "3" and "tab" not in visitor.query)
        before = visitor.at_rest(lambda: visitor.query)
        server.process.kill()
    with driver.serving(*place, port=server.port):
        visitor.page.reload()
        visitor.faults.clear()  # those of the connection that was cut
        settings = {"L": float(before["L"]), "N": 3, "M": int(before["M"])}
        visitor.sees(line(sweep[2], **settings))
        visitor.finds(lambda: visitor.query, before)

        visitor.open_tab("Numbers")
        visitor.choose("Model", "Photon-subtracted squeezed vacuum")
        visitor.press("Fit to the data")
        visitor.until(
            lambda: visitor.query.get("state") == "subtracted" and "state.rotation" in visitor.query
        )
        assert float(visitor.query["state.loss"]) == pytest.approx(0.3, abs=0.05)

        visitor.open_tab("Runs")
        visitor.press("Orders to suit each run")
        plots(visitor, POWERS, expected)
        visitor.sees("The largest is")
        text = visitor.download("CSV", tmp_path).read_text(encoding="utf-8")
        rows = list(csv.DictReader(line for line in io.StringIO(text) if line[0] != "#"))
        assert [(float(row["quantity"]), row["unit"]) for row in rows] == [
            (p, "mW") for p in POWERS
        ]
        assert [float(row["w00"]) for row in rows] == pytest.approx(expected)
        assert visitor.download("PDF", tmp_path).read_bytes().startswith(b"%PDF")
        visitor.page.goto("about:blank")


def test_the_table_counts_the_error_of_the_efficiency(visit, sweep):
    estimate = ht.maxlik(ht.load(sweep[0]), efficiency=0.8)
    photons = ht.assess(estimate, efficiency_error=0.05).table().get("mean_photons")
    visitor = visit("tab=runs&maxlik=true&matrix=maxlik&efficiency=0.8&efficiency_error=0.05")
    visitor.upload("Upload files as runs", sweep[0])
    visitor.sees(plus_minus(photons.value, photons.error))


def test_a_run_is_its_owner_s_until_its_link_is_shared(visit, sweep):
    owner = visit("source=measured")
    owner.upload("Upload files", sweep[0])
    owner.sees("6,000 samples")
    first = owner.until(lambda: owner.query.get("run"))
    owner.upload("Upload files", sweep[3])
    owner.sees(line(sweep[3]))
    owner.until(lambda: owner.query["run"] != first)  # the address follows after a pause
    owner.page.go_back()
    owner.sees(line(sweep[0]))
    owner.open_tab("Runs")
    (name := owner.control("textbox", "Name of pump_5mW")).fill("<b>=low")
    name.press("Enter")
    owner.sees("<b>=low")

    guest = visit(f"run={first}&tab=runs")
    guest.sees("shared with you")
    guest.sees("pump_5mW.csv: 6,000 samples")
    expect(guest.page.get_by_role("checkbox", name="Compare")).to_have_count(1)
    expect(guest.page.get_by_role("button", name="Delete")).to_have_count(0)

    owner.page.once("dialog", lambda dialog: dialog.accept())
    owner.press("Delete <b>=low")
    owner.misses("<b>=low")
    guest.page.reload()
    guest.sees("There is no such run")


def test_back_to_a_deleted_run_shows_no_other_in_its_place(visit, sweep):
    visitor = visit("source=measured")
    visitor.upload("Upload files", sweep[0])
    visitor.sees(line(sweep[0]))
    first = visitor.until(lambda: visitor.query.get("run"))
    visitor.upload("Upload files", sweep[3])
    visitor.sees(line(sweep[3]))
    visitor.until(lambda: visitor.query["run"] != first)
    visitor.open_tab("Runs")
    visitor.until(lambda: visitor.query.get("tab") == "runs")
    visitor.page.once("dialog", lambda dialog: dialog.accept())
    visitor.press("Delete pump_5mW")
    expect(visitor.page.get_by_role("button", name="Delete pump_5mW")).to_have_count(0)
    for _ in range(visitor.page.evaluate("history.length")):
        if visitor.query["run"] != first:
            visitor.page.go_back()
    visitor.sees("There is no such run")
    visitor.misses(line(sweep[3]))
    visitor.misses("pump_40mW.csv")
    visitor.page.go_forward()
    visitor.sees(line(sweep[3]))
    visitor.misses("There is no such run")


def test_a_run_beyond_the_quota_opens_and_the_page_asks_before_it_is_left(visit, sweep, tmp_path):
    with driver.serving("--workspace", tmp_path / "kept", "--quota", 1e-6) as server:
        visitor, asked = visit("source=measured", server.url), []
        visitor.upload("Upload files", sweep[0])
        visitor.sees(line(sweep[0]))
        assert "quota" in visitor.sees("was not kept")
        visitor.open_tab("Orders")  # a browser asks only once the page has been used
        visitor.page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
        visitor.page.goto("about:blank")
    assert (asked, (tmp_path / "kept").exists()) == (["beforeunload"], False)


def test_a_watched_run_grows_and_then_a_second_joins(visit, tmp_path):
    (folder := tmp_path / "today").mkdir()
    first = written(folder / "5mW_001.csv", state_at(5), 1)
    with driver.serving("--watch", folder, "--no-keep") as server:
        visitor = visit("", server.url)
        plots(visitor, [5], [w00(first)])
        whole = written(tmp_path / "whole.csv", state_at(5), 2).read_bytes()
        with (second := folder / "5mW_002.csv").open("wb", buffering=0) as stream:
            stream.write(whole[: (half := whole.index(b"\n", len(whole) // 2) + 1)])
            visitor.sees("1 still being written")
            visitor.page.wait_for_timeout(1500)
            stream.write(whole[half:])
        plots(visitor, [6000, 12_000], [w00(first), w00(first, second)])
        third = written(folder / "40mW_001.csv", state_at(40), 3)
        plots(visitor, [5, 40], [w00(first, second), w00(third)])
        visitor.open_tab("Explore")
        visitor.sees(line(third))
        visitor.page.goto("about:blank")
