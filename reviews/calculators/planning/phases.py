"""What the calculators of plans in phases share: the phases' inputs, and the line that they draw."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from growth.methods import InvalidInput, Phase
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.periods import Strategy
from planning.methods import Pm2DiscretePlan, Pm2Plan

from ..declaration import Inputs, Series


class PlannedPhase(Inputs):
    length: float = Field(title=gettext_noop("Planned test time"))
    strategy: Strategy = Field("test-find-test", title=gettext_noop("Strategy"))
    cap: bool = Field(False, title=gettext_noop("A corrective action period (CAP) follows"))
    lag: float = Field(
        0.0,
        title=gettext_noop("Lag"),
        description=gettext_noop("Modes seen in this last stretch of the phase miss its CAP."),
    )
    operational: bool = Field(
        False,
        title=gettext_noop("Operational test"),
        description=gettext_noop("It is never pooled with developmental testing."),
    )


def phases_of(given: Sequence[PlannedPhase]) -> list[Phase]:
    for number, phase in enumerate(given):
        if phase.lag and "cap" not in phase.model_fields_set:
            template = gettext_noop("phases[%(number)d] has a lag, so say whether a CAP follows it.")
            raise InvalidInput(template, argument="phases", number=number)
    return [Phase(**phase.model_dump()) for phase in given]


def planned_line(plan: Pm2Plan | Pm2DiscretePlan, curve: Callable[[ArrayLike], Floats]) -> Series:
    """Each phase at its step or along the curve, and then the level that a last CAP brings."""
    times: list[float] = []
    levels: list[float] = []
    for number, (start, end) in enumerate(pairwise([0.0, *plan.ends])):
        step = plan.step(number)
        within = [start, end] if step else np.linspace(start, end, 30).tolist()
        times += within
        levels += [step, step] if step else curve(within).tolist()
    return Series(gettext_noop("Planned"), [*times, times[-1]], [*levels, plan.levels[-1]])
