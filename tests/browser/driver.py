"""A server on loopback, and Chromium to visit it. The benchmarks and screenshots use these too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import psutil
from playwright.sync_api import expect, sync_playwright

SECONDS = 240  # the longest wait for anything; on a busy computer a page may take a minute
_IDLE_SHARE, _IDLE_SECONDS = 0.03, 0.5  # of one core, over this long
_STEADY_READINGS = 3  # a tenth of a second apart
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_READY = "!document.getElementById('loader') || window.Bokeh?.documents[0]?.is_idle"
_COLUMN = """([name, column]) => {
    const source = Bokeh.documents[0]?.get_model_by_name(name)
    const values = source?.data[column] ?? []
    return Array.from(column == "image" ? values[0] ?? [] : values)
}"""
_SPOT = """([name, x, y]) => {
    const plot = [...Bokeh.documents[0].all_models].find((model) => model.type == "Figure"
        && model.renderers.some((r) => r.data_source?.name == name))
    const view = plot && Bokeh.index.find_one(plot)
    if (!view?.el.offsetWidth) return null
    const box = view.el.getBoundingClientRect(), { x_scale, y_scale } = view.frame
    return [box.x + x_scale.compute(x), box.y + y_scale.compute(y)]
}"""


def chromium_path():
    """The browser named by $CHROMIUM, or else the first on the PATH; None if there is none."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    expect.set_options(timeout=1000 * SECONDS)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=flags)
        yield browser
        browser.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    @property
    def workspace(self):
        return self.log.with_name("workspace")

    def processor_seconds(self):
        """Used so far, with its worker processes."""
        own = psutil.Process(self.process.pid)
        return sum(sum(each.cpu_times()[:2]) for each in (own, *own.children()))

    def wait_until_idle(self):
        """It may be finishing a page's slow parts, or clearing closed pages away."""
        before = -1
        while (now := self.processor_seconds()) - before > _IDLE_SHARE * _IDLE_SECONDS:
            before = now
            time.sleep(_IDLE_SECONDS)

    def stop(self):
        self.process.terminate()
        self.process.wait(SECONDS)


@contextmanager
def serving(*arguments, command=("-m", "homotomo", "serve", "--no-browser"), port=None, env=None):
    """Run a Python command that takes --port, until it has answered and the block ends.

    Its workspace and its temporary files are in a folder that goes with it, unless `env` says else.
    """
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        line = [sys.executable, *command, *map(str, arguments), "--port", str(port)]
        own = {"HOMOTOMO_WORKSPACE": str(Path(folder) / "workspace"), "TMPDIR": folder}
        process = subprocess.Popen(line, stdout=log, stderr=log, env=os.environ | own | (env or {}))
        server = Server(process, port, Path(log.name))
        try:
            until(lambda: process.poll() is not None or listening(port))
            assert process.poll() is None, server.log.read_text()
            yield server
        finally:
            server.stop()


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def until(condition, pause=time.sleep):
    """Wait for `condition` to give something true, and return that."""
    end = time.monotonic() + SECONDS
    while not (result := condition()):
        assert time.monotonic() < end, "waited in vain"
        pause(0.1)
    return result


class Visitor:
    """One page, which notes every console error and every request that leaves the host."""

    def __init__(self, browser, url, size=(1440, 900), **options):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, **options)
        self._host = urlsplit(url).hostname
        self.page = page = self.context.new_page()
        self.faults = []
        page.set_default_timeout(1000 * SECONDS)
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self._note_request)
        page.goto(url)

    def _note_request(self, request):
        if urlsplit(request.url.removeprefix("blob:")).hostname not in (self._host, None):
            self.faults.append(f"request to {request.url}")

    def until(self, condition):
        return until(condition, lambda seconds: self.page.wait_for_timeout(1000 * seconds))

    def finds(self, read, expected):
        """Wait for `read` to give `expected`. A page is seldom at rest when it is first asked."""
        found = [None]

        def agrees():
            found[0] = read()
            return found[0] == expected

        try:
            self.until(agrees)
        except AssertionError:
            raise AssertionError(f"found {found[0]!r}, and not {expected!r}") from None

    def at_rest(self, read):
        """What `read` gives once that has stopped changing, as a place does after a transition."""
        readings = []

        def steady():
            readings.append(read())
            return readings[-_STEADY_READINGS:] == readings[-1:] * _STEADY_READINGS and readings[-1]

        return self.until(steady)

    def links(self, **expected):
        """Wait for the address bar to hold these parameters."""
        wanted = {name: str(value) for name, value in expected.items()}
        self.finds(lambda: {name: self.query.get(name) for name in wanted}, wanted)

    def sees(self, text):
        """Wait for `text` to be visible, and return the whole of the line that holds it."""
        found = self.page.get_by_text(text).filter(visible=True).first
        expect(found).to_be_visible()
        return found.inner_text()

    def misses(self, text):
        expect(self.page.get_by_text(text).filter(visible=True)).to_have_count(0)

    def column(self, name, column):
        """A column of the Bokeh data source with this name, as the browser has it now."""
        return np.array(self.page.evaluate(_COLUMN, [name, column]), dtype=float)

    def shows(self, name, expected):
        """Wait for the heatmap with this name to hold the `expected` array."""

        def agrees():
            image = self.column(name, "image")
            return image.size == expected.size and np.allclose(image, expected.ravel(), atol=1e-5)

        self.until(agrees)

    def control(self, role, name):
        self.page.wait_for_function(_READY)
        return self.page.get_by_role(role, name=re.compile(f"^{re.escape(name)}")).first

    def press(self, name):
        self.control("button", name).click()
        self.page.mouse.move(700, 5)  # or its tooltip would cover a neighbour

    def open_tab(self, name):
        self.control("tab", name).click()

    def choose(self, menu, option):
        self.control("combobox", menu).click()
        # The role depends on the version of panel-material-ui.
        self.control("option", option).or_(self.control("menuitem", option)).click()

    def type(self, name, value):
        box = self.control("spinbutton", name)
        box.fill(str(value))
        box.press("Enter")

    def reads(self, name, value):
        expect(self.control("spinbutton", name)).to_have_value(str(value))

    def upload(self, button, *paths):
        """Choose files, or one folder, in the control with this label."""
        control = self.control("button", button)
        if paths and Path(paths[0]).is_dir():
            control = self.page.locator(f'input[webkitdirectory][aria-label^="{button}"]').first
        control.set_input_files(paths)

    def download(self, button, folder):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def click_at(self, source, x, y, **options):
        """Click the point (x, y) of the plot that draws the data source with this name."""
        self.page.wait_for_function(_READY)
        expect(self.page.locator("#loader")).to_be_hidden()
        spot = self.at_rest(lambda: self.page.evaluate(_SPOT, [source, x, y]))
        self.page.mouse.click(*spot, **options)

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))
