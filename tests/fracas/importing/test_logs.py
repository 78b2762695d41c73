"""Failures, counts and readings: what they become, and the rules that they are held to."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fracas import history
from fracas.models import Notice, Subsystem

from ...rig import OneShotRig, edit, fresh
from ..reading.logs import workbook
from .sheets import asked, attempt, day, live, load, notes, problems, stored, undo


def test_the_failure_free_tail_counts(rig):
    load(rig, "Hours\n90\n10\n40\n", end=300.0)
    rig.judged()
    assessment = rig.requirement.assessment_set.first()
    assert (assessment.test_time, round(assessment.demonstrated_mtbf, 2)) == (300, 220.67)


@pytest.mark.parametrize(
    ("sheet", "test_time", "times"),
    [
        ("Unit,Hours,Event\nX,50,F\nX,100,End\nY,400,End\n", 500, [100]),
        ("Unit,Hours,Event\nX,100,Start\nX,150,F\nX,180,F\n", 80, [50, 80]),
        ("Meter,Event\n480,F\n500,Reading\n0,New meter\n30,F\n", 530, [480, 530]),
        ("Hours\n0\n10\n40\n", 40, [0, 10, 40]),
        ("Hours,Failure_Count\n10,1\n40,2\n90,3\n", 90, [10, 40, 90]),
        ("Gap\n10\n0\n30\n", 40, [10, 10, 40]),
        ("Unit,Cumulative hours\nX,10\nY,40\nX,90\n", 90, [10, 40, 90]),
        (
            "Unit,Date,Meter,Event\nX,2024-01-01,480,F\nX,2024-01-09,5,New meter\nX,2024-01-09,15,F\n",
            490,
            [480, 490],
        ),
    ],
)
def test_the_clock(rig, sheet, test_time, times):
    load(rig, sheet)
    record = rig.record()
    assert (record.now, record.reported.times.tolist()) == (test_time, times)
    for each in [*rig.system.unit_set.all(), *rig.system.reading_set.all(), *rig.system.failure_set.all()]:
        each.save()  # the forms' rules accept it
    assert rig.record().now == test_time


@pytest.mark.parametrize(
    "sheet",
    [
        "T,FC,CFC\n100,2,2\n200,0,2\n300,1,3\n",
        "Hours,Failures\n100,2\n200,0\n300,1\n",
        "Hours,Cumulative failures\n100,2\n200,2\n300,3\n",
        "Interval Start,Interval End,Fixes\n0,100,2\n100,200,0\n200,300,1\n",
        "Time at End of Interval,Failures in Interval\n300,1\n200,0\n100,2\n",
    ],
)
def test_grouped_counts(rig, sheet):
    load(rig, sheet)
    assert live(rig.system.reading_set, "meter") == [100, 200, 300]
    assert live(rig.system.failure_set, "since_meter", "meter") == [(0, 100), (0, 100), (200, 300)]
    assert stored(rig, sheet) == {}


def test_counts_that_contradict_their_running_total(rig):
    assert "adds up to 3" in problems(rig, "T,FC,CFC\n100,2,2\n300,1,4\n")[0][2]


def test_every_field_of_a_report_with_its_history(rig):
    engine = rig.add(Subsystem, name="Engine")
    fuel = rig.add(Subsystem, name="Fuel", parent=engine)
    load(
        rig,
        "Hours,Description,Subsystem,Part,Severity,Relevant?,Charged to,Repair time,Repair,Mode,Class,FEF\n"
        "10,=Leak,fuel,P-1,SA,yes,HW,1:30,New seal,Seal,B,80%\n"
        "20,Dent,Hull › Door,,NEFF,no,,,,,,\n"
        "30,,,,EFF,yes,,,,seal,,\n",
    )
    first, second, third = rig.system.failure_set.order_by("number")
    assert (first.description, first.subsystem, first.part, first.repair_hours) == ("=Leak", fuel, "P-1", 1.5)
    assert (first.score, first.severity, first.charged_to) == ("relevant", "critical", "hardware")
    assert (first.mode.classification, first.mode.effectiveness, first.mode) == ("BD", 0.8, third.mode)
    assert (second.score, str(second.subsystem)) == ("not_relevant", "Hull › Door")
    assert (third.score, third.severity, third.reported_severity) == ("unscored", "", "major")
    (entry,) = history.entries(second)
    assert (entry.who, entry.reason) == ("engineer", "Imported from log.csv, row 3")
    for each in (first, second, third, first.mode, second.subsystem):
        each.save()


def test_reliasoft_modes_are_numbered_within_their_class(rig):
    sheet = "Time to Event,Classification,Mode\n10,BC,1\n20,BD,1\n30,A,\n40,BD,1\n"
    assert asked(rig, sheet) == ["effectiveness"]
    load(rig, sheet, effectiveness=0.7)
    assert live(rig.system.failure_set, "mode__name") == ["BC1", "BD1", None, "BD1"]
    load(rig, "BD Mode,Effectiveness Factor\n1,0.55\n")
    assert live(rig.system.mode_set, "name", "effectiveness") == [("BC1", None), ("BD1", 0.55)]


def test_a_log_does_not_reclass_a_stored_mode(rig):
    mode = rig.mode("Leak", "BD")
    assert "keep the class" in notes(load(rig, "Hours,Mode,Class\n10,leak,A\n"))
    assert (fresh(mode).classification, mode.failure_set.count()) == ("BD", 1)


@pytest.mark.parametrize(
    ("sheet", "place", "words"),
    [
        ("Hours,Mode,Class\n10,Leak,BC\n20,Leak,A\n", (3, "Class"), "Row 2 gives"),
        ("Hours,Mode,Class\n10,,BC\n", (2, "Mode"), "needs a mode"),
        ("Hours,Mode,Class,FEF\n10,Leak,BD,70\n", (2, "FEF"), "from 0 to 1"),
        ("Hours,Mode,Class,FEF\n10,Leak,A,0.5\n", (2, "FEF"), "no fix"),
        (f"Hours,Part\n10,{'x' * 201}\n", (2, "Part"), "200 characters"),
        (f"Hours,Description\n10,{'x' * 10_001}\n", (2, "Description"), "10000 characters"),
        (f"Hours,Unit\n10,{'x' * 61}\n", (2, "Unit"), "60 characters"),
        ("Hours\n2000000000\n", (2, "Hours"), "1,000,000,000"),
        ("Failure time,Date\n10,2999-01-01\n", (2, "Date"), "future"),
        ("Unit,Failure time,Date\nX,10,1899-01-01\n", (2, "Date"), "1900"),
        ("Unit,Hours,Event\nX,30,End\nX,50,Failure\n", (3, ""), "row 2 ends"),
        ("Unit,Date,Failure time\nX,2024-01-01,50\nX,2024-01-02,40\n", (3, "Failure time"), "(row 2)"),
    ],
    ids=range(12),
)
def test_the_forms_rules_hold(rig, sheet, place, words):
    ((*where, text),) = problems(rig, sheet)
    assert (tuple(where), words in text) == (place, True), text


@pytest.mark.parametrize(
    ("meter", "when", "words"), [(90, 15, "already stood at 100"), (350, 15, "only 300")]
)
def test_a_meter_cannot_run_backwards_against_the_record(rig, meter, when, words):
    rig.read(100, 10), rig.read(300, 30)
    ((row, _column, text),) = problems(rig, f"Date,Failure time\n{day(rig, when)},{meter}\n")
    assert (row, words in text) == (2, True)


RECORDS = st.lists(
    st.tuples(st.integers(1, 6), st.integers(0, 6), st.sampled_from([None, None, None, 0, 2])), max_size=4
)


@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(RECORDS, RECORDS.filter(bool))
def test_the_bulk_check_agrees_with_the_forms(rig, before, sent):
    def saved(records):
        try:
            with transaction.atomic():
                for when, meter, new in records:
                    rig.read(meter, when, new_meter=new)
        except ValidationError:
            return False
        return True

    sent = [each for each in sent if each not in before]
    with transaction.atomic():
        # One at a time, a record may be refused for want of a later one. So the forms get all, in order.
        everything = sorted(before + sent, key=lambda each: (each[0], each[2] is not None, each[1]))
        allowed = saved(everything)
        transaction.set_rollback(True)
    with transaction.atomic():
        if sent and saved(before):
            rows = "".join(
                f"{day(rig, when)},{meter},{'' if new is None else new}\n" for when, meter, new in sent
            )
            assert (attempt(rig, "When,Meter,New meter\n" + rows).state == "done") == allowed
        transaction.set_rollback(True)


def test_a_meter_that_jumps_needs_confirming(rig):
    sheet = f"When,Meter\n{day(rig, 1)},10\n{day(rig, 2)},500\n"
    assert asked(rig, sheet, kind="readings") == ["accept_jumps"]
    assert stored(rig, sheet, kind="readings", accept_jumps=True) == {"reading": 2}


def test_rows_with_no_unit_among_several_units(rig):
    rig.unit("B")
    assert asked(rig, "Hours\n10\n") == ["serial"]
    load(rig, "Hours\n10\n", serial="b")
    assert live(rig.system.failure_set, "unit__serial") == ["B"]


def test_a_start_row_enters_a_unit_that_has_no_records(rig):
    load(rig, "Unit,Date,Meter,Event\nA,2020-01-01,100,Start\nA,2020-02-01,150,F\n")
    assert (fresh(rig.a).entered_at.year, rig.record().now) == (2020, 50)


def test_a_recurrence_reopens_its_action(rig):
    action = rig.action(rig.mode("Leak"), [rig.a], 10)
    load(rig, f"Date,Hours,Mode\n{day(rig, 5)},50,Leak\n")
    assert fresh(action).state == "installed"
    load(rig, f"Date,Hours,Mode\n{day(rig, 20)},200,Leak\n")
    assert fresh(action).state == "reopened"
    assert Notice.objects.filter(user=rig.engineer, text__contains="F-2").count() == 1


def test_a_fix_and_a_phase_end_become_what_they_mean(rig):
    rig.phase(100, cap=True), rig.phase(100)
    rows = [(1, 10, "F", "Leak"), (2, 20, "I", "Leak"), (9, 90, "PH", ""), (12, 120, "F", "")]
    sheet = "Date,Hours,Event,Mode\n" + "".join(f"{day(rig, n)},{h},{e},{m}\n" for n, h, e, m in rows)
    load(rig, sheet, role="manager")
    (action,) = rig.system.correctiveaction_set.all()
    assert (action.state, live(action.installation_set, "installed_at")) == ("installed", [rig.day(2)])
    assert (rig.record().ends, rig.record().reported.phases.tolist()) == ([90], [0, 1])
    assert stored(rig, sheet, role="manager") == {}


def test_marks_that_cannot_become_anything_are_reported(rig):
    rig.phase(100)
    said = notes(load(rig, "Hours,Event,Mode\n10,F,Leak\n20,I,Leak\n90,PH,\n"))
    assert "Rows 3 mark a fix" in said
    assert "Rows 4 end a phase" in said
    assert (rig.record().ends, rig.record().now) == ([], 90)


def test_a_one_shot_system_takes_no_meters(db):
    assert "no meters" in problems(OneShotRig(), "Hours\n10\n", kind="failures")[0][2]


def test_someone_who_has_lost_the_role_stores_nothing(rig):
    edit(rig.system.member_set.get(user=rig.engineer), role="crew")
    assert "Only an engineer" in problems(rig, "Hours\n10\n")[0][2]


def test_a_slightly_fast_clock_is_read_as_now(rig):
    load(rig, f"Date,Failure time\n{(timezone.now() + timedelta(minutes=2)).isoformat()},10\n")
    assert live(rig.system.failure_set, "occurred_at")[0] <= timezone.now()


def test_intervals_with_no_counts_are_not_taken_for_failures(rig):
    assert [each[:2] for each in problems(rig, "Hours,FC\n100,\n200,\n")] == [(2, "FC"), (3, "FC")]


def test_a_start_row_still_enters_its_unit_after_an_undo(rig):
    sheet = "Unit,Meter,Event\nA,1000,Start\nA,1050,F\n"
    undo(rig, load(rig, sheet))
    load(rig, sheet)
    assert rig.record().now == 50


@pytest.mark.parametrize(
    "column", ["Repair time (min)\n10,90", "Repair time\n10,90 min", "Repair time\n10,1.5"]
)
def test_a_repair_time_is_stored_in_hours(rig, column):
    load(rig, f"Hours,{column}\n")
    assert live(rig.system.failure_set, "repair_hours") == [1.5]


def test_a_repair_time_in_days_is_refused(rig):
    assert problems(rig, "Hours,Repair time (days)\n10,2\n")[0][1] == "Repair time (days)"


@pytest.mark.parametrize("cell", ["70", "70%", 0.7])  # a workbook holds 70% as 0.7
def test_a_fix_effectiveness_in_percent(rig, cell):
    load(rig, workbook(Modes=[["Mode", "FEF (%)"], ["Leak", cell]]))
    assert live(rig.system.mode_set, "effectiveness") == [0.7]


def test_a_time_of_day_is_in_the_zone_of_its_date(rig):
    load(rig, "Unit,Date (Asia/Seoul),Time,Hours,Description\nX,2024-01-02,1:30 PM,10,Leak\n")
    assert str(live(rig.system.failure_set, "occurred_at")[0]) == "2024-01-02 04:30:00+00:00"
