"""Calculators that track and project one time line."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from growth.methods import InvalidInput, checks, constant_rate, crow_amsaa, crow_extended, fit_tests
from growth.methods.errors import gettext_noop
from growth.methods.likelihood import crow_amsaa_aic
from growth.methods.power_law import BoundsMethod, Estimator, Termination

from ..declaration import MOST_FAILURES, Calculator, Inputs, Plot, Result, Times, at_most
from .examples import CROW_EXAMPLE
from .plots import TEST_TIME, PowerCurve, discovery_plot, growth_plots, staircase


class FitOptions(Inputs):
    termination: Termination | None = Field(
        None,
        title=gettext_noop("Test ended by"),
        description=gettext_noop("If not given: by time if the test has an end, otherwise by failure."),
    )
    estimator: Estimator = Field("mle", title=gettext_noop("Estimator"))
    bounds: BoundsMethod = Field("crow", title=gettext_noop("Bounds"))
    confidence: float = Field(
        0.8,
        title=gettext_noop("Confidence"),
        description=gettext_noop("Two-sided, as a share: 0.8 for 80 percent."),
    )
    target_mtbf: float | None = Field(
        None,
        title=gettext_noop("Target MTBF"),
        description=gettext_noop("To find when the trend reaches it."),
    )
    forecast_time: float | None = Field(
        None,
        ge=checks.SMALLEST,
        le=checks.LARGEST,
        title=gettext_noop("Forecast time"),
        description=gettext_noop("To find the failures expected by then."),
    )


class CrowAmsaaInputs(FitOptions):
    times: Times = Field(
        title=gettext_noop("Failure times"),
        description=gettext_noop("Cumulative test times: three or more, in any order."),
    )
    end_time: float | None = Field(
        None, title=gettext_noop("End of the test"), description=gettext_noop("If empty, the last failure.")
    )


class Event(Inputs):
    time: float = Field(title=gettext_noop("Cumulative test time"))
    classification: Literal["A", "BC", "BD"] = Field(
        "A",
        alias="class",
        title=gettext_noop("Class"),
        description=gettext_noop("A gets no fix, BC is fixed during the test, and BD later."),
    )
    mode: str | int | None = Field(
        None, title=gettext_noop("Mode"), description=gettext_noop("Needed for class BD.")
    )


Events = Annotated[list[Event], at_most(MOST_FAILURES)]


class CrowExtendedInputs(Inputs):
    events: Events = Field(title=gettext_noop("Failures"))
    end_time: float = Field(title=gettext_noop("End of the test"))
    effectiveness: dict[str, float] = Field(
        {},
        title=gettext_noop("Fix effectiveness"),
        description=gettext_noop("For each BD mode, the share of its failure rate that its fix removes."),
    )


class ConstantRateInputs(Inputs):
    failures: int = Field(
        ge=0,
        le=10**9,
        title=gettext_noop("Failures"),
        description=gettext_noop("Zero gives a lower bound only."),
    )
    test_time: float = Field(
        title=gettext_noop("Test time"), description=gettext_noop("Summed over all units.")
    )
    confidence: float = Field(
        0.8, title=gettext_noop("Confidence"), description=gettext_noop("As a share: 0.8 for 80 percent.")
    )


def fitted(times: ArrayLike, end_time: float | None, options: FitOptions) -> Result:
    """The Crow-AMSAA results that every calculator with one time line gives."""
    fit = crow_amsaa(times, end_time, options.termination, options.estimator)
    mtbf = fit.mtbf_bounds(options.confidence, options.bounds)
    beta = fit.beta_bounds(options.confidence, options.bounds)
    result = {
        "failures": fit.failures,
        "end_time": fit.end_time,
        "termination": fit.termination,
        "estimator": fit.estimator,
        "bounds": options.bounds,
        "confidence": options.confidence,
        "beta": fit.beta,
        "lambda": fit.lambda_,
        "growth_rate": fit.growth_rate,
        "demonstrated_mtbf": fit.demonstrated_mtbf,
        "cumulative_mtbf": fit.cumulative_mtbf,
        "mtbf_lower": mtbf.lower,
        "mtbf_upper": mtbf.upper,
        "beta_lower": beta.lower,
        "beta_upper": beta.upper,
        **asdict(fit_tests(times, fit)),
        "aic": crow_amsaa_aic(fit),
    }
    if options.target_mtbf is not None:
        result["time_to_target"] = fit.time_to(options.target_mtbf)
        if result["time_to_target"] is None:
            falling = fit.demonstrated_mtbf >= options.target_mtbf
            result["note"] = (
                gettext_noop("Met now, but not by growth.")
                if falling
                else gettext_noop("Not reached on this trend.")
            )
    if options.forecast_time is not None:
        result["expected_failures_at_forecast"] = fit.expected_failures(options.forecast_time)
    return result


def fit_plots(times: ArrayLike, result: Result) -> list[Plot]:
    """The failures against the curve of `fitted`."""
    curve = PowerCurve(result["end_time"], result["failures"], result["beta"])
    return growth_plots(*staircase(times), [curve])


def columns(events: Sequence[Event]) -> tuple[list[float], list[str], NDArray[np.object_]]:
    """The events' times, classes and modes."""
    for number, event in enumerate(events):
        if event.classification == "BD" and event.mode in (None, ""):
            raise InvalidInput(gettext_noop("events[%(number)d] is BD, so it needs a mode."), number=number)
    return (
        [event.time for event in events],
        [event.classification for event in events],
        # As text, each would take the room of the longest.
        np.array([str(event.mode) for event in events], dtype=object),
    )


