"""Numbers and settings as people read them."""

import math
from collections.abc import Mapping


def plus_minus(value: float, error: float) -> str:
    """`value ± error`, both rounded at the error's second digit: 0.1059 ± 0.0057."""
    if not (math.isfinite(error) and error > 0):
        return f"{value:.4f}"
    places = min(max(1 - math.floor(math.log10(error)), 0), 8)
    return f"{value:.{places}f} ± {error:.{places}f}"


def settings_text(settings: Mapping[str, object]) -> str:
    """Settings on one line: `L=6, N=8, M=30`. A switch appears by name, and only when on."""
    return ", ".join(
        name
        if value is True
        else f"{name}={value:g}"
        if isinstance(value, float)
        else f"{name}={value}"
        for name, value in settings.items()
        if value is not False
    )
