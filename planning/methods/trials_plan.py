"""PM2-Discrete as the verdict reads a plan: every MTBF is the mean trials between failures, 1/(1 - R)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import ceiling, exact
from growth.methods import InvalidInput, Phase
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.laws import BINOMIAL, Law, trials_between_failures

from .phasing import (
    SteppedMtbf,
)
from .pm2 import check_some_failure_remains
from .pm2_trials import MOST_TRIALS, Pm2DiscretePlan, pm2_discrete

LEAST_REFITTED = 0.01  # the initial reliability of a plan, however badly its test has gone


@dataclass(frozen=True)
class TrialsPlan(SteppedMtbf):
    """A time is a trial's number. `Pm2Plan` says what each member means."""

    law: ClassVar[Law] = BINOMIAL

    discrete: Pm2DiscretePlan

    def __post_init__(self) -> None:
        check_some_failure_remains(self.ms, self.fef)

    @property
    def phases(self) -> tuple[Phase, ...]:
        return self.discrete.phases

    @property
    def ms(self) -> float:
        return self.discrete.ms

    @property
    def fef(self) -> float:
        return self.discrete.fef

    @property
    def lambda_b(self) -> float:
        """The chance of a B failure on the first trial."""
        return 1 - self.discrete.r_b

    @property
    def initial_mtbf(self) -> float:
        return trials_between_failures(self.discrete.initial_reliability)

    @property
    def goal_mtbf(self) -> float:
        return trials_between_failures(self.discrete.goal_reliability)

    @property
    def growth_potential(self) -> float | None:
        left = -math.expm1(math.log(self.discrete.initial_reliability) * (1 - self.ms * self.fef))
        return 1 / left if left > 0 else None

    @property
    def goal_time(self) -> float:
        """The first trial on the curve with the goal: after a CAP, the one that follows its cut-off."""
        return float(self.discrete.goal_trial)

    @property
    def goal_phase(self) -> int:
        reached = self.discrete.trials_reached
        return reached.index(reached[-1]) - 1

    @property
    def levels(self) -> list[float]:
        return [float(level) for level in self.mtbf(self.discrete.trials_reached)]

    @property
    def last_tested_time(self) -> float:
        last = len(self.phases) - 1
        return self.ends[-1] if self.step(last) is None else self.discrete.trials_reached[last]

    def tests_below(self, target_mtbf: float) -> bool:
        return self.discrete.tests_below(1 - 1 / target_mtbf)

    def mtbf(self, time: ArrayLike) -> Floats:
        return 1 / self.discrete.failure_chance(time)

    def new_mode_rate(self, time: ArrayLike) -> Floats:
        return self.discrete.new_mode_probability(time)

    def b_modes(self, time: ArrayLike) -> Floats:
        return self.discrete.b_modes(time)

    def fraction_surfaced(self, time: ArrayLike) -> Floats:
        return self.discrete.fraction_surfaced(time)

    def time_to(self, mtbf: float) -> float | None:
        """The first whole trial at which the curve reaches an MTBF."""
        reached = self.discrete.time_to(1 - 1 / mtbf)
        return None if reached is None else self.law.at_least(reached)

    def removable(self, mtbf: float, time: float) -> float:
        seen = float(self.discrete.seen(time))
        left = math.log1p(-1 / mtbf) / math.log(self.discrete.initial_reliability)
        return (1 - left) / seen if seen > 0 else math.inf

    def with_phases(self, phases: Sequence[Phase]) -> Self:
        return replace(self, discrete=replace(self.discrete, phases=tuple(phases)))

    def assuming(self, **changes: float) -> Self:
        if (initial := changes.pop("initial_mtbf", None)) is not None:
            if not initial > 1:
                template = gettext_noop("The mean trials between failures must be above 1, not %(value)s.")
                raise InvalidInput(template, argument="initial_mtbf", value=exact(initial))
            changes["initial_reliability"] = round(1 - 1 / initial, 15)
        return replace(self, discrete=self.discrete.assuming(**changes))

    def worse_by(self, ratio: float) -> Self:
        chance = min(float(f"{ratio / self.initial_mtbf:.3g}"), 1 - LEAST_REFITTED)
        return self.assuming(initial_mtbf=1 / chance)

    def redrawn(self, phases: Sequence[Phase], target_mtbf: float) -> "TrialsPlan":
        # The goal is rounded up as a reliability, which is how it is stored.
        goal = round(1 - float(f"{1 / ceiling(self.final_mtbf * 1.0005):.4g}"), 15)
        initial, target = self.discrete.initial_reliability, round(1 - 1 / target_mtbf, 15)
        return trials_plan(initial, goal, self.ms, self.fef, phases, target)

    def expected_failures(
        self, time: ArrayLike, starts: Sequence[float] | None = None, phases: Sequence[Phase] = ()
    ) -> Floats:
        at, farthest = np.asarray(time, dtype=np.float64), 2 * MOST_TRIALS
        if at.max(initial=0) <= farthest:
            return self.discrete.expected_failures(at, starts, phases)
        # Only an extension that is being tried goes so far. There the last trial's chance stands for all.
        summed = np.append(np.minimum(at, farthest), [farthest - 1, farthest])
        expected = self.discrete.expected_failures(summed, starts, phases)
        beyond = np.maximum(at - farthest, 0) * (expected[-1] - expected[-2])
        return np.asarray(expected[:-2].reshape(at.shape) + beyond)


def trials_plan(
    initial_reliability: float,
    goal_reliability: float,
    ms: float,
    fef: float,
    phases: Sequence[Phase],
    target_reliability: float | None = None,
) -> TrialsPlan:
    """An impossible plan raises InvalidInput with the figure that forbids it."""
    return TrialsPlan(
        pm2_discrete(initial_reliability, goal_reliability, ms, fef, phases, target_reliability)
    )
