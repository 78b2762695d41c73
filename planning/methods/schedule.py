"""A plan on the calendar, in months from its start."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from growth.methods.checks import Floats

DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Schedule:
    starts: list[float]  # of each phase
    ends: list[float]
    test_times: list[float]  # cumulative, at the start and then at each phase's end

    @property
    def corners(self) -> tuple[list[float], list[float]]:
        """The months and test times of the planned line, which is level through each pause."""
        months = [month for pair in zip(self.starts, self.ends, strict=True) for month in pair]
        return months, np.repeat(self.test_times, 2)[1:-1].tolist()

    def month_of(self, test_time: ArrayLike, *, latest: bool = False) -> Floats:
        """When the plan reaches a test time or, with `latest`, leaves it."""
        at = np.asarray(test_time, dtype=np.float64)
        phase = np.searchsorted(self.test_times, at, side="right" if latest else "left") - 1
        phase = np.clip(phase, 0, len(self.starts) - 1)
        pace = self.test_times[1] / self.ends[0]
        return np.asarray(np.array(self.starts)[phase] + (at - np.array(self.test_times)[phase]) / pace)

    def slip(self, test_time: float, month: float) -> float:
        """The months by which a test at `test_time` in `month` is late; below zero if it is early."""
        reached, left = float(self.month_of(test_time)), float(self.month_of(test_time, latest=True))
        return month - left if month > left else min(0.0, month - reached) if test_time else 0.0


def schedule(lengths: Sequence[float], pauses: Sequence[float], per_month: float) -> Schedule:
    """Phases run at `per_month` of test time, each followed by its pause in months."""
    test_times = np.concatenate([[0.0], np.cumsum(lengths)])
    paused = np.concatenate([[0.0], np.cumsum(pauses)[:-1]])
    starts, ends = test_times[:-1] / per_month + paused, test_times[1:] / per_month + paused
    return Schedule(starts.tolist(), ends.tolist(), test_times.tolist())
