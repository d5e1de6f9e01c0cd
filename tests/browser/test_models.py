"""Fitting a model on the page, and building a figure of it."""

import io
import math

import numpy as np
from PIL import Image

import homotomo as ht


def test_a_fitted_model_becomes_the_target_of_a_figure_and_a_report(visit, tmp_path):
    run = ht.states.Squeezed(5, rotation=-0.7, loss=0.3).sample(4000, seed=3)
    np.savez(file := tmp_path / "run.npz", x=run.x, theta=run.theta)
    model = ht.fit(ht.load(file), "squeezed", phase_noise=math.radians(2))

    visitor = visit("tab=density&state=squeezed")
    visitor.press("Measured")
    visitor.upload("Upload files", file)
    visitor.sees("run.npz: 4,000 samples")
    visitor.open_tab("Numbers")
    visitor.control("textbox", "Phase noise").fill("2")
    visitor.press("Fit to the data")
    visitor.sees("This state is now the target")
    for _, value, _ in model.rows():
        visitor.sees(value)
    visitor.page.get_by_role("cell", name="Squeezing (dB)").wait_for()

    visitor.open_tab("Export")
    for choice in ("One column", "Back-projection", "Cuts"):
        visitor.press(choice)
    preview = visitor.page.get_by_alt_text("Preview of the figure")
    shape = "image => image.naturalHeight / image.naturalWidth"
    visitor.until(lambda: 0 < (preview.evaluate(shape) or 0) < 0.55)  # one row of two maps
    with Image.open(io.BytesIO(visitor.download("PNG", tmp_path).read_bytes())) as picture:
        assert picture.width == 1020
        assert abs(picture.height / picture.width - preview.evaluate(shape)) < 0.01
    report = visitor.download("Save the report", tmp_path).read_text(encoding="utf-8")
    assert all(value in report for _, value, _ in model.rows())
