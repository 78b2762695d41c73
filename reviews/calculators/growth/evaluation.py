"""Calculators of Continuous Evaluation, for failure times, counts by interval and mixed trials."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, checks, continuous_evaluation, evaluation_by_phase
from growth.methods.errors import gettext_noop
from growth.methods.evaluation import as_reliability

from ..common import COMPUTED
from ..declaration import MOST_PHASES, Calculator, Inputs, Plot, Result, at_most
from .common import (
    MOST_GROUPS,
    EndTime,
    GroupEnds,
    IntervalEnds,
)
from .events import (
    EXTENDED_LABELS,
    MOST_EVENTS,
    Effectiveness,
    EvaluatedClass,
    Event,
    columns,
    discovery_plots,
)
from .examples import EVALUATION_EXAMPLE, TRIAL_EFFECTIVENESS, TRIAL_EVENTS
from .plots import RELIABILITY, TEST_TIME, series


class ClassedEvent(Event):
    classification: EvaluatedClass = "A"


class TrialEvent(ClassedEvent):
    time: float = Field(
        title=gettext_noop("Trial number"),
        description=gettext_noop("Or that of any trial in the same group."),
    )


class Fix(Inputs):
    time: float = Field(title=gettext_noop("When the fix went in"))
    mode: str | int = Field(title=gettext_noop("BD mode"))


class FixInputs(Inputs):
    fixes: Annotated[list[Fix], at_most(MOST_GROUPS)] = Field(
        [],
        title=gettext_noop("Fixes of BD modes"),
        description=gettext_noop("Those that went in during the test or as a phase ended."),
    )
    fixed_at_phase_end: Annotated[list[str | int], at_most(MOST_GROUPS)] = Field(
        [],
        title=gettext_noop("Modes being fixed now"),
        description=gettext_noop("The actual figures take only these as fixed."),
    )
    effectiveness: Effectiveness = {}
    phase_ends: Annotated[list[float], at_most(MOST_PHASES)] = Field(
        [],
        title=gettext_noop("Ends of earlier phases"),
        description=gettext_noop("The test is also evaluated at each of these."),
    )


class EvaluationInputs(FixInputs):
    events: Annotated[list[ClassedEvent], at_most(MOST_EVENTS)] = Field(title=gettext_noop("Failures"))
    end_time: EndTime


class GroupedEvaluationInputs(FixInputs):
    events: Annotated[list[ClassedEvent], at_most(MOST_EVENTS)] = Field(
        title=gettext_noop("Failures"),
        description=gettext_noop("A failure's time only says which interval it is in."),
    )
    interval_ends: Annotated[IntervalEnds, Field(min_length=1)]


class MixedEvaluationInputs(FixInputs):
    events: Annotated[list[TrialEvent], at_most(MOST_EVENTS)] = Field(title=gettext_noop("Failed trials"))
    cumulative_trials: Annotated[GroupEnds, Field(min_length=1)]


def evaluated(
    events: Sequence[Event], end: float, inputs: FixInputs, interval_ends: Sequence[float] | None = None
) -> Result:
    """The figures at the end, and under "phases" those of every phase if there are several."""
    fixes = [(str(fix.mode), fix.time) for fix in inputs.fixes]
    for number, (_mode, time) in enumerate(fixes):
        if time > end:
            raise InvalidInput(
                gettext_noop("fixes[%(number)d] comes after the end of the test."),
                argument="fixes",
                number=number,
            )
    fixes += [(str(mode), end) for mode in inputs.fixed_at_phase_end]
    times, classes, modes = columns(events)
    known = (times, classes, modes, inputs.effectiveness)
    result = asdict(continuous_evaluation(*known, end, fixes, interval_ends))
    earlier = checks.failure_times(checks.rising(inputs.phase_ends, "phase_ends"), end, "phase_ends")
    if (earlier < end).any():
        phases = evaluation_by_phase(*known, [*earlier[earlier < end], end], fixes, interval_ends)
        result["phases"] = [{name: getattr(phase, name) for name in _BY_PHASE} for phase in phases]
    return result


def mixed_groups(events: Sequence[Event], cumulative_trials: list[int]) -> list[float]:
    """The groups' ends, once it is clear that none holds more failures than trials."""
    ends = checks.rising(cumulative_trials, "cumulative_trials")
    at = checks.failure_times(checks.counts([each.time for each in events], "events", 1), ends[-1], "events")
    checks.trials_and_failures(
        np.diff(ends, prepend=0), np.bincount(np.searchsorted(ends, at), minlength=ends.size)
    )
    return [float(each) for each in ends]


def in_reliability(result: Result) -> Result:
    """The results of a fit with trials as time, with each MTBF turned into a reliability."""
    turned = {
        name.replace("mtbf", "reliability"): as_reliability(value) if "mtbf" in name else value
        for name, value in result.items()
    }
    if "phases" in result:
        turned["phases"] = [in_reliability(phase) for phase in result["phases"]]
    if "withheld" in result and any("mtbf" in name and (value or 2) <= 1 for name, value in result.items()):
        turned["withheld"] = gettext_noop(
            "Where the model gives a failure a trial or more, there is no reliability."
        )
    return turned


def _mixed(inputs: MixedEvaluationInputs) -> Result:
    ends = mixed_groups(inputs.events, inputs.cumulative_trials)
    return in_reliability(evaluated(inputs.events, ends[-1], inputs, ends))


