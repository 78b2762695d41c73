"""What must hold of the further models whatever the data."""

import numpy as np
import pytest
from scipy import optimize, stats

from growth.methods import (
    Observed,
    TooLittleData,
    ampm,
    continuous_evaluation,
    crow_amsaa,
    crow_amsaa_change_of_slope,
    crow_amsaa_gap,
    crow_amsaa_grouped,
    crow_discrete,
    crow_extended,
    crow_extended_discrete,
    crow_extended_grouped,
    crow_mixed,
    duane,
    evaluation_by_phase,
    event_codes,
    fleet,
    gompertz,
    known_operating_times,
    lloyd_lipow,
    logistic,
    modified_gompertz,
    phase_averages,
    repairable_systems,
)
from growth.methods.likelihood import crow_amsaa_aic

pytestmark = [pytest.mark.parametrize("seed", range(5)), pytest.mark.filterwarnings("error")]

QUARTERS = np.arange(1, 5) / 4
FEFS = {f"BD{n}": 0.4 + n / 20 for n in range(8)}


def failures(seed, count=60):
    """Times from 0 to 1, with a class and a mode for each."""
    random = np.random.default_rng(seed)
    modes = random.choice(["A", "A", "A", "A", "A", "A", "BC1", "BC2", "BC3", *FEFS], count)
    return random.random(count) ** (1 / 0.9), np.array([mode[:2] for mode in modes]), modes


def counted(times, end):
    return QUARTERS * end, np.histogram(times, np.append(0, QUARTERS * end))[0]


def thirds(times):
    """Three systems, whichever order the times are in."""
    return [times[np.argsort(np.argsort(times)) % 3 == n] for n in range(3)]


MTBFS = {
    "grouped": lambda t, c, m, end: crow_amsaa_grouped(*counted(t, end)).mtbf_bounds(0.8, "likelihood"),
    "phases": lambda t, c, m, end: [each.mtbf for each in phase_averages(*counted(t, end))],
    "gap": lambda t, c, m, end: crow_amsaa_gap(t, end, (end / 3, end / 2)).curve.mtbf_bounds(0.8),
    "slope": lambda t, c, m, end: crow_amsaa_change_of_slope(t, end, end / 3).mtbf_bounds(0.8),
    "duane": lambda t, c, m, end: duane(t, end).demonstrated_mtbf,
    "ampm": lambda t, c, m, end: ampm(t * t / end, end, 3, 0.7).projected_mtbf,
    "fielded": lambda t, c, m, end: repairable_systems(thirds(t), [end, 2 * end, None]).curve.mtbf_bounds(
        0.8
    ),
    "fleet": lambda t, c, m, end: fleet(thirds(t), [end] * 3, [end / 2, 2 * end]).demonstrated_mtbf,
    "clocks": lambda t, c, m, end: np.sort(known_operating_times(np.column_stack([t, t / 2]))),
    "codes": lambda t, c, m, end: np.sort(event_codes(c.tolist(), ["F"] * t.size, t).times),
    "evaluation": lambda t, c, m, end: (
        continuous_evaluation(t, c, m, FEFS, end, [(min(m[c == "BD"]), end)]).actual_projected_mtbf
    ),
    "extended": lambda t, c, m, end: crow_extended_grouped(t, c, m, FEFS, QUARTERS * end).projected_mtbf,
}


@pytest.mark.parametrize("model", MTBFS)
def test_a_change_of_unit_scales_the_result_and_order_does_not_matter(seed, model):
    (times, classes, modes), unit = failures(seed), 10.0 ** (9 * seed - 20)
    order, result = np.argsort(-times), MTBFS[model]
    scaled = result(times[order] * unit, classes[order], modes[order], unit)
    assert np.divide(scaled, unit) == pytest.approx(result(times, classes, modes, 1.0), rel=1e-6)


