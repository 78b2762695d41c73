"""The AMSAA maturity projection model (AMPM) and its Stein form, both in the limit of many modes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from . import checks
from .errors import InvalidInput, TooLittleData, gettext_noop
from .likelihood import aic

MOST_MODES = 10_000


@dataclass(frozen=True)
class Ampm:
    end_time: float
    b_modes: int
    mean_effectiveness: float
    beta: float  # new B modes come at the rate λB/(1 + βt)
    lambda_a: float
    lambda_b: float
    aic: float  # of the first occurrences

    @property
    def discovery_rate(self) -> float:
        return self.lambda_b / (1 + self.beta * self.end_time)

    @property
    def fraction_surfaced(self) -> float:
        """The share of the B modes' initial rate that is in the modes seen."""
        return 1 - self.discovery_rate / self.lambda_b

    @property
    def initial_mtbf(self) -> float:
        return self.mtbf_at(0)

    @property
    def projected_mtbf(self) -> float:
        return self.mtbf_at(self.end_time)

    @property
    def growth_potential_mtbf(self) -> float | None:
        """None if perfect fixes would leave no failures at all."""
        return 1 / self._lasting_rate if self._lasting_rate else None

    def mtbf_at(self, time: float) -> float:
        """Once every B mode seen by then is fixed."""
        unseen = self.lambda_b / (1 + self.beta * checks.not_negative(time, "time"))
        return 1 / (self._lasting_rate + self.mean_effectiveness * unseen)

    def modes_by(self, time: float) -> float:
        return self.lambda_b / self.beta * math.log1p(self.beta * checks.not_negative(time, "time"))

    @property
    def _lasting_rate(self) -> float:
        return self.lambda_a + (1 - self.mean_effectiveness) * self.lambda_b


@dataclass(frozen=True)
class AmpmStein:
    shrinkage: float  # θ: the share of its observed rate with which a mode is credited
    initial_mtbf: float
    projected_mtbf: float
    unseen_rate: float


def ampm(first_occurrences: ArrayLike, end_time: float, a_failures: int, mean_effectiveness: float) -> Ampm:
    """Project from when each B mode was first seen, whenever its fix goes in.

    >>> round(ampm([15, 60, 130, 260, 390], 400, 3, 0.71).projected_mtbf, 2)
    50.12
    """
    end = checks.positive(end_time, "end_time")
    shares = checks.failure_times(first_occurrences, end, "first_occurrences") / end
    checks.counts([a_failures], "a_failures")
    checks.share(mean_effectiveness, "mean_effectiveness")
    modes = shares.size
    if modes < 2:
        raise TooLittleData(gettext_noop("AMPM needs two B modes or more, to tell how fast new ones appear."))
    if modes > MOST_MODES or shares.min() == 0:
        template = gettext_noop("AMPM takes up to 10,000 B modes, each first seen after time zero.")
        raise InvalidInput(template, argument="first_occurrences")

    def height(log_y: float) -> float:
        y = math.exp(log_y)
        return modes * math.log(y / math.log1p(y)) - float(np.log1p(y * shares).sum())

    def score(log_y: float) -> float:
        y = math.exp(log_y)
        return float((1 / (1 + y * shares)).mean()) - y / (1 + y) / math.log1p(y)

    # One very early mode can give the likelihood a second peak, so look for them all.
    grid = np.arange(-12, 12 - math.log(shares.min()), 0.25)
    rising = np.array([score(each) > 0 for each in grid])
    peaks = [optimize.brentq(score, grid[n], grid[n + 1]) for n in np.flatnonzero(rising[:-1] & ~rising[1:])]
    if shares.mean() >= 0.5 or not peaks:
        template = gettext_noop(
            "New B modes are not thinning out: AMPM needs their mean first time to be before half-time."
        )
        raise TooLittleData(template)
    log_y = max(peaks, key=height)
    y = math.exp(log_y)
    return Ampm(
        end_time=end,
        b_modes=modes,
        mean_effectiveness=mean_effectiveness,
        beta=y / end,
        lambda_a=a_failures / end,
        lambda_b=modes * y / end / math.log1p(y),
        aic=aic(height(log_y) + modes * (math.log(modes / end) - 1), 2),
    )


def ampm_stein(
    failures: ArrayLike, effectiveness: ArrayLike, end_time: float, a_failures: int = 0
) -> AmpmStein:
    """Project from each B mode's number of failures, where every fix waits for the end of the test."""
    end, counts = checks.positive(end_time, "end_time"), checks.counts(failures, "failures", 1)
    checks.counts([a_failures], "a_failures")
    fefs = checks.shares(effectiveness, "effectiveness")
    checks.paired(counts, fefs, ("failures", "effectiveness"))
    total = float(counts.sum())
    if total == counts.size:
        raise TooLittleData(gettext_noop("AMPM-Stein needs a mode that has failed more than once."))
    y = math.exp(
        optimize.brentq(lambda z: total * math.log1p(math.exp(z)) / math.exp(z) - counts.size, -40, 40)
    )
    shrinkage, unseen = y / (1 + y), total / (1 + y)
    return AmpmStein(
        shrinkage=shrinkage,
        initial_mtbf=end / (a_failures + total),
        projected_mtbf=end / (a_failures + shrinkage * float((1 - fefs) @ counts) + unseen),
        unseen_rate=unseen / end,
    )
