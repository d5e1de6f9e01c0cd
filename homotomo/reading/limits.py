"""How much the reader takes. Each limit is checked before the work that it would cost."""

from homotomo.support.validation import InputError

MAX_FILE_BYTES = 2_000_000_000  # all the files of one reading together
MAX_UPLOAD_BYTES = 1_000_000_000  # those of them that are held in memory
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_WORKBOOK_BYTES = 300_000_000  # unpacked; a full sheet of three columns is about half this
MAX_FILES = 10_000
MAX_COLUMNS = 10_000
MAX_NUMBERS = 200_000_000  # in all columns, used or not


def require_at_most(count: int, limit: int, what: str) -> None:
    """Refuse `count` things, described by the plural `what`, if they exceed `limit`."""
    if count > limit:
        raise InputError(f"Too large: {count:,} {what}, and the limit is {limit:,}.")
