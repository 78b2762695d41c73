"""Programmes whose true failure rate is known, and the table that a benchmark prints."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from growth.methods import Phase, Programme, programme
from growth.methods.checks import Floats
from growth.methods.periods import closed_on_schedule
from planning.methods import Pm2Plan, pm2_continuous
from planning.methods.plans import TrialsPlan

RADAR = pm2_continuous(100, 330, 0.95, 0.8, [Phase(1500, "test-fix-test")])


def four_phases(scale: float = 1) -> Pm2Plan:
    phases = [Phase(2000 * scale, cap=number < 3, lag=300 * scale) for number in range(4)]
    return pm2_continuous(100, 220, 0.95, 0.7, phases)


def following(random: Generator, plan: Pm2Plan, share: float = 1.0) -> Floats:
    """Failure times of a design whose MTBF is always `share` of the planned one."""
    grid = np.linspace(0, plan.ends[-1], 2001)
    expected = plan.expected_failures(grid)
    count = random.poisson(expected[-1] / share)
    return np.sort(np.interp(random.uniform(0, expected[-1], count), expected, grid))


def power_law(random: Generator, expected: float, beta: float, end: float) -> Floats:
    return np.sort(end * random.random(random.poisson(expected)) ** (1 / beta))


def steady(random: Generator, rate: float, start: float, end: float) -> Floats:
    return np.sort(random.uniform(start, end, random.poisson(rate * (end - start))))


def as_at(now: float, phases: Sequence[Phase], times: Floats) -> Programme:
    return programme(closed_on_schedule(phases, now), times[times <= now], now)


def counted(phases: Sequence[Phase], times: Floats, windows: int) -> Programme:
    """A whole test, of which only the number of failures in each of so many equal windows is known."""
    end = sum(phase.length for phase in phases)
    edges = np.linspace(0, end, windows + 1)
    window = np.searchsorted(edges, times).clip(1)
    return programme(closed_on_schedule(phases, end), edges[window], end, earliest=edges[window - 1])


def failing(random: Generator, chances: Floats) -> Floats:
    """The numbers of the trials that fail."""
    return np.flatnonzero(random.random(chances.size) < chances).astype(np.float64) + 1


def fired(random: Generator, plan: TrialsPlan, share: float = 1.0) -> Floats:
    """The failed trials of a design whose chance of failure is always the plan's ÷ `share`."""
    return failing(random, np.diff(plan.expected_failures(np.arange(plan.ends[-1] + 1))) / share)


def discrete_power_law(expected: float, beta: float, trials: int) -> Floats:
    """Each trial's chance of failure."""
    return np.diff(expected * np.linspace(0, 1, trials + 1) ** beta)


def trials_as_at(now: float, phases: Sequence[Phase], failed: Floats, entry: int = 1) -> Programme:
    """With the results logged `entry` trials at a time."""
    times, ends = np.ceil(failed[failed <= now] / entry) * entry, np.arange(entry, now + 1, entry)
    return programme(closed_on_schedule(phases, now), times, now, trials=ends)


def with_modes(
    random: Generator, expected: float, fixed_at_once: float, phase: Phase
) -> tuple[Programme, Floats]:
    """A whole phase of a design with 100 modes, and each mode's true rate at its end.

    With no fix it would expect `expected` failures. A tenth of the modes are class A, `fixed_at_once`
    of them are BC and get their fix on first failing, and the rest are BD.
    """
    rates = random.gamma(0.5, expected / 50 / phase.length, 100)
    classes = random.choice(["A", "BC", "BD"], 100, p=[0.1, fixed_at_once, 0.9 - fixed_at_once])
    effectiveness = random.uniform(0.55, 0.85, 100)
    first = random.exponential(1 / rates)
    seen = np.flatnonzero(first < phase.length)
    rates[seen] *= np.where(classes[seen] == "BC", 1 - effectiveness[seen], 1)
    again = np.repeat(seen, random.poisson(rates[seen] * (phase.length - first[seen])))
    times, modes = np.append(first[seen], random.uniform(first[again], phase.length)), np.append(seen, again)
    judged = dict(enumerate(effectiveness.tolist()))
    return programme([phase], times, phase.length, classes[modes], modes, judged), rates


class Report:
    """Prints Markdown tables, and remembers the targets that were missed."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def table(self, *headings: str) -> None:
        print()
        self.row(*headings)
        print("|---" * len(headings) + "|")

    def row(self, *cells: str | float) -> None:
        written = (cell if isinstance(cell, str) else f"{cell:.1%}" for cell in cells)
        print("|", " | ".join(written), "|", flush=True)

    def target(self, met: bool, name: str) -> None:
        if not met:
            self.missed.append(name)

    def exit_code(self) -> int:
        print("\n" + ("\n".join(f"MISSED: {name}" for name in self.missed) or "Every target is met."))
        return int(bool(self.missed))
