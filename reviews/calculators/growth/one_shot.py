"""Calculators that track trials, each a success or a failure."""

from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, binomial_reliability, crow_discrete, crow_mixed, failure_discounting
from growth.methods.errors import gettext_noop
from growth.methods.observed import failed_trials

from ..common import COMPUTED, EitherSide, TwoSided
from ..declaration import Calculator, Inputs, Plot, Result, at_most
from .common import (
    FIT_TEST_LABELS,
    MOST_GROUPS,
    RELIABILITY_LABELS,
    SHAPE_LABELS,
    Count,
    Counts,
    GroupEnds,
    fit_test,
    named,
)
from .plots import RELIABILITY, series, trial_plots

Results = Annotated[list[Annotated[str, Field(max_length=200)]], at_most(MOST_GROUPS)]


class TrialInputs(Inputs):
    trials: Counts | None = Field(
        None,
        title=gettext_noop("Trials of each configuration"),
        description=gettext_noop("In the order tested."),
    )
    failures: Counts | None = Field(None, title=gettext_noop("Failures of each configuration"))
    sequence: str | None = Field(
        None,
        max_length=2 * MOST_GROUPS,
        title=gettext_noop("Or trials in sequence"),
        description=gettext_noop("S for a success and F for a failure, such as SFFSS."),
    )

    def groups(self) -> tuple[list[int], list[int]]:
        if self.sequence is not None and self.trials is None and self.failures is None:
            failed = failed_trials("".join(self.sequence.split())).astype(int).tolist()
            return [1] * len(failed), failed
        if self.sequence is not None or self.trials is None or self.failures is None:
            raise InvalidInput(
                gettext_noop("Give either the trials and failures of each configuration, or a sequence.")
            )
        return self.trials, self.failures


class DiscreteInputs(TrialInputs):
    confidence: EitherSide = 0.8


class BinomialInputs(Inputs):
    trials: Count = Field(title=gettext_noop("Trials"))
    failures: Count = Field(title=gettext_noop("Failures"))
    confidence: EitherSide = 0.8


class MixedInputs(Inputs):
    cumulative_trials: GroupEnds
    failures: Counts = Field(title=gettext_noop("Failures in each group"))
    confidence: TwoSided = 0.8


class DiscountingInputs(Inputs):
    results: Annotated[Results, Field(min_length=1)] = Field(
        title=gettext_noop("Result of each trial"),
        description=gettext_noop("S, or F and its mode, such as F2. An F with no mode is never discounted."),
    )
    confidence: float = Field(
        0.9,
        title=gettext_noop("Confidence"),
        description=gettext_noop("The higher it is, the more slowly a fixed mode fades."),
    )


def _discrete(inputs: DiscreteInputs) -> Result:
    fit = crow_discrete(*inputs.groups())
    return {
        "reliability": fit.reliability,
        **named("reliability", fit.bounds(inputs.confidence)),
        "reliability_at_least": fit.at_least(inputs.confidence),
        "beta": fit.beta,
        "lambda": fit.lambda_,
        "growth_rate": fit.growth_rate,
        **fit_test(fit.fit),
        "aic": fit.aic,
        "fitted": list(fit.fitted),
        "unreliability": [1 - each for each in fit.fitted],
    }


def _discrete_plots(inputs: DiscreteInputs, result: Result) -> list[Plot]:
    trials, failures = inputs.groups()
    return trial_plots(np.cumsum(trials), failures, np.multiply(trials, result["unreliability"]))


def _binomial(inputs: BinomialInputs) -> Result:
    shown = binomial_reliability(inputs.trials, inputs.failures, inputs.confidence)
    return {
        "reliability": shown.reliability,
        **named("reliability", (shown.lower, shown.upper)),
        "reliability_at_least": shown.at_least,
    }


def _mixed(inputs: MixedInputs) -> Result:
    fit = crow_mixed(inputs.cumulative_trials, inputs.failures)
    return {
        "reliability": fit.reliability,
        **named("reliability", fit.bounds(inputs.confidence)),
        "beta": fit.curve.beta,
        "lambda": fit.curve.lambda_,
        "growth_rate": fit.curve.growth_rate,
        **fit_test(fit.curve.fit),
        "aic": fit.curve.aic,
        "expected_counts": list(fit.curve.expected_counts),
    }


