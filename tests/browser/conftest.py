import os

import pytest

from tests.browser import driver


@pytest.fixture(scope="package")
def browser():
    if driver.chromium_path() is None:
        reason = "no Chromium on the PATH; install it, or set CHROMIUM to its program"
        (pytest.fail if os.environ.get("HOMOTOMO_REQUIRE_BROWSER") else pytest.skip)(reason)
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser):
    with driver.serving() as server:
        yield server
        log = server.log.read_text()
        assert log.count("\n") == 1, f"the server logged more than its address:\n{log}"


@pytest.fixture
def visit(browser, server):
    """Opens pages. None of them may log an error or ask another host for anything."""
    visitors = []

    def visit(query="", url=server.url, **options):
        visitors.append(driver.Visitor(browser, f"{url}?{query}", **options))
        return visitors[-1]

    yield visit
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.context.close()
    assert faults == []
