"""Calculators that track and project one time line."""

from dataclasses import asdict
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from growth.methods import InvalidInput, checks, constant_rate, crow_amsaa, crow_extended, fit_tests
from growth.methods.errors import gettext_noop
from growth.methods.power_law import BoundsMethod, Estimator, Termination

from .declaration import MOST_FAILURES, Calculator, Inputs, Result, Times, at_most


class FitOptions(Inputs):
    termination: Termination | None = None
    estimator: Estimator = "mle"
    bounds: BoundsMethod = "crow"
    confidence: float = 0.8
    target_mtbf: float | None = None
    forecast_time: float | None = Field(None, ge=checks.SMALLEST, le=checks.LARGEST)


class CrowAmsaaInputs(FitOptions):
    times: Times
    end_time: float | None = None


class Event(Inputs):
    time: float
    classification: Literal["A", "BC", "BD"] = Field("A", alias="class")
    mode: str | int | None = None


Events = Annotated[list[Event], at_most(MOST_FAILURES)]


class CrowExtendedInputs(Inputs):
    events: Events
    end_time: float
    effectiveness: dict[str, float] = {}


class ConstantRateInputs(Inputs):
    failures: int = Field(ge=0, le=10**9)
    test_time: float
    confidence: float = 0.8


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
    }
    if options.target_mtbf is not None:
        result["time_to_target"] = fit.time_to(options.target_mtbf)
        if result["time_to_target"] is None:
            falling = fit.demonstrated_mtbf >= options.target_mtbf
            result["note"] = "Met now, but not by growth." if falling else "Not reached on this trend."
    if options.forecast_time is not None:
        result["expected_failures_at_forecast"] = fit.expected_failures(options.forecast_time)
    return result


def columns(events: list[Event]) -> tuple[list[float], list[str], NDArray[np.object_]]:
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


def _constant_rate(inputs: ConstantRateInputs) -> Result:
    result = constant_rate(inputs.failures, inputs.test_time, inputs.confidence)
    return {
        "demonstrated_mtbf": result.mtbf,
        "mtbf_lower": result.lower,
        "mtbf_upper": result.upper,
        "mtbf_at_least": result.at_least,
    }


CALCULATORS = (
    Calculator("crow_amsaa", CrowAmsaaInputs, lambda inputs: fitted(inputs.times, inputs.end_time, inputs)),
    Calculator("crow_extended", CrowExtendedInputs, _crow_extended),
    Calculator("constant_rate", ConstantRateInputs, _constant_rate),
)
