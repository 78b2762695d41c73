"""The demonstrated MTBF of one period, by the method that its strategy calls for."""

from dataclasses import dataclass

from . import checks
from .periods import Period
from .tallies import GroupedTally, Method, Tally
from .trial_tally import TrialTally

__all__ = ["Demonstrated", "Method", "Tally", "demonstrated", "method_for", "tally"]


@dataclass(frozen=True)
class Demonstrated:
    method: Method  # the one that gave the figure
    no_curve: bool  # the strategy asked for a curve, and none could be fitted
    failures: int
    at_zero: int
    length: float
    mtbf: float | None  # None with no failures or no test time
    lower: float | None  # two-sided
    upper: float | None
    at_least: float | None  # one-sided
    grouped: int = 0  # failures known only by their window, which make a curve's bounds approximate


def method_for(period: Period) -> Method:
    fixing = period.strategy == "test-fix-test" and not period.cumulative
    if period.trials is not None:
        return "crow_discrete" if fixing else "binomial"
    if period.strategy == "test-fix-find-test" and not period.cumulative:
        return "crow_extended" if (period.failures.classes == "BC").any() else "constant_rate"
    return "crow_amsaa" if fixing else "constant_rate"


def tally(period: Period, method: Method | None = None) -> Tally:
    failures, length = period.failures, period.length
    empty = (method or method_for(period), 0, 0, 0.0, length, period.cumulative)
    if period.trials is not None:
        return TrialTally(*empty, period.trials).run_on(length, failures.times)
    if failures.latest is not None:
        return GroupedTally(*empty).run_on(length, failures.latest, failures.earliest)
    return Tally(*empty).run_on(length, failures.times)


def demonstrated(counted: Tally, confidence: float) -> Demonstrated:
    """The figure with its bounds.

    In time they are Crow's under a curve, and chi-squared otherwise. In trials they are by likelihood
    ratio under a curve, and Clopper and Pearson's otherwise.
    """
    mtbf = lower = upper = at_least = None
    if counted.length > 0:
        mtbf = counted.mtbf().item() if counted.failures else None
        lower, upper, at_least = counted.bounds(checks.probability(confidence))
    return Demonstrated(
        method=counted.method if counted.has_curve else counted.flat_method,
        no_curve=counted.wants_curve and not counted.has_curve,
        failures=counted.failures,
        at_zero=counted.at_zero,
        length=counted.length,
        mtbf=mtbf,
        lower=lower,
        upper=upper,
        at_least=at_least,
        grouped=counted.grouped,
    )
