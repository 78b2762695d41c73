"""Ways to put several systems on one time line, besides the test clock's."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .clock import concurrent_times, held_within
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import CrowGrouped, crow_amsaa_grouped

Code = Literal["F", "Q", "P", "I", "S", "E", "PH", "AP", "X", "XF", "XQ", "XP", "XI"]


@dataclass(frozen=True)
class CodedLine:
    times: tuple[float, ...]  # each row's place on the common line
    end_time: float


def known_operating_times(clocks: Sequence[Sequence[float]]) -> Floats:
    """The cumulative time of each failure, from a row that gives every system's test time at that moment."""
    if len({len(row) for row in clocks}) > 1:
        number = next(n for n, row in enumerate(clocks) if len(row) != len(clocks[0]))
        template = gettext_noop("clocks[%(number)d] must have as many systems as the first row, %(count)d.")
        raise InvalidInput(template, argument="clocks", number=number, count=len(clocks[0]))
    if len(clocks) == 0:
        return np.empty(0)
    table = np.array(clocks, dtype=np.float64)
    valid = (table == 0) | ((table >= checks.SMALLEST) & (table <= checks.LARGEST))
    for number in np.flatnonzero(~valid.all(axis=1))[:1]:
        checks.failure_times(table[number], argument=f"clocks[{number}]")
    totals: Floats = table.sum(axis=1)
    order = np.argsort(totals, kind="stable")
    for place, system in np.argwhere(np.diff(table[order], axis=0) < 0)[:1]:
        template = gettext_noop(
            "The time of system %(system)d runs backwards from clocks[%(a)d] to clocks[%(b)d]."
        )
        raise InvalidInput(template, argument="clocks", system=system + 1, a=order[place], b=order[place + 1])
    return totals


def event_codes(systems: Sequence[Hashable], codes: Sequence[str], times: ArrayLike) -> CodedLine:
    """Place rows of system, event code and own time on one line, with the systems run side by side.

    A system starts at its S row, or else at zero, and ends at its E row, or else at its last row.
    A fix (I) that goes in as its system ends was never tested there, so it is put at the very end.
    """
    at = checks.failure_times(times, argument="events")
    if not len(systems) == len(codes) == at.size:
        raise InvalidInput(gettext_noop("Each row needs a system, an event code and a time."))
    if at.size == 0:
        raise TooLittleData(gettext_noop("There are no events."))
    rows: dict[Hashable, list[int]] = {}
    for number, system in enumerate(systems):
        checks.one_of(codes[number], get_args(Code), "event")
        rows.setdefault(system, []).append(number)
    own, last, lengths = at.copy(), np.full(at.size, False), []
    for numbers in rows.values():
        start, end = (_edge(numbers, codes, at, code) for code in "SE")
        own[numbers] -= 0 if start is None else start
        last[numbers] = own[numbers] == own[numbers].max()
        lengths.append(own[numbers].max() if end is None else end - (start or 0))
    total = concurrent_times([max(lengths)], lengths).item()
    placed = held_within(concurrent_times(own, lengths), 0, total)
    placed[last & (np.array(codes) == "I")] = total
    return CodedLine(tuple(placed.tolist()), total)


def fleet(times: Sequence[ArrayLike], ends: ArrayLike, group_ends: ArrayLike) -> CrowGrouped:
    """Lay the systems end to end in the order given, and fit the failures counted between `group_ends`.

    The last group runs on to the end of the fleet's time.
    """
    lengths = checks.failure_times(ends, argument="ends")
    ages = system_times(times, lengths)
    totals = np.concatenate([[0.0], lengths.cumsum()])
    edges = checks.failure_times(checks.rising(group_ends, "group_ends"), float(totals[-1]), "group_ends")
    edges = np.append(edges[edges < totals[-1]], checks.positive(totals[-1], "ends"))
    line = np.concatenate([before + own for before, own in zip(totals, ages, strict=False)])
    return crow_amsaa_grouped(edges, np.bincount(np.searchsorted(edges, line), minlength=edges.size))


def system_times(times: Sequence[ArrayLike], ends: Floats) -> list[Floats]:
    """Each system's failure times, checked against its end."""
    if len(times) != ends.size or ends.size == 0:
        raise InvalidInput(gettext_noop("Give one or more systems, each with its failures and its end."))
    return [checks.failure_times(own, ends[n], f"systems[{n}].times") for n, own in enumerate(times)]


def _edge(rows: list[int], codes: Sequence[str], times: Floats, code: str) -> float | None:
    """The time of one system's S or E row, which no other row may contradict."""
    marked = [row for row in rows if codes[row] == code]
    if not marked:
        return None
    edge = marked[0]
    for row in rows:
        if row != edge and codes[row] == code:
            template = gettext_noop("events[%(row)d] repeats the start or end at events[%(edge)d].")
        elif code == "S" and times[row] < times[edge]:
            template = gettext_noop("events[%(row)d] comes before its system's start at events[%(edge)d].")
        elif code == "E" and times[row] > times[edge]:
            template = gettext_noop("events[%(row)d] comes after its system's end at events[%(edge)d].")
        else:
            continue
        raise InvalidInput(template, argument="events", row=row, edge=edge)
    return float(times[edge])
