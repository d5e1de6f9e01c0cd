"""Drawing all of the paper's figures into a folder."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path

from homotomo.export.files import require_writable, write_atomically
from homotomo.paper.catalogue import FIGURES, PaperFigure
from homotomo.paper.sheet import Sheet
from homotomo.support.validation import InputError, cause_of

_FORMATS = ("png", "pdf")
_DPI = 200


def draw_all(
    folder: str | os.PathLike[str],
    quick: bool = False,
    executor: Executor | None = None,
    progress: Callable[[PaperFigure, Sheet], object] | None = None,
) -> list[Path]:
    """Write each figure as soon as it is whole, as figure-02-kernel.png, .pdf and so on.

    The folder is made if need be. `progress` is called with each partial result. Returns the paths.
    """
    place = _made(folder)
    paths = {
        key: [place / f"figure-{figure.number:02}-{key}.{format}" for format in _FORMATS]
        for key, figure in FIGURES.items()
    }
    every = [path for own in paths.values() for path in own]
    for path in every:
        require_writable(path)
    for key, figure in FIGURES.items():
        with closing(figure.run(executor, quick)) as sheets:
            for sheet in sheets:
                if progress is not None:
                    progress(figure, sheet)
        for format, path in zip(_FORMATS, paths[key], strict=True):
            write_atomically(path, drawn_bytes(sheet, format, _DPI))
    return every


def drawn_bytes(sheet: Sheet, format: str = "png", dpi: int = 110) -> bytes:
    """The figure as a "png", "svg" or "pdf" file. The default resolution suits a screen."""
    from homotomo.export.figures import render  # matplotlib loads only to draw
    from homotomo.paper.drawing import draw

    return render(draw(sheet), format, dpi)


def _made(folder: str | os.PathLike[str]) -> Path:
    if not os.fspath(folder):
        raise InputError("The folder's name is empty. Use . for the current folder.")
    try:
        place = Path(folder).expanduser()
        place.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{os.fspath(folder)} is a file, but the figures need a folder.") from None
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"Cannot make the folder {os.fspath(folder)}: {cause_of(error)}."
        ) from None
    return place
