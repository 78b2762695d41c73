"""The verdict rules as plain loops. It shares no arithmetic with the product, and is slow on purpose."""

import math
from functools import cache

from scipy import integrate, special


def chi2(p, degrees):
    return float(special.chdtri(degrees, 1 - p))


def bisect(reached, low, high):
    """The least value at which `reached` holds."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if reached(middle) else (middle, high)
    return high


@cache
def crow_coefficient(n, confidence):
    def h(x):
        logs = ((2 * j - 1) * math.log(x / 2) - math.lgamma(j) - math.lgamma(j + 1) for j in range(1, n + 1))
        return sum(math.exp(each - x) for each in logs) / special.i1e(x)

    return 4 * n**2 / bisect(lambda x: h(x) <= 1 - confidence, 1e-6, 10 * n + 50) ** 2


def estimate(method, times, length, confidence=None):
    fitted = [time for time in times if time > 0]
    n, log_sum = len(fitted), sum(math.log(length / time) for time in fitted)
    if method == "constant_rate" or n < 3 or log_sum == 0:
        return 2 * length / chi2(confidence, 2 * len(times) + 2) if confidence else length / len(times)
    if confidence:
        return length / (n * n / log_sum) * crow_coefficient(n, confidence)
    beta = (n - 1 if method == "crow_extended" else n) / log_sum
    return length / (n * beta)


class Plan:
    def __init__(self, initial, goal, ms, fef, phases):
        self.initial, self.ms, self.fef = initial, ms, fef
        self.fixed_until = []  # on entering each phase; None where the rate follows the curve
        self.starts, self.end, self.goal_time = [], 0, 0
        for phase in phases:
            self.starts.append(self.end)
            self.end += phase.length
            if phase.strategy == "test-fix-test":
                self.fixed_until.append(None)
                self.goal_time = self.end
            else:
                self.fixed_until.append(self.goal_time)
                if phase.cap:
                    self.goal_time = max(self.goal_time, self.end - phase.lag)
        g = 1 - initial / goal
        self.beta = g / ((ms * fef - g) * self.goal_time)

    def rate(self, time):
        a, b = (1 - self.ms) / self.initial, self.ms / self.initial
        h = b / (1 + self.beta * time)
        return a + (1 - self.fef) * (b - h) + h

    def expected(self, first, last, starts):
        total = 0
        for start, end, fixed in zip(starts, [*starts[1:], math.inf], self.fixed_until, strict=False):
            low, high = max(start, first), min(end, last)
            if high > low and fixed is None:
                total += integrate.quad(self.rate, low, high)[0]
            elif high > low:
                total += (high - low) * self.rate(fixed)
        return total


def cusum(plan, starts, times, now, origin):
    limit = math.log(1 + plan.expected(0, plan.end, plan.starts)) + 0.5
    total, previous, standing, first, left_zero = 0, origin, False, None, None
    for time, failed in [*((time, True) for time in times if time > origin), (now, False)]:
        total = max(0, total - 0.5 * plan.expected(previous, time, starts))
        previous = time
        if total == 0:
            standing, left_zero = False, time
        if failed:
            total += math.log(1.5)
            if total > limit:
                standing, first = True, first or time
    return {"cusum": total, "cusum_limit": limit, "alarm": standing, "shortfall_at": first}, left_zero


def judge(
    phases, times, classes, now, target, confidence, plan, chance, criterion, accepted_end, baselined_at
):
    """`chance(method, times, length, end, target, confidence)` stands for the simulation."""
    if now == 0:
        return {"verdict": "not_started"}
    starts = [0, *(phase.actual_end for phase in phases[:-1] if phase.actual_end is not None)]
    if phases[-1].actual_end is None:
        end = accepted_end or starts[-1] + sum(phase.length for phase in phases[len(starts) - 1 :])
    else:
        end = now = phases[-1].actual_end
    current = max(number for number, start in enumerate(starts) if start < now)
    period_starts = [0, *(starts[n + 1] for n in range(current) if phases[n].cap)]
    start = period_starts[-1]
    last_period = not any(phase.cap for phase in phases[current:-1])
    seen = [time - start for time in times if start < time <= now]
    fixed_in_test = any(
        kind == "BC" for time, kind in zip(times, classes, strict=True) if start < time <= now
    )
    method = {
        "test-fix-test": "crow_amsaa",
        "test-find-test": "constant_rate",
        "test-fix-find-test": "crow_extended" if fixed_in_test else "constant_rate",
    }[phases[current].strategy]
    times = [time for time in times if time <= now]
    limit = 1.5 * sum(phase.length for phase in phases)

    found = {
        "planned_end": end,
        "limit": limit,
        "failures": len(times),
        "period_start": start,
        "demonstrated_mtbf": estimate(method, seen, now - start) if seen else None,
        "alarm": False,
        "required_end": None,
    }
    if plan:
        state, left_zero = cusum(plan, starts, times, now, min(baselined_at or 0, now))
        found |= state | {"expected_failures": plan.expected(0, now, starts)}

    if last_period and len(seen) >= 3:
        bound = confidence if criterion == "lower_bound" else None

        def meets(at):
            return estimate(method, seen, at - start, bound) >= target

        if not meets(max(now, end)):
            required, best = bisect(meets, max(now, end), 1e7), 0
            if required <= limit:
                ends = required + 1e-6, limit
                best = max(chance(method, seen, now - start, at - start, target, bound) for at in ends)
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
        required = start + target * chi2(confidence, 2 * len(seen) + 2) / 2
        if now >= required:
            return found | {"verdict": "met", "rule": "demonstration"}
        return found | {"verdict": "extend", "rule": "demonstration", "required_end": required}
    if not plan:
        return found | {"verdict": "no_plan", "rule": "no_plan"}
    if not found["alarm"]:
        return found | {"verdict": "on_track", "rule": "plan"}

    since = max(each for each in period_starts if each < left_zero)
    n = len([time for time in times if time > since])
    ratio = max(1, chi2(0.2, 2 * n) / (2 * plan.expected(since, now, starts)))
    if 1 / plan.rate(1e12) / ratio < target:
        return found | {"verdict": "redesign", "rule": "alarm"}
    required = bisect(lambda at: 1 / plan.rate(at) / ratio >= target, 0, 1e12) + plan.end - plan.goal_time
    verdict = "behind" if required <= end else "extend" if required <= limit else "redesign"
    return found | {"verdict": verdict, "rule": "alarm", "required_end": required}