def _crow_extended(inputs: CrowExtendedInputs) -> Result:
    return asdict(crow_extended(*columns(inputs.events), inputs.effectiveness, inputs.end_time))


def discovery_plots(
    events: Sequence[Event], end_time: float, result: Result, clock: str = TEST_TIME
) -> list[Plot]:
    latest_first = sorted(events, key=lambda event: -event.time)
    firsts = {str(each.mode): each.time for each in latest_first if each.classification == "BD"}
    beta = result["beta_bd_unbiased"]
    fitted = (lambda at: len(firsts) * (at / end_time) ** beta) if beta else None
    return [discovery_plot(list(firsts.values()), end_time, fitted, clock)]


def _constant_rate(inputs: ConstantRateInputs) -> Result:
    result = constant_rate(inputs.failures, inputs.test_time, inputs.confidence)
    return {
        "demonstrated_mtbf": result.mtbf,
        "mtbf_lower": result.lower,
        "mtbf_upper": result.upper,
        "mtbf_at_least": result.at_least,
    }


FIT_LABELS = {
    "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
    "mtbf_lower": gettext_noop("MTBF, lower bound"),
    "mtbf_upper": gettext_noop("MTBF, upper bound"),
    "cumulative_mtbf": gettext_noop("Cumulative MTBF"),
    "time_to_target": gettext_noop("Time to the target MTBF"),
    "expected_failures_at_forecast": gettext_noop("Failures expected by the forecast time"),
    "beta": gettext_noop("Shape β"),
    "beta_lower": gettext_noop("β, lower bound"),
    "beta_upper": gettext_noop("β, upper bound"),
    "lambda": gettext_noop("Scale λ"),
    "growth_rate": gettext_noop("Growth rate, 1 − β"),
    "trend": gettext_noop("Trend"),
    "laplace": gettext_noop("Laplace statistic"),
    "cvm": gettext_noop("Cramér-von Mises statistic"),
    "cvm_critical": gettext_noop("Its critical value"),
    "fit_rejected": gettext_noop("Fit rejected"),
    "aic": gettext_noop("AIC (lower fits the same data better)"),
    "failures": gettext_noop("Failures"),
    "end_time": gettext_noop("End of the test"),
    "termination": gettext_noop("Test ended by"),
    "estimator": gettext_noop("Estimator"),
    "bounds": gettext_noop("Bounds"),
    "confidence": gettext_noop("Confidence"),
    "note": gettext_noop("Why the target has no time"),
}
EXTENDED_LABELS = {
    "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
    "projected_mtbf": gettext_noop("Projected MTBF"),
    "growth_potential_mtbf": gettext_noop("Growth potential MTBF"),
    "bd_modes": gettext_noop("BD modes"),
    "mean_effectiveness": gettext_noop("Mean fix effectiveness"),
    "management_strategy": gettext_noop("Management strategy"),
    "beta_bd_unbiased": gettext_noop("β of BD mode discovery, unbiased"),
    "discovery_rate": gettext_noop("New BD modes per unit of time"),
    "withheld": gettext_noop("Why there is no projection"),
}
NINE_FAILURES = [30, 60, 100, 150, 300, 600, 750, 1000, 1200]
NINE_FAILURES_SOURCE = gettext_noop(
    "Seo, Yoon, Lee and Um, A Method of Reliability Growth Management Test Design for "
    "Continuous System, JKOSSE 16(2), 2020"
)

CALCULATORS = (
    Calculator(
        "crow_amsaa",
        CrowAmsaaInputs,
        lambda inputs: fitted(inputs.times, inputs.end_time, inputs),
        topic="tracking",
        title=gettext_noop("Crow-AMSAA, from failure times"),
        summary=gettext_noop(
            "The MTBF reached in a test where fixes go in as it runs, with bounds, a trend test and a "
            "test of fit."
        ),
        example={"times": NINE_FAILURES, "end_time": 1500, "confidence": 0.8},
        source=NINE_FAILURES_SOURCE,
        labels=FIT_LABELS,
        plots=lambda inputs, result: fit_plots(inputs.times, result),
    ),
    Calculator(
        "crow_extended",
        CrowExtendedInputs,
        _crow_extended,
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
        "constant_rate",
        ConstantRateInputs,
        _constant_rate,
        topic="tracking",
        title=gettext_noop("Constant failure rate"),
        summary=gettext_noop(
            "Test time ÷ failures, with chi-squared bounds, for a design that does not change during "
            "the test."
        ),
        example={"failures": 2, "test_time": 500, "confidence": 0.8},
        source=gettext_noop("No published result; computed from the formulas"),
        labels={
            "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
            "mtbf_lower": gettext_noop("Lower bound, two-sided"),
            "mtbf_upper": gettext_noop("Upper bound, two-sided"),
            "mtbf_at_least": gettext_noop("MTBF is at least, one-sided"),
        },
    ),
)
