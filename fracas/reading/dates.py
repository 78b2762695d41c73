"""Dates in their usual spellings, as seconds on one scale. They serve to order rows, not to measure time."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from .words import Cell, plain

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/.년 ]+(\d{1,2}|[a-z]{3,9})[-/.,월 ]+(\d{1,4})[.일]?"
    r"(?:[t, ]+(오전|오후)? ?(\d{1,2}):(\d\d)(?::(\d\d))? ?([ap]m)?)?"
)
_SERIAL_OF_1970 = 25_569  # spreadsheets count days from the end of 1899


def is_date(cell: Cell) -> bool:
    """Whether the cell is written as a date; a bare number is not."""
    text = plain(cell)
    return bool(re.search(r"\d\D+\d+\D+\d|[A-Za-z]{3}", text)) and any(
        _moment(text, day_first) is not None for day_first in (True, False)
    )


def readings(cells: Sequence[Cell]) -> list[list[float]]:
    """Each way to read the whole column: none if a cell is no date, two if day and month may be swapped."""
    found = []
    for day_first in (True, False):
        known: dict[Cell, float] = {}
        for cell in dict.fromkeys(cells):
            if (moment := _moment(plain(cell), day_first)) is None:
                break
            known[cell] = moment
        else:
            moments = [known[cell] for cell in cells]
            if moments not in found:
                found.append(moments)
    return found


def _moment(text: str, day_first: bool) -> float | None:
    if re.fullmatch(r"\d{5}(?:\.\d+)?", text):
        return (float(text) - _SERIAL_OF_1970) * 86_400
    try:
        moment = _spelled(found, day_first) if (found := _DATE.fullmatch(text.lower())) else None
        moment = moment or datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None


def _spelled(found: re.Match[str], day_first: bool) -> datetime:
    first, second, third, korean_half, hours, minutes, seconds, half = found.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    hour = int(hours or 0)
    if half := half or korean_half:
        hour = hour % 12 + 12 * (half in ("pm", "오후"))
    return datetime(
        int(year) + (0 if len(year) > 2 else 1900 if int(year) >= 70 else 2000),
        _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month),
        int(day),
        hour,
        int(minutes or 0),
        int(seconds or 0),
        tzinfo=UTC,
    )
