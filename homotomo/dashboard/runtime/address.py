"""The page's address: what it opens at, Back and Forward, and the link as a QR code."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode, urlsplit

import segno

from homotomo.dashboard.model.lessons import shared_query, with_lesson
from homotomo.dashboard.model.link import from_query
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.widgets.markup import Html, hint, joined, snippet, tag

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_LOCAL: str = joined(
    [
        "Only this computer can open this address. For a class, start homotomo with ",
        tag("code", "--address 0.0.0.0"),
        " and open the address that it prints.",
    ]
)
_NO_SAMPLES = "A link carries the settings, and no uploaded samples. For those, save the analysis."


def open_address(store: Store, pairs: Mapping[str, object]) -> None:
    """Take the settings that an address names. Served samples stay unless it names a state."""
    pairs = with_lesson(pairs)
    values, problems = from_query(pairs)
    if "state" in pairs or not store.served:
        store.settings.restore(values)
    elif values.keys() - {"state"}:
        store.settings.restore({"source": "measured"} | values)
    store.problems += tuple(problems)


def return_to(store: Store, query: str) -> None:
    """Take the settings and the theme of an earlier or later entry in the browser's history."""
    pairs = dict(parse_qsl(query))
    store.param.update(problems=(), dark=pairs.get("theme") == "dark", returns=store.returns + 1)
    if pairs.get("source") == "measured" and "run" not in pairs and store.settings.run:
        store.close_run()
    open_address(store, pairs)


def invitation(store: Store, base: str) -> Html:
    """The link to the page as it is now, and its QR code. `base` is where the browser found it."""
    values = store.values()
    link = f"{base}?{urlencode(shared_query(values))}"
    try:
        code = segno.make_qr(link).svg_inline(omitsize=True, light="#fff", title="QR code")
    except segno.DataOverflowError:
        code = hint("This link is too long for a QR code.")
    notes = [_LOCAL] * (urlsplit(base).hostname in _LOOPBACK)
    notes += [_NO_SAMPLES] * (values["source"] == "measured" and not values["run"])
    return joined([tag("div", Html(code), kind="code"), snippet(link), *map(hint, notes)])
