"""A file that comes twice adds nothing, and one that has grown adds what is new."""

import pytest

from ...rig import edit
from .sheets import asked, day, live, load, notes, problems, stored, undo

LOG = "Unit,Hours,Description\nX,5,Leak\nX,20,Fuse\nX,20,Fuse\n"


def test_identical_rows_are_two_failures_and_the_file_adds_them_once(rig):
    assert stored(rig, LOG) == {"failure": 3, "unit": 1}
    assert stored(rig, LOG) == {}
    assert stored(rig, LOG.replace(",", ";").encode("utf-16")) == {}


@pytest.mark.parametrize(
    ("first", "more", "meters"),
    [
        (LOG, "X,20,Fuse\nX,60,Belt\n", [5, 20, 20, 20, 60]),
        ("Gap\n5\n15\n", "0\n40\n", [5, 20, 20, 60]),
        ("Meter,Event\n480,F\n0,New meter\n30,F\n", "50,F\n", [480, 30, 50]),
    ],
)
def test_the_same_log_with_new_rows_at_its_end(rig, first, more, meters):
    load(rig, first)
    load(rig, first + more)
    assert live(rig.system.failure_set, "meter") == meters


@pytest.mark.parametrize(
    ("first", "later"), [("Gap\n5\n15\n", "Gap\n40\n7\n"), ("T,FC\n100,2\n", "T,FC\n200,3\n300,1\n")]
)
def test_a_later_part_that_counts_from_the_start_cannot_come_alone(rig, first, later):
    load(rig, first)
    assert "whole log" in problems(rig, later)[0][2]


def test_corrections_do_not_bring_the_mistakes_back(rig):
    load(rig, LOG)
    first, second, _third = rig.system.failure_set.order_by("number")
    edit(first, meter=6, description="Oil leak")
    second.set_voided(True, "Entered twice")
    edit(first.unit, serial="X-001")
    job = load(rig, LOG)
    assert (job.preview["records"], job.preview["repeated"]) == ([], 3)
    assert "have been voided" in notes(job)


@pytest.mark.parametrize(("answer", "count"), [("same", 2), ("new", 3)])
def test_a_row_that_only_resembles_a_crews_report_is_asked_about(rig, answer, count):
    rig.fail(100, 10.3)
    sheet = f"Date,Hours,Description\n{day(rig, 10.3, '%Y-%m-%d')},100,Stopped\n{day(rig, 20)},200,Leak\n"
    assert asked(rig, sheet) == ["repeats"]
    load(rig, sheet, repeats=answer)
    assert rig.system.failure_set.count() == count


def test_a_file_can_come_again_once_it_is_undone(rig):
    undo(rig, load(rig, LOG))
    assert stored(rig, LOG) == {"failure": 3, "unit": 1}
    assert live(rig.system.failure_set, "number") == [4, 5, 6]


def test_a_meter_that_was_corrected_in_the_file_is_asked_about(rig):
    load(rig, f"Date,Hours,Description\n{day(rig, 10)},100,Leak\n")
    corrected = f"Date,Hours,Description\n{day(rig, 10)},101,Leak\n{day(rig, 20)},200,Leak\n"
    assert asked(rig, corrected) == ["repeats"]
    load(rig, corrected, repeats="same")
    assert live(rig.system.failure_set, "meter") == [100, 200]
