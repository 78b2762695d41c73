"""The verdict rules for a one-shot system as plain loops over trials, in reliabilities.

Its curve is `crow_discrete`, which the verdict does not call.
"""

import math
from itertools import count

from growth.methods import TooLittleData, crow_discrete

from .reference import bisect


def at_most(failures, trials, chance):
    return sum(math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(failures + 1))


def demonstration(target, confidence, failures):
    return next(n for n in count(failures + 1) if at_most(failures, n, 1 - target) <= 1 - confidence)


def estimate(fixing, results, confidence=None):
    """`results` has a 1 for each failed trial and a 0 for each success."""
    if fixing:
        try:
            curve = crow_discrete([1] * len(results), results)
        except TooLittleData:
            pass
        else:
            return curve.at_least(confidence) if confidence else curve.reliability
    if confidence:
        return 1 - bisect(lambda p: at_most(sum(results), len(results), p) <= 1 - confidence, 0, 1)
    return 1 - sum(results) / len(results)


class Plan:
    def __init__(self, initial, goal, ms, fef, phases):
        self.initial, self.removed = initial, ms * fef
        self.held_at = []  # the trial on the curve whose level each phase holds; None where it follows it
        self.starts, self.end, self.goal_trial = [], 0, 1
        for phase in phases:
            self.starts.append(self.end)
            self.end += phase.length
            self.held_at.append(None if phase.strategy == "test-fix-test" else self.goal_trial)
            if phase.strategy == "test-fix-test":
                self.goal_trial = self.end
            if phase.cap:
                self.goal_trial = max(self.goal_trial, self.end - phase.lag + 1)
        self.potential = initial ** (1 - self.removed)
        self.n = (self.goal_trial - 1) * math.log(self.potential / goal) / math.log(goal / initial)

    def curve(self, trial):
        return self.initial ** (1 - self.removed * (trial - 1) / (self.n + trial - 1))

    def chance(self, trial, starts):
        phase = max(number for number, start in enumerate(starts) if start < trial)
        return 1 - self.curve(self.held_at[phase] or trial)

    def limit(self):
        expected = sum(self.chance(trial, self.starts) for trial in range(1, self.end + 1))
        return (math.log(1 + expected) + 0.5) * (1 - min(expected / self.end, 0.35))


def cusum(chances, results, limit, origin):
    total, standing, first, left_zero = 0, False, None, None
    for trial in range(origin + 1, len(results) + 1):
        total = max(0, total - 0.5 * chances[trial - 1])
        if total == 0:
            standing, left_zero = False, trial
        total += math.log(1.5) * results[trial - 1]
        if total > limit:
            standing, first = True, first or trial
    return {"cusum": total, "cusum_limit": limit, "alarm": standing, "shortfall_at": first}, left_zero


def judge(phases, results, target, confidence, plan, chance, criterion, baselined_at):
    """`chance(fixing, results, length, target, confidence)` stands for the simulation."""
    starts = [0, *(phase.actual_end for phase in phases[:-1] if phase.actual_end is not None)]
    end = phases[-1].actual_end
    if end is None:
        end = starts[-1] + sum(phase.length for phase in phases[len(starts) - 1 :])
    else:
        results = results[:end]
    now, limit = len(results), sum(phase.length for phase in phases) * 3 // 2
    if now == 0:
        return {"verdict": "not_started"}
    current = max(number for number, start in enumerate(starts) if start < now)
    period_starts = [0, *(starts[n + 1] for n in range(current) if phases[n].cap)]
    start, fixing = period_starts[-1], phases[current].strategy == "test-fix-test"
    seen, last_period = results[start:], not any(phase.cap for phase in phases[current:-1])
    found = {
        "planned_end": end,
        "limit": limit,
        "failures": sum(results),
        "period_start": start,
        "demonstrated_mtbf": 1 / (1 - estimate(fixing, seen)) if any(seen) else None,
        "alarm": False,
        "required_end": None,
    }
    if plan:
        chances = [plan.chance(trial, starts) for trial in range(1, now + 1)]
        state, left_zero = cusum(chances, results, plan.limit(), min(baselined_at or 0, now))
        found |= state | {"expected_failures": sum(chances)}

    if last_period and sum(seen) >= 3:
        bound = confidence if criterion == "lower_bound" else None

        def meets(at):
            return estimate(fixing, seen + [0] * (at - now), bound) >= target - 1e-12

        short = max(now, end)
        if not meets(short):
            required = next(at for at in (short * 2**n for n in count(1)) if meets(at))
            while required - short > 1:
                middle = (short + required) // 2
                short, required = (short, middle) if meets(middle) else (middle, required)
            ends = (required, limit) if required <= limit else ()
            best = max((chance(fixing, seen, at - start, target, bound) for at in ends), default=0)
            verdict = "redesign" if best < 0.2 and (now >= end or found["alarm"]) else "extend"
            return found | {
                "verdict": verdict,
                "rule": "estimate",
                "required_end": required,
                "best_chance": best,
            }
        if now >= end:
            return found | {"verdict": "met", "rule": "estimate"}
    elif last_period and now >= end:
        required = start + demonstration(target, confidence, sum(seen))
        if now >= required:
            return found | {"verdict": "met", "rule": "demonstration"}
        return found | {"verdict": "extend", "rule": "demonstration", "required_end": required}
    if not plan:
        return found | {"verdict": "no_plan", "rule": "no_plan"}
    if not found["alarm"]:
        return found | {"verdict": "on_track", "rule": "plan"}

    since = max(each for each in period_starts if each < left_zero)
    failed, trials = sum(results[since:]), now - since
    least = bisect(lambda p: 1 - at_most(failed - 1, trials, p) >= 0.2, 0, 1)
    ratio = max(1, least * trials / sum(chances[since:]))
    if (1 - plan.potential) * ratio >= 1 - target:
        return found | {"verdict": "redesign", "rule": "alarm"}
    reached = next(trial for trial in count(1) if (1 - plan.curve(trial)) * ratio <= 1 - target)
    required = reached + plan.end - plan.goal_trial
    verdict = "behind" if required <= end else "extend" if required <= limit else "redesign"
    return found | {"verdict": verdict, "rule": "alarm", "required_end": required}
