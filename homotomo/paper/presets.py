"""The states and settings of the paper's reconstructions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homotomo.data.summary import Summary
from homotomo.states import NAMED, State

SEED = 0


@dataclass(frozen=True)
class Preset:
    """A simulated measurement and the settings of both linear methods, as plain data.

    Attributes:
        state: a key of `states.NAMED`.
        values: that state's parameters; the rest keep their defaults.
        L: the paper never gives it, and 6 holds all of its states.
    """

    state: str
    values: Mapping[str, Any]
    J: int
    N: int
    M: int
    kc: float
    L: float = 6.0

    @property
    def target(self) -> State:
        """The state that is measured."""
        return NAMED[self.state](**self.values)

    def summary(self) -> Summary:
        """J samples at random phases, the same every time."""
        return self.target.sample(self.J, SEED).summary


MIXTURE = Preset("mixture", {"weight": 0.8}, J=80_000, N=8, M=30, kc=8.0)
THERMAL = Preset("thermal", {"mean_photons": 1.0}, J=80_000, N=8, M=30, kc=8.0)
CAT = Preset("cat", {"alpha": 1.72763, "parity": "odd"}, J=40_000, N=8, M=46, kc=11.0)
_STAND_IN = {"squeezing_db": 3.5, "loss": 0.19}
EXPERIMENT = Preset("subtracted", _STAND_IN, J=100_000, N=8, M=30, kc=9.0)
EXPERIMENT_CUTS = Preset("subtracted", _STAND_IN, J=200_000, N=10, M=32, kc=9.0)

SIZES = (5_000, 20_000, 80_000, 320_000)

NAMES = {
    "mixture": "80 % single photon, 20 % vacuum",
    "thermal": "Thermal state, one photon on average",
    "cat": "Odd cat, three photons on average",
    "subtracted": "Photon-subtracted (simulated stand-in)",
}
"""Short enough for the title of a panel."""
