"""What it takes to make an estimate again from the same samples."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik import MaxLik
from homotomo.reconstruct import METHODS, fitted
from homotomo.validation import InputError


class Recipe(NamedTuple):
    """A method's name in `METHODS`, and settings by name. Any left out come from the data."""

    method: str
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        """Everything that decides the estimate's numbers."""
        return cls(estimate.method, estimate.arguments)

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
