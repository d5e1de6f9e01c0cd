"""The files under assets/, which a wheel carries inside the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def asset_text(name: str) -> str:
    """The text of the asset at this relative path."""
    return (ASSETS / name).read_text(encoding="utf-8")
