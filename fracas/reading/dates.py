"""Dates in their usual spellings. One order of day and month holds for a whole column."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Literal, get_args

from .errors import Question, ReadError, gettext_noop, raise_all, shown
from .words import Cell, plain

DateOrder = Literal["day-first", "month-first", "year-first"]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | ?\([월화수목금토일]\)| [월화수목금토일]요일"
)
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.년 ]+"
    r"(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.,월 ]+(\d{1,4})[.일]?"
    r"(?:[t, ]+(오전|오후)? ?(\d{1,2})(?::|시 ?)(\d\d)(?::(\d\d)(?:\.\d+)?|분)? ?([ap]m)?)? ?(utc|gmt|z)?",
    re.ASCII,
)
_TIME_OF_DAY = re.compile(r"(오전|오후)? ?(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)? ?([ap]m)?", re.ASCII)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_SERIAL_ZERO = datetime.fromisoformat("1899-12-30")  # spreadsheets count days from here


def is_date(cell: Cell) -> bool:
    """Whether the cell is written as a date; a bare number is not."""
    text = plain(cell)
    return bool(re.search(r"\d\D+\d+\D+\d|[A-Za-z]{3}", text[:60])) and any(
        _moment(text, order) is not None for order in get_args(DateOrder)
    )


def time_of_day(cell: Cell) -> timedelta | None:
    """Since midnight, if the cell is a time such as 13:45 or 1:45 PM."""
    found = _TIME_OF_DAY.fullmatch(plain(cell).lower())
    if not found or int(found[2]) > 23:
        return None
    hours = _hour(int(found[2]), found[1] or found[5])
    return timedelta(hours=hours, minutes=int(found[3]), seconds=int(found[4] or 0))


def at_time(day: datetime, time: timedelta | None, zone: tzinfo = UTC) -> datetime:
    """That day in `zone`, at a time that has a column of its own."""
    if time is None:
        return day
    return (day.astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0) + time).astimezone(UTC)


def readings(cells: Sequence[Cell], order: DateOrder | None = None) -> list[list[datetime]]:
    """Each way to read the whole column: none if a cell is no date, several if in doubt."""
    if "" in cells:
        return []
    return [
        [_in_zone(known[cell], UTC) for cell in cells]  # type: ignore[arg-type]
        for known in _ways(cells, order).values()
        if None not in known.values()
    ]


def read_dates(
    cells: Sequence[Cell], rows: Sequence[int], column: str, order: DateOrder | None, zone: tzinfo = UTC
) -> list[datetime | None]:
    """None for an empty cell. A time that names no zone is in `zone`."""
    ways = _ways(cells, order)
    known, *others = ways.values()
    if others:
        row, cell = next((r, c) for r, c in zip(rows, cells, strict=True) if known.get(c) != others[0].get(c))
        template = (
            gettext_noop("Row %(row)d, column %(column)s: the year in %(value)s may be first or last.")
            if "year-first" in ways
            else gettext_noop("Row %(row)d, column %(column)s: %(value)s may be day first or month first.")
        )
        raise Question("dates", list(ways), template, row=row, column=column, value=shown(cell))
    template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not a date such as 2024-01-31.')
    raise_all(
        ReadError(template, row=row, column=column, value=shown(cell))
        for row, cell in zip(rows, cells, strict=True)
        if cell != "" and known[cell] is None
    )
    placed = {cell: _in_zone(moment, zone) for cell, moment in known.items() if moment}
    return [placed.get(cell) for cell in cells]


def _ways(cells: Sequence[Cell], chosen: DateOrder | None) -> dict[DateOrder, dict[Cell, datetime | None]]:
    """The different readings of the cells, by the orders that leave fewest of them unread."""
    certain = {cell: _iso(cell) for cell in dict.fromkeys(cells) if cell != ""}
    texts = {cell: plain(cell) for cell, moment in certain.items() if moment is None}
    orders = [chosen] if chosen else get_args(DateOrder)
    tried = {order: [_moment(text, order) for text in texts.values()] for order in orders}
    fewest = min(moments.count(None) for moments in tried.values())
    ways: dict[DateOrder, list[datetime | None]] = {}
    for order, moments in tried.items():
        if moments.count(None) == fewest and moments not in ways.values():
            ways[order] = moments
    return {order: certain | dict(zip(texts, moments, strict=True)) for order, moments in ways.items()}


def _in_zone(moment: datetime, zone: tzinfo) -> datetime:
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


def _iso(cell: Cell) -> datetime | None:
    try:
        return _plausible(datetime.fromisoformat(cell)) if isinstance(cell, str) else None
    except ValueError:
        return None


def _plausible(moment: datetime) -> datetime | None:
    return moment if 1000 <= moment.year < 3000 else None


def _moment(text: str, order: DateOrder) -> datetime | None:
    if len(text) > 60:
        return None
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    found = _DATE.fullmatch(_WEEKDAY.sub("", text.lower()))
    try:
        return _spelled(found, order) if found else _iso(text)
    except ValueError:
        return None


def _spelled(found: re.Match[str], order: DateOrder) -> datetime | None:
    first, second, third, korean_half, hours, minutes, seconds, half, utc = found.groups()
    if (first.isdigit() and len(first) == 4) or "년" in found[0]:
        year, month, day = first, second, third
    elif second.isalpha():
        day, month, year = first, second, third
    elif first.isalpha() or order == "month-first":
        month, day, year = first, second, third
    elif order == "day-first":
        day, month, year = first, second, third
    elif len(first) == 2 and len(third) <= 2 and _year(first) <= datetime.now(UTC).year:
        year, month, day = first, second, third
    else:
        return None
    number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
    time = (_hour(int(hours or 0), half or korean_half), int(minutes or 0), int(seconds or 0))
    return _plausible(datetime(_year(year), number, int(day), *time, tzinfo=UTC if utc else None))


def _hour(hour: int, half: str | None) -> int:
    return hour % 12 + 12 * (half in ("pm", "오후")) if half else hour


def _year(text: str) -> int:
    return int(text) + (0 if len(text) > 2 else 1900 if int(text) >= 70 else 2000)
