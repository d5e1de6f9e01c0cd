"""What an exported file says about itself, so that it can be understood years later."""

from importlib.metadata import PackageNotFoundError, version

CONVENTION = (
    "hbar = 1, the vacuum has variance 1/2, W integrates to 1 over q and p, "
    "and x = q cos(theta) + p sin(theta)."
)


def written_by() -> str:
    """This program's name and version."""
    try:
        return f"homotomo {version('homotomo')}"
    except PackageNotFoundError:  # a checkout that was never installed
        return "homotomo (unknown version)"
