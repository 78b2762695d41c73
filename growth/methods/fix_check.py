"""Does a fix work? Its mode's failure rate on units that carry it, against the rate on units that do not."""

from dataclasses import dataclass

from scipy import special

from . import checks


@dataclass(frozen=True)
class FixCheck:
    failures_without: int
    time_without: float
    failures_with: int
    time_with: float
    confidence: float
    expected_failures: float | None = None  # in `time_with`, had the fix done nothing
    effectiveness: float | None = None  # observed; below zero if the rate rose
    at_least: float | None = None  # its one-sided lower bound
    at_most: float | None = None  # and upper


def fix_check(
    failures_without: int, time_without: float, failures_with: int, time_with: float, confidence: float = 0.8
) -> FixCheck:
    """Effectiveness is 1 - (rate with) ÷ (rate without).

    Given the total of two Poisson counts, one of them is binomial, so Clopper and Pearson's exact
    bounds on its share carry over to the ratio of the rates. Counts of failed trials vary less than
    Poisson counts do, so with trials for time the bounds err on the wide side.
    """
    seen = (failures_without, time_without, failures_with, time_with, checks.probability(confidence))
    if not (failures_without > 0 and time_without > 0 and time_with > 0):
        return FixCheck(*seen)
    expected = failures_without * time_with / time_without

    def effectiveness(share: float) -> float:
        return 1 - share / (1 - share) * time_without / time_with

    most = float(special.betaincinv(failures_with + 1, failures_without, confidence))
    least = (
        float(special.betaincinv(failures_with, failures_without + 1, 1 - confidence))
        if failures_with
        else 0.0
    )
    return FixCheck(*seen, expected, 1 - failures_with / expected, effectiveness(most), effectiveness(least))
