"""Calculators that put several systems on one time line, then fit it."""

from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, checks, concurrent_times
from growth.methods.checks import Floats
from growth.methods.clock import UnitLog, by_date, held_within
from growth.methods.errors import gettext_noop

from ..common import COMPUTED
from ..declaration import (
    MOST_FAILURES,
    MOST_UNITS,
    Calculator,
    Inputs,
    Plot,
    Result,
    Times,
    at_most,
    check_total,
)
from .common import FIT_LABELS
from .tracking import FitOptions, fit_plots, fitted


class ConcurrentSystem(Inputs):
    end: float = Field(
        title=gettext_noop("The system's own test time at its end"),
        description=gettext_noop("Once for each system is enough."),
    )
    times: Times = Field(
        [], title=gettext_noop("Its own test time at a failure"), description=gettext_noop("One to a row.")
    )


class ConcurrentInputs(FitOptions):
    systems: Annotated[list[ConcurrentSystem], at_most(MOST_UNITS, fewest=1)] = Field(
        title=gettext_noop("Systems and their failures")
    )


class DatedEvent(Inputs):
    date: str = Field(
        title=gettext_noop("Date"),
        description=gettext_noop("Such as 2024-01-31, or with an ISO time. With no offset it is UTC."),
    )
    meter: float = Field(ge=0, le=checks.LARGEST, title=gettext_noop("Meter"))
    event: Literal["S", "F", "E"] = Field(
        title=gettext_noop("Event"),
        description=gettext_noop("Each system has one start (S), any failures (F) and at most one end (E)."),
    )


class DatedInputs(FitOptions):
    systems: Annotated[
        list[Annotated[list[DatedEvent], at_most(MOST_FAILURES)]], at_most(MOST_UNITS, fewest=1)
    ] = Field(title=gettext_noop("Systems and their events"))


def _concurrent_systems(inputs: ConcurrentInputs) -> Result:
    check_total((system.times for system in inputs.systems), "systems")
    ends, times = [], []
    for number, system in enumerate(inputs.systems):
        ends.append(checks.not_negative(system.end, f"systems[{number}].end"))
        times.append(checks.failure_times(system.times, system.end, f"systems[{number}].times"))
    end = concurrent_times([max(ends)], ends).item()
    return on_one_line(concurrent_times(np.concatenate(times), ends), end, inputs)


def _systems_with_dates(inputs: DatedInputs) -> Result:
    check_total(inputs.systems, "systems")
    clock = by_date([_log(events, f"systems[{number}]") for number, events in enumerate(inputs.systems)])
    return on_one_line(clock.times, clock.now, inputs)


def on_one_line(times: Floats, end: float, options: FitOptions) -> Result:
    times = np.sort(held_within(times, 0, end))
    return {"equivalent_times": times.tolist(), "equivalent_end": end, **fitted(times, end, options)}


def line_plots(inputs: FitOptions, result: Result) -> list[Plot]:
    return fit_plots(result["equivalent_times"], result)


def _log(events: list[DatedEvent], name: str) -> UnitLog:
    rows = sorted(
        (_moment(event.date, f"{name}[{number}].date"), event.meter, "SFE".index(event.event), number)
        for number, event in enumerate(events)
    )
    codes = "".join(events[row[-1]].event for row in rows)
    if "S" not in codes:
        template = gettext_noop("%(name)s needs an S event, for its date and meter on entering the test.")
        raise InvalidInput(template, argument="systems", name=name)
    for (earlier, later), (first, second) in zip(pairwise(rows), pairwise(codes), strict=True):
        if second == "S":
            template = gettext_noop("%(name)s[%(a)d] comes before the start at %(name)s[%(b)d].")
        elif first == "E":
            template = gettext_noop("%(name)s[%(b)d] comes after the end at %(name)s[%(a)d].")
        elif later[1] < earlier[1]:
            template = gettext_noop("The meter runs backwards from %(name)s[%(a)d] to %(name)s[%(b)d].")
        else:
            continue
        raise InvalidInput(template, argument="systems", name=name, a=earlier[-1], b=later[-1])
    moments, meters, kinds, _ = np.array(rows).T
    return UnitLog(moments, meters - meters[0], np.flatnonzero(kinds == 1))


def _moment(text: str, name: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        template = gettext_noop("%(name)s must be a date such as 2024-01-31, not %(text)r.")
        raise InvalidInput(template, argument="systems", name=name, text=text[:40]) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


LINE_LABELS = {
    **FIT_LABELS,
    "equivalent_end": gettext_noop("Test time of all systems"),
    "equivalent_times": gettext_noop("Failure on the common time line"),
}
_FAILURES_BY_END = {
    504: "21 29 43 43 43 66 115 159 199 202 222 248 248 255 286 286 304 320 348 364 404 410 429",
    541: "83 83 83 169 213 299 375 431",
    454: "26 26 57 64 169 213 231 231 231 231 304 383",
    474: "36 306 306 334 354 395 403 448 456 461",
    436: "23 46 127 166 169 213 213 255 369 374 380 415",
    500: "7 13 13 31 31 82 109 137 166 200 210 220 301 422 437 469 469",
}
_DATED_EVENTS = [
    [
        ("2024-01-01", 0, "S"),
        ("2024-01-05", 40, "F"),
        ("2024-01-21", 120, "F"),
        ("2024-03-01", 400, "F"),
        ("2024-03-21", 500, "E"),
    ],
    [("2024-01-11", 0, "S"), ("2024-01-16", 30, "F"), ("2024-02-10", 180, "F"), ("2024-02-20", 280, "E")],
]

CALCULATORS = (
    Calculator(
        "concurrent_systems",
        ConcurrentInputs,
        _concurrent_systems,
        topic="several_systems",
        title=gettext_noop("Systems tested side by side"),
        summary=gettext_noop(
            "Puts systems that start together and run at one pace on a common time line, and fits Crow-AMSAA."
        ),
        example={
            "systems": [
                {"end": end, "times": [int(time) for time in times.split()]}
                for end, times in _FAILURES_BY_END.items()
            ],
            "forecast_time": 3000,
        },
        source=gettext_noop("ReliaWiki, Concurrent Operating Times example"),
        labels=LINE_LABELS,
        plots=line_plots,
    ),
    Calculator(
        "systems_with_dates",
        DatedInputs,
        _systems_with_dates,
        topic="several_systems",
        title=gettext_noop("Systems with dated meter readings"),
        summary=gettext_noop(
            "Puts systems that start and run at different times on a common time line by date, and "
            "fits Crow-AMSAA."
        ),
        example={
            "systems": [
                [{"date": date, "meter": meter, "event": event} for date, meter, event in events]
                for events in _DATED_EVENTS
            ]
        },
        source=COMPUTED,
        labels=LINE_LABELS,
        plots=line_plots,
    ),
)
