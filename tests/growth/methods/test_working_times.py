"""A period whose failures are known only by their windows."""

import numpy as np
import pytest
from scipy import optimize

from growth.methods import InvalidInput, Phase, crow_amsaa, crow_amsaa_grouped, programme
from growth.methods.estimates import estimates, track

# ReliaSoft's growth reference, Crow-AMSAA example 5, which publishes β = 0.81361.
ENDS, COUNTS = [62, 100, 187, 210, 350, 500], [12, 6, 15, 3, 18, 16]


def counted(ends, counts, start=0):
    phases = [Phase(start, cap=True, actual_end=start)] * bool(start) + [Phase(500, "test-fix-test")]
    edges = np.array([0, *ends]) + start
    return programme(phases, np.repeat(edges[1:], counts), edges[-1], earliest=np.repeat(edges[:-1], counts))


@pytest.mark.parametrize("start", [0, 1234.5])
def test_the_working_times_give_the_published_grouped_fit(start):
    record = counted(ENDS, COUNTS, start)
    times, found = record.current_period().failures.times, estimates(record, 0.9)
    assert crow_amsaa(times, 500).beta == pytest.approx(0.81361, abs=5.1e-6)
    assert np.histogram(times, [0, *ENDS])[0].tolist() == COUNTS
    assert np.diff(times).min() > 0
    shown = found.current.demonstrated
    assert (shown.method, shown.grouped, shown.mtbf) == ("crow_amsaa", 70, pytest.approx(8.779231))
    assert (found.fits, found.trend) == ([], None)


@pytest.mark.parametrize("seed", range(10))
def test_exact_times_and_overlapping_windows_give_the_peak_of_their_likelihood(seed):
    random = np.random.default_rng(seed)
    latest = random.uniform(1, 100, 12)
    earliest = latest * random.choice([0, 0.3, 0.9, 1], 12)
    wide = earliest < latest

    def fall(beta):
        windows = np.log((latest[wide] / 100) ** beta - (earliest[wide] / 100) ** beta).sum()
        return -windows - np.log(beta * (latest[~wide] / 100) ** beta).sum()

    beta = optimize.minimize_scalar(fall, bounds=(0.01, 20), options={"xatol": 1e-9}).x
    record = programme([], latest, 100, earliest=earliest)
    assert crow_amsaa(record.current_period().failures.times, 100).beta == pytest.approx(beta, rel=1e-6)
    assert estimates(record, 0.8).current.demonstrated.mtbf == pytest.approx(100 / 12 / beta, rel=1e-6)


@pytest.mark.parametrize("counts", [[5, 0, 0], [0, 0, 5]])
def test_failures_all_in_the_first_or_last_window_have_no_curve(counts):
    shown = estimates(counted([100, 200, 300], counts), 0.8).current.demonstrated
    assert (shown.method, shown.no_curve, shown.mtbf) == ("constant_rate", True, 60)


def test_the_track_stops_only_where_a_count_was_known():
    points = track(counted(ENDS, COUNTS), 0.8)
    assert [point.time for point in points] == ENDS
    assert points[3].mtbf == pytest.approx(crow_amsaa_grouped(ENDS[:4], COUNTS[:4]).demonstrated_mtbf)


def test_windows_of_no_width_are_exact_times():
    times = [10, 40, 90]
    assert estimates(programme([], times, 100, earliest=times), 0.8) == estimates(
        programme([], times, 100), 0.8
    )


@pytest.mark.parametrize(("earliest", "message"), [([5, 50], "failure 2 opens after"), ([5], "pair up")])
def test_a_wrong_window_is_refused(earliest, message):
    with pytest.raises(InvalidInput, match=message):
        programme([], [10, 40], 100, earliest=earliest)
