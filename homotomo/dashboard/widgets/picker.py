"""Lists to pick from, written as markup, so that a long table of them costs one component."""

import zlib
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import param

from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import asset_text
from homotomo.dashboard.widgets.actions import action
from homotomo.dashboard.widgets.markup import Html


class Picker(hooks.Component):
    """Markup with the menus and buttons that were made by its methods since the last `show`."""

    html = param.String("")

    script = asset_text("web/picker.js")
    css = asset_text("web/text.css") + asset_text("web/picker.css")

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0} | options)
        self._shown: dict[tuple[str, str], Callable[[str], object]] = {}
        self._made: dict[tuple[str, str], Callable[[str], object]] = {}

    def menu(
        self, name: str, choices: Mapping[str, str], chosen: str, pick: Callable[[str], object]
    ) -> Html:
        """A list of labels by value. `name` is for screen readers, and unique on the page."""
        self._made |= {(_key(name), value): pick for value in choices if value != chosen}
        options = "".join(
            f'<option value="{escape(value)}"{" selected" * (value == chosen)}>'
            f"{escape(label)}</option>"
            for value, label in choices.items()
        )
        return Html(
            f'<select data-choice="{_key(name)}" aria-label="{escape(name)}">{options}</select>'
        )

    def button(self, label: str, name: str, act: Callable[[], object]) -> Html:
        self._made[_key(name), ""] = lambda _: act()
        return action(label, _key(name), name, name=name)

    def show(self, html: str) -> None:
        self._shown, self._made = self._made, {}
        self.push(html=html)

    def received(self, message: Any) -> None:
        # A choice may arrive after its menu has gone.
        if act := self._shown.get((str(message["name"]), str(message["value"]))):
            act(message["value"])


def _key(name: str) -> str:
    return str(zlib.crc32(name.encode(errors="replace")))
