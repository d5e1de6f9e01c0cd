"""One visitor's settings and data, from which each scene is made."""

from collections.abc import Callable
from typing import Any

import param

from homotomo.dashboard.model.scene import Held, Scene
from homotomo.dashboard.model.settings import Settings
from homotomo.dashboard.model.sources import Files, Measurement, Simulation
from homotomo.dashboard.model.visitor_runs import VisitorRuns
from homotomo.dashboard.process import crowd, workers
from homotomo.data.summary import Summary
from homotomo.methods.backprojection.cutoff import cutoff_curve
from homotomo.methods.series.orders import choose_series
from homotomo.reading import Preview
from homotomo.states import State
from homotomo.support.doubts import Doubt

_MANY_SAMPLES = 500_000  # drawing more would hold up the threads that serve sliders
FIRST_SAMPLES = 100
_LEAST_PER_PHASE = 4  # fewer leave a phase with no variance to speak of


class Store(param.Parameterized):
    """What the controls write and the views read. A change to any of it wakes the updater.

    Attributes:
        served: the files that the server was given, if any, as this page last read them.
    """

    measurement: Any = param.Parameter(None, doc="The last measurement that was read, if any.")
    files: Any = param.Parameter(doc="The files last handed in, readable or not.")
    preview: Any = param.Parameter(Preview(), doc="The top of the first of those files.")
    read_from: Any = param.Parameter(doc="The files that `measurement` came from.")
    problems: Any = param.Parameter((), doc="What went wrong last: sentences, or `refusal`s.")
    asked: Any = param.Parameter((), doc="Options whose controls a remedy has just led to.")
    failures: Any = param.Parameter((), doc="Why parts of the page are out of date.")
    dark: Any = param.Boolean(False)
    narrow: Any = param.Boolean(False, doc="Whether the screen is as narrow as a phone's.")
    returns: Any = param.Integer(0, doc="Counts the visitor's steps Back and Forward.")
    unfolded: Any = param.Boolean(False, doc="Whether the rare controls are on show.")

    def __init__(self, visitor: str | None = None) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        # Made for each page, since their id becomes the secret link of its first upload.
        self.files, self.read_from = Files(), Files()
        self.settings = Settings()
        self.held = Held()
        self.runs = VisitorRuns(visitor)
        self.served: tuple[Files, Measurement] | None = None
        self._refused: tuple[Files, Doubt] | None = None
        self._fitted: tuple[str, State] | None = None
        self.param.watch(self._frame_new_measurement, "measurement")
        self.param.watch(self._follow_served, "measurement")
        self.param.watch(self._drop_fitted_target, "read_from")

    def close_run(self) -> None:
        """Return to the measurement that the server was given, or else to none."""
        files, measurement = self.served or (Files(), None)
        preview = measurement.preview if measurement else Preview()
        self.param.update(files=files, read_from=files, measurement=measurement, preview=preview)

    def refuse_files(self, refusal: Doubt, preview: Preview) -> None:
        """Say why `files` could not be read."""
        self._refused = self.files, refusal
        self.param.update(preview=preview, problems=(refusal,))

    @property
    def standing_refusal(self) -> tuple[Doubt, ...]:
        """That refusal, for as long as an earlier measurement stands in for those files."""
        stands_in = self.measurement is not None and self.settings.source == "measured"
        if stands_in and self._refused and self._refused[0] is self.files:
            return (self._refused[1],)
        return ()

    def ask_for(self, *names: str) -> None:
        """Have the controls of these settings or reading options unfolded and pointed out."""
        self.asked = ()
        self.asked = names

    def compare_with_fit(self, state: State) -> None:
        """Make a state that was fitted to the measurement its target, until another is opened."""
        self._fitted = self.read_from.id, state
        self.settings.adopt({"state": state, "compare": True})

    def _drop_fitted_target(self, _: object) -> None:
        if self._fitted and self._fitted[0] != self.read_from.id:
            if self.settings.state == self._fitted[1]:
                self.settings.adopt({"compare": False})
            self._fitted = None

    def _frame_new_measurement(self, event: Any) -> None:
        if event.old is not None:  # the first is the one that a link's zoom was meant for
            self.settings.frame_state()

    def _follow_served(self, _: object) -> None:
        if self.served and self.measurement and self.read_from.id == self.served[0].id:
            self.served = self.read_from, self.measurement

    def values(self) -> dict[str, Any]:
        """The settings, the theme, the screen and the server's load, as they are now."""
        around = {"dark": self.dark, "narrow": self.narrow, "crowded": crowd.crowded()}
        return self.settings.values() | around | {"returns": self.returns}

    @property
    def has_samples(self) -> bool:
        """Whether there is anything to reconstruct."""
        return self.settings.source == "simulated" or self.measurement is not None

    @property
    def arrived(self) -> int:
        """How many of a simulation's J samples the page shows."""
        return _simulation(self.settings.values()).upto

    async def scene(self, say: Callable[[str], None]) -> Scene | None:
        """The scene for the settings as they are now, or None if there are no samples to show."""
        values = self.values()
        source: Simulation | Measurement | None
        if values["source"] == "simulated":
            source = _simulation(values)
            whole, summary = await self._simulated(source, say)
        elif source := self.measurement:
            whole = summary = source.data.summary
        else:
            return None
        if values["automatic"]:
            values |= await workers.run(workers.QUICK, _chosen, whole, values)
        return Scene(values, source, summary, self.held)

    async def _simulated(
        self, source: Simulation, say: Callable[[str], None]
    ) -> tuple[Summary, Summary]:
        """The summaries of all J samples, and of those that have arrived."""

        def summarise() -> tuple[Summary, Summary]:
            drawn = None
            if source.upto < source.J:
                drawn = self.held.get("drawn", source.whole, source.whole.samples)
            else:
                self.held.drop("drawn")
            whole = self.held.get("whole", source.whole, lambda: source.whole.summary(drawn))
            return whole, source.summary(drawn) if drawn else whole

        if found := self.held.peek("summaries", source):
            return found  # type: ignore[no-any-return]
        at_hand = source.is_summarised or self.held.peek("drawn", source.whole)
        if source.J < _MANY_SAMPLES or (at_hand and source.upto == source.J):
            return await workers.run(workers.QUICK, self.held.get, "summaries", source, summarise)
        async with workers.DATA.turn(say):
            say("" if at_hand else f"Drawing {source.J:,} samples…")
            return await workers.DATA.in_thread(self.held.get, "summaries", source, summarise)


def _simulation(values: dict[str, Any]) -> Simulation:
    J, phases = values["J"], values["phases"]
    upto = (
        min(max(values["upto"], FIRST_SAMPLES, _LEAST_PER_PHASE * phases), J)
        if values["upto"]
        else J
    )
    return Simulation(values["state"], J, values["seed"], phases or None, upto)


def _chosen(summary: Summary, values: dict[str, Any]) -> dict[str, Any]:
    given = [None if name in values["automatic"] else values[name] for name in "LNM"]
    chosen = dict(zip("LNM", choose_series(summary, *given), strict=True))
    return chosen | ({"kc": cutoff_curve(summary).best} if "kc" in values["automatic"] else {})
