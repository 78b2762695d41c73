"""How a plan's phases cut its curve into steps: their ends, their CAPs' cut-offs, and when the fixes stop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import exact
from growth.methods import InvalidInput, Phase
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.periods import check_phases, elapsed, growth_phases, total


class Stepped(ABC):
    """A PM2 plan, whose level rises along its curve while fixes go in, and otherwise only at a CAP."""

    if TYPE_CHECKING:  # a real property would stand in the way of a dataclass's field

        @property
        def phases(self) -> tuple[Phase, ...]: ...

    @property
    @abstractmethod
    def levels(self) -> list[float]:
        """On entering each phase, and then on leaving the last."""

    @property
    def ends(self) -> list[float]:
        return ends_of(self.phases)

    @property
    def cut_offs(self) -> list[float]:
        """For each CAP, the last test time or trial whose modes it fixes."""
        return [
            elapsed(end, phase.lag) for phase, end in zip(self.phases, self.ends, strict=True) if phase.cap
        ]

    @property
    def steps(self) -> list[float]:
        """The initial level, then the level after each CAP."""
        first, *after = self.levels
        return [first, *(level for level, phase in zip(after, self.phases, strict=True) if phase.cap)]

    def step(self, phase: int) -> float | None:
        """The level planned for a phase, or None where it follows the curve. A later phase keeps the last."""
        if phase < len(self.phases) and fixes_go_in(self.phases[phase]):
            return None
        return self.levels[min(phase, len(self.phases))]


class SteppedMtbf(Stepped):
    """One whose levels are MTBFs, as the verdict reads them."""

    @property
    @abstractmethod
    def last_tested_time(self) -> float:
        """Where on the curve the last phase ends up testing."""

    @abstractmethod
    def mtbf(self, time: ArrayLike) -> Floats: ...

    @property
    def last_tested_mtbf(self) -> float:
        """The highest level that the plan puts under test; a CAP at the very end adds an untested one."""
        return float(self.mtbf(self.last_tested_time))

    @property
    def final_mtbf(self) -> float:
        """The true MTBF with which the design leaves development."""
        return self.levels[-1]


def as_baselined(phases: Sequence[Phase]) -> tuple[Phase, ...]:
    """Checked, up to the last developmental one, and without what has happened to them since."""
    check_phases(phases)
    return tuple(replace(phase, actual_end=None) for phase in growth_phases(phases))


def expected_by_phase(
    time: ArrayLike,
    starts: Sequence[float],
    phases: Sequence[Phase],
    step: Callable[[int], float | None],
    along: Callable[[int, float, Floats], Floats],
) -> Floats:
    """Sum over the developmental phases: at its step or, with none, `along` the curve from its start."""
    at = np.asarray(time, dtype=np.float64)
    apart = {number for number, phase in enumerate(phases) if phase.operational}
    expected = np.zeros(at.shape)
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], math.inf], strict=True)):
        if number not in apart:
            within, level = np.clip(at, start, end), step(number)
            expected += along(number, start, within) if level is None else (within - start) / level
    return expected


def last_fix_time(phases: Sequence[Phase]) -> float:
    """The test time whose modes the last planned fix takes in. Refuses a lag that reaches too far back."""
    ends, cut_off = ends_of(phases), 0.0
    for number, (phase, end) in enumerate(zip(phases, ends, strict=True), start=1):
        if not phase.cap:
            continue
        if phase.lag > end:
            template = gettext_noop(
                "The lag of phase %(number)d, %(lag)s, is longer than the test so far, %(limit)s."
            )
            raise InvalidInput(
                template, argument="phases", number=number, lag=exact(phase.lag), limit=exact(end)
            )
        if elapsed(end, phase.lag) < cut_off:
            template = gettext_noop(
                "The lag of phase %(number)d, %(lag)s, reaches back past the previous CAP's cut-off. "
                "It can be at most %(limit)s."
            )
            limit = exact(end - cut_off)
            raise InvalidInput(template, argument="phases", number=number, lag=exact(phase.lag), limit=limit)
        cut_off = elapsed(end, phase.lag)
    fixing = [end for phase, end in zip(phases, ends, strict=True) if fixes_go_in(phase)]
    goal_time = max([cut_off, *fixing])
    if goal_time == 0:
        template = gettext_noop(
            "No fix is planned, so the MTBF cannot grow. The plan needs a test-fix-test phase, or a "
            "corrective action period (CAP) whose lag is shorter than the test so far."
        )
        raise InvalidInput(template, argument="phases")
    return goal_time


def fixes_go_in(phase: Phase) -> bool:
    return phase.strategy == "test-fix-test" and not phase.operational


def ends_of(phases: Sequence[Phase]) -> list[float]:
    lengths = [phase.length for phase in phases]
    return [total(lengths[: number + 1]) for number in range(len(lengths))]
