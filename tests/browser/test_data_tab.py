"""Dropping files in, and correcting what was made of them."""

import numpy as np
from playwright.sync_api import expect

import homotomo as ht


def pick(visitor, name, role):
    visitor.control("combobox", f"Role of {name}").select_option(label=role)


def test_a_measurement_is_completed_and_corrected_on_the_data_tab(visit, tmp_path):
    data = ht.states.Coherent(1 + 0.5j).sample(6000, seed=1)
    monitor = np.random.default_rng(2).normal(size=6000)
    table = np.c_[data.theta, 900 * data.x, monitor]
    np.savetxt(
        run := tmp_path / "<b>run.csv", table, delimiter=",", header="phase,CH1,CH2", comments=""
    )
    np.save(vacuum := tmp_path / "shot_noise.npy", 900 * ht.states.Vacuum().sample(9000, seed=3).x)

    visitor = visit("tab=data")
    visitor.upload("Drop your files here", run)
    visitor.sees('<b>run.csv: each of "CH1", "CH2" may be the quadratures')
    pick(visitor, "CH1", "Quadratures")
    visitor.sees("look uncalibrated")
    visitor.upload("Upload files", vacuum)
    visitor.sees("Calibrated on 9,000 vacuum samples")

    visitor.type("Radial order", 13)
    visitor.press("Other options")
    visitor.control("switch", "Mirror phases").click()
    visitor.sees("The phases were mirrored")
    visitor.open_tab("Explore")
    visitor.sees("M=13")

    visitor.open_tab("Data")
    visitor.press("Remove shot_noise.npy")
    visitor.sees("look uncalibrated")
    visitor.press("Back to the earlier measurement")
    visitor.sees("Calibrated on 9,000 vacuum samples")


def test_an_earlier_measurement_is_marked_as_such_and_keeps_its_own_remedy(visit, tmp_path):
    data = ht.states.Coherent(1 + 0.5j).sample(6000, seed=1, phases=12)
    np.savez(first := tmp_path / "first.npz", theta=data.theta, x=data.x + 0.4)
    np.savez(second := tmp_path / "second.npz", theta=data.theta, a=data.x, b=data.x[::-1])

    visitor = visit("tab=data")
    visitor.upload("Drop your files here", first)
    visitor.sees("constant offset of")
    visitor.upload("Upload files", second)
    visitor.sees("still show the earlier measurement")
    visitor.open_tab("Explore")
    visitor.type("Radial order", 13)
    visitor.sees("M=13")
    visitor.sees("still show the earlier measurement")
    visitor.press("Subtract it")
    visitor.misses("still show the earlier measurement")
    visitor.open_tab("Data")
    visitor.sees("Removed a constant offset")


def test_one_click_takes_the_step_that_a_refusal_offers(visit):
    visitor = visit("tab=data")
    visitor.press("A scan beside its piezo")
    visitor.sees("So it is a voltage")
    visitor.press("Recover the phases from the signal")
    visitor.sees("How the files were read")
    visitor.sees("The phases are good to about")
    visitor.press("Other options")
    expect(visitor.control("textbox", "Monitor column")).to_have_value("CH2")
    visitor.press("Start again")
    visitor.sees("Drop your files here")
