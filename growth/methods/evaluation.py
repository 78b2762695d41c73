"""Crow Extended for counts by interval, and Continuous Evaluation, which follows fixes across phases."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import exact

from . import checks
from .checks import Floats
from .delayed_fixes import (
    NO_RATE_LEFT,
    ONE_BD_MODE,
    CrowExtended,
    DelayedModes,
    classified,
    discovery,
    projected,
)
from .errors import InvalidInput, TooLittleData, gettext_noop
from .grouped import crow_amsaa_grouped
from .power_law import crow_amsaa

Fixes = Iterable[tuple[Hashable, float]]  # a BD mode, and when its fix went in


@dataclass(frozen=True)
class Evaluation:
    """Nominal figures take every open mode as fixed now; actual ones, only those that are."""

    end_time: float
    failures: int
    demonstrated_mtbf: float | None = None  # None only for a phase with too little data
    bd_modes: int | None = None
    open_modes: int | None = None  # BD modes not fixed before the end
    beta_bd_unbiased: float | None = None
    discovery_rate: float | None = None
    nominal_projected_mtbf: float | None = None
    nominal_growth_potential_mtbf: float | None = None
    actual_projected_mtbf: float | None = None
    actual_growth_potential_mtbf: float | None = None
    withheld: str | None = None  # why a projected MTBF is missing


def continuous_evaluation(
    times: ArrayLike,
    classes: ArrayLike,
    modes: ArrayLike,
    effectiveness: Mapping[Any, float],
    end_time: float,
    fixes: Fixes = (),
    interval_ends: ArrayLike | None = None,
) -> Evaluation:
    """Evaluate the test at `end_time`. Here BC means fixed at the failure, and BD at any later time.

    A fix at `end_time` itself is one of the actual fixes at the end of the phase; a later one is
    ignored. With `interval_ends`, a failure's time only says which interval it is in.
    """
    at, ends = _timed(times, end_time, interval_ends)
    delayed = classified(at, classes, modes).delayed_modes()
    fixed_at = _fix_times(fixes, delayed, ends)
    rate = _intensity(at, end_time, ends)
    beta, new_modes = _discovery(delayed, end_time, ends)

    is_open = fixed_at >= end_time
    still = [name for name, waiting in zip(delayed.names, is_open, strict=True) if waiting]
    left = DelayedModes(still, delayed.counts[is_open], delayed.first_seen[is_open])
    nominal = left.effectiveness(effectiveness)

    def with_fixes(fefs: Floats) -> tuple[float | None, float | None]:
        if not still:
            return 1 / rate, None
        remaining = rate - float(fefs @ left.counts) / end_time
        if new_modes is None or remaining <= rate * 1e-12:
            return None, None
        unseen = float(fefs.mean()) * new_modes
        projection = remaining + float(is_open.mean()) * unseen
        return 1 / projection, 1 / (projection - unseen) if projection - unseen > rate * 1e-12 else None

    planned, actual = with_fixes(nominal), with_fixes(np.where(fixed_at[is_open] == end_time, nominal, 0))
    withheld = None if planned[0] else ONE_BD_MODE if new_modes is None else NO_RATE_LEFT
    return Evaluation(
        end_time, at.size, 1 / rate, is_open.size, len(still), beta, new_modes, *planned, *actual, withheld
    )


def evaluation_by_phase(
    times: ArrayLike,
    classes: ArrayLike,
    modes: ArrayLike,
    effectiveness: Mapping[Any, float],
    phase_ends: ArrayLike,
    fixes: Fixes = (),
    interval_ends: ArrayLike | None = None,
) -> list[Evaluation]:
    """`continuous_evaluation` at the end of each phase, from what was known by then."""
    closings, fixes = checks.rising(phase_ends, "phase_ends"), list(fixes)
    if closings.size == 0:
        return []
    at, ends = _timed(times, float(closings[-1]), interval_ends)
    _fix_times(fixes, classified(at, classes, modes).delayed_modes(), ends)
    kinds, names = np.asarray(classes), np.asarray(modes, dtype=object)
    if ends is not None and not np.isin(closings, ends).all():
        raise InvalidInput(gettext_noop("Each phase must end where an interval does."), argument="phase_ends")
    found = []
    for end in closings.tolist():
        seen = at <= end
        known = set(names[seen & (kinds == "BD")].tolist())
        done = [(mode, time) for mode, time in fixes if mode in known]
        groups = None if ends is None else ends[ends <= end]
        try:
            found.append(
                continuous_evaluation(at[seen], kinds[seen], names[seen], effectiveness, end, done, groups)
            )
        except TooLittleData:
            reason = gettext_noop("The failures so far are too few, or too bunched, for a growth curve.")
            found.append(Evaluation(end, int(seen.sum()), withheld=reason))
    return found


def crow_extended_grouped(
    times: ArrayLike,
    classes: ArrayLike,
    modes: ArrayLike,
    effectiveness: Mapping[Any, float],
    interval_ends: ArrayLike,
) -> CrowExtended:
    """`crow_extended` where a failure's time only says which interval it is in."""
    ends = checks.rising(interval_ends, "interval_ends")
    if ends.size == 0:
        raise TooLittleData(gettext_noop("A growth curve needs at least two groups."))
    end = float(ends[-1])
    at = _timed(times, end, ends)[0]
    failures = classified(at, classes, modes)
    rate = _intensity(at, end, ends) if failures.is_bc.any() else at.size / end
    delayed = failures.delayed_modes()
    return projected(rate, end, failures, delayed, effectiveness, _discovery(delayed, end, ends))


