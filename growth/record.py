"""A system's record, laid on the test clock. Nothing derived here is ever written back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracas.choices import Design, ModeClass, PhaseKind, Score
from fracas.models import Phase, Requirement

from . import methods
from .fixes import fixes, spent
from .methods import clock
from .methods.checks import Floats, Integers
from .methods.periods import Failures, Programme
from .rows import Rows, live
from .timeline import DECIMALS, Timeline, timeline


@dataclass(frozen=True)
class Reported:
    """Every failure that is not voided, in order of cumulative test time."""

    numbers: Integers
    times: Floats
    earliest: Floats  # before its time where a failure was only counted, within a stretch of the test
    ages: Floats  # its own unit's test time
    widths: Floats  # of a counted failure's window, in that time; otherwise 0
    phases: Integers
    units: Integers
    moments: Floats  # NaN if undated
    modes: Integers  # 0 for none
    subsystems: Integers  # 0 for none
    scores: NDArray[np.str_]
    severities: NDArray[np.str_]

    @cached_property
    def relevant(self) -> NDArray[np.bool_]:
        """An unscored failure counts until it is scored out."""
        return np.asarray(self.scores != Score.NOT_RELEVANT.value)

    @cached_property
    def unscored(self) -> NDArray[np.bool_]:
        return np.asarray(self.scores == Score.UNSCORED.value)

    def counted(self, requirement: Requirement) -> NDArray[np.bool_]:
        return self.unscored | (self.relevant & np.isin(self.severities, requirement.severities))


class ClockedRecord:
    """One system's record at one revision: from these rows, or else live, inside `snapshot()`."""

    def __init__(self, source: Rows | int) -> None:
        rows = source if isinstance(source, Rows) else live(source)
        self.revision, self.system, self.requirements = rows.revision, rows.system, rows.requirements
        self.phases, self.units, self.modes = rows.phases, rows.units, rows.modes
        self._trial_rows = rows if rows.system.one_shot else None

        closed = [phase for phase in self.phases if phase.ended_at]
        dated = {
            number: phase.ended_at.timestamp()
            for number, phase in enumerate(closed)
            if phase.ended_at and phase.end_test_time is None
        }
        line = timeline(rows, list(dated.values()))
        if (found := _with_history_closed(closed, dated, rows, line)) != dated:
            dated, line = found, timeline(rows, list(found.values()))
        self.closings, self.timeline = list(dated.values()), line
        self.logs, self.undated = line.logs, line.undated
        self.now = round(line.run.now, DECIMALS)
        times = np.minimum(line.run.times.round(DECIMALS), self.now)
        self.ends, phases = _place(closed, list(dated), line.run, times, self.now)
        order = np.lexsort((times, phases))

        placed, failures = line.failures[order], rows.failures
        self.reported = Reported(
            numbers=failures["number"][placed],
            times=times[order],
            earliest=np.minimum(line.earliest.round(DECIMALS), times)[order],
            ages=line.ages[order],
            widths=line.widths[order],
            phases=phases[order],
            units=failures["unit"][placed],
            moments=np.where(failures["dated"], failures["known_at"], np.nan)[placed],
            modes=failures["mode"][placed],
            subsystems=failures["subsystem"][placed],
            scores=failures["score"][placed],
            severities=failures["severity"][placed],
        )
        self.fixes = fixes(rows, self.reported.modes, self.reported.units, self.reported.moments)
        self.spent = spent(self.fixes, placed.size)

    @property
    def rule(self) -> str:
        """How the units' times were put on one clock."""
        if self.system.one_shot:
            return "trials"
        if sum(bool(log.test_times.any()) for log in self.logs.values()) <= 1:
            return "one_unit"
        return "side_by_side" if self.undated else "by_date"

    def times_at(self, moments: Floats, unit_id: int | None = None) -> Floats:
        """The test time of one unit, or of all, at moments in seconds since 1970."""
        logs = [self.logs[unit_id]] if unit_id else self.logs.values()
        times, stepwise = np.zeros(moments.size), self.undated or self.system.one_shot
        for log in logs:
            times += log.reached(moments) if stepwise else log.interpolated(moments, self.closings)
        return times.round(DECIMALS)

    def time_at(self, moment: float, unit_id: int | None = None) -> float:
        return float(self.times_at(np.array([moment]), unit_id)[0])

    def programme(self, requirement: Requirement, keep: NDArray[np.bool_] | None = None) -> Programme:
        """The test as one requirement counts it, narrowed to the failures in `keep`."""
        counted = self.reported.counted(requirement)
        counted = counted if keep is None else counted & keep
        ends = [*self.ends, *[None] * len(self.phases)]
        phases = [_phase(phase, end, requirement) for phase, end in zip(self.phases, ends, strict=False)]
        for number, phase in enumerate(self.phases[: len(self.ends) + 1]):
            if phase.time_per_unit and phases[number].judged:
                owed, counted = self._unit_by_unit(number, counted)
                phases[number] = replace(phases[number], owed=owed)
        modes, earliest = self.reported.modes[counted], self.reported.earliest[counted]
        names, index = np.unique(modes, return_inverse=True)
        classes = [self.modes[name].classification if name else ModeClass.A.value for name in names.tolist()]
        of_failure = np.array(classes, dtype="U2")[index]
        failures = Failures(
            times=self.reported.times[counted],
            phases=self.reported.phases[counted],
            # A delayed fix that is already in cannot be projected a second time.
            classes=np.where(self.spent[counted] & (of_failure == "BD"), "A", of_failure),
            modes=modes,
            effectiveness={
                pk: mode.effectiveness for pk, mode in self.modes.items() if mode.effectiveness is not None
            },
            earliest=earliest if (earliest < self.reported.times[counted]).any() else None,
        )
        trials = self.timeline.trials
        if trials is not None:  # a phase may end within a group of trials
            trials = np.union1d(trials, [end for end in self.ends if end])
        return Programme(tuple(phases), failures, self.now, trials=trials, cumulative=requirement.cumulative)

    def without_unscored(self, requirement: Requirement) -> Programme:
        """The test if every unscored failure were scored out. A trial then goes with its failure."""
        if self._trial_rows is None:
            return self.programme(requirement, ~self.reported.unscored)
        failures = self._trial_rows.failures.copy()
        failures["score"][failures["score"] == Score.UNSCORED.value] = Score.NOT_RELEVANT.value
        return ClockedRecord(replace(self._trial_rows, failures=failures)).programme(requirement)

    def _unit_by_unit(self, number: int, counted: NDArray[np.bool_]) -> tuple[float, NDArray[np.bool_]]:
        """In a demonstration of so long for each unit: the test time still owed, and the failures that count.

        What a unit runs beyond its share neither helps nor harms, but a window that holds the share's end
        counts in full. Where units pass or fail, a unit is done at its first failure.
        """
        phase, reported, counted = self.phases[number], self.reported, counted.copy()
        began, ended = self._end_moment(self.phases[number - 1]), self._end_moment(phase)
        runs = []
        for unit, log in self.logs.items():
            start, end = log.reached([began, ended]).tolist()
            own = np.flatnonzero(counted & (reported.phases == number) & (reported.units == unit))
            beyond = (reported.ages[own] - start - phase.time_per_unit).round(DECIMALS)
            within = own[(beyond <= 0) | (beyond < reported.widths[own].round(DECIMALS))]
            done = within.size and phase.design != Design.REPAIRABLE
            counted[own] = False
            counted[within[:1] if done else within] = True
            runs.append(phase.time_per_unit if done else min(end - start, phase.time_per_unit))
        needed = phase.units_needed or 1
        return round(needed * phase.time_per_unit - sum(sorted(runs)[-needed:]), DECIMALS), counted

    def _end_moment(self, phase: Phase) -> float:
        """When the units' meters stood at a phase's end. A test time that is given overrules the date."""
        if phase.end_test_time is not None:
            return self.timeline.moment_of(phase.end_test_time)
        return phase.ended_at.timestamp() if phase.ended_at else np.inf


