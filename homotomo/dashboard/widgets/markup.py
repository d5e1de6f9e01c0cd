"""HTML for `Text`. Every function here escapes what it is given, so users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from homotomo.dashboard.model.wording import REFUSED, said
from homotomo.support.doubts import Doubt, Severity
from homotomo.support.validation import InputError

_SUBSCRIPTS = re.compile(r"\b(σ|d|k)_(W|L2|F|c)\b")
_KINDS = {Severity.UNUSABLE: "unusable", Severity.DOUBTFUL: "warning", Severity.NOTED: "note"}
_ICONS = {
    "enlarge": "M7 1h4v4M11 1 7 5M5 11H1V7M1 11l4-4",
    "restore": "M7 1v4h4M11 1 7 5M5 11V7H1M1 11l4-4",
    "close": "M2 2l8 8M10 2l-8 8",
}
_SCALE_STOPS = 13


class Html(str):
    """Text that is already markup."""


def text(content: object) -> Html:
    """Escape plain text, and set the symbols σ_W, d_L2, d_F and k_c with subscripts."""
    if isinstance(content, Html):
        return content
    # Left to themselves, these would name the keywords of Python.
    plain = said(content) if isinstance(content, Doubt | InputError) else str(content)
    return Html(_SUBSCRIPTS.sub(r"\1<sub>\2</sub>", escape(plain)))


def tag(name: str, *content: object, kind: str = "", colour: str = "") -> Html:
    """An element with the CSS class `kind`. `colour` sets its --mark variable."""
    attributes = f' class="{kind}"' * bool(kind) + f' style="--mark:{colour}"' * bool(colour)
    return Html(f"<{name}{attributes}>{joined(content)}</{name}>")


def joined(content: Iterable[object]) -> Html:
    return Html("".join(map(text, content)))


def hint(sentence: str) -> Html:
    """A line of quiet explanation."""
    return tag("p", sentence, kind="hint")


def severity_kind(doubt: Doubt) -> str:
    """The CSS class that shows how grave a doubt is."""
    return "problem" if doubt.code == REFUSED else _KINDS[doubt.severity]


def sentences(items: Iterable[str], kind: str) -> Html:
    """Each sentence once, as a "note", "warning" or "problem"; a doubt by its severity."""
    return joined(
        tag("p", item, kind=severity_kind(item) if isinstance(item, Doubt) else kind)
        for item in dict.fromkeys(items)
    )


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    head = tag("tr", *(tag("th", cell) for cell in header))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", head, *body), kind="scroll")


def snippet(code: str) -> Html:
    """Code, exactly as it is, with a button that copies it."""
    return tag("div", tag("button", "Copy"), tag("pre", Html(escape(code))), kind="snippet")


def icon(name: str) -> Html:
    """A small sign for a button, which needs no font."""
    return Html(f'<svg class="icon" viewBox="0 0 12 12"><path d="{_ICONS[name]}"/></svg>')


def colour_scale(title: str, palette: Sequence[str], low: float, high: float) -> Html:
    """A horizontal colour bar, with the values at its ends and in its middle."""
    last = len(palette) - 1
    stops = (palette[round(last * k / (_SCALE_STOPS - 1))] for k in range(_SCALE_STOPS))
    strip = tag("i", colour=f"linear-gradient(to right,{','.join(stops)})")
    ticks = (tag("span", f"{v:g}".replace("-", "−")) for v in (low, (low + high) / 2, high))
    return tag("div", tag("span", title), tag("div", strip, *ticks), kind="scale")
