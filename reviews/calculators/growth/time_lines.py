"""Calculators for several systems whose clocks are read at each failure, or whose log has event codes."""

from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, checks, event_codes, known_operating_times
from growth.methods.clock import NOISE
from growth.methods.errors import gettext_noop
from growth.methods.time_lines import Code

from ..common import COMPUTED
from ..declaration import (
    MOST_FAILURES,
    MOST_PHASES,
    MOST_UNITS,
    Calculator,
    Inputs,
    Result,
    at_most,
    check_total,
)
from .evaluation import EVALUATION_LABELS, Fix, FixInputs, evaluated
from .events import (
    MOST_EVENTS,
    Effectiveness,
    EvaluatedClass,
    Event,
    check_classes,
)
from .examples import CLOCKS
from .several_systems import LINE_LABELS, line_plots, on_one_line
from .tracking import FitOptions, fitted


class KnownTimesInputs(FitOptions):
    clocks: Annotated[list[Annotated[list[float], at_most(MOST_UNITS, fewest=1)]], at_most(MOST_FAILURES)] = (
        Field(
            title=gettext_noop("Every system's test time at each failure"),
            description=gettext_noop("A row for each failure, and a column for each system."),
        )
    )
    end_time: float | None = Field(
        None,
        title=gettext_noop("Test time of all systems at the end"),
        description=gettext_noop("If empty, the last failure."),
    )


class CodedEvent(Inputs):
    system: str | int = Field(title=gettext_noop("System"))
    event: Code = Field(
        "F",
        title=gettext_noop("Event"),
        description=gettext_noop(
            "F is a failure, Q a quality and P a performance failure, I a fix going in, S the start, "
            "E the end, and PH or AP a point to evaluate at. X excludes the row."
        ),
    )
    time: float = Field(title=gettext_noop("The system's own time"))
    classification: EvaluatedClass = "A"
    mode: str | int | None = Field(
        None, title=gettext_noop("Mode"), description=gettext_noop("Needed for class BD and for a fix.")
    )


class CodedInputs(FitOptions):
    events: Annotated[list[CodedEvent], at_most(MOST_EVENTS)] = Field(title=gettext_noop("Events"))
    effectiveness: Effectiveness = {}
    count_quality: bool = Field(True, title=gettext_noop("Count quality failures (Q)"))
    count_performance: bool = Field(True, title=gettext_noop("Count performance failures (P)"))


def _known_times(inputs: KnownTimesInputs) -> Result:
    check_total(inputs.clocks, "clocks")
    times, end = np.sort(known_operating_times(inputs.clocks)), inputs.end_time
    if end is not None:
        # A sum of readings can miss the typed end by binary noise.
        times[abs(times - checks.positive(end, "end_time")) <= end * NOISE] = end
        if times.size and times[-1] > end:
            raise InvalidInput(
                gettext_noop("The clocks add up to more than the time at the end."), argument="end_time"
            )
    result = fitted(times, end, inputs)
    return {"equivalent_times": times.tolist(), "equivalent_end": result["end_time"], **result}


def _event_codes(inputs: CodedInputs) -> Result:
    rows = inputs.events
    line = event_codes(
        [str(row.system) for row in rows], [row.event for row in rows], [row.time for row in rows]
    )
    counted = {"F", *"Q" * inputs.count_quality, *"P" * inputs.count_performance}
    numbered, fixes, phase_ends = {}, [], set()
    for number, (row, time) in enumerate(zip(rows, line.times, strict=True)):
        if row.event in counted:
            given = row.model_dump(include={"classification", "mode"}, by_alias=True, exclude_unset=True)
            numbered[number] = Event.model_validate({"time": time, **given})
        elif row.event == "I":
            if row.mode in (None, ""):
                template = gettext_noop("events[%(number)d] is a fix, so it needs a mode.")
                raise InvalidInput(template, argument="events", number=number)
            fixes.append(Fix(time=time, mode=str(row.mode)))
        elif row.event in ("PH", "AP") and time > 0:
            phase_ends.add(time)
    if len(phase_ends) > MOST_PHASES:
        raise InvalidInput(gettext_noop("There may be at most 100 points to evaluate at."), argument="events")
    check_classes(numbered)
    failures = list(numbered.values())
    result = on_one_line(np.array([each.time for each in failures]), line.end_time, inputs)
    delayed = {str(each.mode) for each in failures if each.classification == "BD"}
    if delayed or phase_ends:
        # The fix of a BC mode, or of one whose failures are not counted, changes nothing in the projection.
        others = {str(row.mode) for row in rows if row.event != "I"} - delayed
        settings = FixInputs.model_construct(
            fixes=[fix for fix in fixes if fix.mode not in others],
            effectiveness=inputs.effectiveness,
            phase_ends=sorted(phase_ends),
        )
        projection = evaluated(failures, line.end_time, settings)
        result |= {"unbiased_mtbf": projection["demonstrated_mtbf"]} | (projection | result)
    return result


_CODED = """
    1:S:0 1:F:12:BD1 1:F:30:A 1:F:55:BD2 1:F:90:BD1 1:I:120:BD1 1:Q:170:A 1:F:260:BD4 1:E:400 1:I:400:BD2
    2:S:100 2:F:108:BD2 2:F:140:BD3 2:XF:150:A 2:F:215:A 2:F:310:BD2 2:E:350
"""
_CODED_EXAMPLE = [
    {"system": system, "event": event, "time": int(time)}
    | ({"mode": mode[0]} if mode and mode != ["A"] else {})
    | ({"class": "BD"} if event == "F" and mode != ["A"] else {})
    for system, event, time, *mode in (each.split(":") for each in _CODED.split())
]

CALCULATORS = (
    Calculator(
        "known_operating_times",
        KnownTimesInputs,
        _known_times,
        topic="several_systems",
        title=gettext_noop("Systems with known operating times"),
        summary=gettext_noop("Adds up every system's test time at each failure, and fits Crow-AMSAA."),
        example={"clocks": CLOCKS, "end_time": 300},
        source=gettext_noop("MIL-HDBK-189A as quoted by ReliaWiki"),
        labels=LINE_LABELS,
        plots=line_plots,
    ),
    Calculator(
        "event_codes",
        CodedInputs,
        _event_codes,
        topic="several_systems",
        title=gettext_noop("Systems with event codes"),
        summary=gettext_noop(
            "Tracks and projects systems tested side by side, from a log of starts, failures, fixes and ends."
        ),
        example={"events": _CODED_EXAMPLE, "effectiveness": {"BD2": 0.7, "BD3": 0.6, "BD4": 0.8}},
        source=COMPUTED,
        labels={
            **{name: LINE_LABELS[name] for name in ("demonstrated_mtbf", "mtbf_lower", "mtbf_upper")},
            "unbiased_mtbf": gettext_noop("Unbiased MTBF, where the projection starts"),
            **EVALUATION_LABELS,
            **LINE_LABELS,
        },
        plots=line_plots,
    ),
)