def _with_history_closed(
    closed: list[Phase], dated: dict[int, float], rows: Rows, line: Timeline
) -> dict[int, float]:
    """Those closings, and one for each given end that is the meters' sum after the last undated record.

    Laid side by side from the start of the test, a young unit's later failures would fall into that phase.
    """
    if not line.undated or rows.system.one_shot or len(line.logs) < 2 or len(dated) == len(closed):
        return dated
    standing = (rows.failures[~rows.failures["voided"]], rows.readings)
    entered = np.concatenate([each["known_at"][~each["dated"]] for each in standing])
    found = dict(dated)
    for number, phase in enumerate(closed):
        if phase.ended_at and phase.end_test_time:
            history = entered
            if any(later.allowed_failures is not None for later in rows.phases[number + 1 : number + 2]):
                # A demonstration was accepted at this sum, so what goes beyond it is no history.
                beyond = round(phase.end_test_time + 10**-DECIMALS, DECIMALS)
                history = entered[entered < line.moment_of(beyond)]
            at = max(history.max(initial=0), phase.ended_at.timestamp(), line.moment_of(phase.end_test_time))
            tried = dict(sorted({**found, number: float(at)}.items()))
            in_order = list(tried.values()) == sorted(tried.values())
            if in_order and line.reached(at) == phase.end_test_time:
                found = tried
    return found


def _place(
    closed: list[Phase], dated: list[int], run: clock.Clock, times: Floats, now: float
) -> tuple[list[float], Integers]:
    """The cumulative test time at which each closed phase ended, and the phase of each failure."""
    ends, phases = [0.0], np.zeros(times.size, dtype=np.int64)
    for number, phase in enumerate(closed):
        if number in dated:
            place = dated.index(number)
            end, later = round(float(run.closings[place]), DECIMALS), run.closings_before > place
        else:
            end = min(float(phase.end_test_time), now)
            later = times > end
        ends.append(max(end, ends[-1]))
        phases[later & (phases == number)] = number + 1
    return ends[1:], phases


def _phase(phase: Phase, end: float | None, requirement: Requirement) -> methods.Phase:
    anothers = phase.requirement_id not in (None, requirement.pk)
    strategy: Any = phase.strategy
    return methods.Phase(
        length=phase.length,
        strategy=strategy,
        cap=phase.cap,
        lag=phase.lag,
        operational=phase.kind != PhaseKind.DEVELOPMENTAL,
        actual_end=end,
        judged=phase.kind != PhaseKind.TRAINING and not anothers,
        allowed_failures=phase.allowed_failures,
        degraded=phase.kind != PhaseKind.DEMONSTRATION,
    )
