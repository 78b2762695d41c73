"""Duane's line: least squares through the cumulative MTBF on log-log axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .errors import InvalidInput, TooLittleData, gettext_noop
from .likelihood import aic, power_law_height
from .observation import check_times


@dataclass(frozen=True)
class Duane:
    """The AMSAA regression of ln failures on ln time is the same line, with β = 1 - α and λ = 1/b."""

    times: tuple[float, ...]  # of the points
    observed_mtbf: tuple[float, ...]  # cumulative
    end_time: float
    beta: float
    cumulative_mtbf: float  # on the line, at the end
    r_squared: float | None  # of ln MTBF; None if every point has the same
    aic: float | None  # of the line as a Poisson process; None for counts

    @property
    def growth_rate(self) -> float:
        return 1 - self.beta

    @property
    def b(self) -> float | None:
        """The line's cumulative MTBF at time 1."""
        return checks.exp_or_none(math.log(self.cumulative_mtbf) - self.growth_rate * math.log(self.end_time))

    @property
    def lambda_(self) -> float | None:
        return 1 / self.b if self.b else None

    @property
    def demonstrated_mtbf(self) -> float:
        return self.cumulative_mtbf / self.beta

    def time_to(self, target_mtbf: float, *, cumulative: bool = False) -> float | None:
        """When the instantaneous MTBF, or the cumulative one, rises to the target; None if it never does."""
        now = self.cumulative_mtbf if cumulative else self.demonstrated_mtbf
        log_ratio = math.log(checks.positive(target_mtbf, "target_mtbf")) - math.log(now)
        if self.beta >= 1:
            return None
        return checks.exp_or_none(math.log(self.end_time) + log_ratio / self.growth_rate)


def duane(times: ArrayLike, end_time: float | None = None, failures: ArrayLike | None = None) -> Duane:
    """Fit failure times, or with `failures` the counts in the intervals that end at `times`.

    `end_time` only says where the line is read: time since the last point is not in the fit.

    >>> round(duane([1, 4, 9, 16]).growth_rate, 6)
    0.5
    """
    latest = checks.LARGEST if end_time is None else checks.positive(end_time, "end_time")
    at = checks.failure_times(times, latest)
    if failures is None:
        check_times(at)
        at, totals = np.sort(at), np.arange(1.0, at.size + 1)
    else:
        counts = checks.counts(failures, "failures")
        checks.paired(checks.rising(at, "times"), counts, ("times", "failures"))
        totals = counts.cumsum()
        at, totals = at[totals > 0], totals[totals > 0]
        if at.size < 3:
            raise TooLittleData(gettext_noop("A line needs three points, from the first failure on."))
    end = float(at[-1]) if end_time is None else latest
    x, y = np.log(at / end), np.log(totals)
    if x[-1] - x[0] < 1e-12 or y[0] == y[-1]:
        raise TooLittleData(gettext_noop("Every failure is at one time, so no line fits."))
    across, up = x - x.mean(), y - y.mean()
    beta = float(across @ up / (across @ across))
    log_expected = float(y.mean() - beta * x.mean())
    if abs(log_expected) > 300:
        template = gettext_noop("The line is too steep to be read as far off as the end of the test.")
        raise InvalidInput(template, argument="end_time")
    expected, spread = math.exp(log_expected), float(((across - up) ** 2).sum())
    height = power_law_height(at.size, end, float(-x.sum()), beta, expected)
    return Duane(
        times=tuple(at.tolist()),
        observed_mtbf=tuple((at / totals).tolist()),
        end_time=end,
        beta=beta,
        cumulative_mtbf=end / expected,
        r_squared=max(0.0, 1 - float(((up - beta * across) ** 2).sum()) / spread) if spread > 1e-20 else None,
        aic=aic(height, 2) if failures is None else None,
    )
