"""Duane planning for a product that replaces one in service: its goal, development risk and stages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from growth.methods import InvalidInput, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop

from .idealized import FASTEST, SLOWEST
from .solving import between, entries, from_log

MOST_SUBSYSTEMS = 200
USUAL_IMPROVEMENT = (0.1, 0.5)
USUAL_GROWTH_RATE = (0.2, 0.6)
MOST_USUAL_CHANGE = 60  # percent


@dataclass(frozen=True)
class Activity:
    name: str
    risk_reduction: float  # the share of its subsystem's risk that it removes


@dataclass(frozen=True)
class ChangedSubsystem:
    name: str
    failure_rate: float  # in the predecessor; only its share of the total matters
    design_change_percent: float
    risk_reduction: float | None = None  # or else the sum over the activities
    activities: Sequence[Activity] = ()


@dataclass(frozen=True)
class SubsystemRisk:
    name: str
    failure_share: float
    risk: float  # percent
    risk_reduction: float
    final_risk: float


@dataclass(frozen=True)
class DevelopmentRisk:
    risk: float  # percent
    final_risk: float  # after the activities
    subsystems: tuple[SubsystemRisk, ...]


@dataclass(frozen=True)
class StageAssumptions:
    growth_rate: float
    start_share: float  # of the stage's goal; usually 0.1 for prototypes and 0.15 for the pilot
    start_time: float = 100.0


@dataclass(frozen=True)
class DuaneStage:
    """One straight line on log-log axes. Its MTBFs are cumulative, and its clock starts at zero."""

    goal_mtbf: float
    start_time: float
    start_mtbf: float
    growth_rate: float
    test_time: float

    def mtbf(self, time: ArrayLike) -> Floats:
        """M0·(t/T0)^G, and M0 until the line starts."""
        stretch = np.maximum(np.asarray(time, dtype=np.float64) / self.start_time, 1)
        return self.start_mtbf * stretch**self.growth_rate

    def expected_failures(self, time: ArrayLike) -> Floats:
        return np.asarray(time, dtype=np.float64) / self.mtbf(time)

    def time_to(self, mtbf: float) -> float | None:
        """When the line reaches a cumulative MTBF; None if that is beyond 1e30."""
        if checks.positive(mtbf, "mtbf") <= self.start_mtbf:
            return 0.0
        stretch = math.log(mtbf / self.start_mtbf) / self.growth_rate
        if stretch > math.log(checks.LARGEST / self.start_time):
            return None
        return self.start_time * math.exp(stretch)


@dataclass(frozen=True)
class DuanePlan:
    goal_mtbf: float  # of the product
    final_risk: float  # percent
    stages: tuple[DuaneStage, ...]  # the prototype stage, then the pilot stage if there is one

    def mtbf(self, time: ArrayLike, stage: int = 0) -> Floats:
        return self.stages[stage].mtbf(time)

    def expected_failures(self, time: ArrayLike, stage: int = 0) -> Floats:
        return self.stages[stage].expected_failures(time)

    def time_to(self, mtbf: float, stage: int = 0) -> float | None:
        return self.stages[stage].time_to(mtbf)


def improved_goal(predecessor_mtbf: float, improvement: float) -> float:
    """The predecessor's MTBF raised by a share, usually from 0.1 to 0.5."""
    return checks.positive(predecessor_mtbf, "predecessor_mtbf") * (
        1 + checks.share(improvement, "improvement")
    )


def development_risk(subsystems: Sequence[ChangedSubsystem]) -> DevelopmentRisk:
    """Each subsystem's design change weighted by its share of failures, before and after the activities."""
    entries(subsystems, MOST_SUBSYSTEMS, "subsystems")
    total = math.fsum(
        checks.not_negative(subsystem.failure_rate, f"subsystems[{number}].failure_rate")
        for number, subsystem in enumerate(subsystems)
    )
    if total == 0:
        template = gettext_noop("At least one subsystem needs a failure rate above zero.")
        raise InvalidInput(template, argument="subsystems")
    rows = []
    for number, subsystem in enumerate(subsystems):
        place, share = f"subsystems[{number}]", subsystem.failure_rate / total
        risk = share * between(subsystem.design_change_percent, 0, 100, f"{place}.design_change_percent")
        reduction = _reduction(subsystem, place)
        rows.append(SubsystemRisk(subsystem.name, share, risk, reduction, risk * (1 - reduction)))
    return DevelopmentRisk(
        math.fsum(row.risk for row in rows), math.fsum(row.final_risk for row in rows), tuple(rows)
    )


def duane_plan(
    goal_mtbf: float, final_risk: float, prototype: StageAssumptions, pilot: StageAssumptions | None = None
) -> DuanePlan:
    """Prototypes grow to the goal less `final_risk` percent of it, and the pilot to the goal itself."""
    checks.positive(goal_mtbf, "goal_mtbf")
    if not 0 <= final_risk < 100 - 1e-9:
        template = gettext_noop("final_risk must be from 0 to below 100 (percent), not %(value)s.")
        raise InvalidInput(template, argument="final_risk", value=final_risk)
    stages = [_stage(goal_mtbf * (100 - final_risk) / 100, prototype, "")]
    if pilot:
        stages.append(_stage(goal_mtbf, pilot, "pilot."))
    return DuanePlan(float(goal_mtbf), float(final_risk), tuple(stages))


def _reduction(subsystem: ChangedSubsystem, place: str) -> float:
    if subsystem.risk_reduction is not None:
        if subsystem.activities:
            template = gettext_noop("Give %(name)s either risk_reduction or activities.")
            raise InvalidInput(template, argument="subsystems", name=place)
        return checks.share(subsystem.risk_reduction, f"{place}.risk_reduction")
    total = math.fsum(
        checks.share(activity.risk_reduction, f"{place}.activities[{number}].risk_reduction")
        for number, activity in enumerate(subsystem.activities)
    )
    if total > 1 + 1e-12:
        template = gettext_noop("The activities of %(name)s remove more than all of its risk.")
        raise InvalidInput(template, argument="subsystems", name=place)
    return min(total, 1.0)


def _stage(goal: float, assumed: StageAssumptions, place: str) -> DuaneStage:
    rate = between(assumed.growth_rate, SLOWEST, FASTEST, f"{place}growth_rate")
    share = checks.probability(assumed.start_share, f"{place}start_share")
    start = checks.positive(assumed.start_time, f"{place}start_time")
    test_time = from_log(math.log(start) - math.log(share) / rate, f"{place}test_time")
    return DuaneStage(goal, start, share * goal, rate, test_time)
