"""A method and its settings, as studies, saved analyses and exports hold them."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.maxlik.shrunk import Shrunk
from homotomo.methods.registry import METHODS, fitted
from homotomo.support.text import settings_text
from homotomo.support.validation import InputError


class Recipe(NamedTuple):
    """A method's name in `METHODS`, and settings by name. Any left out come from the data."""

    method: str
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        """Everything that decides the estimate's numbers."""
        return cls(estimate.method, estimate.arguments)

    @property
    def corrects_loss(self) -> bool:
        """Whether it estimates the state before the detector, and not the state sampled."""
        return bool(self.settings.get("efficiency", 1) != 1)

    @property
    def label(self) -> str:
        """The method's title and the settings that were given."""
        shrunk = self.method == MaxLik.method and bool(self.settings.get("shrink"))
        title = Shrunk.title if shrunk else METHODS[self.method].kind.title
        title += ", corrected for loss" * self.corrects_loss
        return f"{title} ({settings_text(self.settings) or 'automatic'})"

    def checked(self) -> Self:
        """This recipe in plain numbers, if all its names are known. `fit` checks their range."""
        if self.method not in METHODS:
            raise InputError(f"there is no method {self.method!r:.40}.")
        known = METHODS[self.method].settings + ("gap",) * (self.method == MaxLik.method)
        plain = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in self.settings.items()
        }
        for name, value in plain.items():
            if name not in known or not isinstance(value, int | float):
                raise InputError(f"{self.method} has no setting {name!r:.40} = {value!r:.40}.")
        return self._replace(settings=plain)

    def fit(self, data: Quadratures) -> Estimate:
        """The estimate. Its doubts stay in its `warnings`."""
        return fitted(data, self.method, **self.settings)

    def fit_summary(self, summary: Summary) -> Estimate:
        """The estimate from a summary alone, such as a bootstrap replica."""
        return METHODS[self.method].fit(summary, **self.settings)
