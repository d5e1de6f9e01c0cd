"""How much the reader takes. Each limit is checked before the work that it would cost."""

from homotomo.support.validation import InputError

MAX_FILE_BYTES = 100_000_000_000  # all the files of one reading; raw records are read in pieces
MAX_UPLOAD_BYTES = 1_000_000_000  # those of them that are held in memory
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_PACKING_RATIO = 20  # for large files on disk; 8-bit noise saved as doubles packs about tenfold
MAX_WORKBOOK_BYTES = 300_000_000  # unpacked; a full sheet of three columns is about half this
MAX_FILES = 10_000
MAX_COLUMNS = 10_000
MAX_NUMBERS = 200_000_000  # held in memory, in all columns, used or not


class TooManyNumbersError(InputError):
    """The files are too large to hold as tables. As raw records they can be read in pieces."""


def require_at_most(count: int, limit: int, what: str) -> None:
    """Refuse `count` things, described by the plural `what`, if they exceed `limit`."""
    if count > limit:
        raise InputError(_too_large(count, limit, what))


def require_room_for(numbers: int) -> None:
    """Refuse to hold more than `MAX_NUMBERS` in memory."""
    if numbers > MAX_NUMBERS:
        raise TooManyNumbersError(_too_large(numbers, MAX_NUMBERS, "or more numbers"))


def _too_large(count: int, limit: int, what: str) -> str:
    return f"Too large: {count:,} {what}, and the limit is {limit:,}."
