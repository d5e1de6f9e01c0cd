"""Where a page's samples come from: a recipe for simulated ones, or a measurement."""

import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from homotomo.dashboard.model.settings import setting_name
from homotomo.data.checks import DataReport, check, require_calibrated
from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.export.saved import SUFFIX, Analysis, saved_among
from homotomo.library.own_vacuum import read_checked
from homotomo.methods.estimate import default_extent, extent_holding
from homotomo.methods.registry import METHODS
from homotomo.methods.series.orders import choose_series
from homotomo.reading import Preview, ReadError, ReadOptions, Source
from homotomo.states import State
from homotomo.support.cache import MEGABYTE, Cache
from homotomo.support.text import first_of
from homotomo.support.validation import InputError
from homotomo.workspace.run import new_id

_summaries = Cache(96 * MEGABYTE)


@dataclass(frozen=True)
class Simulation:
    """The first `upto` of J samples of a state. Equal recipes share one summary."""

    state: State
    J: int
    seed: int
    phases: int | None
    upto: int

    @property
    def whole(self) -> "Simulation":
        """The recipe once all J samples have arrived."""
        return replace(self, upto=self.J)

    @property
    def key(self) -> "Simulation":
        return self

    @property
    def extent(self) -> float:
        """Half the width of the maps."""
        return extent_holding(self.state.reach)

    @property
    def name(self) -> str:
        return "the simulated samples"

    @property
    def is_summarised(self) -> bool:
        return self in _summaries

    def samples(self, drawn: Quadratures | None = None) -> Quadratures:
        """The samples, drawn afresh unless all J of them are handed in."""
        drawn = drawn or self.state.sample(self.J, self.seed, self.phases)
        if self.upto == self.J:
            return drawn
        return Quadratures(drawn.x[: self.upto], drawn.theta[: self.upto])

    def summary(self, drawn: Quadratures | None = None) -> Summary:
        return _summaries.get(self, lambda: self.samples(drawn).summary)


@dataclass(frozen=True, eq=False)
class Files:
    """What a visitor handed in, kept so that it can be read again with other options.

    Attributes:
        id: names the measurement, and stays the same when its files or options are changed.
    """

    signal: Sequence[Source] = ()
    vacuum: Sequence[Source] = ()
    options: dict[str, Any] = field(default_factory=dict)
    dark: Sequence[Source] = ()
    mode: Sequence[Source] = ()
    id: str = field(default_factory=new_id)

    @property
    def is_saved_analysis(self) -> bool:
        return any(file.suffix == SUFFIX for file in self.signal)


@dataclass(frozen=True, eq=False)
class Measurement:
    """Measured samples, read and checked.

    Attributes:
        view: the settings of a saved analysis, as the pairs of a link.
        key: stands for these samples in shared caches, and cannot be guessed.
    """

    data: Quadratures
    report: DataReport
    preview: Preview
    view: dict[str, object]
    key: uuid.UUID = field(default_factory=uuid.uuid4)

    @property
    def extent(self) -> float:
        """Half the width of the maps."""
        return default_extent(self.data.summary)

    @property
    def name(self) -> str:
        """The first file, and how many more there are."""
        return first_of(self.data.origin.files) or "Saved samples"

    def samples(self) -> Quadratures:
        return self.data


def measure(files: Files, gauge: Path | None = None) -> Measurement:
    """Read and check files. Every failure is a `ReadError`.

    A long reading keeps the file `gauge` as many bytes long as it has done percent.
    """
    progress = (lambda share: os.truncate(gauge, int(100 * share))) if gauge else None
    preview: Preview = Preview()
    view: dict[str, object] = {}
    try:
        given = files.vacuum or files.options or files.dark or files.mode
        if saved := saved_among(files.signal, options_given=bool(given)):
            data, view, preview = saved.data, _view_of(saved), Preview(plan=saved.data.origin.plan)
        else:
            options = ReadOptions(**files.options)
            reading = read_checked(
                files.signal, options, files.vacuum, files.dark, files.mode, progress
            )
            data, preview = reading.data, replace(reading.preview, plan=reading.data.origin.plan)
        require_calibrated(data)
        choose_series(data.summary)  # refuses samples that no method can use
        return Measurement(data, check(data), preview, view)
    except ReadError:
        raise
    except InputError as error:
        raise ReadError(error.statement, preview, *error.remedies) from None


def _view_of(analysis: Analysis) -> dict[str, object]:
    view: dict[str, object] = {}
    for method, settings in reversed(analysis.recipes):
        view |= {setting_name(method, name): value for name, value in settings.items()}
        if not METHODS[method].kind.linear:
            view[method] = True
    if analysis.efficiency_error:
        view["efficiency_error"] = analysis.efficiency_error
    return view | dict(analysis.view)
