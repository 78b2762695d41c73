"""PM2-Continuous: the planned MTBF against test time, and the steps that the CAPs make of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import beside, ceiling, exact, figure
from growth.methods import InvalidInput, Phase, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.laws import POISSON, Law

from .phasing import (
    SteppedMtbf,
    as_baselined,
    expected_by_phase,
    fixes_go_in,
    last_fix_time,
)


@dataclass(frozen=True)
class Pm2Plan(SteppedMtbf):
    law: ClassVar[Law] = POISSON

    initial_mtbf: float
    goal_mtbf: float
    ms: float  # management strategy: the share of the initial failure rate that will get a fix
    fef: float  # mean fix effectiveness
    phases: tuple[Phase, ...]  # as baselined, up to the last developmental one
    goal_time: float
    beta: float

    @property
    def lambda_a(self) -> float:
        return (1 - self.ms) / self.initial_mtbf

    @property
    def lambda_b(self) -> float:
        return self.ms / self.initial_mtbf

    @property
    def growth_potential(self) -> float:
        return self.initial_mtbf / (1 - self.ms * self.fef)

    @property
    def goal_phase(self) -> int:
        """The phase whose fixes reach the goal, and so the one that more test time would help."""
        return next(number for number, end in enumerate(self.ends) if end >= self.goal_time)

    @property
    def fixed_until(self) -> list[float]:
        """The test time whose modes have been fixed on entering each phase, and then on leaving the last."""
        latest, times = 0.0, [0.0]
        for phase, end in zip(self.phases, self.ends, strict=True):
            if fixes_go_in(phase):
                latest = end
            elif phase.cap:
                latest = max(latest, end - phase.lag)
            times.append(latest)
        return times

    @property
    def levels(self) -> list[float]:
        return [float(level) for level in self.mtbf(self.fixed_until)]

    @property
    def last_tested_time(self) -> float:
        return self.fixed_until[-1 if fixes_go_in(self.phases[-1]) else -2]

    def tests_below(self, target_mtbf: float) -> bool:
        """Whether a test that goes exactly to plan would end without showing the target."""
        return self.last_tested_mtbf < target_mtbf * (1 - 1e-12)

    def mtbf(self, time: ArrayLike) -> Floats:
        """The idealized curve, 1 / (λA + (1-d)(λB - h) + h)."""
        return 1 / (1 / self.growth_potential + self.fef * self.new_mode_rate(time))

    def new_mode_rate(self, time: ArrayLike) -> Floats:
        return self.lambda_b / (1 + self.beta * np.asarray(time, dtype=np.float64))

    def b_modes(self, time: ArrayLike) -> Floats:
        return self.lambda_b / self.beta * np.log1p(self.beta * np.asarray(time, dtype=np.float64))

    def fraction_surfaced(self, time: ArrayLike) -> Floats:
        return 1 - self.new_mode_rate(time) / self.lambda_b

    def time_to(self, mtbf: float) -> float | None:
        """When the idealized curve reaches an MTBF; None at or above the growth potential."""
        excess = 1 / mtbf - 1 / self.growth_potential
        return max(0.0, (self.fef * self.lambda_b / excess - 1) / self.beta) if excess > 0 else None

    def removable(self, mtbf: float, time: float) -> float:
        """The MS·d with which the curve would reach an MTBF at `time`."""
        surfaced = float(self.fraction_surfaced(time))
        return (1 - self.initial_mtbf / mtbf) / surfaced if surfaced > 0 else math.inf

    def with_phases(self, phases: Sequence[Phase]) -> Self:
        """The same curve, with its steps taken where these developmental phases end."""
        return replace(self, phases=tuple(phases))

    def worse_by(self, ratio: float) -> Self:
        """The curve from `ratio` times the initial failure rate, to three digits."""
        return replace(self, initial_mtbf=float(f"{self.initial_mtbf / ratio:.3g}"))

    def redrawn(self, phases: Sequence[Phase], target_mtbf: float) -> "Pm2Plan":
        """A plan that can be stored, whose goal is this curve's last level, rounded up."""
        goal = ceiling(self.final_mtbf)
        return pm2_continuous(self.initial_mtbf, goal, self.ms, self.fef, phases, target_mtbf)

    def assuming(self, **changes: Any) -> "Pm2Plan":
        """The curve if `initial_mtbf`, `ms` or `fef` turns out otherwise, with modes surfacing as fast."""
        other = replace(self, **changes)
        _potential(other.initial_mtbf, other.ms, other.fef)
        return replace(other, goal_mtbf=float(other.mtbf(self.goal_time)))

    def expected_failures(
        self, time: ArrayLike, starts: Sequence[float] | None = None, phases: Sequence[Phase] = ()
    ) -> Floats:
        """E(t) in developmental testing, with the last phase running on.

        `starts` and `phases` say how the test has really gone, where that is not as baselined.
        """

        def along(_number: int, start: float, within: Floats) -> Floats:
            surfaced = self.b_modes(within) - self.b_modes(start)
            return (within - start) / self.growth_potential + self.fef * surfaced

        starts = [0.0, *self.ends[:-1]] if starts is None else starts
        return expected_by_phase(time, starts, phases or self.phases, self.step, along)


