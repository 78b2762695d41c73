"""How far a test-fix-test programme must run on to show its target.

Seo, Yoon, Lee and Um, A Method of Reliability Growth Management Test Design for Continuous System,
JKOSSE 16(2), 2020.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import exact
from growth.methods import InvalidInput, checks
from growth.methods.demonstrated import Tally
from growth.methods.errors import gettext_noop
from growth.methods.power_law import check_enough

from .outlook import chance_of_meeting, length_to_meet


@dataclass(frozen=True)
class WhatIf:
    end: float
    failures: Sequence[float] = ()  # further failure times


@dataclass(frozen=True)
class Extension:
    mtbf_at_planned_end: float  # with no further failure
    earliest_end: list[float]  # for each number of further failures, if they all come now
    safe_end: list[float]  # and if they come at the very end, the worst time
    what_if_mtbf: list[float]
    what_if_chance: list[float]  # of meeting the target at that end, whatever failures come
    at_zero: int = 0  # failures at time zero, which the curve leaves out


def extension(
    times: ArrayLike,
    now: float,
    planned_end: float,
    target_mtbf: float,
    further_failures: Sequence[int] = (0, 1, 2, 3),
    what_if: Sequence[WhatIf] = (),
) -> Extension:
    seen = checks.failure_times(times, checks.positive(now, "now"))
    checks.positive(planned_end, "planned_end")
    checks.positive(target_mtbf, "target_mtbf")
    checks.counts(further_failures, "further_failures")
    tally = Tally.of("crow_amsaa", seen, now)
    check_enough(tally.fitted)

    outcomes = []
    for number, case in enumerate(what_if):
        name = f"what_if[{number}]"
        further = checks.failure_times(
            case.failures, checks.positive(case.end, f"{name}.end"), f"{name}.failures"
        )
        if case.end < now or (further < now).any():
            template = gettext_noop("%(name)s has a time before now, %(now)s.")
            raise InvalidInput(template, argument="what_if", name=name, now=exact(now))
        outcomes.append(Tally.of("crow_amsaa", np.append(seen, further), case.end).mtbf().item())
    return Extension(
        mtbf_at_planned_end=tally.quiet_until(max(now, planned_end)).mtbf().item(),
        earliest_end=[length_to_meet(tally, target_mtbf, further=count) for count in further_failures],
        safe_end=[
            length_to_meet(tally, target_mtbf, further=count, when="end") for count in further_failures
        ],
        what_if_mtbf=outcomes,
        what_if_chance=[chance_of_meeting(tally, case.end, target_mtbf) for case in what_if],
        at_zero=tally.at_zero,
    )
