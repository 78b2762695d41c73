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

from .declaration import MOST_FAILURES, MOST_UNITS, Calculator, Inputs, Result, Times, at_most, check_total
from .tracking import FitOptions, fitted


class ConcurrentSystem(Inputs):
    end: float
    times: Times = []


class ConcurrentInputs(FitOptions):
    systems: Annotated[list[ConcurrentSystem], at_most(MOST_UNITS, fewest=1)]


class DatedEvent(Inputs):
    date: str
    meter: float = Field(ge=0, le=checks.LARGEST)
    event: Literal["S", "F", "E"]  # start, failure, end


class DatedInputs(FitOptions):
    systems: Annotated[
        list[Annotated[list[DatedEvent], at_most(MOST_FAILURES)]], at_most(MOST_UNITS, fewest=1)
    ]


def _concurrent_systems(inputs: ConcurrentInputs) -> Result:
    check_total((system.times for system in inputs.systems), "systems")
    ends, times = [], []
    for number, system in enumerate(inputs.systems):
        ends.append(checks.not_negative(system.end, f"systems[{number}].end"))
        times.append(checks.failure_times(system.times, system.end, f"systems[{number}].times"))
    end = concurrent_times([max(ends)], ends).item()
    return _fitted(concurrent_times(np.concatenate(times), ends), end, inputs)


def _systems_with_dates(inputs: DatedInputs) -> Result:
    check_total(inputs.systems, "systems")
    clock = by_date([_log(events, f"systems[{number}]") for number, events in enumerate(inputs.systems)])
    return _fitted(clock.times, clock.now, inputs)


def _fitted(times: Floats, end: float, options: FitOptions) -> Result:
    times = np.sort(held_within(times, 0, end))
    return {"equivalent_times": times.tolist(), "equivalent_end": end, **fitted(times, end, options)}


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


CALCULATORS = (
    Calculator("concurrent_systems", ConcurrentInputs, _concurrent_systems),
    Calculator("systems_with_dates", DatedInputs, _systems_with_dates),
)
