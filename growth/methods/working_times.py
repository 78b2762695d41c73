"""Failures known only to lie in a window (earliest, latest], and the working times that stand in for them.

Σ ln t is all that Crow-AMSAA reads of the times. With each ln t at its conditional mean under the β that
maximises the grouped likelihood, the formulas for exact times return that same β: the fixed point of EM.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .errors import InvalidInput, gettext_noop
from .grouped import Intervals
from .likelihood import root_shape


def fitted_shape(earliest: Floats, latest: Floats, end_time: float) -> float | None:
    """The maximum-likelihood β of exact and grouped failures together, all of them after time zero.

    There is none if every window opens at zero, or every one closes at the end.
    """
    if not (earliest > 0).any() or not (latest < end_time).any():
        return None
    wide = earliest < latest
    exact = np.log(latest[~wide] / end_time)
    opens, closes = earliest[wide], latest[wide]
    # A count's failures come together, so each run of them is one term.
    first = np.flatnonzero((np.diff(opens, prepend=-1) != 0) | (np.diff(closes, prepend=-1) != 0))
    windows = Intervals.between(opens[first], closes[first], end_time)
    counts, exact_sum = np.diff(first, append=opens.size), float(exact.sum())
    return root_shape(lambda beta: exact.size / beta + exact_sum + float(counts @ windows.slopes(beta)))


def places(earliest: Floats, latest: Floats) -> tuple[Floats, Floats]:
    """Each failure's number among those that share its window, from 1, and how many do."""
    order = np.lexsort((earliest, latest))
    opens = (np.diff(earliest[order], prepend=-1) != 0) | (np.diff(latest[order], prepend=-1) != 0)
    first, window = np.flatnonzero(opens), np.cumsum(opens) - 1
    numbers, counts = np.empty(order.size), np.empty(order.size)
    numbers[order] = np.arange(order.size) - first[window] + 1
    counts[order] = np.diff(first, append=order.size)[window]
    return numbers, counts


def working_times(earliest: Floats, latest: Floats, beta: float) -> Floats:
    """A window's k failures each take the mean ln t of one of k equally likely slices of it."""
    wide, times = earliest < latest, latest.copy()
    opens, closes = earliest[wide], latest[wide]
    numbers, counts = places(opens, closes)
    # On the scale u = (t/latest)^β failures are uniform, and each slice runs from top - width to top.
    with np.errstate(divide="ignore"):
        width = -np.expm1(-beta * np.log1p((closes - opens) / opens)) / counts
    above = width * (counts - numbers)
    share = np.minimum(width / (1 - above), 1 - 1e-16)
    mean_log = np.log1p(-above) - 1 - (1 - share) * np.log1p(-share) / share
    # A time that underflowed to zero would drop out of the fit.
    times[wide] = np.clip(closes * np.exp(mean_log / beta), np.maximum(opens, checks.SMALLEST), closes)
    return times


def checked_windows(earliest: ArrayLike, times: Floats) -> Floats:
    opens = checks.failure_times(earliest, argument="earliest")
    checks.paired(times, opens, ("times", "earliest"))
    if (wrong := np.flatnonzero(opens > times)).size:
        template = gettext_noop("The window of failure %(number)d opens after it closes.")
        raise InvalidInput(template, argument="earliest", number=wrong[0] + 1)
    return opens


def checked_entries(trials: ArrayLike, times: Floats, now: float, lengths: Sequence[float]) -> Floats:
    """The ends of a one-shot system's entries, which are the windows of its failures."""
    ends = checks.rising(checks.counts(trials, "trials", 1), "trials")
    checks.counts(lengths, "phases")
    if (ends[-1] if ends.size else 0) != now:
        raise InvalidInput(gettext_noop("The last entry must end at the present trial."), argument="trials")
    if not np.isin(times, ends).all():
        raise InvalidInput(gettext_noop("A failure's time must be the end of its entry."), argument="times")
    failed = np.bincount(np.searchsorted(ends, times), minlength=ends.size)
    checks.trials_and_failures(np.diff(ends, prepend=0.0), failed)
    return ends
