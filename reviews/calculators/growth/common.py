"""Inputs, results and labels that several models share."""

from typing import Annotated

from pydantic import Field

from growth.methods.checks import MOST_COUNTED
from growth.methods.chi_square import ChiSquare
from growth.methods.errors import gettext_noop

from ..declaration import Inputs, Result, Times, at_most
from .tracking import FIT_LABELS

MOST_GROUPS = 10_000

Count = Annotated[int, Field(ge=0, le=MOST_COUNTED)]
Counts = Annotated[list[Count], at_most(MOST_GROUPS)]
Numbers = Annotated[list[float], at_most(MOST_GROUPS)]
Confidence = Annotated[
    float,
    Field(
        title=gettext_noop("Confidence"),
        description=gettext_noop("Two-sided, as a share: 0.8 for 80 percent."),
    ),
]
EndTime = Annotated[float, Field(title=gettext_noop("End of the test"))]
Effectiveness = Annotated[
    dict[str, float],
    Field(
        title=gettext_noop("Fix effectiveness"),
        description=gettext_noop("For each BD mode, the share of its failure rate that its fix removes."),
    ),
]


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


FIT_TEST_LABELS = {
    "chi_square": gettext_noop("Chi-square statistic of fit"),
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
