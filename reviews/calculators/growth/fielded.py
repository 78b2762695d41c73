"""The calculator for repairable systems in the field."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import repairable_systems
from growth.methods.errors import gettext_noop

from ..common import TwoSided
from ..declaration import MOST_UNITS, Calculator, Inputs, Plot, Result, Times, at_most, check_total
from .common import FIT_LABELS, POWER_LAW_LABELS, named
from .examples import FIELDED
from .plots import PowerCurve, growth_plots
from .variants import window_results

_TESTS = ("trend", "laplace", "cvm", "cvm_critical", "fit_rejected")


class FieldedSystem(Inputs):
    start: float = Field(0, title=gettext_noop("Age when its record starts"))
    end: float | None = Field(
        None,
        title=gettext_noop("Age when its record ends"),
        description=gettext_noop("Leave it out only if the record stops at a failure."),
    )
    times: Times = Field(
        [], title=gettext_noop("Age at a failure"), description=gettext_noop("One to a row.")
    )


class Mission(Inputs):
    age: float = Field(title=gettext_noop("Age at the start of the mission"))
    length: float = Field(title=gettext_noop("Length of the mission"))


class FieldedInputs(Inputs):
    systems: Annotated[list[FieldedSystem], at_most(MOST_UNITS, fewest=1)] = Field(
        title=gettext_noop("Systems and their failures")
    )
    mission: Mission | None = Field(None, title=gettext_noop("Mission"))
    confidence: TwoSided = 0.8


def _repairable_systems(inputs: FieldedInputs) -> Result:
    systems = inputs.systems
    check_total((each.times for each in systems), "systems")
    fit = repairable_systems(
        [each.times for each in systems], [each.end for each in systems], [each.start for each in systems]
    )
    common = fit.common_beta
    result = {
        **window_results(fit.curve, inputs.confidence),
        "oldest_age": fit.curve.end_time,
        **(asdict(fit.tests) if fit.tests else dict.fromkeys(_TESTS)),
        "common_beta_statistic": common and common.statistic,
        "common_beta_p_value": common and common.p_value,
        "common_beta_rejected": common and common.rejected,
        "system_betas": list(fit.system_betas),
    }
    if mission := inputs.mission:
        result["mission_reliability"] = fit.curve.mission_reliability(mission.age, mission.length)
        result |= named("mission", fit.curve.mission_bounds(mission.age, mission.length, inputs.confidence))
    return result


def _plots(inputs: FieldedInputs, result: Result) -> list[Plot]:
    """The points are the mean failures of a system: each failure adds 1 ÷ the systems watched at that age."""
    ages = np.sort(np.concatenate([each.times for each in inputs.systems]))
    starts = np.sort([each.start for each in inputs.systems])
    ends = np.sort([max(each.times) if each.end is None else each.end for each in inputs.systems])
    watched = np.searchsorted(starts, ages) - np.searchsorted(ends, ages)
    oldest, beta = result["oldest_age"], result["beta"]
    curve = PowerCurve(oldest, oldest / beta / result["demonstrated_mtbf"], beta)
    unwatched = curve.failures * (starts[0] / oldest) ** beta
    return growth_plots(ages, unwatched + np.cumsum(1 / watched), [curve], gettext_noop("Age of a system"))


CALCULATORS = (
    Calculator(
        "repairable_systems",
        FieldedInputs,
        _repairable_systems,
        topic="several_systems",
        title=gettext_noop("Repairable systems in the field"),
        summary=gettext_noop(
            "How the failure rate changes with age, whether the systems share it, and mission reliability."
        ),
        example={"systems": FIELDED, "mission": {"age": 2000, "length": 40}},
        source=gettext_noop("ReliaWiki, Power Law Model Example"),
        labels={
            "mission_reliability": gettext_noop("Mission reliability"),
            "mission_lower": gettext_noop("Mission reliability, approximate lower bound"),
            "mission_upper": gettext_noop("Mission reliability, approximate upper bound"),
            **POWER_LAW_LABELS,
            "demonstrated_mtbf": gettext_noop("MTBF of a system at the oldest age"),
            "oldest_age": gettext_noop("Oldest age"),
            **{name: FIT_LABELS[name] for name in (*_TESTS, "aic", "failures")},
            "common_beta_statistic": gettext_noop("Common-β statistic"),
            "common_beta_p_value": gettext_noop("Its p-value"),
            "common_beta_rejected": gettext_noop("Common β rejected"),
            "system_betas": gettext_noop("The system's own β"),
        },
        plots=_plots,
    ),
)
