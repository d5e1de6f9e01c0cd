"""Everything a visitor can set. Controls, links and presets are all made from this declaration."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import param

from homotomo.analysis.intervals import MAX_EFFICIENCY_ERROR
from homotomo.dashboard.model.tabs import TAB_OF
from homotomo.methods.backprojection.estimate import MAX_KC, MIN_KC
from homotomo.methods.maxlik.estimate import MAX_CUTOFF, MIN_EFFICIENCY
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import MAX_L, MAX_M, MAX_N, MIN_L
from homotomo.states import NAMED, State

ORDERS = ("L", "N", "M", "kc")
NEW_MEASUREMENT = {"source": "measured", "automatic": ORDERS, "cutoff": 0}
TARGET = "target"
MAPS = (TARGET, *METHODS)
MOST_PRESENTED = 2  # more maps than this are too small to see from the back of a room
ZOOM = ("zoom", "zoom_q", "zoom_p")
FARTHEST = 30
"""The largest q or p that the cuts or the zoom may be centred on."""

_MAP = f"({'|'.join(MAPS)})"
_RUN = "[A-Za-z0-9_-]{1,80}"
# A method's keyword has its own name on the page where another method had the keyword first.
_RENAMED = {("maxlik", "shrink"): "shrink_maxlik"}


def setting_name(method: str, keyword: str) -> str:
    """The page's setting for a keyword of a method."""
    return _RENAMED.get((method, keyword), keyword)


def _number(default: float, label: str, doc: str, **limits: Any) -> Any:
    kind: Any = param.Integer if isinstance(default, int) else param.Number
    return kind(default=default, label=label, doc=doc, **limits)


def _coordinate(default: float, label: str, doc: str) -> Any:
    return _number(default, label, doc, bounds=(-FARTHEST, FARTHEST), softbounds=(-6, 6), step=0.05)


def _choice(options: Mapping[str, str], label: str, doc: str) -> Any:
    return param.Selector(objects=dict(options), label=label, doc=doc)


def _text(pattern: str, label: str, doc: str) -> Any:
    """Text that is empty or fits `pattern`. `doc` completes "must be"."""
    return param.String(default="", regex=rf"({pattern})?\Z", label=label, doc=doc)


def _switch(label: str, doc: str) -> Any:
    return param.Boolean(default=False, label=label, doc=doc)


