"""What the dashboard says beside the verdict."""

import pytest

from fracas.models import Failure, Subsystem

from ..rig import OneShotRig, Rig, words


def test_on_track_is_qualified_while_the_target_will_probably_be_missed(rig):
    rig.radar()
    judged = rig.judged()
    assert (judged.verdict, judged.forecast["chance"] < 0.5) == ("on_track", True)
    page = rig.page("dashboard")
    assert "the target is at risk" in page
    assert "See the alternatives" in page
    assert "Target at risk" in words(rig.client("manager").get("/systems/"))

    rig.read(1490)
    assert rig.judged().forecast["chance"] > 0.5
    assert "at risk" not in rig.page("dashboard") + words(rig.client("manager").get("/systems/"))


@pytest.mark.parametrize(("fef", "warned"), [(0.5, True), (0.95, False)])
def test_a_growth_potential_below_the_target_is_flagged_with_the_share_that_gets_a_fix(rig, fef, warned):
    mode = rig.mode(effectiveness=fef)
    for meter in (100, 200, 300):
        rig.fail(meter, mode=mode)
    rig.fail(400)
    said = "growth potential is 160 h, below the target of 300 h. 75% of this period's failures"
    page = rig.page("dashboard")
    assert (said in page, "below the target" in page) == (warned, warned)


def test_a_manager_sees_what_waits_for_approval(rig):
    action = rig.action(rig.mode())
    assert "1 corrective action waits" in rig.page("dashboard")
    assert "waits" not in rig.page("dashboard", role="engineer")
    action.approve(rig.manager)
    assert "waits" not in rig.page("dashboard")


@pytest.mark.parametrize("before_the_cap", ["", "SFF"])
def test_the_best_case_in_trials_is_what_scoring_them_out_gives(db, before_the_cap):
    shots = OneShotRig()
    if before_the_cap:
        shots.phase(3, "test-find-test", cap=True)
        shots.phase(20, "test-find-test")
        shots.fire(before_the_cap)
        shots.close(0, 3.5)
    shots.fire("SFSSFSFSFF")
    promised = shots.judged().assessment.details["without_unscored"]
    assert "at least 0.725 with 80% confidence" in shots.page("dashboard")  # 0.2 to the power of 1/5
    shots.score(*Failure.objects.all(), score="not_relevant")
    assert shots.judged().assessment.estimates["current"]["demonstrated"] == promised


def test_a_falling_curve_is_shown_beside_the_plain_ratio(db):
    shots = OneShotRig()
    shots.fire("SFSSFSFSFF")
    assert "ends below successes ÷ trials, 0.5." in shots.page("dashboard")
    shots.fire("S" * 15)
    assert "ends below" not in shots.page("dashboard")


@pytest.mark.parametrize(("zone", "days"), [("UTC", 10), ("Pacific/Kiritimati", 11)])
def test_a_finished_tests_slip_is_that_of_its_last_day_in_its_own_time_zone(db, zone, days):
    rig = Rig(time_zone=zone)
    rig.plan(starts_on=rig.day(0).date(), per_month=365.25 / 12 * 10)
    rig.read(1500, 160 + (12 - rig.start.hour) / 24)  # at noon in UTC
    rig.close(0, 170)
    assert f". {days} days behind schedule" in rig.page("dashboard")


def test_a_finished_test_with_no_dates_does_not_go_on_slipping(rig):
    rig.plan(starts_on=rig.day(0).date(), per_month=300)
    rig.read(1500, None)
    rig.close(0, 150, end_test_time=1500)
    assert "schedule" not in rig.page("dashboard")


def test_subsystems_that_read_alike_have_a_bar_each(rig):
    for meter, side in enumerate(("Left", "Right"), start=1):
        pump = rig.add(Subsystem, name="Pump", parent=rig.add(Subsystem, name=side))
        rig.fail(meter, subsystem=rig.add(Subsystem, name="Seal", parent=pump))
    rig.judged()
    bars = rig.client("viewer").get(rig.url("board")).context["by_subsystem"]["data"]["values"]
    assert [bar["name"] for bar in bars] == ["Pump › Seal", "Pump › Seal (2)"]
