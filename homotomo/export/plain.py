"""Keeping users' text, such as file names, as mere text wherever it is written."""

import re
import unicodedata

_SPELLINGS = {"±": "+/-", "−": "-", "–": "-", "²": "^2", "°": " deg", "×": "x", "ħ": "hbar"}
_SPELLINGS |= {"⟨": "<", "⟩": ">", "∫": "integral ", "≥": ">=", "≤": "<=", "√": "sqrt"}
_NEW_CELL = re.compile(r"[,;|][\s,;|]*([-=+@＝＋－＠]?)")


def one_line(text: str) -> str:
    """`text` with a space for each line break, control character or undecodable byte."""
    return "".join(character if character.isprintable() else " " for character in text)


def spelt(text: str) -> str:
    """`text` with Greek letters and symbols in ASCII, such as "sigma" or "+/-". Others stay."""
    return "".join(map(_spelt, text))


def comment_line(text: str) -> str:
    """`text` as a comment in a CSV file, of which a spreadsheet can make no formula.

    Spreadsheets know no comments, and split this line like any other. So a separator is dropped
    where the next cell would start like a formula, and no quote is left to swallow the lines below.
    Symbols are spelt out, since spreadsheets seldom assume UTF-8.
    """
    line = spelt(one_line(text)).replace('"', "'")
    return f"# {_without_formula_cells(line)}"


def text_cell(text: str) -> str:
    """`text` as a cell of a CSV file, behind an apostrophe if it would start like a formula."""
    line = _without_formula_cells(one_line(text))
    return f"'{line}" if _NEW_CELL.findall(f",{line}")[0] else line


def _spelt(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return _SPELLINGS.get(character, character)


def _without_formula_cells(line: str) -> str:
    return _NEW_CELL.sub(lambda cell: f" {cell[1]}" if cell[1] else cell[0], line)
