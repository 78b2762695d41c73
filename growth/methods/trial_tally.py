"""The tally of a one-shot system's period. No three numbers say all of it, so it keeps the trials."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy import special

from .checks import Floats
from .laws import BINOMIAL, Law, When
from .power_law import FEWEST_FAILURES
from .tallies import Method, Tally
from .trial_curves import Curves, Records

# A long record is pooled into groups that each end this many times later than they start. The second
# figure is the most failures that keep their own entries, and the third the most entries left unpooled.
FINE = (1.02, 300, 500)  # for an estimate
COARSE = (1.15, 20, 40)  # for simulated runs
COUNTS_FITTED = 16  # simulated runs are read off a table of fits: so many counts of further failures
LEANS_FITTED = 3  # by so many steps from evenly spread towards early, and as many towards late


@dataclass(frozen=True)
class TrialTally(Tally):
    """`log_sum` is only a guide here. Trials after the last logged entry are single ones."""

    law: ClassVar[Law] = BINOMIAL
    flat_method: ClassVar[Method] = "binomial"

    ends: Floats = field(default_factory=lambda: np.empty(0))  # of the logged entries
    times: Floats = field(default_factory=lambda: np.empty(0))  # of the fitted failures, ascending

    @property
    def logged(self) -> float:
        return float(self.ends[-1]) if self.ends.size else 0.0

    @property
    def allows_curve(self) -> bool:
        return self.fitted >= FEWEST_FAILURES and bool(self._best.exists.item())

    def run_on(self, length: float, times: Floats) -> Self:
        fitted = np.append(self.times, np.sort(times[times > 0]))
        failures = self.failures + times.size
        return replace(self, failures=failures, length=length)._fitting(fitted)

    def with_further(self, count: int, when: When, length: float) -> Self:
        return self.run_on(length, np.array(self.law.bunched(count, when, self.length, length)))

    def without_first(self, time: float) -> Self:
        return self._fitting(self.times[1:])

    def _fitting(self, times: Floats) -> Self:
        log_sum = float(np.log(self.length / (np.maximum(times, 1) - 0.5)).sum())
        return replace(self, at_zero=self.failures - times.size, log_sum=log_sum, times=times)

    def _groups(self, ratio: float, most_failures: int, most_entries: int) -> Floats:
        """The ends of the groups that are fitted. The first and last entries always stand alone."""
        ends, logged, length = self.ends, self.logged, self.length
        if ends.size + length - logged <= most_entries:
            return np.append(ends, np.arange(logged + 1, length + 1))
        marks = np.ceil(ratio ** np.arange(math.log(length) / math.log(ratio)))
        opens, closes = self._entries(marks)
        alone = [1, logged, length, *self.times[:: max(1, math.ceil(self.times.size / most_failures))]]
        ahead = self.law.edges(logged, length, 12)
        edges = [closes, opens[closes > opens * ratio], *self._entries(np.array(alone)), ahead]
        found = np.unique(np.concatenate(edges))
        return found[(found > 0) & (found <= length)]

    def _entries(self, trials: Floats) -> tuple[Floats, Floats]:
        """The start and end of the entry that holds each of these trials."""
        if not self.ends.size:
            return trials - 1, trials
        index, later = np.searchsorted(self.ends, trials).clip(max=self.ends.size - 1), trials > self.logged
        opens = np.where(index > 0, self.ends[index - 1], 0)
        return np.where(later, trials - 1, opens), np.where(later, trials, self.ends[index])

    def _failed(self, groups: Floats) -> Floats:
        return np.diff(np.searchsorted(self.times, groups, side="right"), prepend=0.0)

    def _records(self, copies: int = 1) -> Records:
        groups = self._groups(*FINE)
        return Records(groups, np.tile(self._failed(groups), (copies, 1)))

    @cached_property
    def _best(self) -> Curves:
        return self._records().best()

    def _curve_bounds(self, confidence: float) -> tuple[float, float | None, float]:
        best = Curves(*(np.repeat(each, 3) for each in vars(self._best).values()))
        sides = np.array([(1 + confidence) / 2, (1 - confidence) / 2, confidence])
        lower, upper, at_least = (1 / self._records(3).bound(best, sides)).tolist()
        return lower, upper, at_least

    def _curve_mtbf(self, confidence: float | None, further: Floats, logs: Floats) -> Floats:
        result, quiet = np.full(further.shape, np.nan), math.nan
        if self.allows_curve:
            chance = self._records().bound(self._best, confidence) if confidence else self._best.chance
            result[:] = quiet = 1 / chance.item()
        if (more := further > 0).any():
            result[more] = self._simulated_mtbf(confidence, further[more], logs[more], quiet)
        return result

    def _simulated_mtbf(
        self, confidence: float | None, further: Floats, logs: Floats, quiet: float
    ) -> Floats:
        """A fit for each run would take seconds, but the count and Σ ln t all but decide it."""
        groups = self._groups(*COARSE)
        trials = np.diff(groups, prepend=0.0)
        room, each_log = (
            np.where(groups > self.logged, trials, 0),
            np.log(self.length / (groups - trials / 2)),
        )
        # How each run leans, from 1 with its failures on the first trials to come, to -1 on the last.
        filled, summed = np.append(0, room.cumsum()), np.append(0, (room * each_log).cumsum())
        even, earliest = further * summed[-1] / filled[-1], np.interp(further, filled, summed)
        latest = summed[-1] - np.interp(filled[-1] - further, filled, summed)
        reach = np.where(logs > even, earliest - even, even - latest)
        lean = np.where(reach > 1e-9 * even, np.clip((logs - even) / np.maximum(reach, 1e-300), -1, 1), 0)

        counts = np.unique(further)
        if counts.size > COUNTS_FITTED:
            spread = np.geomspace(self.fitted + counts[0], self.fitted + counts[-1], COUNTS_FITTED)
            counts = np.unique(spread.round() - self.fitted)
        steps = np.linspace(0, 1, LEANS_FITTED + 1)
        leans = np.union1d(steps * min(lean.min(), 0), steps * max(lean.max(), 0))
        count, towards = counts[:, None, None], leans[None, :, None]
        bunched = np.clip(count - np.where(towards > 0, filled[:-1], filled[-1] - filled[1:]), 0, room)
        added = abs(towards) * bunched + (1 - abs(towards)) * count * room / filled[-1]
        rows = added.reshape(-1, groups.size)
        if not math.isnan(quiet):
            rows = np.vstack([rows, np.zeros(groups.size)])

        records = Records(groups, self._failed(groups) + rows)
        best = records.best()
        table = 1 / np.maximum(records.bound(best, confidence) if confidence else best.chance, 1e-300)
        if not math.isnan(quiet):  # which also takes out most of what the coarser groups changed
            table = table[:-1] * (quiet / table[-1] if best.exists[-1] else 1)
        flat = replace(self, method=self.flat_method).mtbf(confidence, counts)[:, None]
        shape = counts.size, leans.size
        table = np.where(best.exists[: table.size].reshape(shape), table.reshape(shape), flat)
        # MTBF × n² is linear in both, where failures are rare.
        table *= (self.fitted + counts[:, None]) ** 2
        return np.maximum(_read_off(table, counts, leans, further, lean) / (self.fitted + further) ** 2, 1)

    def _curve_draws(self, random: np.random.Generator, runs: int) -> tuple[Floats, Floats]:
        """From the likelihood, on a grid of ln β and the log odds of the mean chance of failure."""
        groups = self._groups(*COARSE)
        records = Records(groups, self._failed(groups)[None])
        failed = float(records.total.item())
        mean = failed / self.length
        shapes = self._best.log_beta.item() + 12 * math.sqrt((1 - mean) / failed) * np.linspace(-1, 1, 61)
        odds = special.logit(mean) + 6 / math.sqrt(failed * (1 - mean)) * np.linspace(-1, 1, 25)
        expected = math.log(self.length) + special.log_expit(odds)
        logs = records.log_chances(shapes)[0][:, None, :] + expected[None, :, None]
        heights = np.where(logs.max(axis=2) > 0, -np.inf, records.height(logs)).ravel()
        weights = np.exp(heights - heights.max())
        row, column = np.divmod(random.choice(weights.size, runs, p=weights / weights.sum()), odds.size)
        within = random.uniform(-0.5, 0.5, (2, runs))
        so_far = self.length * special.expit(odds[column] + within[0] * (odds[1] - odds[0]))
        return so_far, np.exp(shapes[row] + within[1] * (shapes[1] - shapes[0]))


def _read_off(table: Floats, rows: Floats, columns: Floats, row: Floats, column: Floats) -> Floats:
    """Bilinear interpolation, in a table that may have only one row or column."""
    down, across = (
        np.interp(row, rows, np.arange(rows.size)),
        np.interp(column, columns, np.arange(columns.size)),
    )
    top, left = down.astype(int), across.astype(int)
    padded, down, across = np.pad(table, (0, 1), mode="edge"), down - top, across - left
    upper, lower = (padded[at, left] * (1 - across) + padded[at, left + 1] * across for at in (top, top + 1))
    return np.asarray(upper * (1 - down) + lower * down)
