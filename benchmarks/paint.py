"""From a step of a slider to the painted heatmap, in Chromium."""

import statistics
from collections.abc import Iterator
from typing import Any

from benchmarks.opening import BARE, serving_bare
from benchmarks.report import Row, ms
from tests.browser import driver

_PAPER = "state=mixture&J=320000&L=6&N=8&M=30&kc=8"
_ROUNDS = 25
_STEP = """async (slider, [name, value]) => {
    const source = Bokeh.documents[0].get_model_by_name(name)
    const arrived = new Promise((resolve) => source.properties.data.change.connect(resolve))
    const start = performance.now()
    slider.value = value
    slider.dispatchEvent(new Event("input"))
    await arrived
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))
    return (performance.now() - start) / 1000
}"""


def rows() -> Iterator[Row]:
    with (
        driver.chromium() as browser,
        driver.serving() as ours,
        serving_bare() as theirs,
    ):
        page = driver.Visitor(browser, f"{ours.url}?{_PAPER}")
        plain = driver.Visitor(browser, f"{theirs.url}{BARE}")
        page.sees("Negativity is significant")
        plain.until(lambda: plain.column("map series", "image").size)
        for label, source, start, step in (
            ("Radial order M", "map series", 18, 1),
            ("Cutoff kc", "map backprojection", 6.8, 0.1),
        ):
            pairs = [
                (
                    _step(page, label, source, round(start + step * i, 1)),
                    _step(plain, "Radial order M", "map series", i),
                )
                for i in range(_ROUNDS)
            ]
            full, least = map(statistics.median, zip(*pairs, strict=True))
            yield Row(
                f"Slider to paint: {label}",
                f"{ms(full)}; bare {ms(least)}",
                full / least,
                1.5,
                "bare",
            )


def _step(visitor: Any, label: str, source: str, value: float) -> float:
    visitor.page.bring_to_front()
    visitor.page.wait_for_timeout(600)
    return float(visitor.control("slider", label).evaluate(_STEP, [source, value]))
