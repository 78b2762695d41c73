"""Calculators that track one time line of failures."""

from dataclasses import asdict

from numpy.typing import ArrayLike
from pydantic import Field

from growth.methods import checks, constant_rate, crow_amsaa, fit_tests
from growth.methods.errors import gettext_noop
from growth.methods.likelihood import crow_amsaa_aic
from growth.methods.power_law import BoundsMethod, Estimator, Termination

from ..common import COMPUTED, EitherSide, TwoSided
from ..declaration import Calculator, Inputs, Plot, Result, Times
from .common import FIT_LABELS, TargetMtbf, why_no_time
from .examples import NINE_FAILURES, NINE_FAILURES_SOURCE
from .plots import PowerCurve, growth_plots, staircase


class FitOptions(Inputs):
    termination: Termination | None = Field(
        None,
        title=gettext_noop("Test ended by"),
        description=gettext_noop("If not given: by time if the test has an end, otherwise by failure."),
    )
    estimator: Estimator = Field(
        "mle",
        title=gettext_noop("Estimator"),
        description=gettext_noop("Verdicts use maximum likelihood. The bounds are the same for both."),
    )
    bounds: BoundsMethod = Field(
        "crow",
        title=gettext_noop("Bounds"),
        description=gettext_noop("Fisher's are too narrow with few failures."),
    )
    confidence: TwoSided = 0.8
    target_mtbf: TargetMtbf = None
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
    confidence: EitherSide = 0.8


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
            result["note"] = why_no_time(fit.demonstrated_mtbf, options.target_mtbf)
    if options.forecast_time is not None:
        result["expected_failures_at_forecast"] = fit.expected_failures(options.forecast_time)
    return result


def fit_plots(times: ArrayLike, result: Result) -> list[Plot]:
    """The failures against the curve of `fitted`."""
    curve = PowerCurve(result["end_time"], result["failures"], result["beta"])
    return growth_plots(*staircase(times), [curve])


def _constant_rate(inputs: ConstantRateInputs) -> Result:
    result = constant_rate(inputs.failures, inputs.test_time, inputs.confidence)
    return {
        "demonstrated_mtbf": result.mtbf,
        "mtbf_lower": result.lower,
        "mtbf_upper": result.upper,
        "mtbf_at_least": result.at_least,
    }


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
        source=COMPUTED,
        labels={
            "demonstrated_mtbf": gettext_noop("Demonstrated MTBF"),
            "mtbf_lower": gettext_noop("Lower bound, two-sided"),
            "mtbf_upper": gettext_noop("Upper bound, two-sided"),
            "mtbf_at_least": gettext_noop("MTBF is at least, one-sided"),
        },
    ),
)
