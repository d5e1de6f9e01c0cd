"""Working out the table a portion at a time, for a progress bar or the page's background lane."""

import math
from collections.abc import Iterator

from homotomo.analysis.density import Density
from homotomo.analysis.doubting import doubts
from homotomo.analysis.negativity import negativity
from homotomo.analysis.quoting.rows import measured_rows
from homotomo.analysis.quoting.table import Quantity, Table
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.states import State
from homotomo.support.doubts import unusable


class Tabulation:
    """The work behind the table of `estimate`.

    Args:
        target: a state whose fidelity is wanted.
        data: the samples, if the estimate was made from their summary alone.
        intervals: whether to work out the 95 % intervals, which take most of the time.
    """

    def __init__(
        self,
        estimate: Estimate,
        target: State | None = None,
        data: Quadratures | None = None,
        *,
        intervals: bool = True,
    ) -> None:
        self._estimate, self._target = estimate, target
        self._data = estimate.data if data is None else data
        self._usable = not unusable(doubts(self._data, [estimate]))
        self._work = [estimate.replicas] if self._usable and isinstance(estimate, MaxLik) else []

    @property
    def progress(self) -> float:
        """The fraction of the work that is done."""
        return sum(w.done / w.total for w in self._work) / len(self._work) if self._work else 1.0

    @property
    def ready(self) -> bool:
        """Whether `table` is complete."""
        return all(work.ready for work in self._work)

    def advance(self) -> bool:
        """Do a short portion of the work, and say whether all of it is now done."""
        if work := next((work for work in self._work if not work.ready), None):
            work.advance()
        return self.ready

    def finished(self) -> Table:
        """The complete table, after doing whatever remains."""
        while not self.advance():
            pass
        return self.table()

    def table(self) -> Table:
        """The table so far. It lacks the errors and intervals that are still to come."""
        if not self._usable:
            return Table((), ("No numbers are given: a warning makes this result unusable.",))
        verdict = negativity(self._estimate.summary)
        significance = Quantity(
            "negativity_significance",
            "Negativity",
            math.nan if verdict.obstacle else verdict.significance,
            "Certificate, from the data",
            unit="σ" if verdict.significant else "σ, not significant",
        )
        rows = measured_rows(self._estimate, self._target, self._data)
        return Table((*rows, significance), (str(verdict), *self._notes()))

    def _notes(self) -> Iterator[str]:
        if not self._estimate.linear:
            yield from Density(self._estimate).numbers(self._target, wait=False).notes