def as_reliability(trials_between_failures: float | None) -> float | None:
    """For mixed one-shot data, which are fitted with trials as time. None at a failure a trial or more."""
    if trials_between_failures is None or trials_between_failures <= 1:
        return None
    return 1 - 1 / trials_between_failures


def _timed(
    times: ArrayLike, end_time: float, interval_ends: ArrayLike | None
) -> tuple[Floats, Floats | None]:
    """The checked times, each moved to the end of its interval if there are any, and those ends."""
    at = checks.failure_times(times, checks.positive(end_time, "end_time"))
    if interval_ends is None:
        return at, None
    ends = checks.rising(interval_ends, "interval_ends")
    if ends.size == 0 or ends[-1] != end_time:
        raise InvalidInput(
            gettext_noop("The last interval must end with the test."), argument="interval_ends"
        )
    return ends[np.searchsorted(ends, at)], ends


def _intensity(times: Floats, end_time: float, ends: Floats | None) -> float:
    """Nb/T, with b the unbiased shape. Counts get the factor (N-1)/N that is exact for times."""
    if ends is None:
        return 1 / crow_amsaa(times[times > 0], end_time, estimator="unbiased").demonstrated_mtbf
    counts = np.bincount(np.searchsorted(ends, times), minlength=ends.size)
    return (times.size - 1) * crow_amsaa_grouped(ends, counts).beta / end_time


def _earliest(times: Floats, ends: Floats) -> Floats:
    """The start of each time's interval."""
    return np.concatenate([[0.0], ends])[np.searchsorted(ends, times)]


def _discovery(
    delayed: DelayedModes, end_time: float, ends: Floats | None
) -> tuple[float | None, float | None]:
    return discovery(
        delayed.first_seen, end_time, None if ends is None else _earliest(delayed.first_seen, ends)
    )


def _fix_times(fixes: Fixes, delayed: DelayedModes, ends: Floats | None) -> Floats:
    """When each mode first got a fix; infinite if it has none."""
    places = {name: number for number, name in enumerate(delayed.names)}
    seen = delayed.first_seen if ends is None else _earliest(delayed.first_seen, ends)
    fixed_at = np.full(len(places), np.inf)
    for mode, time in fixes:
        if mode not in places:
            template = gettext_noop("There is a fix for %(mode)s, which is not the mode of any BD failure.")
            raise InvalidInput(template, argument="fixes", mode=mode)
        if checks.not_negative(time, "fixes") < seen[places[mode]]:
            template = gettext_noop("The fix for %(mode)s at %(time)s comes before its first failure.")
            raise InvalidInput(template, argument="fixes", mode=mode, time=exact(time))
        fixed_at[places[mode]] = min(fixed_at[places[mode]], time)
    return fixed_at
