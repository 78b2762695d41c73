"""The calculator that plans a one-shot system's growth by PM2-Discrete."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from pydantic import Field

from growth.methods import InvalidInput, Phase
from growth.methods.errors import gettext_noop
from planning.methods import BinomialGoal, Pm2DiscretePlan, binomial_goal, discrete_sensitivity, pm2_discrete
from planning.methods.pm2_trials import MOST_TRIALS, MOST_VARIATIONS

from ..common import OneSided
from ..declaration import MOST_PHASES, Calculator, Inputs, Plot, Result, Series, at_most
from .phases import PlannedPhase, phases_of, planned_line

MOST_REPORTED = 1_000  # trials

Trials = Annotated[int, Field(ge=1, le=MOST_TRIALS)]
Variations = Annotated[list[float], at_most(MOST_VARIATIONS, fewest=1)]


_ASSUMPTIONS = {
    "initial_over_goal": (gettext_noop("Initial ÷ goal"), gettext_noop("Sensitivity to initial ÷ goal")),
    "ms": (gettext_noop("Management strategy"), gettext_noop("Sensitivity to management strategy")),
    "fef": (gettext_noop("Fix effectiveness"), gettext_noop("Sensitivity to fix effectiveness")),
    "trials": (gettext_noop("Trials"), gettext_noop("Sensitivity to trials")),
}


class TrialPhase(PlannedPhase):
    length: Trials = Field(title=gettext_noop("Trials"))
    lag: int = Field(
        0,
        ge=0,
        le=MOST_TRIALS,
        title=gettext_noop("Lag"),
        description=gettext_noop("Modes first seen in these last trials miss its CAP."),
    )


class BinomialTest(Inputs):
    requirement: float = Field(title=gettext_noop("Required reliability"))
    trials: Trials = Field(title=gettext_noop("Trials"))
    confidence: OneSided = 0.8
    acceptance: float = Field(0.8, title=gettext_noop("Chance of passing"))
    degradation: float = Field(
        0.0,
        title=gettext_noop("Degradation"),
        description=gettext_noop("The share of the mean trials between failures lost in operational use."),
    )


class SensitivityInputs(Inputs):
    initial_over_goal: Variations | None = Field(None, title=gettext_noop("Initial ÷ goal"))
    ms: Variations | None = Field(None, title=gettext_noop("Management strategy"))
    fef: Variations | None = Field(None, title=gettext_noop("Fix effectiveness"))
    trials: Annotated[list[Trials], at_most(MOST_VARIATIONS, fewest=1)] | None = Field(
        None, title=gettext_noop("Trials")
    )


class Pm2DiscreteInputs(Inputs):
    initial_reliability: float = Field(title=gettext_noop("Initial reliability"))
    goal_reliability: float | None = Field(
        None,
        title=gettext_noop("Goal reliability"),
        description=gettext_noop("Or derive it from an operational test."),
    )
    ms: float = Field(
        title=gettext_noop("Management strategy"),
        description=gettext_noop("The share of the initial unreliability that will get a fix."),
    )
    fef: float = Field(
        title=gettext_noop("Fix effectiveness"),
        description=gettext_noop("The share of a mode's chance that its fix removes, on average."),
    )
    trials: Trials | None = Field(
        None,
        title=gettext_noop("Trials"),
        description=gettext_noop("With fixes going in all along. Or give phases."),
    )
    phases: Annotated[list[TrialPhase], at_most(MOST_PHASES, fewest=1)] | None = Field(
        None, title=gettext_noop("Phases")
    )
    operational_test: BinomialTest | None = Field(
        None,
        title=gettext_noop("Operational test"),
        description=gettext_noop("Fill this in to derive the goal, in place of giving it."),
    )
    target_reliability: float | None = Field(
        None,
        title=gettext_noop("Target reliability"),
        description=gettext_noop("Refuses a lower goal. By default, the operational test's requirement."),
    )
    at: Annotated[list[Trials], at_most(MOST_REPORTED)] = Field(
        [],
        title=gettext_noop("Trials to report on"),
        description=gettext_noop("By default, the last of each phase."),
    )
    sensitivity: SensitivityInputs | None = Field(
        None,
        title=gettext_noop("Values to try"),
        description=gettext_noop("By default, five about the plan's own for each assumption."),
    )


def _discrete_plan(inputs: Pm2DiscreteInputs) -> tuple[Pm2DiscretePlan, BinomialGoal | None, float | None]:
    """The plan, the goal's derivation and the target."""
    test = inputs.operational_test
    if (test is None) == (inputs.goal_reliability is None):
        raise InvalidInput(
            gettext_noop("Give either goal_reliability or operational_test to derive it from.")
        )
    if (inputs.trials is None) == (inputs.phases is None):
        raise InvalidInput(gettext_noop("Give either trials or phases."))
    phases = phases_of(inputs.phases or ())
    if inputs.trials:
        phases = [Phase(inputs.trials, "test-fix-test")]
    derived = binomial_goal(**test.model_dump()) if test else None
    goal = derived.goal_reliability if derived else inputs.goal_reliability
    assert goal is not None
    target = test.requirement if test and inputs.target_reliability is None else inputs.target_reliability
    return (
        pm2_discrete(inputs.initial_reliability, goal, inputs.ms, inputs.fef, phases, target),
        derived,
        target,
    )


