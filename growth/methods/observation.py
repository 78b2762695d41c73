"""One power law over stretches of observation: a test with a gap, or the ages of several systems."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from . import checks
from .checks import Floats
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import Intervals
from .likelihood import PoissonLikelihood, aic, root_shape
from .power_law import Bounds, check_enough


@dataclass(frozen=True)
class WindowFit:
    """Its bounds are two-sided, by likelihood ratio, and approximate."""

    failures: int
    end_time: float  # T, the latest time observed
    beta: float
    log_sum: float  # Σ ln(T/tᵢ)
    windows: Intervals = field(repr=False, compare=False)

    @property
    def log_expected(self) -> float:
        """The log of λT^β, the failures that one system would have by T if watched throughout."""
        return math.log(self.failures) - self._log_exposure(self.beta)

    @property
    def lambda_(self) -> float | None:
        return checks.exp_or_none(self.log_expected - self.beta * math.log(self.end_time))

    @property
    def growth_rate(self) -> float:
        return 1 - self.beta

    @property
    def demonstrated_mtbf(self) -> float:
        """Instantaneous, of one system at T."""
        return self.end_time / self.beta / math.exp(self.log_expected)

    @property
    def aic(self) -> float:
        return aic(
            -self.failures * (math.log(self.demonstrated_mtbf) + 1) - (self.beta - 1) * self.log_sum, 2
        )

    def beta_bounds(self, confidence: float) -> Bounds:
        return self._likelihood().beta_bounds(confidence)

    def mtbf_bounds(self, confidence: float) -> Bounds:
        return self._likelihood().mtbf_bounds(
            self.demonstrated_mtbf, lambda beta: math.log(beta) - self._log_exposure(beta), confidence
        )

    def mission_reliability(self, age: float, length: float) -> float:
        """The chance that a system of this age runs `length` more with no failure."""
        return _survival(math.log(self.failures) + self._log_mission(age, length, self.beta))

    def mission_bounds(self, age: float, length: float, confidence: float) -> Bounds:
        log_failures = math.log(self.failures) + self._log_mission(age, length, self.beta)
        factors = self._likelihood().factors(lambda beta: self._log_mission(age, length, beta), confidence)
        return Bounds(*(_survival(log_failures + math.log(factor)) for factor in reversed(factors)))

    def _log_mission(self, age: float, length: float, beta: float) -> float:
        """The log of the failures expected in the mission, for each one expected in the windows."""
        age, length = checks.not_negative(age, "age"), checks.positive(length, "length")
        share = -math.expm1(-beta * math.log1p(length / age)) if age else 1
        return beta * math.log((age + length) / self.end_time) + math.log(share) - self._log_exposure(beta)

    def _log_exposure(self, beta: float) -> float:
        return float(np.logaddexp.reduce(self.windows.log_shares(beta)))

    def _likelihood(self) -> PoissonLikelihood:
        def given_total(beta: float) -> float:
            return self.failures * (math.log(beta) - self._log_exposure(beta)) - beta * self.log_sum

        return PoissonLikelihood(self.failures, self.beta, given_total)


def fit_windows(times: Floats, starts: Floats, ends: Floats) -> WindowFit:
    """Solve n/β + Σ ln t - n W'/W = 0, where W = Σ (end^β - start^β); then λ = n/W."""
    check_times(times)
    end, used = float(ends.max()), ends > starts
    windows = Intervals.between(starts[used], ends[used], end)
    log_sum = float(np.log(end / times).sum())
    if log_sum <= 0:
        raise TooLittleData(gettext_noop("Every failure is at the very end of the test, so no curve fits."))

    def score(beta: float) -> float:
        slope = float(special.softmax(windows.log_shares(beta)) @ windows.slopes(beta))
        return 1 / beta - log_sum / times.size - slope

    # Where no window starts at zero the score has a finite limit, and is rounding noise on the way to it.
    floor = 0.0 if (starts[used] == 0).any() else 1e-6
    beta = root_shape(lambda beta: score(max(beta, floor)))
    if beta is None:
        raise TooLittleData(gettext_noop("The failures thin out faster than any power law allows."))
    return WindowFit(times.size, end, beta, log_sum, windows)


def check_times(times: Floats) -> None:
    """Refuse failure times that determine no power law."""
    check_enough(times.size)
    if times.min() == 0:
        template = gettext_noop("A failure at time zero cannot be fitted; leave it out of times.")
        raise InvalidInput(template, argument="times")


def _survival(log_failures: float) -> float:
    return math.exp(-math.exp(min(log_failures, 700)))
