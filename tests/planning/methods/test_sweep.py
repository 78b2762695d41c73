"""Random programmes of every shape: a crash or a NaN here would freeze a system's dashboard."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from growth.methods import InvalidInput, Phase, programme
from growth.methods.discovery import discovery
from growth.methods.estimates import estimates, mode_gains, track
from planning.methods import alternatives, outlook, pm2_continuous
from planning.methods import forecast as forecasting
from planning.methods.forecast import forecast
from planning.methods.redesign import redesigns
from planning.methods.situation import Situation

pytestmark = pytest.mark.filterwarnings("error")

STRATEGIES = ["test-fix-test", "test-find-test", "test-fix-find-test"]


def random_phases(random, unit):
    phases = []
    for number in range(random.choice([0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5])):
        phase = Phase(
            unit * float(random.choice([100, 700.3, 2000])),
            str(random.choice(STRATEGIES)),
            cap=bool(random.random() < 0.6),
            lag=unit * float(random.choice([0, 0, 60, 300])),
        )
        kinds = [{}, {"judged": False}, {"degraded": False, "allowed_failures": int(random.integers(3))}]
        apart = number and random.random() < 0.35
        phases.append(replace(phase, operational=True, **kinds[random.integers(3)]) if apart else phase)
    return phases


def random_plan(random, phases, unit):
    if random.random() < 0.15:  # baselined before the phases were changed
        phases = random_phases(random, unit)
    try:
        return pm2_continuous(100 * unit, 220 * unit, 0.95, 0.7, phases) if random.random() < 0.85 else None
    except InvalidInput:
        return None


def random_situation(seed, count=None):
    random = np.random.default_rng(seed)
    unit = float(random.choice([1, 1, 0.001, 1609.344]))
    phases = random_phases(random, unit)
    plan, now, edges = random_plan(random, phases, unit), 0.0, [0.0]
    closed = random.integers(len(phases) + 1)
    for number in range(closed + 1):
        length = phases[number].length if number < len(phases) else 500 * unit
        now += length * float(random.choice([0, 0.01, random.random(), random.random(), 1, 1, 1.3, 9]))
        edges.append(now)
        if number < closed:
            phases[number] = replace(phases[number], actual_end=now)
    count = count or random.choice([0, 1, 2, 3, 4, 8, 20, 60, 200])
    times = now * (random.random(count) ** random.choice([0.01, 1, 1, 2, 12])).round(12)
    times = np.where(random.random(count) < random.choice([0, 0, 0.3, 1]), random.choice(edges, count), times)
    modes = random.integers(1, 9, count)
    classes = random.choice(["A", "BC", "BD", "BD"] if random.random() < 0.5 else ["A", "BD"], 9)[modes]
    record = programme(
        phases, times, now, classes, modes, dict(enumerate(random.choice([0, 0.7, 0.9, 1], 9).tolist()))
    )
    if random.random() < 0.3:  # by its date, a failure on a boundary can belong to the later phase
        later = np.searchsorted(edges[1:-1], record.failures.times, side="right")
        record = replace(record, failures=replace(record.failures, phases=later))
    return Situation(
        record,
        unit * float(random.choice([20, 150, 200, 200, 3000])),
        float(random.choice([0.5, 0.8, 0.95])),
        plan,
        criterion=str(random.choice(["point", "point", "point", "lower_bound"])),
        baselined_at=now * random.random() if random.random() < 0.2 else None,
        degradation=float(random.choice([0, 0.1])),
    )


def check(situation):
    record, target, result = situation.programme, situation.target_mtbf, situation.verdict
    ahead, ends, drafts = forecast(situation), alternatives.extensions(situation), redesigns(situation)
    offers = [ahead, alternatives.fewest_fixes(situation), *ends, *drafts]
    offers += alternatives.demonstrations(situation, situation.confidence)
    offers = [each for each in offers if each]
    shown = [result, estimates(record, 0.8), *track(record, 0.8), *discovery(record), *offers]
    json.dumps([asdict(each) for each in [*shown, *mode_gains(record.current_period())]], allow_nan=False)

    assert alternatives.may_demonstrate(situation) in (True, False)
    assert all(0 <= each.chance <= 1 for each in offers if each.chance is not None)
    assert all(each.mtbf >= target * (1 - 1e-9) for each in ends if each.further is not None)
    assert not any(each.plan.tests_below(target * (1 - 1e-9)) for each in drafts if each.plan)
    if ahead and result.verdict == "met" and ahead.end <= result.test_time:
        assert ahead.chance == 1
    test_over = result.rule == "operational_test" and result.verdict != "on_track"
    if ahead and (test_over or (record.finished and result.rule in ("estimate", "demonstration"))):
        assert ahead.chance == (result.verdict == "met")


@pytest.fixture(autouse=True)
def few_runs(monkeypatch):
    for module in (outlook, forecasting):
        monkeypatch.setattr(module, "RUNS", 200)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_every_figure_is_finite_and_agrees_with_the_verdict(first):
    for seed in range(first, first + 100):
        check(random_situation(seed))


@pytest.mark.parametrize("seed", range(4))
def test_so_it_is_with_100_000_failures(seed):
    check(random_situation(seed, 100_000))
