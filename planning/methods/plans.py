"""What the verdict needs of a plan, and the plans besides PM2-Continuous that can be baselined."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from fracas.figures import beside, exact
from growth.methods import InvalidInput, Phase, checks
from growth.methods.checks import Floats
from growth.methods.errors import gettext_noop
from growth.methods.laws import POISSON, Law

from .design_change import DuanePlan, DuaneStage
from .idealized import IdealizedPlan, idealized_curve
from .phasing import (
    as_baselined,
    ends_of,
    expected_by_phase,
    fixes_go_in,
)
from .trials_plan import TrialsPlan, trials_plan

__all__ = ["CurvePlan", "GrowthPlan", "StagesPlan", "TrialsPlan", "curve_plan", "stages_plan", "trials_plan"]


class GrowthPlan(Protocol):
    """Planned MTBF against cumulative test time. `Pm2Plan` says what each member means."""

    law: ClassVar[Law]

    @property
    def phases(self) -> tuple[Phase, ...]: ...
    @property
    def ends(self) -> list[float]: ...
    @property
    def initial_mtbf(self) -> float: ...
    @property
    def goal_mtbf(self) -> float: ...
    @property
    def goal_time(self) -> float: ...
    @property
    def goal_phase(self) -> int: ...
    @property
    def growth_potential(self) -> float | None: ...
    @property
    def levels(self) -> list[float]: ...
    @property
    def last_tested_mtbf(self) -> float: ...
    @property
    def final_mtbf(self) -> float: ...
    def __hash__(self) -> int: ...
    def tests_below(self, target_mtbf: float) -> bool: ...
    def step(self, phase: int) -> float | None: ...
    def mtbf(self, time: ArrayLike) -> Floats: ...
    def time_to(self, mtbf: float) -> float | None: ...
    def with_phases(self, phases: Sequence[Phase]) -> Self: ...
    def expected_failures(
        self, time: ArrayLike, starts: Sequence[float] | None = None, phases: Sequence[Phase] = ()
    ) -> Floats: ...


@dataclass(frozen=True)
class _PowerLawPlan(ABC):
    """A power law never levels off, so it has no growth potential."""

    law: ClassVar[Law] = POISSON

    phases: tuple[Phase, ...]  # as baselined, up to the last developmental one

    @property
    def growth_potential(self) -> None:
        return None

    @property
    def starts(self) -> list[float]:
        return [0.0, *self.ends[:-1]]

    @property
    def ends(self) -> list[float]:
        return ends_of(self.phases)

    @property
    def goal_phase(self) -> int:
        return len(self.phases) - 1

    @property
    @abstractmethod
    def last_tested_mtbf(self) -> float: ...

    def tests_below(self, target_mtbf: float) -> bool:
        return self.last_tested_mtbf < target_mtbf * (1 - 1e-12)

    def with_phases(self, phases: Sequence[Phase]) -> Self:
        return replace(self, phases=tuple(phases))


@dataclass(frozen=True)
class CurvePlan(_PowerLawPlan):
    """The idealized (AMSAA Crow) curve. A phase that is not test-fix-test is planned at its average."""

    curve: IdealizedPlan
    goal_mtbf: float

    @property
    def initial_mtbf(self) -> float:
        return self.curve.initial_mtbf

    @property
    def growth_rate(self) -> float:
        return self.curve.growth_rate

    @property
    def goal_time(self) -> float:
        return self.curve.test_time

    @property
    def levels(self) -> list[float]:
        # The curve jumps as the first phase ends, and the second enters just after.
        entered = self.mtbf(np.nextafter(self.starts, math.inf)).tolist()
        return [*(self.step(number) or level for number, level in enumerate(entered)), self.final_mtbf]

    @property
    def last_tested_mtbf(self) -> float:
        return self.step(len(self.phases) - 1) or float(self.mtbf(self.ends[-1]))

    @property
    def final_mtbf(self) -> float:
        return float(self.mtbf(self.ends[-1])) if self.phases[-1].cap else self.last_tested_mtbf

    def step(self, phase: int) -> float | None:
        if phase >= len(self.phases):
            return self.final_mtbf
        if phase == 0:
            return self.initial_mtbf
        if fixes_go_in(self.phases[phase]):
            return None
        start, end = self.starts[phase], self.ends[phase]
        expected = float(np.diff(self.curve.expected_failures([start, end]))[0])
        return (end - start) / expected if expected > 0 else float(self.mtbf(end))

    def mtbf(self, time: ArrayLike) -> Floats:
        return self.curve.mtbf(time)

    def time_to(self, mtbf: float) -> float | None:
        return self.curve.time_to(min(mtbf, checks.LARGEST))

    def expected_failures(
        self, time: ArrayLike, starts: Sequence[float] | None = None, phases: Sequence[Phase] = ()
    ) -> Floats:
        def along(_number: int, start: float, within: Floats) -> Floats:
            return self.curve.expected_failures(within) - self.curve.expected_failures(start)

        return expected_by_phase(time, starts or self.starts, phases or self.phases, self.step, along)


@dataclass(frozen=True)
class StagesPlan(_PowerLawPlan):
    """Duane stages. Its MTBFs are cumulative within a stage, whose clock starts at zero."""

    duane: DuanePlan

    @property
    def initial_mtbf(self) -> float:
        return self.duane.stages[0].start_mtbf

    @property
    def goal_mtbf(self) -> float:
        return self.duane.stages[-1].goal_mtbf

    @property
    def goal_time(self) -> float:
        number, stage = self._last_stage
        return self.starts[number] + stage.test_time

    @property
    def stages(self) -> dict[int, DuaneStage]:
        """By the number of the phase."""
        numbers = [number for number, phase in enumerate(self.phases) if not phase.operational]
        return dict(zip(numbers, self.duane.stages, strict=False))

    @property
    def levels(self) -> list[float]:
        left = self.mtbf(self.starts).tolist()
        entered = [self.stages[n].start_mtbf if n in self.stages else level for n, level in enumerate(left)]
        return [*entered, self.last_tested_mtbf]

    @property
    def last_tested_mtbf(self) -> float:
        return float(self.mtbf(self.ends[-1]))

    @property
    def final_mtbf(self) -> float:
        """Instantaneous, as a later test will find it."""
        number, stage = self._last_stage
        growing = self.phases[number].length > stage.start_time
        return self.last_tested_mtbf / (1 - stage.growth_rate * growing)

    def step(self, phase: int) -> float | None:
        if phase in self.stages:
            return None
        return self.levels[phase] if phase < self._last_stage[0] else self.final_mtbf

    def mtbf(self, time: ArrayLike) -> Floats:
        """Each stage's line from its planned start, held through any other phase. The last one runs on."""
        at = np.asarray(time, dtype=np.float64)
        found = np.full(at.shape, self.initial_mtbf)
        for number, stage in self.stages.items():
            start, end = self.starts[number], self.ends[number]
            within = at if number == len(self.phases) - 1 else np.minimum(at, end)
            found = np.where(at > start, stage.mtbf(within - start), found)
        return found

    def time_to(self, mtbf: float) -> float | None:
        """When the last stage's line reaches a cumulative MTBF."""
        number, stage = self._last_stage
        reached = stage.time_to(mtbf)
        return None if reached is None else self.starts[number] + reached

    def expected_failures(
        self, time: ArrayLike, starts: Sequence[float] | None = None, phases: Sequence[Phase] = ()
    ) -> Floats:
        def along(number: int, start: float, within: Floats) -> Floats:
            return self.stages[number].expected_failures(within - start)

        return expected_by_phase(time, starts or self.starts, phases or self.phases, self.step, along)

    @property
    def _last_stage(self) -> tuple[int, DuaneStage]:
        return [*self.stages.items()][-1]


