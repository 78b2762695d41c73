from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from fracas.figures import chance
from growth.methods import InvalidInput, Phase, crow_extended, programme
from growth.methods.periods import closed_on_schedule
from planning.methods import pm2_continuous
from planning.methods.alternatives import extensions, fewest_fixes, may_demonstrate, what_if
from planning.methods.redesign import redesigns
from planning.methods.situation import Situation

ONE = Phase(1500, "test-fix-test")
FOUR = [Phase(2000, cap=number < 3, lag=300) for number in range(4)]
NINE = [30, 60, 100, 150, 300, 600, 750, 1000, 1200]


def radar(times=NINE, now=1200, phases=(ONE,)):
    return Situation(programme(phases, times, now), 300, 0.9, pm2_continuous(100, 330, 0.95, 0.8, [ONE]))


def four(times, now, phases=FOUR, target=200):
    record = programme(closed_on_schedule(phases, now), times, now)
    return Situation(record, target, 0.8, pm2_continuous(100, 220, 0.95, 0.7, phases))


@pytest.mark.parametrize(
    ("end", "failures", "mtbf", "printed"),
    [(1575, [], 319.4356, "23%"), (1750, [1400], 307.9916, "37%"), (1950, [1400, 1600], 304.2561, "40%")],
)
def test_the_what_ifs_of_seo_and_others_table_4(end, failures, mtbf, printed):
    found = what_if(radar(), end, failures)
    assert found.mtbf == pytest.approx(mtbf, abs=5e-4)
    assert chance(found.chance) == printed


def test_the_chance_where_it_has_a_closed_form():
    """1,575 h allows no further failure, and 1,750 h allows one whenever it comes."""
    log_sum = np.log(1200 / np.array(NINE)).sum()

    def mean_power(power, end):  # of (1200/end)^β
        return (log_sum / (log_sum + power * np.log(end / 1200))) ** 9

    assert what_if(radar(), 1575).chance == pytest.approx(mean_power(9, 1575), abs=0.01)
    at_most_one = 10 * mean_power(9, 1750) - 9 * mean_power(10, 1750)
    assert what_if(radar(), 1750).chance == pytest.approx(at_most_one, abs=0.01)


@pytest.mark.parametrize(
    ("case", "end", "failures", "cause"),
    [
        (radar(), 1499, [], "cannot be before 1,500"),
        (radar(), 1600, [1199], "between now, 1,200, and the end"),
        (radar(), 1600, [1601], "between now, 1,200, and the end"),
        (four([100], 500), 9000, [600], "only in the last period"),
    ],
)
def test_impossible_what_ifs_are_refused(case, end, failures, cause):
    with pytest.raises(InvalidInput, match=cause):
        what_if(case, end, failures)


class TestExtensions:
    def test_the_earliest_and_the_safe_ends(self):
        assert [(each.further, each.when, each.end) for each in extensions(radar())[:5]] == [
            (0, None, 1513),
            (1, "now", 1712),
            (1, "end", 1735),
            (2, "now", 1905),
            (2, "end", 1969),
        ]

    @pytest.mark.parametrize("times", [NINE, [400, 900], [400]])
    def test_each_end_gives_met_with_its_failures(self, times):
        for each in extensions(radar(times)):
            further = [1200 if each.when == "now" else each.end] * each.further
            assert radar([*times, *further], each.end).extended_to(each.end).verdict.verdict == "met"

    def test_no_end_is_safe_for_three_late_failures_alone(self):
        assert [each.when for each in extensions(radar([])) if each.further == 3] == ["now"]

    def test_before_the_last_period_the_phase_that_holds_the_goal_time_is_lengthened(self):
        case = four(np.linspace(50, 1950, 25), 2000)
        longer = case.extended_to(9000)
        assert [phase.length for phase in longer.programme.phases] == [2000, 2000, 3000, 2000]
        assert longer.verdict.limit == case.verdict.limit == extensions(case)[-1].end == 12_000
        assert what_if(case, 12_000).mtbf > what_if(case, 8000).mtbf

    def test_an_end_that_the_test_has_passed_is_not_offered(self):
        assert extensions(replace(four([], 1), programme=programme(FOUR, [100], 13_000))) == []

    def test_a_closed_test_can_only_demonstrate(self):
        closed = radar(now=1500, phases=[replace(ONE, actual_end=1500)])
        assert (extensions(closed), may_demonstrate(closed), may_demonstrate(radar())) == ([], True, False)