def _pm2_discrete(inputs: Pm2DiscreteInputs) -> Result:
    plan, derived, target = _discrete_plan(inputs)
    at = inputs.at or [int(end) for end in plan.ends]
    values = {name: tried for name, tried in inputs.sensitivity or () if tried}
    result = {
        **(asdict(derived) if derived else {}),
        "goal_reliability": plan.goal_reliability,
        "goal_trial": plan.goal_trial,
        "r_a": plan.r_a,
        "r_b": plan.r_b,
        "n": plan.n,
        "growth_potential": plan.growth_potential,
        "steps": plan.steps,
        "last_tested_reliability": plan.last_tested_reliability,
        "expected_failures": float(plan.expected_failures(plan.ends[-1])),
        "at": at,
        "reliability": plan.reliability(at).tolist(),
        "b_modes": plan.b_modes(at).tolist(),
        "new_mode_probability": plan.new_mode_probability(at).tolist(),
        "fraction_surfaced": plan.fraction_surfaced(at).tolist(),
    }
    for variation in discrete_sensitivity(plan, values):  # type: ignore[arg-type]
        row = asdict(variation)
        name = row.pop("assumption")
        result.setdefault(f"by_{name}", []).append({name: row.pop("value"), **row})
    if target and plan.tests_below(target):
        result["note"] = gettext_noop("The last level that is tested is below the target.")
    return result


def _discrete_plots(inputs: Pm2DiscreteInputs, result: Result) -> list[Plot]:
    plan = _discrete_plan(inputs)[0]
    trials = np.unique(np.linspace(1, max(plan.ends[-1], plan.goal_trial), 100).round())
    xs = trials.tolist()
    series = [Series(gettext_noop("Idealized curve"), xs, plan.reliability(trials).tolist())]
    if any(plan.step(number) for number in range(len(plan.phases))):
        series.insert(0, planned_line(plan, plan.reliability))
    series.append(Series(gettext_noop("Growth potential"), [xs[0], xs[-1]], [plan.growth_potential] * 2))
    modes = gettext_noop("B modes found")
    plots = [
        Plot(
            gettext_noop("Planned reliability"), gettext_noop("Trials"), gettext_noop("Reliability"), series
        ),
        Plot(
            modes,
            gettext_noop("Trials"),
            gettext_noop("Modes"),
            [Series(modes, xs, plan.b_modes(trials).tolist())],
        ),
    ]
    for name, (x_title, title) in _ASSUMPTIONS.items():
        rows = sorted((row[name], row["reliability"]) for row in result[f"by_{name}"])
        reached = Series(
            gettext_noop("Reached"), [row[0] for row in rows], [row[1] for row in rows], "points"
        )
        goal = Series(gettext_noop("Goal"), [rows[0][0], rows[-1][0]], [plan.goal_reliability] * 2)
        plots.append(Plot(title, x_title, gettext_noop("Reliability"), [reached, goal]))
    return plots


CALCULATORS = (
    Calculator(
        "pm2_discrete",
        Pm2DiscreteInputs,
        _pm2_discrete,
        topic="one_shot",
        title=gettext_noop("PM2-Discrete plan"),
        summary=gettext_noop(
            "Plans the growth of a one-shot system's reliability over its trials, and shows how much the "
            "outcome depends on each assumption."
        ),
        example={
            "initial_reliability": 0.64,
            "goal_reliability": 0.8,
            "trials": 15,
            "ms": 0.95,
            "fef": 0.7,
            "at": [1, 2, 5, 10, 15],
        },
        source=(
            "Inputs from Seo, Jeon, Kim and Kim, A Study on the Establishment of Reliability Growth Planning "
            "for One-shot System, JKOSSE 16(1), 2020"
        ),
        labels={
            "goal_reliability": gettext_noop("Goal reliability"),
            "goal_trial": gettext_noop("First trial at the goal"),
            "growth_potential": gettext_noop("Growth potential"),
            "last_tested_reliability": gettext_noop("Last reliability under test"),
            "expected_failures": gettext_noop("Failures expected"),
            "allowed_failures": gettext_noop("Failures allowed in the operational test"),
            "consumer_risk": gettext_noop("Consumer's risk"),
            "operational_reliability": gettext_noop("Reliability needed in the operational test"),
            "r_a": gettext_noop("Chance of no A failure"),
            "r_b": gettext_noop("Initial chance of no B failure"),
            "n": gettext_noop("Shape n"),
            "steps": gettext_noop("Reliability at the start, then after each CAP"),
            "at": gettext_noop("Trial"),
            "reliability": gettext_noop("Reliability"),
            "b_modes": gettext_noop("B modes found"),
            "new_mode_probability": gettext_noop("Chance of a new B mode"),
            "fraction_surfaced": gettext_noop("Share of B unreliability found"),
            **{f"by_{name}": title for name, (_heading, title) in _ASSUMPTIONS.items()},
            **{name: heading for name, (heading, _title) in _ASSUMPTIONS.items()},
            "trials_to_goal": gettext_noop("Trials to the goal"),
            "note": gettext_noop("Note"),
        },
        plots=_discrete_plots,
        tables=[("at", "reliability", "b_modes", "new_mode_probability", "fraction_surfaced")],
    ),
)
