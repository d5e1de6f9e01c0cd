"""The manual's reference names all that the library offers."""

import inspect
import re
from pathlib import Path

import homotomo as ht

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_every_public_name_and_keyword_is_in_the_reference():
    code = " ".join(re.findall(r"`([^`\n]+)`", PAGE.read_text(encoding="utf-8")))
    names = {*ht.__all__, *ht.states.__all__, *ht.studies.__all__, *ht.states.NAMED}
    calls = [getattr(ht, name) for name in ht.__all__]
    for call in (*filter(inspect.isfunction, calls), ht.Quadratures, *ht.states.NAMED.values()):
        names.update(inspect.signature(call).parameters)
    assert names - set(re.findall(r"\w+", code)) == set()