def test_bounds_enclose_the_estimate_and_widen_with_confidence(seed):
    times = failures(seed)[0]
    ends, counts = counted(times, 1)
    grouped, gap = crow_amsaa_grouped(ends, counts), crow_amsaa_gap(times, 1, (0.3, 0.5)).curve
    slope, field = (
        crow_amsaa_change_of_slope(times, 1, 0.4),
        repairable_systems(thirds(times), [1, 1, 2]).curve,
    )
    discrete, mixed = crow_discrete([50] * 4, counts), crow_mixed([50, 100, 150, 200], counts)
    values = Observed.values(0.9 - 0.5 * 0.6 ** np.arange(8) + times[:8] / 50)
    curves = [fit(values) for fit in (gompertz, modified_gompertz, lloyd_lipow, logistic)]
    for estimate, bounds in [
        *((fit.demonstrated_mtbf, fit.mtbf_bounds) for fit in (grouped, gap, slope, field)),
        *((fit.beta, fit.beta_bounds) for fit in (grouped, gap, field)),
        (grouped.demonstrated_mtbf, lambda level: grouped.mtbf_bounds(level, "likelihood")),
        (grouped.beta, lambda level: grouped.beta_bounds(level, "likelihood")),
        (field.mission_reliability(1, 0.01), lambda level: field.mission_bounds(1, 0.01, level)),
        *((fit.reliability, fit.bounds) for fit in (discrete, mixed)),
        *((fit.last, fit.bounds) for fit in curves),
    ]:
        narrow, wide = bounds(0.5), bounds(0.95)
        assert 0 < wide[0] < narrow[0] < estimate < narrow[1] < wide[1]
    assert discrete.at_least(0.9) == pytest.approx(discrete.bounds(0.8).lower)
    assert discrete.at_least(0.2) == pytest.approx(discrete.bounds(0.6).upper)


def test_the_discrete_fit_and_its_bounds_agree_with_a_search_of_a_fine_grid(seed):
    """Short records, many with a first trial that fails, where the peak is on the edge."""
    random, betas = np.random.default_rng(seed), np.geomspace(0.01, 30, 1500)[:, None]
    for _ in range(6):
        trials = random.integers(1, random.choice([2, 6]), 14)
        failed = random.binomial(trials, np.linspace(random.choice([0.3, 0.9]), 0.2, 14))
        try:
            fit = crow_discrete(trials, failed)
        except TooLittleData:
            continue
        weights = np.diff((np.append(0, trials.cumsum()) / trials.sum()) ** betas) / trials

        def highest(reliability, weights=weights, trials=trials, failed=failed):
            chances = weights / weights[:, -1:] * (1 - reliability)
            return stats.binom.logpmf(failed, trials, chances[chances.max(axis=1) <= 1]).sum(axis=1).max()

        peak = 2 - fit.aic / 2
        assert max(map(highest, np.linspace(0.02, 0.98, 13))) <= peak + 1e-6
        assert highest(fit.reliability) == pytest.approx(peak, abs=0.06)
        for bound in fit.bounds(0.9):
            level = peak - stats.chi2.ppf(0.9, 1) / 2
            assert highest(bound) == pytest.approx(level, abs=0.06) if bound else highest(1e-9) > level


def test_likelihood_bounds_are_where_a_plain_likelihood_has_fallen_far_enough(seed):
    times = failures(seed, 20)[0]
    fit, kept = crow_amsaa_gap(times, 1, (0.3, 0.5)).curve, times[(times <= 0.3) | (times > 0.5)]

    def highest(mtbf):
        def depth(beta):
            return (1 - 0.5**beta + 0.3**beta) / (mtbf * beta) - np.log(kept ** (beta - 1) / mtbf).sum()

        return -optimize.minimize_scalar(depth, bounds=(0.05, 10)).fun

    for bound in fit.mtbf_bounds(0.9):
        assert highest(fit.demonstrated_mtbf) - highest(bound) == pytest.approx(stats.chi2.ppf(0.9, 1) / 2)


