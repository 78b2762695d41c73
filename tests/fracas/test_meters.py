from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from fracas import meters
from fracas.models import Reading
from fracas.usage import usage

from ..rig import Rig, edit, fresh


def standing(rig):
    return {each.unit.serial: (each.meter, each.test_time) for each in usage(rig.system)}


def test_a_lower_meter_is_refused_and_the_message_asks_when(rig):
    rig.read(100, 10)
    with pytest.raises(ValidationError, match=r"already stood at 100 h.*say when it happened") as refusal:
        rig.fail(90, 11)
    assert list(refusal.value.message_dict) == ["meter"]


def test_a_late_report_with_its_own_time_is_welcome_between_its_neighbours(rig):
    rig.read(100, 10)
    rig.read(200, 20)
    rig.fail(150, 15)
    with pytest.raises(ValidationError, match="later, A stood at only 150 h"):
        rig.fail(160, 12)
    assert standing(rig) == {"A": (200, 200)}


def test_an_edit_is_checked_as_an_entry_is(rig):
    _, second, _ = (rig.read(meter) for meter in (100, 200, 300))
    with pytest.raises(ValidationError, match="stood at only 300 h"):
        edit(second, meter=350)
    assert edit(fresh(second), meter=250).meter == 250


def test_records_at_one_instant_may_come_in_any_order(rig):
    rig.fail(20, 5)
    rig.fail(10, 5)
    rig.fail(10, 5)
    assert standing(rig) == {"A": (20, 20)}


def test_a_voided_record_binds_nothing_and_is_checked_on_restoring(rig):
    typo = rig.read(1000, 10)
    typo.set_voided(True, "Mistyped")
    rig.read(110, 11)
    with pytest.raises(ValidationError, match="backwards"):
        typo.set_voided(False, "It was right")
    assert standing(rig) == {"A": (110, 110)}


def test_an_undated_record_holds_up_later_meters_but_not_other_undated_ones(rig):
    rig.fail(400, None)
    rig.fail(100, None)
    assert standing(rig) == {"A": (400, 400)}
    with pytest.raises(ValidationError, match="already stood at 400 h"):
        rig.add(Reading, unit=rig.a, meter=350, occurred_at=timezone.now())


@pytest.mark.parametrize("meter", [-5, float("inf"), float("nan"), 2e9, None])
def test_nonsense_is_refused(rig, meter):
    with pytest.raises(ValidationError) as refusal:
        rig.read(meter, 1)
    assert "meter" in refusal.value.message_dict


def test_the_future_is_refused_but_a_fast_clock_is_read_as_now(rig):
    with pytest.raises(ValidationError, match="in the future"):
        rig.read(10, 1001)
    reading = rig.add(Reading, unit=rig.a, meter=10, occurred_at=timezone.now() + timedelta(minutes=2))
    assert reading.occurred_at <= timezone.now()


class TestEntry:
    def test_nothing_comes_before_or_below_it(self, rig):
        late = rig.unit("B", meter=100, day=50)
        with pytest.raises(ValidationError, match="entered the test on"):
            rig.fail(150, 40, late)
        with pytest.raises(ValidationError, match="already stood at 100 h"):
            rig.fail(50, 60, late)

    @pytest.mark.parametrize(
        ("change", "cause"),
        [({"entry_meter": 150}, "later record at 100 h"), ({"voided": True}, "Take it off test")],
    )
    def test_it_cannot_be_edited_past_the_records(self, rig, change, cause):
        rig.read(100)
        with pytest.raises(ValidationError, match=cause):
            edit(rig.a, **change)

    def test_nor_can_its_date(self, rig):
        rig.read(100, 10)
        with pytest.raises(ValidationError, match="earlier record"):
            edit(rig.a, entered_at=rig.day(11))


class TestReplacement:
    @pytest.fixture
    def replaced(self, rig):
        rig.read(480, 48)
        replacement = rig.read(500, 50, new_meter=0)
        rig.read(30, 53)
        return replacement

    def test_test_time_carries_across(self, rig, replaced):
        assert standing(rig) == {"A": (30, 530)}
        assert rig.record().now == 530

    def test_the_new_meter_is_the_last_one_at_once(self, rig):
        rig.read(500, 50, new_meter=7)
        assert standing(rig) == {"A": (7, 500)}

    def test_late_reports_go_on_the_meter_of_their_time(self, rig, replaced):
        rig.fail(490, 49)
        rig.fail(10, 51)
        assert rig.record().reported.times.tolist() == [490, 510]
        with pytest.raises(ValidationError, match="stood at only 500 h"):
            rig.fail(505, 49.5)

    @pytest.mark.parametrize(
        "change", [{"voided": True}, {"new_meter": None}, {"new_meter": 40}, {"meter": 470}]
    )
    def test_no_edit_leaves_the_meter_running_backwards(self, rig, replaced, change):
        with pytest.raises(ValidationError):
            edit(replaced, **change)
        assert rig.record().now == 530

    @pytest.mark.parametrize("day", [47, 54])
    def test_it_cannot_be_moved_across_a_reading(self, rig, replaced, day):
        with pytest.raises(ValidationError):
            edit(replaced, occurred_at=rig.day(day))
        assert edit(fresh(replaced), occurred_at=rig.day(52), new_meter=5).pk
        assert rig.record().now == 525

    def test_one_entered_by_mistake_can_be_voided(self, rig):
        rig.read(480, 48)
        rig.read(500, 50, new_meter=0).set_voided(True, "Wrong unit")
        assert standing(rig) == {"A": (480, 480)}


class TestCountedFailures:
    def test_their_window_follows_a_corrected_entry(self, rig):
        early, late = rig.fail(1000, 5, since_meter=0), rig.fail(1050, 10, since_meter=0)
        edit(rig.a, entry_meter=1000)
        assert [fresh(each).since_meter for each in (early, late)] == [None, 1000]
        assert "corrected" in late.history.first().history_change_reason

    def test_their_window_stays_on_a_corrected_replacement(self, rig):
        replacement = rig.read(500, 50, new_meter=0)
        rig.fail(130, 60, since_meter=0)
        edit(replacement, new_meter=100)
        reported = rig.record().reported
        assert (reported.earliest.tolist(), reported.times.tolist()) == ([500], [530])


@pytest.mark.parametrize(
    ("settings", "meter", "doubted"),
    [
        ({}, 124, False),
        ({}, 126, True),
        ({"life_unit": "km"}, 9000, False),
        ({"life_unit": "km", "top_pace": 60}, 1500, False),
        ({"life_unit": "km", "top_pace": 60}, 1600, True),
    ],
)
def test_a_jump_is_more_than_the_time_allows(db, settings, meter, doubted):
    rig = Rig(**settings)
    rig.read(100, 10)
    reading = Reading(system=rig.system, unit=rig.a, meter=meter, occurred_at=rig.day(11))
    assert bool(meters.jump(reading)) == doubted


def test_only_a_unit_on_a_running_test_goes_silent(db):
    rig = Rig(silent_after=7)
    rig.phase(100)
    rig.unit("off", on_test=False)
    rig.read(5, 995, rig.unit("read"))
    assert [each.unit.serial for each in usage(rig.system) if each.silent] == ["A"]
    rig.close(0, 996)
    assert not any(each.silent for each in usage(rig.system))


def test_the_life_unit_is_never_converted(rig):
    edit(rig.system, life_unit="km")
    rig.read(300)
    with pytest.raises(ValidationError, match="never converted"):
        edit(rig.system, life_unit="hours")
    assert "300 km" in rig.page("units")
