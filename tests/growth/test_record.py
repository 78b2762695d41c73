"""From meters in the database to the test clock and the periods."""

import pytest

from ..rig import edit


def test_units_add_up_by_date(rig):
    """The figures of the case `systems_with_dates`, worked by hand: 40+0, 95+30, 120+60, 260+180, 400+280."""
    other = rig.unit("B", day=10)
    for meter, day, unit in [
        (40, 4, None),
        (120, 20, None),
        (400, 60, None),
        (30, 15, other),
        (180, 40, other),
    ]:
        rig.fail(meter, day, unit)
    rig.read(500, 80)
    rig.read(280, 50, other)
    record = rig.record()
    assert (record.reported.times.tolist(), record.now) == ([40, 125, 180, 440, 680], 780)
    assert rig.judged().assessment.demonstrated_mtbf == pytest.approx(217.6965, abs=1e-4)
    assert "Test clock, by date" in rig.page("dashboard")


def test_without_dates_units_run_side_by_side(rig):
    b, c = rig.unit("B", day=None), rig.unit("C", day=None)
    rig.fail(10, None)
    rig.fail(40, None, b)
    for unit in (rig.a, b, c):
        rig.read(100, None, unit)
    assert rig.record().reported.times.tolist() == [30, 120]
    assert "Test clock, side by side" in rig.page("dashboard")


def test_a_unit_that_never_failed_adds_test_time(rig):
    rig.run([50], 100)
    rig.read(400, unit=rig.unit("B"))
    assert rig.record().now == 500


def test_a_unit_that_joins_late_counts_from_its_entry(rig):
    late = rig.unit("B", meter=100)
    rig.fail(150, unit=late)
    rig.fail(180, unit=late)
    assert (rig.record().reported.times.tolist(), rig.record().now) == ([50, 80], 80)


def test_a_late_reading_corrects_earlier_failures(rig):
    other = rig.unit("B")
    rig.fail(100, 10)
    assert rig.record().reported.times.tolist() == [100]
    rig.read(200, 20, other)
    assert rig.record().reported.times.tolist() == [200]


def test_binary_noise_does_not_keep_a_test_from_ending(rig):
    rig.phase(1500.2)
    unit = rig.unit("B", meter=100.1)
    rig.read(1600.3, unit=unit)
    assert (rig.record().now, rig.judged().verdict) == (1500.2, "met")


class TestPeriods:
    @pytest.fixture(autouse=True)
    def phases(self, rig):
        rig.phase(100, "test-find-test", cap=True)
        rig.phase(100, "test-find-test")
        rig.run([20, 40, 60], 90)

    def current(self, rig):
        found = rig.judged().assessment.estimates["current"]
        return found["start"], found["end"], found["demonstrated"]["failures"]

    def test_a_phase_lasts_until_it_is_closed(self, rig):
        rig.read(150)
        assert self.current(rig) == (0, 150, 3)

    def test_the_estimate_starts_afresh_after_a_cap_and_later_running_leaves_the_closing_alone(self, rig):
        rig.close(0, 10)
        assert self.current(rig) == (0, 90, 3)
        rig.fail(150, 30)
        assert (self.current(rig), rig.judged().figures["planned_end"]) == ((90, 150, 1), 190)

    def test_a_late_reading_corrects_the_closing(self, rig):
        rig.close(0, 10)
        rig.read(150, 30)
        rig.read(95, 9.5)
        assert self.current(rig) == (95, 150, 0)

    def test_a_failure_on_switching_on_after_the_cap_belongs_to_the_new_period(self, rig):
        rig.close(0, 10)
        rig.fail(90, 11)
        assert self.current(rig) == (90, 90, 1)
        assert "Demonstrated MTBF –" in rig.page("dashboard")

    def test_an_end_can_be_given_in_test_time(self, rig):
        rig.close(0, 10, end_test_time=40)
        assert self.current(rig) == (40, 90, 1)

    def test_training_and_the_operational_test_are_never_pooled_with_development(self, rig):
        edit(rig.system.phases()[1], kind="training")
        rig.phase(1200, kind="operational")
        rig.close(0, 10)
        rig.run([110, 120], 130)
        assert self.current(rig) == (0, 90, 3)
        rig.close(1, 14)
        rig.fail(200)
        assert self.current(rig) == (130, 200, 1)
        assert rig.judged().sentence.startswith(
            "The fixed-length test runs until 1,330 h: 1 failure so far, with 1"
        )


def test_a_delayed_fix_that_is_already_in_is_not_projected_again(rig):
    rig.phase(100, "test-find-test", cap=True)
    rig.phase(500, "test-find-test")
    old, *new = (rig.mode(name) for name in "XYZ")
    rig.fail(100, mode=old)
    rig.close(0, 11)
    rig.action(old, [rig.a], 12)
    for meter, mode in [(150, new[0]), (200, old), (250, new[1]), (300, old)]:
        rig.fail(meter, mode=mode)

    def potential():
        return rig.judged().assessment.estimates["projection"]["growth_potential_mtbf"]

    assert potential() == pytest.approx(200 / (2 + 2 * 0.3))
    assert "2 failures of BD modes came after their fixes" in rig.page("dashboard")
    rig.action(old, title="A better seal")
    assert potential() == pytest.approx(200 / (4 * 0.3))


class TestThinData:
    def test_no_failure_gives_a_bound_and_no_estimate(self, rig):
        edit(rig.requirement, confidence=0.8)
        rig.read(500)
        assert "Demonstrated MTBF – At least 310.7 h with 80% confidence (chi-squared)" in rig.page(
            "dashboard"
        )
        assert rig.judged().assessment.estimates["fits"] == []

    def test_two_failures_give_no_curve(self, rig):
        rig.run([10, 40], 300)
        assert "No curve is fitted to fewer than three failures" in rig.page("dashboard")
        assert rig.judged().assessment.demonstrated_mtbf == 150

    def test_a_failure_at_time_zero_is_counted_and_said_not_to_be_fitted(self, rig):
        rig.run([0, 10, 40, 90], 300)
        page = rig.page("dashboard")
        assert "Demonstrated MTBF 220.7 h" in page
        assert (
            "4 failures in 300 h. 1 failure at the period's time zero is counted, but cannot be fitted"
            in page
        )

    def test_ties_at_the_end_fit_no_curve(self, rig):
        rig.run([50, 50, 50], 50)
        assert "No curve fits these times" in rig.page("dashboard")


def test_a_rejected_fit_is_flagged_beside_the_figure(rig):
    rig.run([1, 2, 3, 4, 5, 6, 990, 991, 992, 993, 994, 995], 1000)
    assert (
        "Fit rejected"
        in rig.page("dashboard").partition("Demonstrated MTBF")[2].partition("Projected MTBF")[0]
    )


def test_every_fit_is_stored_and_shown(rig):
    """Seo, Yoon, Lee and Um publish β 0.5629 and 296.1 h."""
    rig.run([30, 60, 100, 150, 300, 600, 750, 1000, 1200], 1500)
    fits = rig.judged().assessment.estimates["fits"]
    assert [(fit["termination"], fit["estimator"], fit["end_time"]) for fit in fits] == [
        ("time", "mle", 1500), ("time", "unbiased", 1500),
        ("failure", "mle", 1200), ("failure", "unbiased", 1200),
    ]  # fmt: skip
    assert "Now Maximum likelihood 0.5629 0.29–0.90 0.1467 296.1 h" in rig.page("estimates")
