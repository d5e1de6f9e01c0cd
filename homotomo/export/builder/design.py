"""What a figure shows, and how wide it is."""

from collections.abc import Iterable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from homotomo.export.results import checked_point
from homotomo.support.validation import InputError, true_or_false, whole_number

PANELS = {
    "map": "Map",
    "surface": "3-D surface",
    "cuts": "Cuts",
    "rho": "ρ",
    "photons": "Photon numbers",
    "marginals": "Marginals",
}
"""Each kind of panel with its name for people, in the order that a figure shows them."""

USUAL_PANELS = ("map", "cuts")


@dataclass(frozen=True)
class Design:
    """The choices for a figure, as `save` documents them."""

    panels: tuple[str, ...] = USUAL_PANELS
    columns: int = 2
    guides: bool = True
    centre: tuple[float, float] = (0.0, 0.0)


def checked_design(
    panels: str | Iterable[str], columns: int, guides: bool, centre: ArrayLike
) -> Design:
    """The `Design` with these choices, if they are sound."""
    asked = (
        list(panels) if isinstance(panels, Iterable) and not isinstance(panels, str) else [panels]
    )
    unknown = [name for name in asked if not (isinstance(name, str) and name in PANELS)]
    if unknown or not asked:
        fault = f"There is no panel {unknown[0]!r}" if unknown else "A figure needs a panel"
        raise InputError(f"{fault}. There are {', '.join(PANELS)}.")
    return Design(
        tuple(name for name in PANELS if name in asked),
        whole_number("columns", columns, 1, 2),
        true_or_false("guides", guides),
        checked_point("centre", centre),
    )