def test_aic_is_that_of_the_poisson_process(seed):
    times = failures(seed)[0] * 50

    def height(scale, beta, start, end):
        within = times[(times > start) & (times <= end)]
        return np.log(scale * beta * within ** (beta - 1)).sum() - scale * (end**beta - start**beta)

    one, line, two = crow_amsaa(times, 50), duane(times, 50), crow_amsaa_change_of_slope(times, 50, 20)
    assert crow_amsaa_aic(one) == pytest.approx(4 - 2 * height(one.lambda_, one.beta, 0, 50))
    assert crow_amsaa_aic(one) < line.aic == pytest.approx(4 - 2 * height(line.lambda_, line.beta, 0, 50))
    both = height(two.before.lambda_, two.before.beta, 0, 20) + height(two.lambda_, two.beta, 20, 50)
    assert two.aic == pytest.approx(8 - 2 * both)


def test_fine_intervals_give_what_exact_times_give(seed):
    times, classes, modes = failures(seed)
    times, ends = 0.001 + 0.999 * times, np.arange(1, 100_001) / 100_000
    exact = crow_extended(times, classes, modes, FEFS, 1).projected_mtbf
    assert continuous_evaluation(times, classes, modes, FEFS, 1).nominal_projected_mtbf == pytest.approx(
        exact
    )
    assert crow_extended_grouped(times, classes, modes, FEFS, ends).projected_mtbf == pytest.approx(
        exact, rel=1e-3
    )
    grouped = continuous_evaluation(times, classes, modes, FEFS, 1, interval_ends=ends)
    assert grouped.nominal_projected_mtbf == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("fixed_in_test", [False, True])
def test_rare_failures_in_trials_give_what_times_give(seed, fixed_in_test):
    times, classes, modes = failures(seed)
    numbers = np.argsort(np.argsort(times)) + np.ceil(times * 19_000) + 100
    classes = np.where((classes == "BC") & (not fixed_in_test), "A", classes)
    timed = crow_extended(numbers - 0.5, classes, modes, FEFS, 20_000)
    tried = crow_extended_discrete(numbers, classes, modes, FEFS, 20_000)
    assert 1 / (1 - tried.projected_reliability) == pytest.approx(
        timed.projected_mtbf, rel=0.04 if fixed_in_test else 1e-3
    )


@pytest.mark.parametrize("ends", [None, QUARTERS])
def test_a_phase_is_evaluated_from_what_was_known_at_its_end(seed, ends):
    times, classes, modes = failures(seed)
    early, mode = times <= 0.5, modes[classes == "BD"][times[classes == "BD"].argmin()]
    first, last = evaluation_by_phase(times, classes, modes, FEFS, [0.5, 1], [(mode, 0.5)], ends)
    groups = None if ends is None else ends[:2]
    assert first == continuous_evaluation(
        times[early], classes[early], modes[early], FEFS, 0.5, [(mode, 0.5)], groups
    )
    assert (first.open_modes, last.open_modes) == (first.bd_modes, last.bd_modes - 1)
    assert first.actual_projected_mtbf != first.demonstrated_mtbf
    assert last.actual_projected_mtbf == pytest.approx(last.demonstrated_mtbf)


@pytest.mark.parametrize("fit", [gompertz, modified_gompertz, logistic])
def test_a_curve_does_not_depend_on_the_unit_or_origin_of_time(seed, fit):
    values, times = 0.3 + 0.6 * 0.05 ** (0.6 ** np.arange(9)) + failures(seed, 9)[0] / 50, np.arange(9)
    plain, moved = fit(Observed.values(values)), fit(Observed.values(values, 2000 + 730 * times))
    assert moved.fitted == pytest.approx(plain.fitted, abs=1e-6)
    assert moved.time_to(0.8) == pytest.approx(2000 + 730 * plain.time_to(0.8))
    assert plain.at(plain.time_to(0.8)) == pytest.approx(0.8)