def evaluation_plots(events: Sequence[Event], result: Result) -> list[Plot]:
    timed = "demonstrated_mtbf" in result
    clock, measure = (TEST_TIME, gettext_noop("MTBF")) if timed else (gettext_noop("Trial"), RELIABILITY)
    plots = discovery_plots(events, result["end_time"], result, clock)
    if phases := result.get("phases"):
        labels = EVALUATION_LABELS if timed else _MIXED_LABELS
        drawn = [
            series(label, [each["end_time"] for each in phases], [each[name] for each in phases], points=True)
            for name, label in labels.items()
            if name.startswith(("demonstrated", "nominal_projected", "actual_projected"))
        ]
        plots.insert(0, Plot(gettext_noop("At the end of each phase"), clock, measure, drawn))
    return plots


_BY_PHASE = (
    "end_time",
    "failures",
    "demonstrated_mtbf",
    "actual_projected_mtbf",
    "nominal_projected_mtbf",
    "nominal_growth_potential_mtbf",
)
_SHARED_LABELS = {
    "bd_modes": EXTENDED_LABELS["bd_modes"],
    "open_modes": gettext_noop("BD modes not yet fixed"),
    "beta_bd_unbiased": EXTENDED_LABELS["beta_bd_unbiased"],
    "discovery_rate": EXTENDED_LABELS["discovery_rate"],
    "failures": gettext_noop("Failures"),
    "end_time": gettext_noop("Evaluated at"),
    "phases": gettext_noop("At the end of each phase"),
    "withheld": EXTENDED_LABELS["withheld"],
}
EVALUATION_LABELS = {
    "demonstrated_mtbf": EXTENDED_LABELS["demonstrated_mtbf"],
    "actual_projected_mtbf": gettext_noop("Projected MTBF, actual fixes"),
    "nominal_projected_mtbf": gettext_noop("Projected MTBF, every open mode fixed"),
    "actual_growth_potential_mtbf": gettext_noop("Growth potential MTBF, actual fixes"),
    "nominal_growth_potential_mtbf": gettext_noop("Growth potential MTBF, every open mode fixed"),
    **_SHARED_LABELS,
}
_MIXED_LABELS = {
    "demonstrated_reliability": gettext_noop("Demonstrated reliability"),
    "actual_projected_reliability": gettext_noop("Projected reliability, actual fixes"),
    "nominal_projected_reliability": gettext_noop("Projected reliability, every open mode fixed"),
    "actual_growth_potential_reliability": gettext_noop("Growth potential reliability, actual fixes"),
    "nominal_growth_potential_reliability": gettext_noop(
        "Growth potential reliability, every open mode fixed"
    ),
    **_SHARED_LABELS,
    "discovery_rate": gettext_noop("New BD modes a trial"),
}
_EVENTS_SOURCE = gettext_noop(
    "Events from ReliaWiki, Continuous Evaluation Model Examples; the rest is invented"
)

CALCULATORS = (
    Calculator(
        "continuous_evaluation",
        EvaluationInputs,
        lambda inputs: evaluated(inputs.events, inputs.end_time, inputs),
        topic="projection",
        title=gettext_noop("Continuous Evaluation"),
        summary=gettext_noop(
            "Crow Extended across phases, where a delayed fix may go in at any time or wait longer."
        ),
        example={**EVALUATION_EXAMPLE, "phase_ends": [200]},
        source=_EVENTS_SOURCE,
        labels=EVALUATION_LABELS,
        plots=lambda inputs, result: evaluation_plots(inputs.events, result),
    ),
    Calculator(
        "continuous_evaluation_grouped",
        GroupedEvaluationInputs,
        lambda inputs: evaluated(
            inputs.events,
            checks.rising(inputs.interval_ends, "interval_ends")[-1].item(),
            inputs,
            inputs.interval_ends,
        ),
        topic="projection",
        title=gettext_noop("Continuous Evaluation, by interval"),
        summary=gettext_noop("Continuous Evaluation across phases, where failures are found at inspections."),
        example={
            **{name: value for name, value in EVALUATION_EXAMPLE.items() if name != "end_time"},
            "interval_ends": list(range(50, 401, 50)),
            "phase_ends": [200],
        },
        source=_EVENTS_SOURCE,
        labels=EVALUATION_LABELS,
        plots=lambda inputs, result: evaluation_plots(inputs.events, result),
    ),
    Calculator(
        "continuous_evaluation_mixed",
        MixedEvaluationInputs,
        _mixed,
        topic="one_shot",
        title=gettext_noop("Continuous Evaluation for mixed trials"),
        summary=gettext_noop(
            "The reliability to expect from delayed fixes across phases, with trials in groups or single."
        ),
        example={
            "events": TRIAL_EVENTS,
            "cumulative_trials": [5, 10, 11, 20, 30, 40, 41, 50],
            "fixes": [{"time": 20, "mode": "BD2"}],
            "fixed_at_phase_end": ["BD1", "BD3"],
            "effectiveness": TRIAL_EFFECTIVENESS,
            "phase_ends": [20],
        },
        source=COMPUTED,
        labels=_MIXED_LABELS,
        plots=lambda inputs, result: evaluation_plots(inputs.events, result),
    ),
)
