"""Calculators for failures counted by interval."""

from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import CrowGrouped, crow_amsaa_grouped, fleet, phase_averages
from growth.methods.errors import gettext_noop
from growth.methods.grouped import GroupedBounds

from ..common import TwoSided
from ..declaration import MOST_UNITS, Calculator, Inputs, Plot, Result, at_most, check_total
from .common import (
    FIT_LABELS,
    FIT_TEST_LABELS,
    POWER_LAW_LABELS,
    Counts,
    IntervalEnds,
    Numbers,
    fit_test,
    named,
)
from .examples import FLEET
from .plots import TEST_TIME, PowerCurve, growth_plots, series
from .several_systems import ConcurrentSystem


class GroupedOptions(Inputs):
    confidence: TwoSided = 0.8
    bounds: GroupedBounds = Field(
        "crow",
        title=gettext_noop("Bounds"),
        description=gettext_noop(
            "Crow's are the handbook's. With under 20 failures, use those by likelihood."
        ),
    )


class GroupedInputs(GroupedOptions):
    interval_ends: IntervalEnds
    failures: Counts = Field(title=gettext_noop("Failures in each interval"))


class FleetInputs(GroupedOptions):
    systems: Annotated[list[ConcurrentSystem], at_most(MOST_UNITS, fewest=1)] = Field(
        title=gettext_noop("Systems and their failures"),
        description=gettext_noop(
            "They are laid end to end in this order, which changes the answer. Use a random one."
        ),
    )
    group_ends: Numbers = Field(
        title=gettext_noop("End of each group"),
        description=gettext_noop("In fleet time. A last group runs on to the fleet's end."),
    )


class PhaseInputs(Inputs):
    phase_ends: Annotated[Numbers, Field(min_length=1)] = Field(
        title=gettext_noop("End of each phase"), description=gettext_noop("In cumulative test time.")
    )
    failures: Counts = Field(title=gettext_noop("Failures in each phase"))
    confidence: TwoSided = 0.8


def _fitted(fit: CrowGrouped, options: GroupedOptions) -> Result:
    return {
        "demonstrated_mtbf": fit.demonstrated_mtbf,
        **named("mtbf", fit.mtbf_bounds(options.confidence, options.bounds)),
        "last_interval_mtbf": fit.last_interval_mtbf,
        "beta": fit.beta,
        **named("beta", fit.beta_bounds(options.confidence, options.bounds)),
        "lambda": fit.lambda_,
        "growth_rate": fit.growth_rate,
        **fit_test(fit.fit),
        "aic": fit.aic,
        "interval_ends": list(fit.interval_ends),
        "counts": list(fit.counts),
        "expected_counts": list(fit.expected_counts),
    }


def _fleet(inputs: FleetInputs) -> Result:
    check_total((system.times for system in inputs.systems), "systems")
    fit = fleet(
        [each.times for each in inputs.systems], [each.end for each in inputs.systems], inputs.group_ends
    )
    return {"fleet_end": fit.interval_ends[-1], **_fitted(fit, inputs)}


def _plots(inputs: GroupedOptions, result: Result) -> list[Plot]:
    ends, totals = result["interval_ends"], np.cumsum(result["counts"])
    return growth_plots(ends, totals, [PowerCurve(ends[-1], totals[-1], result["beta"])])


def _phase_averages(inputs: PhaseInputs) -> Result:
    phases = phase_averages(inputs.phase_ends, inputs.failures, inputs.confidence)
    return {
        "phase_mtbf": [phase.mtbf for phase in phases],
        "mtbf_lower": [phase.lower for phase in phases],
        "mtbf_upper": [phase.upper for phase in phases],
    }


def _phase_plot(inputs: PhaseInputs, result: Result) -> list[Plot]:
    steps = np.repeat([0, *inputs.phase_ends], 2)[1:-1]
    drawn = [
        series(label, steps, np.repeat(np.array(result[name], dtype=np.float64), 2))
        for name, label in _PHASE_LABELS.items()
    ]
    return [Plot(gettext_noop("MTBF by phase"), TEST_TIME, gettext_noop("MTBF"), drawn)]


_LABELS = {
    **POWER_LAW_LABELS,
    "last_interval_mtbf": gettext_noop("MTBF over the last interval"),
    **FIT_TEST_LABELS,
    "interval_ends": gettext_noop("End of the interval"),
    "counts": gettext_noop("Failures"),
    "expected_counts": gettext_noop("Failures expected"),
}
_PHASE_LABELS = {
    "phase_mtbf": gettext_noop("Average MTBF"),
    "mtbf_lower": FIT_LABELS["mtbf_lower"],
    "mtbf_upper": FIT_LABELS["mtbf_upper"],
}
_TABLES = [["interval_ends", "counts", "expected_counts"]]

CALCULATORS = (
    Calculator(
        "crow_amsaa_grouped",
        GroupedInputs,
        lambda inputs: _fitted(crow_amsaa_grouped(inputs.interval_ends, inputs.failures), inputs),
        title=gettext_noop("Crow-AMSAA, from counts by interval"),
        summary=gettext_noop(
            "The MTBF reached where failures are found at inspections, with a chi-squared test of fit."
        ),
        example={
            "interval_ends": [62, 100, 187, 210, 350, 500],
            "failures": [12, 6, 15, 3, 18, 16],
            "confidence": 0.9,
        },
        source=gettext_noop("ReliaSoft growth reference, Crow-AMSAA example 5"),
        labels=_LABELS,
        plots=_plots,
        tables=_TABLES,
    ),
    Calculator(
        "phase_averages",
        PhaseInputs,
        _phase_averages,
        title=gettext_noop("Phase averages"),
        summary=gettext_noop(
            "Each phase's own test time ÷ failures, with chi-squared bounds and no growth model."
        ),
        example={"phase_ends": [200, 400, 600, 3000], "failures": [2, 1, 1, 7]},
        source=gettext_noop(
            "Reliability Growth Planning with JMP (PM2-Continuous), JMP Discovery Summit Korea 2020"
        ),
        labels=_PHASE_LABELS,
        plots=_phase_plot,
        tables=[["inputs.phase_ends", "inputs.failures", *_PHASE_LABELS]],
    ),
    Calculator(
        "fleet",
        FleetInputs,
        _fleet,
        topic="several_systems",
        title=gettext_noop("Fleet"),
        summary=gettext_noop(
            "Lays a fleet's systems end to end, and fits Crow-AMSAA to the failures in each stretch."
        ),
        example={"systems": FLEET, "group_ends": [10000, 20000, 30000, 40000]},
        source=gettext_noop("ReliaWiki, Fleet Analysis Example"),
        labels={**_LABELS, "fleet_end": gettext_noop("Operating time of the fleet")},
        plots=_plots,
        tables=_TABLES,
    ),
)
