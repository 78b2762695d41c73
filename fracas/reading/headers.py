"""What a column's name says about it: the words of engineers, of other tools and of Korean logs."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from .words import LIFE_UNITS, key, keys, life_unit, plain

Role = Literal[
    "time", "unit", "date", "event", "status", "number", "running", "count", "tally", "grouped", "relevant"
]
# "time" is a bare name such as Hours, which is usually cumulative; "unknown" says nothing at all.
TimeKind = Literal["cumulative", "meter", "time", "gaps", "unknown", "interval"]

_ROLES: dict[Role, frozenset[str]] = {
    "unit": keys(
        "unit, unit id, unit no, unit number, unit name, failed unit id, failed unit, system, system id, "
        "failed system, serial, serial number, serial no, SN, unit serial, asset, asset id, equipment, "
        "equipment id, engine, vehicle, machine, aircraft, tail number, item, LRU, prototype, test article, "
        "machine id, machine no, machine number, vehicle id, vehicle no, vehicle number, "
        "장비 번호, 장비, 호기, 시제 번호, 차량 번호"
    ),
    "date": keys(
        "date, when, date time, timestamp, occurrence date, occurred, occurred at, failure date, event date, "
        "incident date, 발생 일자, 발생일, 발생 일시, 고장 일자, 고장 일시, 일자, 일시, 날짜"
    ),
    "event": keys("event, event type, event code, F/S, state F or S, 이벤트"),
    # These hold event codes in some files, and other things in the rest.
    "status": keys(
        "status, state, type, kind, code, c, cens, censor, censored, censoring, delta, failed, failure, "
        "fail, is failure, result, outcome, 결과, 구분, 상태, 유형, 고장 여부"
    ),
    "number": keys("no, number, FN, failure no, failure number, index, seq, 번호, 순번, 연번, 고장 번호"),
    "running": keys(
        "CFC, cumulative failures, cum failures, cumulative failure count, cumulative number of failures, "
        "누적 고장 수, 누적 고장 건수"
    ),
    "count": keys("fixes, repairs, event count, quantity, qty, number in state"),
    # A count of the row's failures in some files, and a running number in others.
    "tally": keys("n, count, failures, failure count, number of failures, 고장 수, 고장 건수, 고장 횟수"),
    "grouped": keys("FC, failures in interval"),
    "relevant": keys("relevant, chargeable, score"),
}
_BY_NAME = {name: role for role, names in _ROLES.items() for name in names}

_PARTS, _SERIALS = keys("item, LRU"), keys("serial, serial number, serial no, SN")

# Logs use these for a unit or for a row's own number, so the other columns must tell.
ID_NAMES = keys("id, i")

_WHOLE_NAMES: dict[str, TimeKind] = {
    "t": "time",
    "x": "time",
    "ft": "cumulative",
    "if": "gaps",
    "times": "unknown",  # gaps in ReliaGrowR, and cumulative elsewhere
    "timetofailure": "unknown",
    "ttf": "unknown",
    "numberofstarts": "meter",
    **dict.fromkeys(keys("interval end, time at end of interval"), "interval"),
}

# The first kind that has a word in the name applies.
_KIND_WORDS: dict[TimeKind, frozenset[str]] = {
    "cumulative": keys("cumulative, cumul, cum, accumulated, total, 누적, 총"),
    "gaps": keys("between, gap, gaps, TBF, inter, interval, previous, last, 간격, 간"),
    "meter": keys("meter, odometer, odo, ETI, age, system, unit, engine, mileage, SMR, 계기"),
}
_TIME_WORDS = keys("time, times, gap, gaps, TBF, meter, odometer, odo, ETI, age, SMR, 시간, 간격, 거리")
_TIME_WORDS |= keys("inter, interval, cumulative, distance") | {
    spelling for spelling in LIFE_UNITS if len(spelling) > 1 or spelling == "h"
}
_OTHER_WORDS = keys(
    "failure, failures, fail, event, test, operating, operation, run, running, flight, elapsed, reading, "
    "arrival, since, of, to, at, in, on, kW, 고장, 시험, 가동, 운용, 운전, 작동, 비행, 주행, 발생, 경과"
)
_WORDS = _TIME_WORDS.union(_OTHER_WORDS, LIFE_UNITS, *_KIND_WORDS.values())
# Korean names and names such as "cumhours" run their words together.
_PIECE = re.compile(
    "|".join(sorted((w for w in _WORDS if len(w) > 2 or not w.isascii()), key=len, reverse=True))
)


@dataclass(frozen=True)
class Header:
    role: Role | None
    kind: TimeKind = "unknown"  # what the times would be, were this the time column
    life_unit: str | None = None


@lru_cache(maxsize=4096)
def header(name: str) -> Header:
    name = plain(name)[:200]
    outside = re.sub(r"[(\[].*?[)\]]", " ", name)
    inside = re.findall(r"[(\[](.*?)[)\]]", name)
    if role := _BY_NAME.get(key(name)) or _BY_NAME.get(key(outside)):
        return Header(role)

    words = _words(name)
    units = [*map(life_unit, inside), *map(LIFE_UNITS.get, reversed(words))]
    unit = next(filter(None, units), None)
    if kind := _WHOLE_NAMES.get(key(outside) if all(map(life_unit, inside)) else key(name)):
        return Header("time", kind, unit)
    known = _WORDS.issuperset(words) and not _TIME_WORDS.isdisjoint(words)
    kind = next((kind for kind, marks in _KIND_WORDS.items() if not marks.isdisjoint(words)), None)
    if known:
        return Header("time", kind or "time", unit)
    return Header("date" if "date" in words else None, kind or "unknown", unit)


def is_usual(name: str) -> bool:
    """Whether the name is a known one as a whole, as Date is and Closing date is not."""
    return key(name) in _BY_NAME


def names_parts(name: str, fields: Container[str]) -> bool:
    """Whether a column that looks like the unit's may name what failed on it, beside these other fields."""
    return key(name) in _PARTS or ("part" in fields and key(name) in _SERIALS)


def _words(name: str) -> list[str]:
    words = []
    for token in re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()):
        pieces = _PIECE.findall(token)
        words += pieces if "".join(pieces) == token else [token]
    return words
