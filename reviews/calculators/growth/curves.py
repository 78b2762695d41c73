"""Calculators that draw a curve through the reliability observed at each stage."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from pydantic import Field

from growth.methods import (
    Curve,
    InvalidInput,
    Observed,
    checks,
    gompertz,
    lloyd_lipow,
    logistic,
    modified_gompertz,
)
from growth.methods.curves import CurveFit
from growth.methods.errors import gettext_noop

from ..common import TwoSided
from ..declaration import Calculator, Plot, Result
from .common import FIT_LABELS, Numbers, named, why_no_time
from .one_shot import Results, TrialInputs
from .plots import FITTED, OBSERVED, POINTS, RELIABILITY, series


class StageInputs(TrialInputs):
    results: Results | None = Field(
        None,
        title=gettext_noop("Or trials with modes"),
        description=gettext_noop("S, or F and its mode, such as F2. The failures are discounted."),
    )
    reliability: Numbers | None = Field(
        None,
        title=gettext_noop("Or reliability values"),
        description=gettext_noop("One for each stage, from 0 to 1."),
    )
    discounting: float = Field(
        0.9,
        title=gettext_noop("Confidence for discounting"),
        description=gettext_noop("Used for trials with modes."),
    )
    predict_at: float | None = Field(
        None,
        ge=0,
        le=checks.LARGEST,
        title=gettext_noop("Predict at"),
        description=gettext_noop("A stage or time, counted as in the table of results."),
    )
    target_reliability: float | None = Field(
        None,
        title=gettext_noop("Target reliability"),
        description=gettext_noop("To find when the curve reaches it."),
    )
    confidence: TwoSided = 0.8

    def observed(self, times: list[float] | None = None) -> Observed:
        staged = self.trials is not None or self.failures is not None
        if staged + sum(each is not None for each in (self.sequence, self.results, self.reliability)) != 1:
            raise InvalidInput(
                gettext_noop(
                    "Give one of: trials and failures, a sequence, trials with modes, or reliabilities."
                )
            )
        if self.results is None and "discounting" in self.model_fields_set:
            template = gettext_noop("discounting applies only to trials with modes.")
            raise InvalidInput(template, argument="discounting")
        if self.reliability is not None:
            return Observed.values(self.reliability, times)
        if staged:
            return Observed.stages(*self.groups(), times)
        if times is not None:
            raise InvalidInput(gettext_noop("Trials in sequence take no times."), argument="times")
        if self.results is not None:
            return Observed.sequence(self.results, checks.probability(self.discounting, "discounting"))
        return Observed.sequence("".join((self.sequence or "").split()))


class TimedStageInputs(StageInputs):
    times: Numbers | None = Field(
        None,
        title=gettext_noop("Time of each stage"),
        description=gettext_noop("If empty: 0, 1, 2 and so on."),
    )


class LloydLipowInputs(StageInputs):
    fit: CurveFit = Field(
        "least_squares",
        title=gettext_noop("Fit by"),
        description=gettext_noop("Maximum likelihood needs trials and failures."),
    )


Stages = TypeVar("Stages", bound=StageInputs)


def _results(curve: Curve, inputs: StageInputs) -> Result:
    result: Result = {
        "last": curve.last,
        **named("last", curve.bounds(inputs.confidence)),
        "limit": curve.limit,
        **curve.parameters,
        "rms_error": curve.rms_error,
        "r_squared": curve.r_squared,
        "stages": [int(each) if each.is_integer() else each for each in curve.times],
        "observed": list(curve.observed.reliability),
        "fitted": list(curve.fitted),
    }
    if inputs.predict_at is not None:
        if inputs.predict_at < curve.times[0]:
            raise InvalidInput(
                gettext_noop("A prediction cannot come before the first stage."), argument="predict_at"
            )
        result["predicted"] = float(curve.at(inputs.predict_at))
    if curve.observed.first_trial is not None:
        result["first_trial"] = curve.observed.first_trial
    if inputs.target_reliability is not None:
        result["time_to_target"] = curve.time_to(inputs.target_reliability)
        if result["time_to_target"] is None:
            result["note"] = why_no_time(curve.last, inputs.target_reliability)
    return result


def _plot(curve: Curve, inputs: StageInputs) -> list[Plot]:
    at = np.linspace(curve.times[0], max(curve.times[-1], inputs.predict_at or 0), POINTS)
    drawn = [
        series(FITTED, at, curve.at(at)),
        series(OBSERVED, curve.times, curve.observed.reliability, points=True),
    ]
    return [Plot(gettext_noop("Reliability by stage"), _STAGE, RELIABILITY, drawn)]


def _calculator(
    name: str,
    schema: type[Stages],
    fit: Callable[[Stages], Curve],
    parameters: Mapping[str, str],
    **texts: Any,
) -> Calculator[Stages]:
    return Calculator(
        name,
        schema,
        lambda inputs: _results(fit(inputs), inputs),
        topic="one_shot",
        labels={
            "last": gettext_noop("Reliability at the last stage"),
            "last_lower": gettext_noop("Approximate lower bound, two-sided"),
            "last_upper": gettext_noop("Approximate upper bound, two-sided"),
            "predicted": gettext_noop("Predicted reliability"),
            "time_to_target": gettext_noop("Stage or time at which the target is reached"),
            "first_trial": gettext_noop("Trial that is the first stage"),
            "limit": gettext_noop("Reliability in the long run"),
            **parameters,
            "rms_error": gettext_noop("Root mean square error"),
            "r_squared": gettext_noop("R² of reliability"),
            "stages": _STAGE,
            "observed": OBSERVED,
            "fitted": FITTED,
            "note": FIT_LABELS["note"],
        },
        usage=gettext_noop("Give the data in one of the four ways."),
        order=("trials", "failures", "sequence", "results", "reliability", "times"),
        plots=lambda inputs, result: _plot(fit(inputs), inputs),
        tables=[["stages", "observed", "fitted"]],
        **texts,
    )


_STAGE = gettext_noop("Stage or time")
_GOMPERTZ = {"a": gettext_noop("Scale a"), "b": gettext_noop("Starting share b"), "c": gettext_noop("Pace c")}
_S_SHAPED = {"reliability": [0.31, 0.355, 0.493, 0.701, 0.83, 0.922, 0.964, 0.986, 0.99]}

CALCULATORS = (
    _calculator(
        "gompertz",
        TimedStageInputs,
        lambda inputs: gompertz(inputs.observed(inputs.times)),
        _GOMPERTZ,
        title=gettext_noop("Gompertz"),
        summary=gettext_noop("A curve for reliability that rises fast at first and then levels off."),
        example={"reliability": [0.58, 0.66, 0.725, 0.78, 0.82, 0.85], "predict_at": 12},
        source=gettext_noop("ReliaWiki, Standard Gompertz example"),
    ),
    _calculator(
        "modified_gompertz",
        TimedStageInputs,
        lambda inputs: modified_gompertz(inputs.observed(inputs.times)),
        {**_GOMPERTZ, "d": gettext_noop("Shift d")},
        title=gettext_noop("Modified Gompertz"),
        summary=gettext_noop(
            "A Gompertz curve raised on a floor, for reliability that is slow to start rising."
        ),
        example=_S_SHAPED,
        source=gettext_noop("ReliaSoft growth reference, table 7.4"),
    ),
    _calculator(
        "lloyd_lipow",
        LloydLipowInputs,
        lambda inputs: lloyd_lipow(inputs.observed(), inputs.fit),
        {"alpha": gettext_noop("Growth α")},
        title=gettext_noop("Lloyd-Lipow"),
        summary=gettext_noop(
            "Reliability that nears a limit stage by stage, as the limit less α ÷ the stage's number."
        ),
        example={
            "trials": [10] * 5 + [12] * 3 + [14] * 7,
            "failures": [7, 7, 6, 5, 5, 6, 7, 5, 6, 6, 4, 2, 3, 2, 2],
            "fit": "mle",
        },
        source=gettext_noop("ReliaWiki, Grouped per Configuration, Lloyd-Lipow Model"),
    ),
    _calculator(
        "logistic",
        TimedStageInputs,
        lambda inputs: logistic(inputs.observed(inputs.times)),
        {
            "b": gettext_noop("Odds of failure at the start, b"),
            "k": gettext_noop("Pace k"),
            "inflection": gettext_noop("Time of fastest change"),
        },
        title=gettext_noop("Logistic"),
        summary=gettext_noop(
            "An S-shaped curve, along which the odds of success grow by the same factor at each stage."
        ),
        example=_S_SHAPED,
        source=gettext_noop("ReliaWiki, RGA chapter 8"),
    ),
)
