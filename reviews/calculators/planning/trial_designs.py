"""Calculators of demonstration tests in which each unit passes or fails one trial."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from growth.methods import InvalidInput
from growth.methods.errors import gettext_noop
from planning.methods import (
    BinomialDesign,
    Prior,
    bayesian_design,
    expert_prior,
    nonparametric_binomial,
    subsystem_prior,
)
from planning.methods.binomial_designs import MOST_SUBSYSTEMS

from ..declaration import Calculator, Inputs, Plot, Result, Series, at_most
from .designs import LABELS, Allowed, DesignInputs, Units, given_in, labels_with, table_of


class TrialInputs(DesignInputs):
    units: Units | None = Field(
        None, title=gettext_noop("Units"), description=gettext_noop("Each is one trial, and passes or fails.")
    )


class NonparametricInputs(TrialInputs):
    acceleration_factor: float = Field(
        1.0,
        title=gettext_noop("Acceleration factor"),
        description=gettext_noop("The missions that one trial is worth, with no wear-out."),
    )


class ExpertOpinion(Inputs):
    low: float = Field(title=gettext_noop("Lowest reliability"))
    likely: float = Field(title=gettext_noop("Most likely reliability"))
    high: float = Field(title=gettext_noop("Highest reliability"))


class SubsystemTest(Inputs):
    units: Units = Field(title=gettext_noop("Units tested"))
    failures: Allowed = Field(title=gettext_noop("Failures"))


class PriorInputs(Inputs):
    expert: ExpertOpinion | None = Field(None, title=gettext_noop("Expert opinion"))
    subsystems: Annotated[list[SubsystemTest], at_most(MOST_SUBSYSTEMS, fewest=1)] | None = Field(
        None,
        title=gettext_noop("Subsystem tests"),
        description=gettext_noop("One for each subsystem in series."),
    )


class BayesianInputs(TrialInputs):
    prior: PriorInputs = Field(
        title=gettext_noop("Prior"), description=gettext_noop("Either expert opinion or subsystem tests.")
    )


def _with_units(
    inputs: DesignInputs, design: BinomialDesign, method: Callable[..., BinomialDesign]
) -> Result:
    def row(failures: int) -> Result:
        other = method(reliability=design.reliability, confidence=design.confidence, failures=failures)
        return {"failures": failures, "units": other.units, "achieved_confidence": other.achieved_confidence}

    return table_of(inputs, asdict(design), row)


def _nonparametric(inputs: NonparametricInputs) -> Result:
    return _with_units(
        inputs,
        nonparametric_binomial(**given_in(inputs)),
        lambda **given: nonparametric_binomial(**given, acceleration_factor=inputs.acceleration_factor),
    )


def _prior(inputs: PriorInputs) -> Prior:
    if inputs.expert and not inputs.subsystems:
        return expert_prior(**inputs.expert.model_dump())
    if inputs.subsystems and not inputs.expert:
        return subsystem_prior([(test.units, test.failures) for test in inputs.subsystems])
    raise InvalidInput(gettext_noop("Give the prior as either expert or subsystems."), argument="prior")


def _bayesian(inputs: BayesianInputs) -> Result:
    prior = _prior(inputs.prior)
    design = bayesian_design(prior, **given_in(inputs))
    result = {
        **_with_units(inputs, design, lambda **given: bayesian_design(prior, **given)),
        "prior_alpha": prior.alpha,
        "prior_beta": prior.beta,
        "prior_mean": prior.mean,
        "prior_confidence": prior.confidence_in(design.reliability),
    }
    if result["prior_confidence"] >= design.confidence:
        result["note"] = gettext_noop("The prior alone gives this confidence, before any test.")
    return result


def _units_plot(_inputs: Inputs, result: Result) -> list[Plot]:
    failures, units = ([row[name] for row in result["table"]] for name in ("failures", "units"))
    points = Series(LABELS["units"], failures, units, "points")
    title = gettext_noop("Units by failures allowed")
    return [Plot(title, LABELS["failures"], LABELS["units"], [points])] if units else []


CALCULATORS = (
    Calculator(
        "nonparametric_binomial",
        NonparametricInputs,
        _nonparametric,
        topic="test_design",
        title=gettext_noop("Non-parametric binomial test"),
        summary=gettext_noop("A test in which each unit passes or fails one mission."),
        usage=gettext_noop(
            "Leave out one of the reliability, units, failures allowed and confidence: it is solved for."
        ),
        example={"reliability": 0.8, "confidence": 0.9, "failures": 0},
        source="ReliaWiki, Non-Parametric Binomial Test Design Example",
        order=("reliability", "confidence", "units"),
        labels=labels_with("units"),
        plots=_units_plot,
    ),
    Calculator(
        "bayesian_design",
        BayesianInputs,
        _bayesian,
        topic="test_design",
        title=gettext_noop("Bayesian test"),
        summary=gettext_noop("A pass-or-fail test that counts expert opinion or earlier subsystem tests."),
        usage=gettext_noop(
            "Leave out one of the reliability, units, failures allowed and confidence: it is solved for."
        ),
        example={
            "prior": {
                "subsystems": [
                    {"units": 20, "failures": 0},
                    {"units": 30, "failures": 1},
                    {"units": 100, "failures": 4},
                ]
            },
            "reliability": 0.9,
            "confidence": 0.8,
            "failures": 1,
        },
        source="ReliaWiki, Non-Parametric Bayesian, Subsystem Tests",
        order=("prior", "reliability", "confidence", "units"),
        labels=labels_with("units", "prior_mean", "prior_confidence", "prior_alpha", "prior_beta"),
        plots=_units_plot,
    ),
)
