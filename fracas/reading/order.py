"""The order of a log's entries, and what it shows: gaps or cumulative times, and which row came first."""

from collections.abc import Sequence
from itertools import pairwise

from . import dates
from .choices import Choices, Times
from .entry import Entry, moments_of
from .errors import Message, Question, ReadError, gettext_noop
from .events import code
from .headers import TimeKind

_ALONG_THE_WAY = ("failure", "reading", "fix", "phase-end")
TELLING_STEPS = 4  # five gaps in a row are in order by chance about once in 60 logs


def strays(groups: Sequence[Sequence[Entry]]) -> tuple[int, list[int]]:
    """The number of steps from one failure to the next, and the rows that go against the usual direction."""
    steps = [step for group in groups for step in pairwise(e for e in group if e.event in _ALONG_THE_WAY)]
    falling = [later.row for earlier, later in steps if later.value < earlier.value]
    rising = [later.row for earlier, later in steps if later.value > earlier.value]
    return len(falling) + len(rising), min(falling, rising, key=len)


def in_order(groups: Sequence[Sequence[Entry]]) -> bool:
    """In order but for the odd late entry, which gaps seldom are."""
    steps, rows = strays(groups)
    return len(rows) <= max(0, steps - 1) // 5


def gaps_or_cumulative(
    groups: Sequence[Sequence[Entry]], kind: TimeKind, column: str, choices: Choices, notes: list[Message]
) -> Times:
    if (choices.times or kind) == "gaps":
        return "gaps"
    steps, rows = strays(groups)
    if choices.times is None and kind in ("time", "unknown") and not _too_long_for_gaps(groups, choices.end):
        # Among a few times the order tells nothing, and only a header can.
        sure = in_order(groups) if steps >= TELLING_STEPS else kind == "time"
        if not sure and any(len(group) > 1 for group in groups):
            template = gettext_noop(
                "Column %(column)s may hold cumulative test times or the gaps between failures."
            )
            raise Question("times", ("cumulative", "gaps"), template, column=column)
    if rows and not any(entry.event == "new-meter" for group in groups for entry in group):
        if kind == "meter" and _dated(groups):
            return "cumulative"  # the dates tell whether it ran backwards
        if kind == "meter" and choices.times is None:
            template = gettext_noop(
                "The meter in row %(row)d is out of order. If it was replaced, add a row with the event "
                '"new meter" and its first reading; otherwise the rows can be sorted as cumulative times.'
            )
            raise Question("times", ("cumulative",), template, row=rows[0])
        template = gettext_noop("The times are out of order from row %(row)d, and were sorted as cumulative.")
        notes.append(Message(template, row=rows[0]))
    return "cumulative"


def oldest_first(entries: list[Entry], choices: Choices, notes: list[Message]) -> list[Entry]:
    """One unit's entries as they happened, where their values cannot tell: gaps, or several meters."""
    told = [entry for entry in entries if entry.event not in ("start", "end")]
    sequences = [each for each in moments_of(told, choices.dates) if len(set(each)) > 1]
    numbers = [code(entry.number) for entry in told]
    # Dates come first, since a row's number may only be its place in the file.
    if not sequences and len(told) > 1 and all(number.isdecimal() for number in numbers):
        sequences = [[float(number) for number in numbers]]
    directions = {_direction(sequence) for sequence in sequences} - {None}
    if sequences and len(directions) != 1:
        template = gettext_noop(
            "The order of the rows from row %(row)d matters, but their dates or numbers do not confirm it. "
            "Sort them oldest first, with dates written as 2024-01-31."
        )
        raise ReadError(template, row=entries[0].row)
    backwards = directions == {-1} if sequences else entries[0].event == "end" or entries[-1].event == "start"
    if backwards and len(entries) > 1:
        notes.append(Message(gettext_noop("The rows are newest first, and were read from the bottom up.")))
        return entries[::-1]
    return entries


def _dated(groups: Sequence[Sequence[Entry]]) -> bool:
    cells = [entry.date for group in groups for entry in group]
    return "" not in cells and bool(dates.readings(cells[:200]))


def _direction(sequence: list[float]) -> int | None:
    rises = {earlier < later for earlier, later in pairwise(sequence) if earlier != later}
    return None if len(rises) > 1 else -1 if rises == {False} else 1


def _too_long_for_gaps(groups: Sequence[Sequence[Entry]], end: float | None) -> bool:
    """Whether the times, were they gaps, would run past the end of the test."""
    for group in groups:
        ends = [entry.value for entry in group if entry.event == "end"] or ([] if end is None else [end])
        failures = [entry.value for entry in group if entry.event == "failure"]
        if ends and max(failures, default=0) <= ends[0] < sum(failures) * (1 - 1e-9):
            return True
    return False
