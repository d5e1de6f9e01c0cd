"""Buttons written as markup. Any number of them cost a page no more than one piece of text."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import Html, text


class Actions(Text):
    """`Text` whose `action` buttons call `act` with their value, as a string."""

    def __init__(self, act: Callable[[str], object], html: str = "", **options: Any) -> None:
        super().__init__(html, **options)
        self._act = act

    def received(self, value: object) -> None:
        # A click may arrive after its button has gone.
        if _attribute(value) in self.html:
            self._act(str(value))


def action(
    label: str, value: object, tooltip: str = "", *, pressed: bool | None = None, name: str = ""
) -> Html:
    """A button for `Actions`. `pressed` makes it a toggle; `name` is for a label that is a sign."""
    attributes = _attribute(value) + f' title="{escape(tooltip)}"' * bool(tooltip)
    attributes += f' aria-pressed="{str(pressed).lower()}"' * (pressed is not None)
    attributes += f' aria-label="{escape(name)}"' * bool(name)
    return Html(f"<button{attributes}>{text(label)}</button>")


def tab_strip(titles: Mapping[str, str], chosen: str) -> Html:
    """Tabs for `Actions`, from their titles by name."""
    tabs = "".join(
        f'<button role="tab" aria-selected="{str(name == chosen).lower()}"{_attribute(name)}>'
        f"{text(title)}</button>"
        for name, title in titles.items()
    )
    return Html(f'<div role="tablist">{tabs}</div>')


def _attribute(value: object) -> str:
    return f' data-action="{escape(str(value))}"'
