"""Calculators that project delayed fixes: Crow Extended for times, counts and trials, and AMPM."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import (
    Ampm,
    ampm,
    ampm_stein,
    checks,
    crow_extended,
    crow_extended_discrete,
    crow_extended_grouped,
)
from growth.methods.errors import gettext_noop

from ..common import COMPUTED
from ..declaration import Calculator, Inputs, Plot, Result, at_most
from .common import (
    FIT_LABELS,
    Count,
    Counts,
    EndTime,
    GroupEnds,
    IntervalEnds,
    Numbers,
)
from .evaluation import in_reliability, mixed_groups
from .events import (
    EXTENDED_LABELS,
    MOST_EVENTS,
    Effectiveness,
    Event,
    Events,
    columns,
    discovery_plots,
)
from .examples import CROW_EXAMPLE, TRIAL_EFFECTIVENESS, TRIAL_EVENTS
from .plots import POINTS, TEST_TIME, discovery_plot, series

AFailures = Annotated[
    Count,
    Field(title=gettext_noop("Failures of A modes"), description=gettext_noop("Those that get no fix.")),
]


class FailedTrial(Event):
    time: float = Field(title=gettext_noop("Trial number"), description=gettext_noop("Counted from 1."))


class ExtendedInputs(Inputs):
    events: Events = Field(title=gettext_noop("Failures"))
    end_time: EndTime
    effectiveness: Effectiveness = {}


class ExtendedGroupedInputs(Inputs):
    events: Annotated[list[Event], at_most(MOST_EVENTS)] = Field(
        title=gettext_noop("Failures"),
        description=gettext_noop("A failure's time only says which interval it is in."),
    )
    interval_ends: IntervalEnds
    effectiveness: Effectiveness = {}


class FailedTrialInputs(Inputs):
    events: Annotated[list[FailedTrial], at_most(MOST_EVENTS)] = Field(title=gettext_noop("Failed trials"))
    effectiveness: Effectiveness = {}


class ExtendedDiscreteInputs(FailedTrialInputs):
    trials: Count = Field(title=gettext_noop("Trials in all"))


class ExtendedMixedInputs(FailedTrialInputs):
    cumulative_trials: Annotated[GroupEnds, Field(min_length=1)]


class AmpmInputs(Inputs):
    first_occurrences: Numbers = Field(
        title=gettext_noop("First failure of each B mode"),
        description=gettext_noop("Cumulative test times, in any order."),
    )
    end_time: EndTime
    a_failures: AFailures = 0
    mean_effectiveness: float = Field(
        title=gettext_noop("Mean fix effectiveness"), description=gettext_noop("From 0 to 1.")
    )
    forecast_time: float | None = Field(
        None,
        ge=checks.SMALLEST,
        le=checks.LARGEST,
        title=gettext_noop("Forecast time"),
        description=gettext_noop("To find the MTBF if testing and fixing go on until then."),
    )


class SteinInputs(Inputs):
    failures: Counts = Field(title=gettext_noop("Failures of each B mode"))
    effectiveness: Numbers = Field(
        title=gettext_noop("Fix effectiveness of each B mode"), description=gettext_noop("From 0 to 1.")
    )
    end_time: EndTime
    a_failures: AFailures = 0


def _discrete(inputs: ExtendedDiscreteInputs) -> Result:
    checks.failure_times(
        checks.counts([each.time for each in inputs.events], "events", 1), inputs.trials, "events"
    )
    return asdict(crow_extended_discrete(*columns(inputs.events), inputs.effectiveness, inputs.trials))


def _mixed(inputs: ExtendedMixedInputs) -> Result:
    ends = mixed_groups(inputs.events, inputs.cumulative_trials)
    return in_reliability(asdict(crow_extended_grouped(*columns(inputs.events), inputs.effectiveness, ends)))


def _maturity(inputs: AmpmInputs) -> Ampm:
    return ampm(inputs.first_occurrences, inputs.end_time, inputs.a_failures, inputs.mean_effectiveness)


def _ampm(inputs: AmpmInputs) -> Result:
    fit = _maturity(inputs)
    result = {name: getattr(fit, name) for name in _AMPM_LABELS}
    if inputs.forecast_time is not None:
        result["mtbf_at_forecast"] = fit.mtbf_at(inputs.forecast_time)
        result["modes_at_forecast"] = fit.modes_by(inputs.forecast_time)
    return result


def _ampm_plots(inputs: AmpmInputs, result: Result) -> list[Plot]:
    fit, end = _maturity(inputs), max(inputs.end_time, inputs.forecast_time or 0)
    at = np.linspace(0, end, POINTS)
    projected = series(gettext_noop("Projected"), at, [fit.mtbf_at(each) for each in at])
    return [
        Plot(
            gettext_noop("MTBF once the modes seen are fixed"), TEST_TIME, gettext_noop("MTBF"), [projected]
        ),
        discovery_plot(inputs.first_occurrences, end, lambda times: [fit.modes_by(each) for each in times]),
    ]


_TRIAL = gettext_noop("Trial")
_TRIAL_LABELS = {
    "demonstrated_reliability": gettext_noop("Demonstrated reliability"),
    "projected_reliability": gettext_noop("Projected reliability"),
    "growth_potential_reliability": gettext_noop("Growth potential reliability"),
    **{name: label for name, label in EXTENDED_LABELS.items() if "mtbf" not in name},
    "discovery_rate": gettext_noop("New BD modes a trial"),
}
_AMPM_LABELS = {
    "projected_mtbf": EXTENDED_LABELS["projected_mtbf"],
    "growth_potential_mtbf": EXTENDED_LABELS["growth_potential_mtbf"],
    "initial_mtbf": gettext_noop("MTBF before any fix"),
    "fraction_surfaced": gettext_noop("Share of the B modes' failure rate found"),
    "discovery_rate": gettext_noop("New B modes per unit of time"),
    "b_modes": gettext_noop("B modes seen"),
    "beta": gettext_noop("Pace β"),
    "lambda_a": gettext_noop("Failure rate of the A modes"),
    "lambda_b": gettext_noop("Initial failure rate of the B modes"),
    "aic": FIT_LABELS["aic"],
}

CALCULATORS = (
    Calculator(
        "crow_extended",
        ExtendedInputs,
        lambda inputs: asdict(crow_extended(*columns(inputs.events), inputs.effectiveness, inputs.end_time)),
        topic="projection",
        title=gettext_noop("Crow Extended"),
        summary=gettext_noop(
            "The MTBF to expect once the delayed fixes are in, and the most that fixing can reach."
        ),
        example=CROW_EXAMPLE,
        source=gettext_noop(
            "Crow, An Extended Reliability Growth Model, RAMS 2004; results read at second hand"
        ),
        labels=EXTENDED_LABELS,
        plots=lambda inputs, result: discovery_plots(inputs.events, inputs.end_time, result),
    ),
    Calculator(
        "crow_extended_grouped",
        ExtendedGroupedInputs,
        lambda inputs: asdict(
            crow_extended_grouped(*columns(inputs.events), inputs.effectiveness, inputs.interval_ends)
        ),
        topic="projection",
        title=gettext_noop("Crow Extended, by interval"),
        summary=gettext_noop(
            "The MTBF to expect once the delayed fixes are in, where failures are found at inspections."
        ),
        example={
            "events": CROW_EXAMPLE["events"],
            "interval_ends": list(range(50, 401, 50)),
            "effectiveness": CROW_EXAMPLE["effectiveness"],
        },
        source=gettext_noop(
            "Failures from Crow, An Extended Reliability Growth Model, RAMS 2004; the intervals are invented"
        ),
        labels=EXTENDED_LABELS,
        plots=lambda inputs, result: discovery_plots(inputs.events, inputs.interval_ends[-1], result),
    ),
    Calculator(
        "crow_extended_discrete",
        ExtendedDiscreteInputs,
        _discrete,
        topic="one_shot",
        title=gettext_noop("Crow Extended for one-shot trials"),
        summary=gettext_noop(
            "The reliability to expect once the delayed fixes are in, from trials one by one."
        ),
        example={"events": TRIAL_EVENTS, "trials": 50, "effectiveness": TRIAL_EFFECTIVENESS},
        source=COMPUTED,
        labels=_TRIAL_LABELS,
        plots=lambda inputs, result: discovery_plots(inputs.events, inputs.trials, result, _TRIAL),
    ),
    Calculator(
        "crow_extended_mixed",
        ExtendedMixedInputs,
        _mixed,
        topic="one_shot",
        title=gettext_noop("Crow Extended for mixed trials"),
        summary=gettext_noop(
            "The reliability to expect once the delayed fixes are in, with trials in groups or single."
        ),
        example={
            "events": TRIAL_EVENTS,
            "cumulative_trials": [5, 10, 11, 20, 30, 40, 41, 50],
            "effectiveness": TRIAL_EFFECTIVENESS,
        },
        source=COMPUTED,
        labels=_TRIAL_LABELS,
        plots=lambda inputs, result: discovery_plots(
            inputs.events, inputs.cumulative_trials[-1], result, _TRIAL
        ),
    ),
    Calculator(
        "ampm",
        AmpmInputs,
        _ampm,
        topic="projection",
        title=gettext_noop("AMSAA maturity projection (AMPM)"),
        summary=gettext_noop(
            "The MTBF to expect from when each mode with a fix first failed, whenever that fix goes in."
        ),
        example={
            "first_occurrences": [15, 60, 130, 260, 390],
            "end_time": 400,
            "a_failures": 3,
            "mean_effectiveness": 0.71,
        },
        source=gettext_noop("Documentation of the Python package SurPyval"),
        labels={
            **_AMPM_LABELS,
            "mtbf_at_forecast": gettext_noop("Projected MTBF at the forecast time"),
            "modes_at_forecast": gettext_noop("B modes expected by the forecast time"),
        },
        plots=_ampm_plots,
    ),
    Calculator(
        "ampm_stein",
        SteinInputs,
        lambda inputs: asdict(
            ampm_stein(inputs.failures, inputs.effectiveness, inputs.end_time, inputs.a_failures)
        ),
        topic="projection",
        title=gettext_noop("AMPM-Stein"),
        summary=gettext_noop(
            "The MTBF to expect from each mode's count of failures, where every fix waits for the end."
        ),
        example={
            "failures": [3, 2, 1, 1, 1],
            "effectiveness": [0.8, 0.7, 0.75, 0.6, 0.7],
            "end_time": 400,
            "a_failures": 3,
        },
        source=COMPUTED,
        labels={
            "projected_mtbf": EXTENDED_LABELS["projected_mtbf"],
            "initial_mtbf": gettext_noop("MTBF before any fix"),
            "shrinkage": gettext_noop("Shrinkage θ"),
            "unseen_rate": gettext_noop("Failure rate of the B modes not yet seen"),
        },
    ),
)
