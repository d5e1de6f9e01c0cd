"""Remakes the pictures of the README and the docs: `python -m docs.screenshots` in the checkout."""

import tempfile
from pathlib import Path

import numpy as np

import homotomo as ht
from tests.browser import driver

FOLDER = Path(__file__).parent.parent / "assets" / "screenshots"


def keep(visitor: driver.Visitor, sign: str, name: str) -> None:
    visitor.sees(sign)
    visitor.page.wait_for_timeout(3000)
    visitor.page.screenshot(path=FOLDER / f"{name}.png")
    visitor.page.close()


def lab_files(folder: Path) -> list[Path]:
    """A simulated run at twelve phases, with a detector offset."""
    run = ht.states.PhotonSubtracted(rotation=0.4).sample(120_000, seed=0, phases=12)
    paths = [folder / f"simulated_{15 * k}deg.npy" for k in range(12)]
    for k, path in enumerate(paths):
        np.save(path, run.x[k::12] + 0.15)
    return paths


def main() -> None:
    with driver.chromium() as browser, driver.serving() as server:
        keep(driver.Visitor(browser, server.url, (1440, 820)), "Negativity is", "explore")
        keep(
            driver.Visitor(browser, f"{server.url}?tab=orders", (1440, 820)), "rule stops", "orders"
        )
        visitor = driver.Visitor(browser, f"{server.url}?source=measured&tab=data&theme=dark")
        with tempfile.TemporaryDirectory() as folder:
            visitor.upload("Upload files", *lab_files(Path(folder)))
            keep(visitor, "The mean has a constant offset", "data")


if __name__ == "__main__":
    main()
