"""Calculators for failure times that one maximum-likelihood curve does not suit."""

from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import checks, crow_amsaa_change_of_slope, crow_amsaa_gap, duane
from growth.methods.errors import gettext_noop
from growth.methods.evaluation import as_reliability
from growth.methods.observation import WindowFit

from ..common import TwoSided
from ..declaration import Calculator, Inputs, Plot, Result, Times, at_most
from .common import (
    FIT_LABELS,
    MTBF_LABELS,
    POWER_LAW_LABELS,
    Counts,
    TargetMtbf,
    TimedInputs,
    named,
    why_no_time,
)
from .examples import DUANE_TIMES, GAP_TIMES, SLOPE_TIMES
from .plots import PowerCurve, growth_plots, staircase


class GapInputs(TimedInputs):
    gap: Annotated[list[float], at_most(2, fewest=2)] = Field(
        title=gettext_noop("Start and end of the gap"),
        description=gettext_noop("The failures in it are left out, but its time counts."),
    )
    confidence: TwoSided = 0.8


class SlopeInputs(TimedInputs):
    break_time: float = Field(
        title=gettext_noop("Time of the change"),
        description=gettext_noop("Take it from the design's history, not from the plot."),
    )
    confidence: TwoSided = 0.8


class DuaneInputs(Inputs):
    times: Times = Field(
        title=gettext_noop("Failure times"),
        description=gettext_noop("Cumulative. With counts, the end of each interval."),
    )
    failures: Counts | None = Field(
        None,
        title=gettext_noop("Failures in each interval"),
        description=gettext_noop("If empty, each time is one failure."),
    )
    end_time: float | None = Field(
        None,
        title=gettext_noop("Read the line at"),
        description=gettext_noop("If empty, the last time. It does not change the fit."),
    )
    target_mtbf: TargetMtbf = None
    one_shot: bool = Field(False, title=gettext_noop("Times are numbers of one-shot trials"))


def window_results(curve: WindowFit, confidence: float) -> Result:
    return {
        "demonstrated_mtbf": curve.demonstrated_mtbf,
        **named("mtbf", curve.mtbf_bounds(confidence)),
        "beta": curve.beta,
        **named("beta", curve.beta_bounds(confidence)),
        "lambda": curve.lambda_,
        "growth_rate": curve.growth_rate,
        "failures": curve.failures,
        "aic": curve.aic,
    }


def _gap(inputs: GapInputs) -> Result:
    fit = crow_amsaa_gap(inputs.times, inputs.end_time, (inputs.gap[0], inputs.gap[1]))
    return {
        **window_results(fit.curve, inputs.confidence),
        "left_out": fit.left_out,
        "expected_in_gap": fit.expected_in_gap,
    }


def _gap_plots(inputs: GapInputs, result: Result) -> list[Plot]:
    """After the gap, the count goes on from the failures that the curve expects in it."""
    start, end = inputs.gap
    seen, totals = staircase([time for time in inputs.times if not start < time <= end])
    curve = PowerCurve(inputs.end_time, result["failures"] + result["expected_in_gap"], result["beta"])
    return growth_plots(seen, totals + (seen > end) * result["expected_in_gap"], [curve])


def _change_of_slope(inputs: SlopeInputs) -> Result:
    fit = crow_amsaa_change_of_slope(inputs.times, inputs.end_time, inputs.break_time)
    return {
        "demonstrated_mtbf": fit.demonstrated_mtbf,
        **named("mtbf", fit.mtbf_bounds(inputs.confidence)),
        "mtbf_at_break": fit.before.demonstrated_mtbf,
        "beta_1": fit.before.beta,
        "lambda_1": fit.before.lambda_,
        "beta_2": fit.beta,
        "lambda_2": fit.lambda_,
        "aic": fit.aic,
        "one_curve_aic": fit.one_curve_aic,
    }


def _slope_plots(inputs: SlopeInputs, result: Result) -> list[Plot]:
    seen, totals = staircase(inputs.times)
    before = PowerCurve(inputs.break_time, float((seen <= inputs.break_time).sum()), result["beta_1"])
    return growth_plots(seen, totals, [before, PowerCurve(inputs.end_time, seen.size, result["beta_2"])])