def curve_plan(
    initial_mtbf: float, goal_mtbf: float, phases: Sequence[Phase], target_mtbf: float | None = None
) -> CurvePlan:
    """The curve that averages `initial_mtbf` over the first phase and reaches the goal as the last ends."""
    planned = as_baselined(phases)
    if checks.positive(goal_mtbf, "goal_mtbf") <= checks.positive(initial_mtbf, "initial_mtbf"):
        template = gettext_noop("The goal, %(goal)s, must be above the initial MTBF, %(limit)s.")
        raise InvalidInput(template, argument="goal_mtbf", goal=exact(goal_mtbf), limit=exact(initial_mtbf))
    _check_target(goal_mtbf, target_mtbf)
    if len(planned) < 2:
        template = gettext_noop("The curve is level through its first phase, so it needs a second one.")
        raise InvalidInput(template, argument="phases")
    curve = idealized_curve(initial_mtbf, planned[0].length, phase_ends=ends_of(planned), goal_mtbf=goal_mtbf)
    return CurvePlan(planned, curve, float(goal_mtbf))


def stages_plan(duane: DuanePlan, phases: Sequence[Phase], target_mtbf: float | None = None) -> StagesPlan:
    """A Duane plan on the test clock: one developmental phase for each stage, with a CAP between."""
    planned = as_baselined(phases)
    developmental = [number for number, phase in enumerate(planned) if not phase.operational]
    if len(developmental) != len(duane.stages):
        template = gettext_noop(
            "Each stage needs one developmental phase. Stages: %(stages)d. Such phases: %(phases)d."
        )
        raise InvalidInput(template, argument="phases", stages=len(duane.stages), phases=len(developmental))
    for number in developmental[:-1]:
        if not (planned[number].cap or planned[number + 1].operational):
            template = gettext_noop(
                "Phase %(number)d needs a corrective action period (CAP): the next stage starts afresh."
            )
            raise InvalidInput(template, argument="phases", number=number + 1)
    _check_target(duane.stages[-1].goal_mtbf, target_mtbf)
    return StagesPlan(planned, duane)


def _check_target(goal: float, target: float | None) -> None:
    if target is not None and goal < target * (1 - 1e-12):
        template = gettext_noop("The goal, %(goal)s, is below the requirement's target, %(limit)s.")
        raise InvalidInput(template, argument="goal_mtbf", goal=beside(goal, target), limit=exact(target))
