"""HTML for `Text`. Every function here escapes what it is given, so users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from homotomo.dashboard.model.wording import said

_SUBSCRIPTS = re.compile(r"\b(σ|d|k)_(W|L2|F|c)\b")


class Html(str):
    """Text that is already markup."""


def text(content: object) -> Html:
    """Escape plain text, and set the symbols σ_W, d_L2, d_F and k_c with subscripts."""
    if isinstance(content, Html):
        return content
    return Html(_SUBSCRIPTS.sub(r"\1<sub>\2</sub>", escape(str(content))))


def tag(name: str, *content: object, kind: str = "", colour: str = "") -> Html:
    """An element with the CSS class `kind`. `colour` sets its --mark variable."""
    attributes = f' class="{kind}"' * bool(kind) + f' style="--mark:{colour}"' * bool(colour)
    return Html(f"<{name}{attributes}>{joined(content)}</{name}>")


def joined(content: Iterable[object]) -> Html:
    return Html("".join(map(text, content)))


def hint(sentence: str) -> Html:
    """A line of quiet explanation."""
    return tag("p", sentence, kind="hint")


def sentences(items: Iterable[str], kind: str) -> Html:
    """Each sentence once, marked as a "note", "warning" or "problem"."""
    return joined(tag("p", said(item), kind=kind) for item in dict.fromkeys(items))


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    head = tag("tr", *(tag("th", cell) for cell in header))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", head, *body), kind="scroll")


def snippet(code: str) -> Html:
    """Code, exactly as it is, with a button that copies it."""
    return tag("div", tag("button", "Copy"), tag("pre", Html(escape(code))), kind="snippet")
