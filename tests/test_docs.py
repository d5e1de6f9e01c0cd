"""The examples run, and the links lead somewhere."""

import re
from pathlib import Path

import pytest

from homotomo.dashboard.model.settings import NAMES
from homotomo.states import NAMED

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"```python\n(.*?)```", text_of(page), re.DOTALL)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), names)
    assert len(names) > 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_every_url_parameter_and_state_is_documented():
    page = text_of(ROOT / "docs" / "dashboard.md")
    assert [name for name in {*NAMES, *NAMED} - {"automatic"} if f"`{name}`" not in page] == []


def test_the_manual_lists_every_code_of_a_doubt_and_no_other():
    source = "".join(map(text_of, (ROOT / "homotomo").rglob("*.py")))
    issued = re.findall(r'[dD]oubt\(\s*"([a-z-]+)"', source)
    rows = text_of(ROOT / "docs" / "doubts.md").partition("## Codes")[2]
    listed = set(re.findall(r"`([a-z-]+)`", rows))
    assert set(issued) - listed == set()
    assert [code for code in listed if f'"{code}"' not in source] == []
