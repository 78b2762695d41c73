"""PM2-Discrete: a one-shot system's planned reliability against trials, and the steps that CAPs make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fracas.figures import beside, exact
from growth.methods import InvalidInput, Phase, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop

from .binomial_designs import nonparametric_binomial
from .demonstration import check_degradation
from .phasing import (
    Stepped,
    as_baselined,
    ends_of,
    fixes_go_in,
    last_fix_time,
)
from .solving import between, check_reliability, entries, whole

MOST_TRIALS = 1_000_000  # in a plan; its test may run on to twice that
MOST_VARIATIONS = 20  # of each assumption

Assumption = Literal["initial_over_goal", "ms", "fef", "trials"]


@dataclass(frozen=True)
class Pm2DiscretePlan(Stepped):
    """Trials count from 1, and the curve at a trial includes the fixes of all the trials before it."""

    initial_reliability: float
    goal_reliability: float
    ms: float  # management strategy: the share of -ln(initial reliability) that will get a fix
    fef: float  # mean fix effectiveness
    phases: tuple[Phase, ...]  # in trials, as baselined, up to the last developmental one
    goal_trial: int  # the first with the goal reliability; one past the end if a last CAP has no lag
    n: float  # the smaller, the sooner modes surface

    @property
    def r_a(self) -> float:
        return math.pow(self.initial_reliability, 1 - self.ms)

    @property
    def r_b(self) -> float:
        return math.pow(self.initial_reliability, self.ms)

    @property
    def growth_potential(self) -> float:
        return math.pow(self.initial_reliability, 1 - self.ms * self.fef)

    @property
    def trials_reached(self) -> list[int]:
        return _trials_reached(self.phases)

    @property
    def levels(self) -> list[float]:
        return [float(level) for level in self.reliability(self.trials_reached)]

    @property
    def last_tested_reliability(self) -> float:
        """The highest level that the plan puts under test; a CAP at the very end adds an untested one."""
        return self.step(len(self.phases) - 1) or float(self.reliability(self.ends[-1]))

    def tests_below(self, target_reliability: float) -> bool:
        """Whether a test that goes exactly to plan would end without reaching the target."""
        return self.last_tested_reliability < target_reliability - 1e-14

    def reliability(self, trial: ArrayLike) -> Floats:
        """The idealized curve, RA·RB^(1 - d·s)."""
        return np.exp(self._log_reliability(trial))

    def failure_chance(self, trial: ArrayLike) -> Floats:
        """1 - R, with all its digits."""
        return -np.expm1(self._log_reliability(trial))

    def seen(self, trial: ArrayLike) -> Floats:
        """s = (t-1)/(n+t-1): the share of -ln RB that lies in modes seen before a trial."""
        before = np.maximum(np.asarray(trial, dtype=np.float64) - 1, 0)
        return before / (self.n + before)

    def new_mode_probability(self, trial: ArrayLike) -> Floats:
        return -np.expm1(self._log_r_b * (1 - self.seen(trial)))

    def b_modes(self, trials: ArrayLike) -> Floats:
        """The distinct B modes expected in so many trials."""
        at = np.asarray(trials, dtype=np.float64)
        if self.n > 1e5:  # the difference of digammas would lose its digits, and this is as good
            return -self.n * self._log_r_b * np.log1p(at / (self.n - 0.5))
        return np.asarray(-self.n * self._log_r_b * (special.digamma(self.n + at) - special.digamma(self.n)))

    def fraction_surfaced(self, trial: ArrayLike) -> Floats:
        """The share of the initial chance of a B failure that lies in modes seen before a trial."""
        return np.expm1(self._log_r_b * self.seen(trial)) / math.expm1(self._log_r_b)

    def time_to(self, reliability: float) -> float | None:
        """The trial, unrounded, at which the curve reaches a reliability; None from the potential up."""
        if reliability <= self.initial_reliability:
            return 1.0
        gained, left = _growth(self.initial_reliability, reliability, self.ms, self.fef)
        return 1 + self.n * gained / left if left > 0 and reliability < self.growth_potential else None

    def assuming(self, **changes: float) -> "Pm2DiscretePlan":
        """The curve with another `initial_reliability`, `ms` or `fef`, and modes surfacing as fast."""
        other = replace(self, **changes)  # type: ignore[arg-type]
        _check_assumptions(other.initial_reliability, other.ms, other.fef)
        return replace(other, goal_reliability=float(other.reliability(self.goal_trial)))

    def expected_failures(
        self, trials: ArrayLike, starts: Sequence[float] | None = None, phases: Sequence[Phase] = ()
    ) -> Floats:
        """The failures expected in the first so many trials of development, with the last phase running on.

        `starts` (the trials done before each phase) and `phases` say how the test has really gone, where
        that is not as baselined. Successive differences are each trial's planned chance of failure.
        """
        at = np.asarray(trials, dtype=np.float64)
        last = math.ceil(between(float(at.max(initial=0)), 0, 2 * MOST_TRIALS, "trials"))
        starts = [0.0, *self.ends[:-1]] if starts is None else starts
        apart = {number for number, phase in enumerate(phases or self.phases) if phase.operational}
        chances = np.zeros(last + 1)
        for number, (start, end) in enumerate(zip(starts, [*starts[1:], last], strict=True)):
            if number not in apart:
                within, step = np.arange(int(start) + 1, int(min(end, last)) + 1), self.step(number)
                chances[within] = self.failure_chance(within) if step is None else 1 - step
        return np.asarray(np.interp(at, np.arange(last + 1), np.cumsum(chances)))

    @property
    def _log_r_b(self) -> float:
        return self.ms * math.log(self.initial_reliability)

    def _log_reliability(self, trial: ArrayLike) -> Floats:
        return math.log(self.initial_reliability) * (1 - self.ms * self.fef * self.seen(trial))


@dataclass(frozen=True)
class BinomialGoal:
    allowed_failures: int
    consumer_risk: float  # the chance that a design which just meets the requirement passes
    operational_reliability: float  # passes with the chosen chance
    goal_reliability: float  # the same, before degradation


@dataclass(frozen=True)
class Variation:
    """The plan with one assumption changed, and modes surfacing as fast as planned."""

    assumption: Assumption
    value: float
    growth_potential: float
    reliability: float  # on the goal trial
    b_modes: float  # in as many trials
    trials_to_goal: int | None  # None if the goal is never reached


def pm2_discrete(
    initial_reliability: float,
    goal_reliability: float,
    ms: float,
    fef: float,
    phases: Sequence[Phase],
    target_reliability: float | None = None,
) -> Pm2DiscretePlan:
    """The plan that reaches the goal with the last planned fix: n = (T-1)·ln(RGP/RG) / ln(RG/RI).

    Lengths and lags are whole trials. An impossible plan raises InvalidInput with the figure that forbids it.
    """
    _check_assumptions(initial_reliability, ms, fef)
    check_reliability(goal_reliability, "goal_reliability")
    gained, left = _growth(initial_reliability, goal_reliability, ms, fef)
    _check_goal(initial_reliability, goal_reliability, gained, left, target_reliability)
    planned = as_baselined(phases)
    for number, phase in enumerate(phases):
        whole(phase.length, 1, MOST_TRIALS, f"phases[{number}].length")
        whole(phase.lag, 0, MOST_TRIALS, f"phases[{number}].lag")
    if sum(phase.length for phase in planned) > MOST_TRIALS:
        raise InvalidInput(gettext_noop("A plan may hold at most a million trials."), argument="phases")
    goal_trial = _trials_reached(planned)[-1]
    if goal_trial == 1:
        template = gettext_noop(
            "No fix is planned, so the reliability cannot grow. The plan needs test-fix-test beyond the "
            "first trial, or a corrective action period (CAP) whose lag is shorter than the test so far."
        )
        raise InvalidInput(template, argument="phases")
    last_fix_time(planned)  # refuses a lag that reaches too far back
    n = (goal_trial - 1) * left / gained
    return Pm2DiscretePlan(initial_reliability, goal_reliability, ms, fef, planned, goal_trial, n)


def binomial_goal(
    requirement: float, trials: int, confidence: float, acceptance: float, degradation: float = 0.0
) -> BinomialGoal:
    """The developmental goal that passes an operational test of `trials` with chance `acceptance`.

    `degradation` is the share of the mean trials between failures, 1/(1 - R), that is lost on the way there.
    """
    check_reliability(requirement, "requirement")
    whole(trials, 1, MOST_TRIALS, "trials")
    checks.probability(acceptance, "acceptance")
    check_degradation(degradation)
    test = nonparametric_binomial(reliability=requirement, confidence=confidence, units=trials)
    passes = nonparametric_binomial(
        confidence=round(1 - acceptance, 15), units=trials, failures=test.failures
    )
    goal = 1 - (1 - passes.reliability) * (1 - degradation)
    return BinomialGoal(test.failures, 1 - test.achieved_confidence, passes.reliability, goal)


def discrete_sensitivity(
    plan: Pm2DiscretePlan, values: Mapping[Assumption, Sequence[float]] | None = None
) -> list[Variation]:
    """Vary each assumption in turn: over its `values`, or else five values about the plan's own."""
    ratio, goal = plan.initial_reliability / plan.goal_reliability, plan.goal_reliability
    steps = (-2, -1, 0, 1, 2)
    nearer = min(0.05, (1 - ratio) / 4)  # keeps the initial reliability below the goal
    usual: dict[Assumption, Sequence[float]] = {
        "initial_over_goal": [
            ratio + nearer * step for step in steps if not step or (ratio + nearer * step) * goal >= 0.0001
        ],
        "ms": _shares_about(plan.ms, 0.025),
        "fef": _shares_about(plan.fef, 0.05),
        "trials": sorted({math.ceil(plan.goal_trial * factor) for factor in (0.5, 0.75, 1, 1.5, 2)}),
    }
    variations = []
    for assumption, tried in {**usual, **(values or {})}.items():
        checks.one_of(assumption, get_args(Assumption), "sensitivity")
        entries(tried, MOST_VARIATIONS, f"sensitivity.{assumption}")
        for value in tried:
            other, trial = plan, plan.goal_trial
            if assumption == "trials":
                trial = whole(value, 1, 3 * MOST_TRIALS, "sensitivity.trials")
            elif assumption != "initial_over_goal":
                other = plan.assuming(**{assumption: checks.share(value, f"sensitivity.{assumption}")})
            elif value != ratio:
                initial = goal * between(value, 0.0001 / goal, 1, "sensitivity.initial_over_goal")
                other = plan.assuming(initial_reliability=initial)
            needed = other.time_to(goal)
            variations.append(
                Variation(
                    assumption,
                    value,
                    other.growth_potential,
                    float(other.reliability(trial)),
                    float(other.b_modes(trial)),
                    None if needed is None else math.ceil(needed * (1 - 1e-12)),
                )
            )
    return variations


