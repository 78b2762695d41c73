"""The further models on seeded random problems, against SurPyval and SciPy."""

import numpy as np
import pytest
from scipy import stats
from surpyval import recurrent

from growth.methods import (
    Observed,
    ampm,
    ampm_stein,
    binomial_reliability,
    crow_amsaa_gap,
    crow_amsaa_grouped,
    crow_discrete,
    duane,
    gompertz,
    lloyd_lipow,
    logistic,
    modified_gompertz,
    repairable_systems,
)

from .test_surpyval import problem

pytestmark = pytest.mark.parametrize("seed", range(6))


def stages(seed, truth, trials=40):
    random = np.random.default_rng(seed)
    tried = random.integers(trials // 2, trials, truth.size)
    return tried, random.binomial(tried, 1 - truth)


def with_modes(seed):
    """Modes of very different rates, so that new ones thin out and some repeat."""
    random = np.random.default_rng(seed)
    modes = np.repeat(np.arange(30), random.poisson(random.gamma(1, 3, 30)))
    fefs = {f"b{mode}": random.uniform(0.4, 0.9) for mode in np.unique(modes)}
    names = np.array([*(f"b{mode}" for mode in modes), *["a"] * 4])
    times = random.uniform(0, 900, names.size)
    order = np.argsort(times)
    return (
        times,
        names,
        fefs,
        ([*times[order], 900], [*names[order].tolist(), None], fefs, [0] * times.size + [1]),
    )


@pytest.mark.parametrize("single", [False, True])
def test_crow_discrete(seed, single):
    trials, failures = stages(seed, np.linspace(0.6, 0.85, 5))
    if single:
        failures = np.array([0, *np.random.default_rng(seed).binomial(1, np.linspace(0.4, 0.15, 60)), 0])
        trials = np.ones(failures.size, dtype=int)
    ours, theirs = crow_discrete(trials, failures), recurrent.CrowAMSAADiscrete.fit(failures, trials)
    assert (ours.lambda_, ours.beta) == pytest.approx(theirs.params, rel=1e-4)
    assert ours.fitted == pytest.approx(theirs.reliability(np.arange(1, trials.size + 1)), abs=1e-5)


def test_binomial_reliability(seed):
    trials, failures = 7 * seed + 1, [0, 8, 1, 0, 11, 3][seed]
    ours = binomial_reliability(trials, failures, 0.85)
    assert (ours.lower, ours.upper) == pytest.approx(
        stats.binomtest(trials - failures, trials).proportion_ci(0.85)
    )
    one_sided = stats.binomtest(trials - failures, trials, alternative="greater")
    assert ours.at_least == pytest.approx(one_sided.proportion_ci(0.85).low)


def test_grouped(seed):
    random, times, end = problem(seed, fewest=40)
    edges = np.array([0, *np.sort(random.uniform(0, end, 4)), end])
    counts = np.histogram(times, edges)[0] + 1  # SurPyval takes an interval with no row as unwatched
    spans = [*np.column_stack([edges[:-1], edges[1:]]).tolist(), [end, end]]
    ours = crow_amsaa_grouped(edges[1:], counts)
    theirs = recurrent.CrowAMSAA.fit(spans, c=[2] * counts.size + [1], n=[*counts, 1])
    assert ours.beta == pytest.approx(theirs.params[1], rel=1e-4)
    assert ours.demonstrated_mtbf == pytest.approx(theirs.mtbf(end), rel=1e-4)


def test_gap(seed):
    random, times, end = problem(seed, fewest=20)
    start, stop = np.sort(random.uniform(0.2, 0.7, 2)) * end
    ours, kept = crow_amsaa_gap(times, end, (start, stop)), times[(times <= start) | (times > stop)]
    theirs = recurrent.CrowAMSAA.fit(kept, i=[1] * kept.size, windows={1: [(0, start), (stop, end)]})
    assert ours.curve.beta == pytest.approx(theirs.params[1], rel=1e-4)
    assert ours.curve.demonstrated_mtbf == pytest.approx(theirs.mtbf(end), rel=1e-4)
    assert ours.expected_in_gap == pytest.approx(theirs.cif(stop) - theirs.cif(start), rel=1e-4)
    assert ours.curve.aic == pytest.approx(4 + 2 * theirs.neg_ll())


@pytest.mark.parametrize("late", [False, True])
def test_repairable_systems(seed, late):
    random = np.random.default_rng(seed)
    ends, starts = random.uniform(500, 2000, 4), random.uniform(0, 300, 4) * late
    times = [
        np.sort(random.uniform(start, end, random.integers(3, 15)))
        for start, end in zip(starts, ends, strict=True)
    ]
    rows = [(age, n, age == ends[n], starts[n]) for n, own in enumerate(times) for age in (*own, ends[n])]
    x, i, c, tl = np.array(rows).T
    theirs = recurrent.CrowAMSAA.fit(x, i=i.astype(int), c=c.astype(int), tl=tl)
    ours = repairable_systems(times, ends.tolist(), starts).curve
    assert ours.beta == pytest.approx(theirs.params[1], rel=1e-4)
    assert ours.mission_reliability(700, 50) == pytest.approx(
        np.exp(theirs.cif(700) - theirs.cif(750)), rel=1e-4
    )


def test_ampm(seed):
    times, names, fefs, rows = with_modes(seed)
    ours = ampm([times[names == mode].min() for mode in fefs], 900, 4, np.mean(list(fefs.values())))
    theirs = recurrent.ampm_projection(*rows)
    assert (ours.beta, ours.lambda_b) == pytest.approx((theirs.beta, theirs.lambda_B))
    assert ours.projected_mtbf == pytest.approx(theirs.projected_mtbf)


def test_ampm_stein(seed):
    _, names, fefs, rows = with_modes(seed)
    ours = ampm_stein([(names == mode).sum() for mode in fefs], list(fefs.values()), 900, 4)
    theirs = recurrent.ampm_stein_projection(*rows, a_modes=["a"])
    assert (ours.shrinkage, ours.projected_mtbf) == pytest.approx((theirs.theta, theirs.projected_mtbf))


@pytest.mark.parametrize("fit", ["least_squares", "mle"])
def test_lloyd_lipow(seed, fit):
    numbers = np.arange(1, 11)
    trials, failures = stages(seed, 0.8 - 0.4 / numbers)
    theirs = recurrent.LloydLipow.fit(failures, trials, method=fit)
    ours = lloyd_lipow(Observed.stages(trials, failures), fit)
    assert ours.fitted == pytest.approx(theirs.reliability(numbers), abs=1e-5)


@pytest.mark.parametrize(
    ("fit", "model", "floor", "start"),
    [
        (gompertz, recurrent.GompertzGrowth, 0, 0.5),
        (modified_gompertz, recurrent.ModifiedGompertzGrowth, 0.3, 0.02),
    ],
)
def test_gompertz(seed, fit, model, floor, start):
    times = np.arange(10)
    values = floor + (0.9 - floor) * start ** (0.6**times) + np.random.default_rng(seed).normal(0, 0.01, 10)
    theirs = model.fit(reliability=values, stage=times)
    assert fit(Observed.values(values)).fitted == pytest.approx(theirs.reliability(times), abs=1e-5)


def test_duane_and_the_amsaa_regression(seed):
    _, times, end = problem(seed)
    counts, ours = np.arange(1, times.size + 1), duane(times[::-1], end)
    line, amsaa = (
        stats.linregress(np.log(times), np.log(times / counts)),
        stats.linregress(np.log(times), np.log(counts)),
    )
    assert (ours.growth_rate, ours.b, ours.r_squared) == pytest.approx(
        (line.slope, np.exp(line.intercept), line.rvalue**2)
    )
    assert (ours.beta, ours.lambda_) == pytest.approx((amsaa.slope, np.exp(amsaa.intercept)))
    assert ours.cumulative_mtbf == pytest.approx(ours.b * end**line.slope)


def test_logistic(seed):
    random = np.random.default_rng(seed)
    times, values = np.append(0, random.uniform(1, 3, 7).cumsum()), np.sort(random.uniform(0.2, 0.95, 8))
    ours, line = logistic(Observed.values(values, times)), stats.linregress(times, np.log(1 / values - 1))
    assert (ours.parameters["b"], ours.parameters["k"]) == pytest.approx(
        (np.exp(line.intercept), -line.slope)
    )
    assert ours.at(ours.parameters["inflection"]) == pytest.approx(0.5)