def pm2_continuous(
    initial_mtbf: float,
    goal_mtbf: float,
    ms: float,
    fef: float,
    phases: Sequence[Phase],
    target_mtbf: float | None = None,
) -> Pm2Plan:
    """The plan that reaches `goal_mtbf` with the last planned fix: β = g / ((MS·d - g)·T), g = 1 - MI/MG.

    An impossible plan raises InvalidInput with the figure that forbids it.
    """
    potential = _potential(initial_mtbf, ms, fef)
    _check_goal(initial_mtbf, checks.positive(goal_mtbf, "goal_mtbf"), potential, target_mtbf)
    planned = as_baselined(phases)
    goal_time = last_fix_time(planned)
    remaining = initial_mtbf / goal_mtbf  # 1 - g, kept apart so that MS·d - g cannot round to zero
    beta = (1 - remaining) / ((remaining - (1 - ms * fef)) * goal_time)
    return Pm2Plan(float(initial_mtbf), float(goal_mtbf), float(ms), float(fef), planned, goal_time, beta)


def check_some_failure_remains(ms: float, fef: float) -> None:
    if ms == fef == 1:
        template = gettext_noop(
            "Management strategy and fix effectiveness cannot both be 1: no failure would remain."
        )
        raise InvalidInput(template, argument="fef")


def _potential(initial_mtbf: float, ms: float, fef: float) -> float:
    checks.positive(initial_mtbf, "initial_mtbf")
    check_some_failure_remains(checks.share(ms, "ms"), checks.share(fef, "fef"))
    return initial_mtbf / (1 - ms * fef)


def _check_goal(initial: float, goal: float, potential: float, target: float | None) -> None:
    if goal <= initial * (1 + 1e-12):
        template = gettext_noop("The goal, %(goal)s, must be above the initial MTBF, %(limit)s.")
        limit = initial
    elif goal >= potential * (1 - 1e-12):
        template = gettext_noop(
            "The goal, %(goal)s, must be below the growth potential, %(limit)s: the most that this initial "
            "MTBF, management strategy and fix effectiveness can ever reach."
        )
        limit = potential
    elif target is not None and goal < target:
        template = gettext_noop("The goal, %(goal)s, is below the requirement's target, %(limit)s.")
        limit = target
    else:
        return
    if figure(goal) == figure(limit):
        raise InvalidInput(template, argument="goal_mtbf", goal=exact(goal), limit=exact(limit))
    raise InvalidInput(template, argument="goal_mtbf", goal=beside(goal, limit), limit=figure(limit))
