"""What can be done about a shortfall without a new plan: run on, put fixes in, or demonstrate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

import numpy as np
from scipy import special

from fracas.figures import ceiling, exact
from growth.methods import InvalidInput, checks
from growth.methods.demonstrated import Tally, tally
from growth.methods.errors import gettext_noop
from growth.methods.estimates import mode_gains, projection
from growth.methods.periods import elapsed, growth_phases
from growth.methods.power_law import FEWEST_FAILURES

from .demonstration import demonstration_length
from .forecast import belief, forecast, judged_mtbf
from .outlook import length_to_meet
from .situation import Situation

FURTHER_FAILURES = (0, 1, 2, 3)
FAILURES_ALLOWED = (0, 1, 2)


@dataclass(frozen=True)
class Extended:
    end: float  # cumulative test time
    mtbf: (
        float | None
    )  # what it shows with those further failures; before the last period, the median forecast
    chance: float | None  # of meeting the target at that end, whatever failures come
    further: int | None = None
    when: Literal["now", "end"] | None = None  # the further failures all come now, or at the very end


@dataclass(frozen=True)
class Fixes:
    modes: list[object]  # the fewest that lift the projection to the target or, failing that, all that help
    mtbf: float  # projected with them
    enough: bool
    chance: float  # that the fixed design's true MTBF reaches the target; approximate


@dataclass(frozen=True)
class Demonstration:
    allowed: int
    length: float  # all units together
    chance: float | None


def extensions(situation: Situation) -> list[Extended]:
    """In the last period, the earliest and the safe end for 0 to 3 further failures; before it, the required end."""
    result, period = situation.verdict, situation.growth_period
    if situation.phase_to_lengthen is None or result.planned_end is None:
        return []
    if not period.last:
        ends = {
            ceiling(end) for end in (result.required_end, result.limit) if end and end > result.planned_end
        }
        return [what_if(situation, end) for end in sorted(ends)]
    counted, found = tally(period), []
    shortest = elapsed(max(result.planned_end, period.end), period.start)
    for further in FURTHER_FAILURES:
        for when in ("now", "end") if further else ("now",):
            if counted.failures + further < FEWEST_FAILURES:
                needed = demonstration_length(
                    situation.target_mtbf, situation.confidence, counted.failures + further
                )
            else:
                needed = length_to_meet(
                    counted, situation.target_mtbf, situation.bound, further, when, shortest
                )  # type: ignore[arg-type]
            end = ceiling(period.start + max(needed, shortest))
            at = what_if(situation, end, [period.end if when == "now" else end] * further)
            found.append(Extended(end, at.mtbf, at.chance, further, when if further else None))  # type: ignore[arg-type]
    return found


def what_if(situation: Situation, end: float, failures: Sequence[float] = ()) -> Extended:
    """The test run on to `end`, with further failures at these cumulative times."""
    period = situation.growth_period
    earliest = max(period.end, situation.programme.planned_end or 0)
    if checks.positive(end, "end") < earliest:
        template = gettext_noop("The end cannot be before %(earliest)s, which is planned or run already.")
        raise InvalidInput(template, argument="end", earliest=exact(earliest))
    if any(not period.end <= time <= end for time in failures):
        template = gettext_noop("Further failures must come between now, %(now)s, and the end.")
        raise InvalidInput(template, argument="failures", now=exact(period.end))
    ahead = forecast(situation.extended_to(end))
    if not period.last:
        if failures:
            template = gettext_noop(
                "Failure times can be tried only in the last period, whose estimate is judged."
            )
            raise InvalidInput(template, argument="failures")
        return Extended(end, ahead and ahead.mtbf, ahead and ahead.chance)
    times = np.append(period.failures.times, [elapsed(time, period.start) for time in failures])
    counted = Tally.of(tally(period).method, times, elapsed(end, period.start))
    return Extended(end, judged_mtbf(situation, counted).item(), ahead and ahead.chance, len(failures))


def fewest_fixes(situation: Situation) -> Fixes | None:
    """Each fix takes its own share off the projected rate, so the best ones first are the fewest."""
    period = situation.programme.current_period()
    found = projection(period)
    gains = [gain for gain in mode_gains(period) if gain.rate_removed and gain.rate_removed > 0]
    if found is None or not gains:
        return None
    rates = [
        1 / found.demonstrated_mtbf - removed
        for removed in accumulate(gain.rate_removed or 0 for gain in gains)
    ]
    count = next(
        (n for n, rate in enumerate(rates, start=1) if rate * situation.target_mtbf <= 1), len(rates)
    )
    rate = rates[count - 1]
    # The projected rate is taken to be as well known as the count of failures that it implies.
    chance = float(special.gammainc(rate * period.length, period.length / situation.target_mtbf))
    return Fixes([gain.mode for gain in gains[:count]], 1 / rate, rate * situation.target_mtbf <= 1, chance)


def may_demonstrate(situation: Situation) -> bool:
    """With too few failures for a curve in the last period, or once development is over and has not passed."""
    programme, period = situation.programme, situation.programme.current_period()
    if not growth_phases(programme.phases) or not situation.growth_period.last:
        return False
    if programme.finished or period.operational:
        return situation.verdict.verdict in ("extend", "redesign")
    in_last_phase = len(programme.starts) == len(growth_phases(programme.phases))
    return in_last_phase and len(period.failures) < FEWEST_FAILURES and situation.verdict.verdict != "met"


def demonstrations(situation: Situation, confidence: float) -> list[Demonstration]:
    """New fixed-length tests, counted from now."""
    known, found = belief(situation), []
    for allowed in FAILURES_ALLOWED:
        length = ceiling(demonstration_length(situation.target_mtbf, checks.probability(confidence), allowed))
        found.append(Demonstration(allowed, length, known and known.passes(length, allowed)))
    return found
