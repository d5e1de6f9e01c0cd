"""Keeping users' text, such as file names, as mere text wherever it is written."""


def one_line(text: str) -> str:
    """`text` with a space for each line break, control character or undecodable byte."""
    return "".join(character if character.isprintable() else " " for character in text)
