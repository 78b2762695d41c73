"""A programme with everything that it is judged against, and the same programme as it is planned to end."""

from dataclasses import dataclass, replace
from functools import cached_property

from growth.methods import Phase, Programme
from growth.methods.demonstrated import Method, method_for
from growth.methods.laws import Law
from growth.methods.periods import Period, elapsed, growth_phases, total

from .plans import GrowthPlan, StagesPlan
from .verdict import Criterion, Monitor, monitor


@dataclass(frozen=True)
class Situation:
    programme: Programme
    target_mtbf: float
    confidence: float
    plan: GrowthPlan | None = None
    criterion: Criterion = "point"
    baselined_at: float | None = None
    extension_limit: float = 0.5
    extended_by: float = 0.0  # accepted extensions, which the phases' lengths include
    degradation: float = 0.0

    @cached_property
    def verdict(self) -> Monitor:
        return monitor(
            self.programme,
            self.target_mtbf,
            self.confidence,
            self.plan,
            criterion=self.criterion,
            baselined_at=self.baselined_at,
            extension_limit=self.extension_limit,
            extended_by=self.extended_by,
        )

    @property
    def law(self) -> Law:
        return self.programme.law

    @cached_property
    def periods(self) -> list[Period]:
        return self.programme.periods()

    @property
    def growth_period(self) -> Period:
        """The latest developmental period."""
        return [period for period in self.periods if not period.operational][-1]

    @property
    def final_method(self) -> Method:
        """That by which the last period will be judged, which follows the strategy of its last phase."""
        period, phases = self.growth_period, growth_phases(self.programme.phases)
        if not phases or self.programme.finished:
            return method_for(period)
        strategy = phases[-1].strategy
        if not period.last and strategy == "test-fix-find-test":  # it has no BC mode yet
            strategy = "test-find-test"
        return method_for(replace(period, strategy=strategy))

    @property
    def bound(self) -> float | None:
        """The confidence of the lower bound that must reach the target, if the criterion asks for one."""
        return self.confidence if self.criterion == "lower_bound" else None

    @cached_property
    def expected_phases(self) -> list[Phase]:
        """Every phase at the length that it had, has already, or is planned to have."""
        phases = list(self.programme.phases)
        for number, start in enumerate(self.programme.starts):
            end = phases[number].actual_end
            run = elapsed(self.programme.now if end is None else end, start)
            if end is None:
                owed = phases[number].owed
                run = max(run, phases[number].length) if owed is None else total([run, owed])
            phases[number] = replace(phases[number], length=run)
        return phases

    @property
    def expected_end(self) -> float:
        """Where developmental testing will end: the planned end, and any overrun so far."""
        return total([phase.length for phase in growth_phases(self.expected_phases)])

    @property
    def plan_ahead(self) -> GrowthPlan | None:
        """The baselined curve, with its steps taken where the phases now end."""
        if self.plan is None or not self.programme.phases:
            return self.plan
        return self.plan.with_phases(growth_phases(self.expected_phases))

    @property
    def phase_to_lengthen(self) -> int | None:
        """The open phase that an extension goes to.

        Before the last period it is the one that holds the goal time, since only fixes raise the MTBF.
        Under a Duane plan it is the stage under test, which has a goal of its own.
        """
        phases = growth_phases(self.programme.phases)
        if (
            not phases
            or self.programme.finished
            or (self.periods[-1].operational and self.periods[-1].judged)
        ):
            return None
        if self.plan and not self.growth_period.last:
            holder = self.plan.goal_phase
            if isinstance(self.plan, StagesPlan):
                holder = self.growth_period.phases[-1]
            if holder < len(phases) and phases[holder].actual_end is None and not phases[holder].operational:
                return holder
        return len(phases) - 1

    def up_to(self, phase: int) -> "Situation":
        """The programme without the phases after this one, and so without the fixes that they bring."""
        programme = self.programme
        if phase + 1 >= len(programme.phases):
            return self
        if programme.phases[phase].actual_end is not None:
            return replace(self, programme=programme.as_at_end_of(phase))
        return replace(self, programme=replace(programme, phases=programme.phases[: phase + 1]))

    def stopped_now(self) -> "Situation":
        """Developmental testing closed where it stands, as it is when a demonstration is accepted."""
        phases, now = list(self.programme.phases), self.programme.now
        for number, phase in enumerate(growth_phases(phases)):
            if phase.actual_end is None:
                phases[number] = replace(phase, actual_end=now)
        return replace(self, programme=replace(self.programme, phases=tuple(phases)))

    def lengthenings(self, end: float) -> dict[int, float]:
        """What each phase gains if development is to end there.

        An earlier phase that has overrun takes its overrun first, or closing it would move the end again.
        """
        number, planned = self.phase_to_lengthen, self.programme.planned_end
        if number is None or planned is None or end <= planned:
            return {}
        current, gain = len(self.programme.starts) - 1, end - planned
        if current == number or self.programme.phases[current].allowed_failures is not None:
            return {number: gain}
        overrun = min(gain, elapsed(self.expected_end, planned))
        gains = {current: overrun, number: gain - overrun}
        return {phase: more for phase, more in gains.items() if more > 1e-12 * end}

    def extended_to(self, end: float) -> "Situation":
        gains, phases = self.lengthenings(end), list(self.programme.phases)
        if not gains:
            return self
        for number, gain in gains.items():
            phases[number] = replace(phases[number], length=total([phases[number].length, gain]))
        longer = replace(self.programme, phases=tuple(phases))
        return replace(self, programme=longer, extended_by=self.extended_by + sum(gains.values()))
