"""The tabs, in the order of the work. A new tab is one row here."""

from typing import NamedTuple


class Tab(NamedTuple):
    """A tab of the page.

    Attributes:
        name: its value of the `tab` setting.
        view: its class under `dashboard.views`, which is called with the store and the updater.
        needs_samples: whether it has nothing to show without them.
        sections: further values of the setting, which open it at one of its sections.
    """

    name: str
    title: str
    view: str
    needs_samples: bool = True
    sections: tuple[str, ...] = ()


TABS = (
    Tab("data", "Data", "data.tab:DataView", needs_samples=False),
    Tab("explore", "Explore", "explore.tab:Explore"),
    Tab("orders", "Orders", "orders.tab:Orders"),
    Tab("density", "Numbers", "density.tab:DensityView"),
    Tab("runs", "Runs", "runs.tab:Runs", needs_samples=False),
    Tab("errors", "Error studies", "studies:Studies"),
    Tab("learn", "Learn", "learn.tab:Learn", needs_samples=False, sections=("paper",)),
    Tab("export", "Export", "export.tab:Export"),
)
TAB_OF = {name: tab for tab in TABS for name in (tab.name, *tab.sections)}
"""The tab that each value of the setting opens."""
