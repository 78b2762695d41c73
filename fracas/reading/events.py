"""What the codes in an event column mean, in the tools that people come from."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal

from .errors import Question, gettext_noop, raise_all, shown
from .headers import header
from .words import Cell, key, keys, plain

# Every row shows how far a unit has run, whatever else it marks. A success is a trial's.
Event = Literal["failure", "start", "end", "reading", "excluded", "new-meter", "fix", "phase-end", "success"]

# No one would describe a failure with these, so they mark the end in any column.
END_PHRASES = keys("end, end of test, test end, test ended, end test, test complete, EOT, 종료, 시험 종료")

_FAILURES = keys("F, failure, fail, failed, fault, breakdown, 고장, 결함")
_REPAIRS = keys("repair, replacement, 수리, 교체")
_CODES: dict[Event, frozenset[str]] = {
    # Q and P are ReliaSoft's quality and performance failures, which it counts by default.
    "failure": _FAILURES | _REPAIRS | keys("Q, P, incident, report"),
    "start": keys("S, start, begin, start of test, test start, 시작, 시험 시작"),
    "end": END_PHRASES | keys("E, censored, suspension, suspended, 중단"),
    # I, AP and PH are ReliaSoft's fix, analysis point and phase end.
    "fix": keys("I, fix implemented, fix installed, 개선 적용"),
    "phase-end": keys("PH, phase end, end of phase, 단계 종료"),
    "reading": keys("AP, XI, reading, meter reading, no failure, 검침"),
    "excluded": keys("X, XF, XQ, XP, excluded, no test, void, 제외"),
    "new-meter": keys("new meter, meter replaced, meter replacement, meter reset, 계기 교체"),
}
CODES = {code: event for event, codes in _CODES.items() for code in codes}

MOST_CODES_ASKED = 12
_TWO_VALUED = ({"0", "1"}, {"false", "true"}, {"no", "yes"}, {"n", "y"})


def code(cell: Cell) -> str:
    """A cell's key, except that a number keeps its sign and 1.0 is 1."""
    text = plain(cell)
    if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text):
        return plain(float(text.replace(",", ".")))
    return key(text) or text


def two_valued(codes: set[str]) -> bool:
    """0 and 1 or the like, where tools differ on which one is the failure."""
    return bool(codes) and any(codes <= pair for pair in _TWO_VALUED)


def _in_doubt(codes: set[str], column: str) -> set[str]:
    """P may be a pass, and beside rows called failures a repair may be what followed one."""
    passes = {"p"} if header(column).role != "event" else set()
    return codes & (passes | (_REPAIRS if codes & _FAILURES else set()))


def read_events(
    cells: Sequence[Cell], rows: Sequence[int], column: str, chosen: Mapping[str, Event]
) -> list[Event]:
    codes = {cell: code(cell) for cell in dict.fromkeys(cells)}
    told = {code(name): event for name, event in chosen.items()}
    meanings = dict(CODES)
    if flags := two_valued(set(codes.values()) - {""}):
        for first, second in _TWO_VALUED:
            for one, other in ((first, second), (second, first)):
                if told.get(one) in ("failure", "end"):
                    meanings[other] = "end" if told[one] == "failure" else "failure"
    else:
        meanings[""] = "failure"  # as in ReliaSoft, where only the other events need a code
    for each in _in_doubt(set(codes.values()), column):
        del meanings[each]
    meanings |= told

    events: dict[Cell, Event] = {}
    questions: dict[str, Question] = {}
    for cell, each in codes.items():
        if (event := meanings.get(each, told.get("*"))) is None:
            template = gettext_noop('Row %(row)d, column %(column)s: "%(value)s" is not a known event.')
            if flags and each:
                template = gettext_noop(
                    'Row %(row)d, column %(column)s: "%(value)s" marks a failure in some tools '
                    "and the end of the test in others."
                )
            elif each in CODES:
                template = gettext_noop(
                    'Row %(row)d, column %(column)s: "%(value)s" may be a failure or none.'
                )
            said = {"row": rows[cells.index(cell)], "column": column, "value": shown(cell)}
            questions.setdefault(each, Question("events", [shown(cell)], template, **said))
            if len(questions) == MOST_CODES_ASKED:
                break
        else:
            events[cell] = "reading" if event == "success" else event
    raise_all(questions.values())
    return [events[cell] for cell in cells]
