"""The controls at the left of the page. Those out of sight are built when they are first shown."""

from typing import Any

from homotomo.dashboard.model.settings import ORDERS, ZOOM
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.runtime.play import Player
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import built_when, segmented, setting
from homotomo.dashboard.widgets.markup import hint, joined, tag
from homotomo.dashboard.widgets.state_controls import state_controls, state_menu
from homotomo.dashboard.widgets.uploads import Upload

_FIT = ("cutoff", "efficiency", "efficiency_error", "shrink_maxlik")
_RARE = ("shrink", "overlay", "q", "p", *ZOOM)
_RARE_SIMULATED = ("phases", "seed")


def sidebar(store: Store, loader: Loader, player: Player) -> Any:
    """Samples first, then the orders; what is rarely needed is folded away."""
    settings = store.settings

    def simulated() -> bool:
        return bool(settings.source == "simulated")

    def has_state() -> bool:
        return simulated() or settings.compare

    def controls(*names: str) -> list[Any]:
        return [setting(store, name) for name in names]

    def rare() -> list[Any]:
        return [
            built_when([settings], has_state, lambda: [state_controls(store, rare=True)]),
            built_when([settings], simulated, lambda: controls(*_RARE_SIMULATED)),
            *controls(*_RARE),
        ]

    return plots.stack(
        segmented(store, "source", wide=True, margin=(8, 10, 4, 10)),
        built_when(
            [settings],
            lambda: not simulated(),
            lambda: [_upload_panel(store, loader), *controls("compare")],
        ),
        built_when(
            [settings], has_state, lambda: [state_menu(store), state_controls(store, rare=False)]
        ),
        built_when(
            [settings],
            simulated,
            lambda: [setting(store, "J", logarithmic=True), _experiment(store, player)],
        ),
        _heading(store),
        *controls(*ORDERS, "maxlik"),
        built_when([settings], lambda: settings.maxlik, lambda: controls(*_FIT)),
        _more(store),
        built_when([store], lambda: store.unfolded, rare),
    )


def _upload_panel(store: Store, loader: Loader) -> Any:
    """The upload button, over the name of the measurement on show."""
    name = Text(margin=(0, 10))

    def follow(*_: object) -> None:
        if (measurement := store.measurement) is not None:
            files = store.read_from
            saved = f", as saved in {files.signal[0].name}" if files.is_saved_analysis else ""
            name.show(hint(f"{measurement.name}: {len(measurement.data):,} samples{saved}"))
        else:
            name.show("")

    store.param.watch(follow, "measurement")
    follow()
    tooltip = "Choose or drop tables, arrays, one file for each phase, a zip, or a saved analysis."
    upload = Upload("Upload files", tooltip, loader.take_upload, sizing_mode="stretch_width")
    return plots.stack(upload, name)


def _experiment(store: Store, player: Player) -> Actions:
    """Buttons that repeat or replay the experiment, and how many of its samples have arrived."""
    settings = store.settings

    def draw_again() -> None:
        settings.seed = (settings.seed + 1) % 2**32

    acts = {"again": draw_again, "play": player.toggle, "reset": player.reset, "all": player.finish}
    panel = Actions(lambda name: acts[name](), margin=(4, 10))

    def show(*_: object) -> None:
        about = "The samples accumulate, and W emerges from the noise."
        buttons = tag(
            "div",
            action("Draw again", "again", "Repeat the experiment with the next seed."),
            action("Pause" if player.playing else "Play", "play", about),
            action("Reset", "reset", "Go back to the first few samples."),
            kind="buttons wide",
        )
        arrived = tag(
            "div",
            hint(f"{store.arrived:,} of {settings.J:,} samples so far"),
            action("Show all", "all", "Use all J samples."),
            kind="head",
        )
        panel.show(joined([buttons, arrived]) if store.arrived < settings.J else buttons)

    settings.param.watch(show, ["upto", "J", "phases"])
    player.param.watch(show, "playing")
    show()
    return panel


def _heading(store: Store) -> Actions:
    settings = store.settings
    panel = Actions(lambda _: setattr(settings, "automatic", ORDERS), margin=(8, 10, 2, 10))

    def show(*_: object) -> None:
        on = settings.automatic == ORDERS
        about = "Choose L, N, M and kc from the data, and keep doing so until you move one of them."
        auto = action("Auto: on" if on else "Auto", "auto", about, pressed=on)
        panel.show(tag("div", tag("h3", "Reconstruction"), auto, kind="head"))

    settings.param.watch(show, "automatic")
    show()
    return panel


def _more(store: Store) -> Actions:
    panel = Actions(lambda _: setattr(store, "unfolded", not store.unfolded), margin=(6, 10))

    def show(*_: object) -> None:
        about = "Controls that are rarely needed."
        panel.show(tag("div", action("More", "more", about, pressed=store.unfolded), kind="fold"))

    def unfold_if_asked(*_: object) -> None:
        store.unfolded |= any(name in (*_RARE, *_RARE_SIMULATED) for name in store.asked)

    store.param.watch(show, "unfolded")
    store.param.watch(unfold_if_asked, "asked")
    show()
    return panel
