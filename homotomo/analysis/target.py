"""Which state an estimate is held against."""

from collections.abc import Mapping
from typing import Any

from homotomo.states import State

# Smaller than any stated loss: 1 − (1 − 0.3)/0.7 need not come out as exactly zero.
_ROUNDING = 1e-12


def target_before_loss(target: State, settings: Mapping[str, Any]) -> State:
    """What an estimate with these `settings` should find, if the detector saw `target`.

    An estimate corrected for an efficiency η shows the light before that loss, so η is taken out
    of the target's loss too. A target with less loss than 1 − η is left with none. Apply this once,
    to the target as the user stated it.
    """
    efficiency = settings.get("efficiency") or 1
    if efficiency == 1:
        return target
    left = 1 - (1 - target.loss) / efficiency
    return target.replaced(loss=left if left > _ROUNDING else 0.0)