def _discounting(inputs: DiscountingInputs) -> Result:
    found = failure_discounting(inputs.results, inputs.confidence)
    return {
        "last": found.reliability[-1],
        "failure_sum": list(found.failure_sum),
        "reliability": list(found.reliability),
    }


def _discounting_plot(inputs: DiscountingInputs, result: Result) -> list[Plot]:
    trials = np.arange(1, len(inputs.results) + 1)
    drawn = [
        series(gettext_noop("Discounted"), trials, result["reliability"]),
        series(
            gettext_noop("Observed, cumulative"),
            trials,
            1 - failed_trials(inputs.results).cumsum() / trials,
            points=True,
        ),
    ]
    return [Plot(gettext_noop("Reliability against trials"), gettext_noop("Trial"), RELIABILITY, drawn)]


CALCULATORS = (
    Calculator(
        "crow_discrete",
        DiscreteInputs,
        _discrete,
        topic="one_shot",
        title=gettext_noop("Crow-AMSAA for one-shot trials"),
        summary=gettext_noop(
            "The reliability reached by the latest configuration, from trials in groups or one by one."
        ),
        example={"trials": [14, 19, 15, 20], "failures": [5, 3, 4, 4]},
        source=gettext_noop("MIL-HDBK-189C table IX, at second hand"),
        labels={
            **RELIABILITY_LABELS,
            "reliability_at_least": gettext_noop("Approximate lower bound, one-sided"),
            **SHAPE_LABELS,
            **FIT_TEST_LABELS,
            "fitted": gettext_noop("Fitted reliability"),
            "unreliability": gettext_noop("Fitted chance of failure"),
        },
        plots=_discrete_plots,
    ),
    Calculator(
        "binomial_reliability",
        BinomialInputs,
        _binomial,
        topic="one_shot",
        title=gettext_noop("Reliability of one configuration"),
        summary=gettext_noop(
            "Successes ÷ trials, with exact binomial bounds, for a design that does not change."
        ),
        example={"trials": 20, "failures": 4},
        source=COMPUTED,
        labels={
            "reliability": RELIABILITY_LABELS["reliability"],
            "reliability_lower": gettext_noop("Lower bound, two-sided"),
            "reliability_upper": gettext_noop("Upper bound, two-sided"),
            "reliability_at_least": gettext_noop("Reliability is at least, one-sided"),
        },
    ),
    Calculator(
        "crow_mixed",
        MixedInputs,
        _mixed,
        topic="one_shot",
        title=gettext_noop("Crow-AMSAA for mixed trials"),
        summary=gettext_noop(
            "The reliability reached at the last trial, where some trials are in groups and some single."
        ),
        example={
            "cumulative_trials": [14, 33, 48, 52, 53, 57, 58, 62, 63, 67, 68],
            "failures": [5, 3, 4, 0, 1, 0, 1, 0, 1, 0, 1],
        },
        source=gettext_noop("ReliaWiki, mixed data example"),
        labels={
            **RELIABILITY_LABELS,
            **SHAPE_LABELS,
            **FIT_TEST_LABELS,
            "expected_counts": gettext_noop("Failures expected"),
        },
        plots=lambda inputs, result: trial_plots(
            inputs.cumulative_trials, inputs.failures, result["expected_counts"]
        ),
        tables=[["inputs.cumulative_trials", "inputs.failures", "expected_counts"]],
    ),
    Calculator(
        "failure_discounting",
        DiscountingInputs,
        _discounting,
        topic="one_shot",
        title=gettext_noop("Failure discounting"),
        summary=gettext_noop(
            "Reliability trial by trial, where a fixed mode counts for less the longer it stays away."
        ),
        example={"results": ["F1", "F2", "F3", "S", "F2", "F3", *"S" * 10], "confidence": 0.9},
        source=gettext_noop("ReliaWiki, Failure Discounting Example"),
        labels={
            "last": gettext_noop("Discounted reliability at the last trial"),
            "failure_sum": gettext_noop("Failures, discounted"),
            "reliability": gettext_noop("Discounted reliability"),
        },
        plots=_discounting_plot,
        tables=[["inputs.results", "failure_sum", "reliability"]],
    ),
)
