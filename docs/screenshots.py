"""Pictures of the page, from a checkout.

`python -m docs.screenshots` remakes those of the README and the docs. With `--sheets FOLDER` it
writes instead a contact sheet of each tab in each theme, which shows it on four screens.
"""

import argparse
import io
import re
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import homotomo as ht
from homotomo.dashboard.model.tabs import TAB_OF
from tests.browser import driver

FOLDER = Path(__file__).parent.parent / "assets" / "screenshots"
# Each screen's size, and its place on a sheet.
SCREENS = {
    (1440, 900): (0, 0),
    (1280, 720): (0, 920),
    (820, 1180): (1460, 0),
    (390, 844): (2300, 0),
}
SHEET = 2690, 1640
VIEWS = {name: f"tab={name}" for name in TAB_OF} | {
    "data": "tab=data&run={run}",
    "runs": "tab=runs&run={run}",
    "empty": "tab=data&source=measured",
    "maxlik": "maxlik=true&J=20000",
    "lesson": "lesson=2",
    "present": "lesson=2&present=true",
    "surface": "surface=true&hide=backprojection",
}
_WAITING = "Checking|Fitting|running|Working|Drawing|Opening|Reading the|to come"
_STILL_MILLISECONDS, _LOOKS = 1000, 30


def go_to(visitor: driver.Visitor, query: str) -> None:
    """Change the address as Back would, which is far quicker than opening a page."""
    visitor.page.evaluate(
        "query => { history.pushState(null, '', query); dispatchEvent(new Event('popstate')) }",
        f"?{query}",
    )
    # The server answers with the address in full.
    visitor.until(lambda: "seed" in visitor.query)


def picture(visitor: driver.Visitor, size: tuple[int, int]) -> Image.Image:
    """The page at this size, once it has stopped changing."""
    visitor.page.set_viewport_size({"width": size[0], "height": size[1]})
    visitor.page.mouse.move(size[0] / 2, 2)
    visitor.misses(re.compile(_WAITING))
    before = b""
    for _ in range(_LOOKS):
        visitor.page.wait_for_timeout(_STILL_MILLISECONDS)
        if before == (before := visitor.page.screenshot()):
            break
    return Image.open(io.BytesIO(before))


def uploaded(visitor: driver.Visitor) -> str:
    """Upload a simulated run at twelve phases, with a detector offset, and return its id."""
    go_to(visitor, "source=measured&tab=data")
    run = ht.states.PhotonSubtracted(rotation=0.4).sample(120_000, seed=0, phases=12)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"simulated_{15 * k}deg.npy" for k in range(12)]
        for k, path in enumerate(paths):
            np.save(path, run.x[k::12] + 0.15)
        visitor.upload("Upload files", *paths)
        visitor.sees("The mean has a constant offset")
    return visitor.query["run"]


def sheets(visitor: driver.Visitor, folder: Path, views: list[str], themes: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    run = uploaded(visitor)
    for theme in themes:
        for name in views:
            go_to(visitor, f"{VIEWS[name].format(run=run)}&theme={theme}")
            sheet = Image.new("RGB", SHEET, "grey")
            for size, place in SCREENS.items():
                sheet.paste(picture(visitor, size), place)
            sheet.save(folder / f"{name}-{theme}.png")


def manual(visitor: driver.Visitor) -> None:
    def keep(name: str, sign: str, size: tuple[int, int] = (1440, 820)) -> None:
        visitor.sees(sign)
        picture(visitor, size).save(FOLDER / f"{name}.png", optimize=True)

    go_to(visitor, "tab=explore")
    keep("explore", "Negativity is")
    go_to(visitor, "tab=orders")
    keep("orders", "rule stops")
    go_to(visitor, "lesson=6&present=true&surface=true")
    keep("present", "Lesson 6", (1280, 720))
    go_to(visitor, f"run={uploaded(visitor)}&tab=data&theme=dark")
    keep("data", "The mean has a constant offset", (1440, 900))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheets", type=Path, metavar="FOLDER")
    parser.add_argument("--views", nargs="+", choices=VIEWS, default=list(VIEWS))
    parser.add_argument("--themes", nargs="+", choices=["light", "dark"], default=["light", "dark"])
    asked = parser.parse_args()
    with driver.chromium() as browser, driver.serving() as server:
        # Unlike any address to come, so that the server answers each.
        visitor = driver.Visitor(browser, f"{server.url}?seed=1")
        visitor.sees("Negativity is")
        if asked.sheets:
            sheets(visitor, asked.sheets, asked.views, asked.themes)
        else:
            manual(visitor)


if __name__ == "__main__":
    main()