@pytest.mark.parametrize("seed", range(12))
def test_no_smaller_or_better_set_of_fixes_reaches_the_target(seed):
    random = np.random.default_rng(seed)
    times, modes = random.uniform(0, 1000, 40), random.choice(8, 40, p=random.dirichlet(np.ones(8)))
    classes = np.array(["A", "BC" if seed % 2 else "A", *["BD"] * 6])[modes]
    fefs = dict(enumerate(random.uniform(0.4, 0.9, 8).tolist()))

    def projected(fixed):
        only = {mode: fef * (mode in fixed) for mode, fef in fefs.items()}
        return crow_extended(times, classes, modes, only, 1000).projected_mtbf

    target = projected(()) * random.uniform(1.05, 2.2)
    found = fewest_fixes(Situation(programme([Phase(1000)], times, 1000, classes, modes, fefs), target, 0.8))
    subsets = [each for size in range(1, 7) for each in combinations(range(2, 8), size)]
    enough = [each for each in subsets if projected(each) >= target]
    rivals = [each for each in enough if len(each) == len(enough[0])] or subsets
    assert found.enough == bool(enough) == (found.mtbf >= target)
    assert found.mtbf == pytest.approx(projected(found.modes))
    assert found.mtbf == pytest.approx(max(map(projected, rivals)))


def test_the_chance_of_the_fixes_allows_for_unlucky_modes():
    modes = np.repeat(range(12), [6, 8, 5, 3, 2, 2, 1, 1, 1, 1, 1, 1])  # 26 BD failures in 11 modes
    random = np.random.default_rng(7)
    record = programme(
        [Phase(1000)],
        random.uniform(0, 1000, 32),
        1000,
        np.where(modes, "BD", "A"),
        modes,
        dict.fromkeys(range(12), 0.7),
    )
    found = fewest_fixes(Situation(record, 42, 0.8))
    unseen = 7.19  # the weight w for which w ln(1 + 26/w) = 11
    shares = random.dirichlet([8, 5, 13 + unseen], 100_000)
    rates = random.gamma(6, size=100_000) + random.gamma(26, size=100_000) * (shares @ [0.3, 0.3, 1])
    assert (found.modes, found.enough) == ([1, 2], True)
    assert found.chance == pytest.approx((1000 / rates >= 42).mean(), abs=0.01)


def test_without_a_projection_no_fix_is_named():
    assert fewest_fixes(radar()) is None


class TestRedesigns:
    slow = four(np.linspace(50, 2950, 36), 3000)

    def test_each_draft_is_refitted_and_reaches_the_target(self):
        drafts = redesigns(self.slow)
        assert [each.change for each in drafts] == ["fef", "ms", "cap"]
        assert (drafts[1].needed > 1, drafts[1].plan) == (True, None)
        for each in (drafts[0], drafts[2]):
            assert each.plan.initial_mtbf == pytest.approx(
                self.slow.verdict.expected_failures / 0.36, abs=0.05
            )
            assert each.plan.beta == pytest.approx(self.slow.plan.beta, rel=0.01)
            assert each.plan.last_tested_mtbf >= 200
            assert 0.4 < each.chance < 0.7

    def test_a_hundredth_less_would_not_do(self):
        draft = redesigns(self.slow)[0].plan
        assert draft.assuming(fef=draft.fef - 0.01).last_tested_mtbf < 200

    def test_a_good_start_does_not_hide_a_recent_shortfall(self):
        case = four([500, 1500, *np.linspace(2030, 3990, 30)], 4000)
        assert case.verdict.developmental_failures < case.verdict.expected_failures
        assert case.verdict.verdict == "redesign"
        assert redesigns(case)[0].needed > 0.9

    def test_after_a_failed_operational_test_the_chance_is_that_of_the_added_phase(self):
        times = [*np.linspace(50, 7950, 50), *np.linspace(8100, 8900, 7)]
        case = four(times, 8900, [*FOUR, Phase(2000, operational=True)], target=220)
        [draft] = redesigns(case)
        assert (case.verdict.verdict, draft.added_phase) == ("redesign", 5)
        assert draft.plan.last_tested_mtbf >= 220
        assert draft.chance > 0.3