def _shares_about(value: float, step: float) -> list[float]:
    shares = [round(value + step * number, 12) if number else value for number in range(-2, 3)]
    return [share for share in shares if 0 < share <= 1]


def _check_assumptions(initial_reliability: float, ms: float, fef: float) -> None:
    check_reliability(initial_reliability, "initial_reliability")
    checks.share(ms, "ms")
    checks.share(fef, "fef")


def _growth(initial: float, reliability: float, ms: float, fef: float) -> tuple[float, float]:
    """ln(R/RI) and ln(RGP/R)."""
    gained = math.log(reliability) - math.log(initial)
    return gained, -ms * fef * math.log(initial) - gained


def _check_goal(initial: float, goal: float, gained: float, left: float, target: float | None) -> None:
    if gained <= 1e-14:
        template = gettext_noop("The goal, %(goal)s, must be above the initial reliability, %(limit)s.")
        limit = initial
    elif left <= 1e-14:
        template = gettext_noop(
            "The goal, %(goal)s, must be below the growth potential, %(limit)s: the most that this initial "
            "reliability, management strategy and fix effectiveness can ever reach."
        )
        limit = goal * math.exp(left)
    elif target is not None and goal < check_reliability(target, "target_reliability"):
        template = gettext_noop("The goal, %(goal)s, is below the requirement's target, %(limit)s.")
        limit = target
    else:
        return
    shown = exact(goal) if abs(goal - limit) <= 1e-14 else beside(goal, limit)
    raise InvalidInput(template, argument="goal_reliability", goal=shown, limit=beside(limit, goal))


def _trials_reached(phases: Sequence[Phase]) -> list[int]:
    """Where on the curve the design stands on entering each phase, and then on leaving the last."""
    reached = [1]
    for phase, end in zip(phases, ends_of(phases), strict=True):
        in_test = end if fixes_go_in(phase) else 1
        reached.append(int(max(reached[-1], in_test, end - phase.lag + 1 if phase.cap else 1)))
    return reached
