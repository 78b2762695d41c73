"""The idealized (AMSAA Crow) curve: level through a first phase, and a power law from there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from fracas.figures import exact, figure
from growth.methods import InvalidInput, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop

from .solving import between, from_log, left_out

SLOWEST, FASTEST = 0.001, 0.99  # growth rates


@dataclass(frozen=True)
class IdealizedPlan:
    initial_mtbf: float  # the average over the first phase
    first_phase: float
    growth_rate: float
    ends: tuple[float, ...]  # of the phases, in cumulative test time

    @property
    def test_time(self) -> float:
        return self.ends[-1]

    @property
    def final_mtbf(self) -> float:
        return float(self.mtbf(self.test_time))

    @property
    def phase_failures(self) -> list[float]:
        return [float(count) for count in np.diff(self.expected_failures([0, *self.ends]))]

    @property
    def phase_mtbf(self) -> list[float]:
        """Each phase's average: its length over the failures it expects."""
        return [float(mtbf) for mtbf in np.diff([0, *self.ends]) / self.phase_failures]

    def mtbf(self, time: ArrayLike) -> Floats:
        """The instantaneous MTBF, MI·(t/t1)^a/(1-a), which jumps just after the first phase."""
        growing = np.asarray(time) > self.first_phase
        return self._cumulative_mtbf(time) / (1 - self.growth_rate * growing)

    def expected_failures(self, time: ArrayLike) -> Floats:
        return np.asarray(time, dtype=np.float64) / self._cumulative_mtbf(time)

    def b_failure_probability(self, ms: float) -> float:
        """The chance of a B failure in the first phase, without which growth cannot start as planned."""
        return -math.expm1(-checks.share(ms, "ms") * self.first_phase / self.initial_mtbf)

    def time_to(self, mtbf: float) -> float | None:
        """When the curve reaches an MTBF; None if that is beyond 1e30."""
        if checks.positive(mtbf, "mtbf") <= self.initial_mtbf:
            return 0.0
        stretch = max(0, math.log(mtbf * (1 - self.growth_rate) / self.initial_mtbf) / self.growth_rate)
        if stretch > math.log(checks.LARGEST / self.first_phase):
            return None
        return self.first_phase * math.exp(stretch)

    def _cumulative_mtbf(self, time: ArrayLike) -> Floats:
        stretch = np.maximum(np.asarray(time, dtype=np.float64) / self.first_phase, 1)
        return self.initial_mtbf * stretch**self.growth_rate


def idealized_curve(
    initial_mtbf: float,
    first_phase: float,
    growth_rate: float | None = None,
    phase_ends: Sequence[float] | None = None,
    goal_mtbf: float | None = None,
) -> IdealizedPlan:
    """The curve from any two of the growth rate, the phases' ends and the MTBF at the last end."""
    checks.positive(initial_mtbf, "initial_mtbf")
    checks.positive(first_phase, "first_phase")
    left_out(growth_rate=growth_rate, phase_ends=phase_ends or None, goal_mtbf=goal_mtbf)
    if growth_rate is not None:
        between(growth_rate, SLOWEST, FASTEST, "growth_rate")
    if phase_ends:
        _check_ends(phase_ends, first_phase)
    if goal_mtbf is not None:
        log_gain = math.log(checks.positive(goal_mtbf, "goal_mtbf") / initial_mtbf)
        if phase_ends:
            growth_rate = _growth_rate(log_gain, math.log(phase_ends[-1] / first_phase))
        elif growth_rate:
            stretch = (log_gain + math.log1p(-growth_rate)) / growth_rate
            if stretch <= 1e-9:
                template = gettext_noop(
                    "The goal must be above %(limit)s, to which the curve jumps as the first phase ends."
                )
                raise InvalidInput(
                    template, argument="goal_mtbf", limit=figure(initial_mtbf / (1 - growth_rate))
                )
            phase_ends = [first_phase, from_log(math.log(first_phase) + stretch, "test_time")]
    assert growth_rate is not None
    assert phase_ends is not None
    return IdealizedPlan(float(initial_mtbf), float(first_phase), growth_rate, tuple(map(float, phase_ends)))


def curve_until(
    initial_mtbf: float, first_phase: float, growth_rate: float, test_time: float
) -> IdealizedPlan:
    """The curve of a test that is given only its length."""
    if checks.positive(test_time, "test_time") <= checks.positive(first_phase, "first_phase"):
        template = gettext_noop("test_time must be longer than the first phase, %(limit)s.")
        raise InvalidInput(template, argument="test_time", limit=exact(first_phase))
    return idealized_curve(initial_mtbf, first_phase, growth_rate, [test_time])


def _check_ends(ends: Sequence[float], first_phase: float) -> None:
    for number, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
        if checks.positive(end, f"phase_ends[{number}]") <= start * (1 + 1e-9):
            template = gettext_noop("phase_ends are cumulative, so each must be later than the one before.")
            raise InvalidInput(template, argument="phase_ends")
    if ends[-1] <= first_phase:
        template = gettext_noop("The test must go on after the first phase, which ends at %(limit)s.")
        raise InvalidInput(template, argument="phase_ends", limit=exact(first_phase))


def _growth_rate(log_gain: float, log_stretch: float) -> float:
    def excess(rate: float) -> float:
        return rate * log_stretch - math.log1p(-rate) - log_gain

    if excess(SLOWEST) > 0:
        template = gettext_noop("The goal is not far enough above the initial MTBF to need any growth.")
        raise InvalidInput(template, argument="goal_mtbf")
    if excess(FASTEST) < 0:
        template = gettext_noop("The goal would take a growth rate above 0.99 in a test of this length.")
        raise InvalidInput(template, argument="goal_mtbf")
    return optimize.brentq(excess, SLOWEST, FASTEST, xtol=1e-15)
