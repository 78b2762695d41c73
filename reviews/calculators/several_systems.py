"""Calculators that put several systems on one time line, then fit it."""

from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, checks, concurrent_times
from growth.methods.checks import Floats
from growth.methods.clock import UnitLog, by_date
from growth.methods.errors import gettext_noop

from .declaration import MOST_FAILURES, MOST_UNITS, Calculator, Inputs, Result
from .tracking import FitOptions, fitted


class ConcurrentSystem(Inputs):
    end: float
    times: list[float] = Field([], max_length=MOST_FAILURES)


class ConcurrentInputs(FitOptions):
    systems: list[ConcurrentSystem] = Field(min_length=1, max_length=MOST_UNITS)


class DatedEvent(Inputs):
    date: str
    meter: float = Field(ge=0, le=checks.LARGEST)
    event: Literal["S", "F", "E"]  # start, failure, end


class DatedInputs(FitOptions):
    systems: list[Annotated[list[DatedEvent], Field(max_length=MOST_FAILURES)]] = Field(
        min_length=1, max_length=MOST_UNITS
    )


def _concurrent_systems(inputs: ConcurrentInputs) -> Result:
    ends, times = [], []
    for number, system in enumerate(inputs.systems):
        ends.append(checks.not_negative(system.end, f"systems[{number}].end"))
        times.append(checks.failure_times(system.times, system.end, f"systems[{number}].times"))
    end = concurrent_times([max(ends)], ends).item()
    return _fitted(concurrent_times(np.concatenate(times), ends), end, inputs)


def _systems_with_dates(inputs: DatedInputs) -> Result:
    clock = by_date([_log(events, f"systems[{number}]") for number, events in enumerate(inputs.systems)])
    return _fitted(clock.times, clock.now, inputs)


def _fitted(times: Floats, end: float, options: FitOptions) -> Result:
    times = np.sort(np.minimum(times, end))  # two orders of adding may differ in the last bit
    return {"equivalent_times": times.tolist(), "equivalent_end": end, **fitted(times, end, options)}


def _log(events: list[DatedEvent], name: str) -> UnitLog:
    rows = sorted(
        (_moment(event.date, f"{name}[{number}].date"), event.meter, "SFE".index(event.event), number)
        for number, event in enumerate(events)
    )
    codes = "".join(events[row[-1]].event for row in rows)
    if not codes.startswith("S") or "S" in codes[1:] or "E" in codes[:-1]:
        template = gettext_noop("%(name)s must begin with its one S event, and have nothing after an E.")
        raise InvalidInput(template, argument="systems", name=name)
    for earlier, later in pairwise(rows):
        if later[1] < earlier[1]:
            template = gettext_noop("The meter runs backwards from %(name)s[%(a)d] to %(name)s[%(b)d].")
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
