"""Limits far above real use, checked before the work that they guard against."""

from .errors import ReadError, gettext_noop

MEGABYTE = 2**20
LARGEST_FILE = 128 * MEGABYTE
LARGEST_UNPACKED = 400 * MEGABYTE
MOST_ROWS = 600_000
MOST_CELLS = 20_000_000
MOST_UNITS = 10_000
SMALLEST_TIME, LARGEST_TIME = 1e-15, 1e15


def check_file(content: bytes) -> None:
    if len(content) > LARGEST_FILE:
        template = gettext_noop("The file is larger than the limit of %(limit)d MB.")
        raise ReadError(template, limit=LARGEST_FILE // MEGABYTE)


def check_size(rows: int, cells: int) -> None:
    if rows > MOST_ROWS:
        template = gettext_noop("The table has more than the limit of %(limit)s rows.")
        raise ReadError(template, limit=f"{MOST_ROWS:,}")
    if cells > MOST_CELLS:
        template = gettext_noop("The table spans more than the limit of %(limit)s cells.")
        raise ReadError(template, limit=f"{MOST_CELLS:,}")
