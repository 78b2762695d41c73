"""What changed since the last report. Under test-find-test the MTBF is time ÷ failures, to check by eye."""

import pytest

from fracas.models import Requirement

from ...rig import OneShotRig, edit
from .reports import drafted, issued, prose, table

pytestmark = pytest.mark.usefixtures("unprinted")
MOVED = "What moved the demonstrated MTBF"


@pytest.fixture
def reported(rig, unprinted):
    """Five failures in 500 h."""
    rig.phase(5000, "test-find-test", cap=True)
    rig.run([50, 100, 200, 300, 400], 500)
    issued(rig, 50)
    return rig


def failure(rig, number):
    return rig.system.failure_set.get(number=number)


def test_the_change_is_split_and_rescoring_is_on_page_one(reported):
    rig = reported
    rig.score(failure(rig, 1), score="not_relevant")
    rig.run([600, 700], 900)
    rig.score(rig.fail(800), score="not_relevant")
    edition, _figures = drafted(rig)
    assert table(edition, MOVED) == [
        ["As last reported", "", "100 h"],
        ["Rescoring of earlier failures", "+25 h", "125 h"],
        ["New test time", "+100 h", "225 h"],
        ["New failures", "−75 h", "150 h"],
        ["In all", "+50 h", "150 h"],
    ]
    assert "Rescoring since report 1 has raised the demonstrated figure, from 128.6 h" in prose(
        edition.document.front
    )
    said = prose(edition.document.blocks())
    assert "Had no new failure been scored out or voided, the demonstrated figure would be 128.6 h" in said
    assert table(edition, "Earlier failures scored differently")[0][:3] == ["F-1", "Unscored", "Not relevant"]


def test_a_verdict_that_rescoring_has_changed_says_so_on_page_one(rig):
    rig.radar()
    ninth = rig.fail(1200)
    assert issued(rig).verdict == "extend"
    rig.score(ninth, score="not_relevant")
    rig.read(1200, 121)
    said = prose(drafted(rig)[0].document.front)
    assert "Had nothing been rescored since report 1, the verdict would be Extend." in said


def test_a_lowered_target_is_on_page_one(reported):
    edit(reported.requirement, target_mtbf=90)
    assert "The target has been lowered since report 1, from 300 h." in prose(
        drafted(reported)[0].document.front
    )


def void(rig):
    failure(rig, 2).set_voided(True, "Twice", rig.engineer)


def raise_the_bar(rig):
    rig.score(failure(rig, 2), severity="minor")
    edit(rig.requirement, lowest_severity="major")


def redate(rig):
    edit(failure(rig, 5), meter=600, occurred_at=rig.day(60))


@pytest.mark.parametrize("recount", [void, raise_the_bar, redate])
def test_every_way_of_recounting_shows_as_rescoring(reported, recount):
    recount(reported)
    rows = table(drafted(reported, 55)[0], MOVED)
    assert [row[1] for row in rows[1:]] == ["+25 h", "0 h", "0 h", "+25 h"]


def test_a_corrected_meter_is_not_new_test_time(reported):
    edit(reported.system.reading_set.get(), meter=550)
    edition, _figures = drafted(reported)
    assert [row[1] for row in table(edition, MOVED)[1:]] == ["0 h", "+10 h", "0 h", "0 h", "+10 h"]
    assert "Rescoring" not in prose(edition.document.front)


def test_after_a_cap_the_steps_still_add_up(reported):
    rig = reported
    rig.phase(5000, "test-find-test")
    rig.close(0, 52)
    rig.run([700, 800], 1100)
    edition, figures = drafted(rig)
    assert [row[1:] for row in table(edition, MOVED)[2:]] == [["–", "–"], *[["+200 h", "300 h"]] * 2]
    assert figures["cases"][0]["change"]["new_period"]


def test_it_compares_with_the_last_issued_report_that_is_no_later(reported):
    rig = reported
    assert "No report has been issued for this cut-off" in prose(drafted(rig, 40)[0].document.blocks())
    rig.read(1000)
    issued(rig)
    issued(rig, 45)
    rig.add(Requirement, name="Aborts", target_mtbf=500)
    said = prose(drafted(rig)[0].document.blocks())
    assert "The last report is number 2" in said
    assert "This requirement is new since the last report." in said


def test_a_one_shot_systems_change_is_in_reliability(db):
    rig = OneShotRig()
    rig.phase(50, "test-find-test")
    rig.fire("FFSSS")
    issued(rig, 5)
    rig.score(failure(rig, 1), score="not_relevant")  # which makes its trial no test
    rig.fire("SSFSSS")
    assert [row[1:] for row in table(drafted(rig)[0], "What moved the demonstrated reliability")] == [
        ["", "0.6"],
        ["+0.15", "0.75"],
        ["+0.15", "0.9"],
        ["−0.1", "0.8"],
        ["+0.2", "0.8"],
    ]


def test_a_voided_failure_is_counted_again_without_its_mistyped_meter(reported):
    rig = reported
    old = rig.fail(5100, 600)
    issued(rig, 601)
    old.set_voided(True, "Mistyped", rig.engineer)
    rig.fail(5500, 602).set_voided(True, "Mistyped", rig.engineer)
    rig.read(600, 603)
    said = prose(drafted(rig)[0].document.blocks())
    assert "Had nothing been rescored, the demonstrated figure would be 100 h" in said
    assert "Had no new failure been scored out or voided, the demonstrated figure would be 100 h" in said
    assert "the verdict would be" not in said


def test_voiding_a_failed_trial_is_rescoring_on_page_one(db):
    rig = OneShotRig()
    rig.phase(50, "test-find-test")
    first, *_rest = rig.fire("FFSSS")
    issued(rig, 5)
    first.set_voided(True, "Range fault", rig.engineer)
    assert "has raised the demonstrated figure, from 0.6." in prose(drafted(rig)[0].document.front)


def test_voiding_a_failure_and_then_its_unit_is_rescoring_on_page_one(reported):
    rig, unit = reported, reported.unit("B")
    only = rig.fail(40, unit=unit)
    issued(rig, 50)
    for record in (only, unit):
        record.set_voided(True, "Not a test article", rig.engineer)
    assert "has raised the demonstrated figure, from 90 h." in prose(drafted(rig)[0].document.front)