class Settings(param.Parameterized):
    """One page's settings. Their names are the page's URL parameters."""

    source = _choice(
        {"Simulated": "simulated", "Measured": "measured"},
        "Samples",
        "Draw samples from a known state, or reconstruct from your own measurement.",
    )
    state: Any = param.ClassSelector(
        class_=State,
        default=NAMED["cat"](),
        instantiate=False,
        label="State",
        doc="The state of light that is sampled, or that a measurement is held against.",
    )
    compare = _switch("Compare with a target", "Show a known state beside the measured one.")
    J = _number(
        80_000,
        "Samples J",
        "The number of homodyne measurements; the noise in W falls as 1/√J.",
        bounds=(1000, 10**7),
    )
    upto = _number(
        0, "Samples so far", "How many of the J samples have arrived; 0 is all.", bounds=(0, 10**7)
    )
    phases = _number(
        0,
        "Fixed phases",
        "How many equally spaced phases the local oscillator visits; 0 scans them at random.",
        bounds=(0, 180),
        softbounds=(0, 36),
    )
    seed = _number(
        0, "Seed", "The same seed gives the same samples.", bounds=(0, 2**32), softbounds=(0, 100)
    )

    automatic: Any = param.Parameter(ORDERS, doc="The orders that follow the data.")
    L = _number(
        6.0,
        "Radius L",
        "The radius of the disk in phase space on which the series lives; it must hold the state.",
        bounds=(MIN_L, MAX_L),
        softbounds=(1, 12),
        step=0.1,
    )
    N = _number(
        8,
        "Angular order N",
        "The finest angular detail kept, which is the furthest off-diagonal of the density matrix.",
        bounds=(0, MAX_N),
        softbounds=(0, 40),
    )
    M = _number(
        30,
        "Radial order M",
        "The finest radial detail kept: too low blurs the state, and too high adds noise.",
        bounds=(0, MAX_M),
        softbounds=(0, 100),
    )
    kc = _number(
        8.0,
        "Cutoff kc",
        "The highest wave number that back-projection keeps: too low blurs, too high adds noise.",
        bounds=(MIN_KC, MAX_KC),
        softbounds=(0.5, 16),
        step=0.1,
    )
    shrink = _switch(
        "Shrink noisy terms", "Scale the series' terms towards zero where noise outweighs them."
    )

    maxlik = _switch(
        "Maximum likelihood", "Also fit the physical state under which the samples are most likely."
    )
    cutoff = _number(
        0,
        "Photon cutoff (0: auto)",
        "The highest photon number that the fitted state may hold; 0 chooses it from the data.",
        bounds=(0, MAX_CUTOFF),
        softbounds=(0, 60),
    )
    efficiency = _number(
        1.0,
        "Efficiency",
        "The fraction of the light detected; below 1, maximum likelihood corrects for the loss.",
        bounds=(MIN_EFFICIENCY, 1),
        softbounds=(0.3, 1),
        step=0.01,
    )
    efficiency_error = _number(
        0.0,
        "± efficiency",
        "The standard error of the efficiency: it widens the 95 % intervals, and moves no "
        "estimate.",
        bounds=(0, MAX_EFFICIENCY_ERROR),
        softbounds=(0, 0.1),
        step=0.005,
    )
    shrink_maxlik = _switch(
        "Shrink the fit",
        "Scale the noisy parts of the fit towards zero: closer to the truth, but its errors "
        "leave out the bias of shrinking.",
    )

    show = _choice(
        {"W": "wigner", "W − target": "difference", "σ": "sigma", "W / σ": "score"},
        "Show",
        "The Wigner function, its error against the target, its standard error, or their ratio.",
    )
    hide = _text(f"{_MAP}(,{_MAP})*", "Hidden maps", f"some of {', '.join(MAPS)}, joined by commas")
    surface = _switch("3-D", "Show each map as a surface, which a drag turns.")
    present = _switch("Present", "Large maps, one cut and few sliders, for a projector.")
    q = _coordinate(0.0, "Cut through q", "The q of the point that both cuts pass through.")
    p = _coordinate(1.2, "Cut through p", "The p of the point that both cuts pass through.")
    zoom = _number(
        0.0,
        "Map half-width (0: auto)",
        "How far the maps reach from their centre; 0 frames the state.",
        bounds=(0, 2 * FARTHEST),
        softbounds=(0, 12),
        step=0.25,
    )
    zoom_q = _coordinate(0.0, "Map centre q", "The q in the middle of the maps.")
    zoom_p = _coordinate(0.0, "Map centre p", "The p in the middle of the maps.")
    overlay = _choice(
        {"Nothing": "none", "Other M": "M", "Other N": "N"},
        "Overlay on the cuts",
        "Draw the series at other orders too, to see whether it has converged.",
    )
    K = _number(
        100,
        "Data sets K",
        "How often a study repeats the experiment; its own error falls as 1/√K.",
        bounds=(10, 10_000),
        softbounds=(10, 1000),
    )
    matrix = _choice(
        {method.kind.title: name for name, method in METHODS.items()},
        "Density matrix of",
        "The method whose density matrix is shown.",
    )
    at_cut = _switch("At the cuts' point", "Follow W where the cuts cross, and not at the origin.")
    truth = _switch(
        "True error", "Show the real distance to the target, which an experiment cannot."
    )
    theta = _number(
        90,
        "Phase θ (degrees)",
        "The local oscillator's phase, which picks the quadrature.",
        bounds=(0, 360),
    )
    n = _number(
        2, "Angular order n", "How often the term repeats round the origin.", bounds=(0, 12)
    )
    m = _number(
        3, "Radial order m", "How often the term changes sign along a radius.", bounds=(0, 15)
    )
    tab: Any = param.Selector(objects=list(TAB_OF), default="explore", doc="The tab that is open.")
    run = _text(_RUN, "Run", "the name of a kept run, in letters, digits, - and _")
    runs = _text(f"{_RUN}(,{_RUN})*", "Runs", "names of kept runs, joined by commas")
    lesson = _number(0, "Lesson", "The lesson that is open; 0 is none.", bounds=(0, 99))

    def __init__(self) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._by_hand = True
        self.param.watch(self._pin_orders, list(ORDERS))
        self.param.watch(self._show_all_samples, ["J", "source"])
        self.param.watch(self._show_its_matrix, "maxlik")
        self.param.watch(self._show_its_map, ["maxlik", "compare"])
        self.param.watch(self._frame_other_samples, ["source", "state"])

    def values(self) -> dict[str, Any]:
        """Every setting by name."""
        return {name: getattr(self, name) for name in NAMES}

    def adopt(self, values: Mapping[str, Any]) -> None:
        """Set several values as they are, without the side effects of a visitor's own change."""
        with self._not_by_hand():
            self.param.update(**values)

    def restore(self, values: Mapping[str, Any]) -> None:
        """Start again from the defaults and `values`. Orders left out follow the data."""
        self.adopt(restored_values(values))

    def unhide(self, name: str) -> None:
        """Let the map of a method, or of the target, be shown."""
        self.hide = ",".join(other for other in self.hide.split(",") if other != name)

    def frame_state(self) -> None:
        """Undo any zoom."""
        self.adopt({name: DEFAULTS[name] for name in ZOOM})

    @contextmanager
    def _not_by_hand(self) -> Iterator[None]:
        before, self._by_hand = self._by_hand, False
        try:
            yield
        finally:
            self._by_hand = before

    def _pin_orders(self, *_: object) -> None:
        if self._by_hand:
            self.automatic = ()

    def _show_all_samples(self, *_: object) -> None:
        if self._by_hand:
            self.upto = 0

    def _frame_other_samples(self, *events: Any) -> None:
        if self._by_hand and any(
            e.name == "source" or type(e.old) is not type(e.new) for e in events
        ):
            self.frame_state()

    def _show_its_map(self, *events: Any) -> None:
        for event in events:
            if self._by_hand and event.new:
                self.unhide(TARGET if event.name == "compare" else event.name)

    def _show_its_matrix(self, *_: object) -> None:
        if self._by_hand and (self.maxlik or self.matrix == "maxlik"):
            self.matrix = "maxlik" if self.maxlik else "series"


NAMES = tuple(name for name in Settings.param if name != "name")
DEFAULTS = {name: Settings.param[name].default for name in NAMES}


def restored_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting: `values`, and defaults for the rest. Orders left out follow the data."""
    return {**DEFAULTS, "automatic": tuple(name for name in ORDERS if name not in values), **values}
