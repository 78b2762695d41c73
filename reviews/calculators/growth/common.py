"""Inputs, results and labels that the tracking and projection calculators share."""

from typing import Annotated

from pydantic import Field

from growth.methods.checks import MOST_COUNTED
from growth.methods.chi_square import ChiSquare
from growth.methods.errors import gettext_noop

from ..declaration import Inputs, Result, Times, at_most

MOST_GROUPS = 10_000

Count = Annotated[int, Field(ge=0, le=MOST_COUNTED)]
Counts = Annotated[list[Count], at_most(MOST_GROUPS)]
Numbers = Annotated[list[float], at_most(MOST_GROUPS)]
IntervalEnds = Annotated[
    Numbers,
    Field(title=gettext_noop("End of each interval"), description=gettext_noop("In cumulative test time.")),
]
GroupEnds = Annotated[
    Counts,
    Field(
        title=gettext_noop("Trials so far"),
        description=gettext_noop("At the end of each group, which may be a single trial."),
    ),
]
TargetMtbf = Annotated[
    float | None,
    Field(title=gettext_noop("Target MTBF"), description=gettext_noop("To find when the trend reaches it.")),
]
EndTime = Annotated[float, Field(title=gettext_noop("End of the test"))]


class TimedInputs(Inputs):
    times: Times = Field(
        title=gettext_noop("Failure times"), description=gettext_noop("Cumulative test times, in any order.")
    )
    end_time: EndTime


def fit_test(fit: ChiSquare | None) -> Result:
    return {
        "chi_square": fit and fit.statistic,
        "chi_square_critical": fit and fit.critical,
        "degrees_of_freedom": fit and fit.degrees_of_freedom,
        "p_value": fit and fit.p_value,
        "fit_rejected": fit and fit.rejected,
    }


def named(name: str, bounds: tuple[float | None, float | None] | None) -> Result:
    lower, upper = bounds or (None, None)
    return {f"{name}_lower": lower, f"{name}_upper": upper}


def why_no_time(level: float, target: float) -> str:
    """Why a trend that stands at `level` gives no time for reaching a target."""
    if level >= target:
        return gettext_noop("Met now, but not by growth.")
    return gettext_noop("Not reached on this trend.")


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
    "fit_rejected": gettext_noop("Fit rejected (10% significance)"),
    "aic": gettext_noop("AIC (lower fits the same data better)"),
    "failures": gettext_noop("Failures"),
    "end_time": gettext_noop("End of the test"),
    "termination": gettext_noop("Test ended by"),
    "estimator": gettext_noop("Estimator"),
    "bounds": gettext_noop("Bounds"),
    "confidence": gettext_noop("Confidence of the bounds, two-sided"),
    "note": gettext_noop("Why the target has no time"),
}
FIT_TEST_LABELS = {
    "chi_square": gettext_noop("Chi-squared statistic of fit"),
    "chi_square_critical": gettext_noop("Its critical value"),
    "degrees_of_freedom": gettext_noop("Degrees of freedom"),
    "p_value": gettext_noop("p-value of the fit"),
    "fit_rejected": FIT_LABELS["fit_rejected"],
    "aic": FIT_LABELS["aic"],
}
SHAPE_LABELS = {name: FIT_LABELS[name] for name in ("beta", "lambda", "growth_rate")}
MTBF_LABELS = {
    "demonstrated_mtbf": FIT_LABELS["demonstrated_mtbf"],
    "mtbf_lower": gettext_noop("MTBF, approximate lower bound"),
    "mtbf_upper": gettext_noop("MTBF, approximate upper bound"),
}
POWER_LAW_LABELS = {
    **MTBF_LABELS,
    **SHAPE_LABELS,
    "beta_lower": gettext_noop("β, approximate lower bound"),
    "beta_upper": gettext_noop("β, approximate upper bound"),
}
RELIABILITY_LABELS = {
    "reliability": gettext_noop("Demonstrated reliability"),
    "reliability_lower": gettext_noop("Approximate lower bound, two-sided"),
    "reliability_upper": gettext_noop("Approximate upper bound, two-sided"),
}