def _duane(inputs: DuaneInputs) -> Result:
    line = duane(inputs.times, inputs.end_time, inputs.failures)
    result: Result = {
        "demonstrated_mtbf": line.demonstrated_mtbf,
        "cumulative_mtbf": line.cumulative_mtbf,
        "growth_rate": line.growth_rate,
        "b": line.b,
        "beta": line.beta,
        "lambda": line.lambda_,
        "r_squared": line.r_squared,
        "aic": line.aic,
        "end_time": line.end_time,
    }
    if inputs.one_shot:
        ends = checks.counts(inputs.times, "times", 1)
        ends, failures = (
            np.unique(ends, return_counts=True) if inputs.failures is None else (ends, inputs.failures)
        )
        checks.trials_and_failures(np.diff(ends, prepend=0), failures)
        result["reliability"] = as_reliability(line.demonstrated_mtbf)
    if inputs.target_mtbf is not None:
        result["time_to_target"] = line.time_to(inputs.target_mtbf)
        result["time_to_target_cumulative"] = line.time_to(inputs.target_mtbf, cumulative=True)
        if result["time_to_target"] is None:
            result["note"] = why_no_time(line.demonstrated_mtbf, inputs.target_mtbf)
    return result


def _duane_plots(inputs: DuaneInputs, result: Result) -> list[Plot]:
    times, totals = (
        staircase(inputs.times) if inputs.failures is None else (inputs.times, np.cumsum(inputs.failures))
    )
    end = result["end_time"]
    return growth_plots(times, totals, [PowerCurve(end, end / result["cumulative_mtbf"], result["beta"])])


CALCULATORS = (
    Calculator(
        "crow_amsaa_gap",
        GapInputs,
        _gap,
        title=gettext_noop("Crow-AMSAA with a gap"),
        summary=gettext_noop(
            "The MTBF reached where one stretch of the test was not recorded, or cannot be trusted."
        ),
        example={"times": GAP_TIMES, "end_time": 1000, "gap": [500, 625]},
        source=gettext_noop("ReliaWiki, Gap Analysis Example"),
        labels={
            **POWER_LAW_LABELS,
            "failures": gettext_noop("Failures fitted"),
            "left_out": gettext_noop("Failures recorded in the gap"),
            "expected_in_gap": gettext_noop("Failures expected in the gap"),
            "aic": FIT_LABELS["aic"],
        },
        plots=_gap_plots,
    ),
    Calculator(
        "crow_amsaa_change_of_slope",
        SlopeInputs,
        _change_of_slope,
        title=gettext_noop("Crow-AMSAA with a change of slope"),
        summary=gettext_noop(
            "The MTBF reached where one large change of design splits the test into two curves."
        ),
        example={"times": SLOPE_TIMES, "end_time": 660, "break_time": 400},
        source=gettext_noop("ReliaWiki, Change of Slope Analysis Example"),
        labels={
            **MTBF_LABELS,
            "mtbf_at_break": gettext_noop("MTBF just before the change"),
            "beta_1": gettext_noop("β before the change"),
            "lambda_1": gettext_noop("λ before the change"),
            "beta_2": gettext_noop("β after the change"),
            "lambda_2": gettext_noop("λ after the change"),
            "aic": FIT_LABELS["aic"],
            "one_curve_aic": gettext_noop("AIC of one curve with no change"),
        },
        plots=_slope_plots,
    ),
    Calculator(
        "duane",
        DuaneInputs,
        _duane,
        title=gettext_noop("Duane, and the AMSAA log-log regression"),
        summary=gettext_noop(
            "A least-squares line through the cumulative MTBF on log-log axes, in both sets of parameters."
        ),
        example={"times": DUANE_TIMES},
        source=gettext_noop("Documentation of the Python package reliability"),
        labels={
            "demonstrated_mtbf": FIT_LABELS["demonstrated_mtbf"],
            "cumulative_mtbf": gettext_noop("Cumulative MTBF on the line"),
            "reliability": gettext_noop("Demonstrated reliability"),
            "time_to_target": gettext_noop("Time to the target, instantaneous MTBF"),
            "time_to_target_cumulative": gettext_noop("Time to the target, cumulative MTBF"),
            "growth_rate": gettext_noop("Duane growth rate α"),
            "b": gettext_noop("Duane scale b"),
            "beta": gettext_noop("AMSAA shape β"),
            "lambda": gettext_noop("AMSAA scale λ"),
            "r_squared": gettext_noop("R² of the log of cumulative MTBF"),
            "aic": FIT_LABELS["aic"],
            "end_time": gettext_noop("The line is read at"),
            "note": FIT_LABELS["note"],
        },
        plots=_duane_plots,
    ),
)
