"""PM2-Continuous: the planned MTBF against test time, and the steps that the CAPs make of it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import beside, ceiling, exact, figure
from growth.methods import InvalidInput, Phase, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.laws import POISSON, Law
from growth.methods.periods import check_phases, elapsed, growth_phases, total


@dataclass(frozen=True)
class Pm2Plan:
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
    def ends(self) -> list[float]:
        return _ends(self.phases)

    @property
    def goal_phase(self) -> int:
        """The phase whose fixes reach the goal, and so the one that more test time would help."""
        return next(number for number, end in enumerate(self.ends) if end >= self.goal_time)

    @property
    def cut_offs(self) -> list[float]:
        """For each CAP, the last test time whose modes it fixes."""
        return _cut_offs(self.phases)

    @property
    def fixed_until(self) -> list[float]:
        """The test time whose modes have been fixed on entering each phase, and then on leaving the last."""
        latest, times = 0.0, [0.0]
        for phase, end in zip(self.phases, self.ends, strict=True):
            if _fixes_go_in(phase):
                latest = end
            elif phase.cap:
                latest = max(latest, end - phase.lag)
            times.append(latest)
        return times

    @property
    def levels(self) -> list[float]:
        """The MTBF on entering each phase, and then on leaving the last."""
        return [float(level) for level in self.mtbf(self.fixed_until)]

    @property
    def steps(self) -> list[float]:
        """The initial MTBF, then the level after each CAP."""
        first, *after = self.levels
        return [first, *(level for level, phase in zip(after, self.phases, strict=True) if phase.cap)]

    @property
    def last_tested_time(self) -> float:
        """Where on the curve the last phase ends up testing."""
        return self.fixed_until[-1 if _fixes_go_in(self.phases[-1]) else -2]

    @property
    def last_tested_mtbf(self) -> float:
        """The highest level that the plan puts under test; a CAP at the very end adds an untested one."""
        return float(self.mtbf(self.last_tested_time))

    @property
    def final_mtbf(self) -> float:
        """The true MTBF with which the design leaves development."""
        return self.levels[-1]

    def tests_below(self, target_mtbf: float) -> bool:
        """Whether a test that goes exactly to plan would end without showing the target."""
        return self.last_tested_mtbf < target_mtbf * (1 - 1e-12)

    def step(self, phase: int) -> float | None:
        """The level planned for a phase, or None where it follows the curve. A later phase keeps the last."""
        if phase < len(self.phases) and _fixes_go_in(self.phases[phase]):
            return None
        return self.levels[min(phase, len(self.phases))]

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


def expected_by_phase(
    time: ArrayLike,
    starts: Sequence[float],
    phases: Sequence[Phase],
    step: Callable[[int], float | None],
    along: Callable[[int, float, Floats], Floats],
) -> Floats:
    """Sum over the developmental phases: at its step or, with none, `along` the curve from its start."""
    at = np.asarray(time, dtype=np.float64)
    apart = {number for number, phase in enumerate(phases) if phase.operational}
    expected = np.zeros(at.shape)
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], math.inf], strict=True)):
        if number not in apart:
            within, level = np.clip(at, start, end), step(number)
            expected += along(number, start, within) if level is None else (within - start) / level
    return expected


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
    check_phases(phases)
    planned = tuple(replace(phase, actual_end=None) for phase in growth_phases(phases))
    goal_time = _goal_time(planned)
    remaining = initial_mtbf / goal_mtbf  # 1 - g, kept apart so that MS·d - g cannot round to zero
    beta = (1 - remaining) / ((remaining - (1 - ms * fef)) * goal_time)
    return Pm2Plan(float(initial_mtbf), float(goal_mtbf), float(ms), float(fef), planned, goal_time, beta)


def _potential(initial_mtbf: float, ms: float, fef: float) -> float:
    checks.positive(initial_mtbf, "initial_mtbf")
    if checks.share(ms, "ms") * checks.share(fef, "fef") == 1:
        template = gettext_noop(
            "Management strategy and fix effectiveness cannot both be 1: no failure would remain."
        )
        raise InvalidInput(template, argument="fef")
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


def _goal_time(phases: Sequence[Phase]) -> float:
    ends, cut_off = _ends(phases), 0.0
    for number, (phase, end) in enumerate(zip(phases, ends, strict=True), start=1):
        if not phase.cap:
            continue
        if phase.lag > end:
            template = gettext_noop(
                "The lag of phase %(number)d, %(lag)s, is longer than the test so far, %(limit)s."
            )
            raise InvalidInput(
                template, argument="phases", number=number, lag=exact(phase.lag), limit=exact(end)
            )
        if elapsed(end, phase.lag) < cut_off:
            template = gettext_noop(
                "The lag of phase %(number)d, %(lag)s, reaches back past the previous CAP's cut-off. "
                "It can be at most %(limit)s."
            )
            limit = exact(end - cut_off)
            raise InvalidInput(template, argument="phases", number=number, lag=exact(phase.lag), limit=limit)
        cut_off = elapsed(end, phase.lag)
    fixing = [end for phase, end in zip(phases, ends, strict=True) if _fixes_go_in(phase)]
    goal_time = max([cut_off, *fixing])
    if goal_time == 0:
        template = gettext_noop(
            "No fix is planned, so the MTBF cannot grow. The plan needs a test-fix-test phase, or a "
            "corrective action period (CAP) whose lag is shorter than the test so far."
        )
        raise InvalidInput(template, argument="phases")
    return goal_time


def _fixes_go_in(phase: Phase) -> bool:
    return phase.strategy == "test-fix-test" and not phase.operational


def _ends(phases: Sequence[Phase]) -> list[float]:
    lengths = [phase.length for phase in phases]
    return [total(lengths[: number + 1]) for number in range(len(lengths))]


def _cut_offs(phases: Sequence[Phase]) -> list[float]:
    return [elapsed(end, phase.lag) for phase, end in zip(phases, _ends(phases), strict=True) if phase.cap]
