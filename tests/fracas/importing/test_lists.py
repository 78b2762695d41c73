"""Sheets of trials, modes and actions."""

import pytest

from ...rig import OneShotRig, edit, fresh
from .sheets import asked, day, live, load, notes, problems, stored


@pytest.fixture
def shots(db):
    return OneShotRig()


@pytest.mark.parametrize(
    "sheet",
    [
        "Result\nF\nS\nF\nS\nS\n",
        "Flight tests\n\nNo,Outcome\n5,hit\n4,hit\n3,miss\n2,hit\n1,miss\n",
        "회차,결과\n1,실패\n2,성공\n3,실패\n4,성공\n5,성공\n".encode("cp949"),
        "Date,Outcome\n2024-01-03,pass\n2024-01-02,pass\n2024-01-02,fail\n2024-01-01,pass\n2024-01-01,fail\n",
        "Cumulative trials,Failures in interval\n1,1\n2,0\n3,1\n5,0\n",
        "Outcome\nF\nS\nNo test\nF\nS\nS\n",
    ],
    ids=range(6),
)
def test_trials_keep_their_order(shots, sheet):
    load(shots, sheet)
    record = shots.record()
    assert (record.now, record.programme(shots.requirement).failures.times.tolist()) == (5, [1, 3])
    assert stored(shots, sheet) == {}
    for each in [*shots.system.trial_set.all(), *shots.system.failure_set.all()]:
        each.save()  # the forms' rules accept it


def test_groups_with_configurations_and_modes(shots):
    load(shots, "Configuration,Trials,Failures,Mode,Description\nMk1,14,2,Fuze,Dud\nMk2,19,0,,All hit\n")
    assert live(shots.system.trial_set, "unit__serial", "count", "notes") == [
        ("Mk1", 14, ""),
        ("Mk2", 19, "All hit"),
    ]
    assert (
        live(shots.system.failure_set, "trial__number", "mode__name", "description")
        == [(1, "Fuze", "Dud")] * 2
    )


def test_zero_and_one_are_never_guessed(shots):
    assert asked(shots, "Result\n1\n0\n0\n") == ["events", "events"]
    assert stored(shots, "Result\n1\n0\n0\n", events={"1": "success"}) == {"trial": 3, "failure": 2}


@pytest.mark.parametrize(
    "sheet",
    ["Trials,Failures\n3,4\n", "Trials,Outcome\n3,F\n", "Trials,Failures\n0,0\n", "Outcome,Failures\nS,1\n"],
)
def test_a_row_that_contradicts_itself(shots, sheet):
    assert [row for row, _column, _text in problems(shots, sheet)] == [2]


@pytest.mark.parametrize(("answer", "count"), [("same", 3), ("new", 5)])
def test_trials_with_nothing_to_tell_them_by_are_asked_about(shots, answer, count):
    load(shots, "Result\nS\nF\n")
    assert asked(shots, "Result\nS\nF\nS\n") == ["repeats"]
    load(shots, "Result\nS\nF\nS\n", repeats=answer)
    load(shots, "Result\nS\nF\nS\n", repeats=answer)
    assert shots.system.trial_set.count() == count


MODES = "Pump\nName,Class,Fix effectiveness (FEF),Root cause,Subsystem\nWear,A,,,\nLeak,BD,0.6,Seal,Pump\n"


def test_modes_are_added_or_brought_up_to_date(rig):
    leak = rig.mode("leak", "A")
    job = load(rig, MODES)
    assert live(rig.system.mode_set, "number", "name", "classification") == [
        (1, "leak", "BD"),
        (2, "Wear", "A"),
    ]
    assert (fresh(leak).root_cause, fresh(leak).subsystem.name, len(job.preview["edits"])) == (
        "Seal",
        "Pump",
        1,
    )
    assert (stored(rig, MODES), fresh(leak).version) == ({}, 2)


def actions(rig):
    return (
        "Mode,Corrective action,Owner,Due date,Status,Installed on,Installed,Verification\n"
        "Leak,New seal,crew,2030-01-31,Open,,,\n"
        f"Leak,New hose,Somebody,,Closed,A,{day(rig, 10)},500 h clean\n"
        f"Wear,Harden,,,Verified,A,{day(rig, 10)},\n"
        "Wear,Grease,,,Installed,,,\n"
    )


def test_actions_go_as_far_as_their_rows_bear_out(rig):
    said = notes(load(rig, actions(rig), role="manager"))
    assert live(rig.system.correctiveaction_set, "state", "owner__username") == [
        ("proposed", "crew"),
        ("closed", "manager"),
        ("installed", "manager"),
        ("approved", "manager"),
    ]
    assert all(words in said for words in ("as installed: 4", "as approved: 5", "yours: 3, 4, 5"))
    assert rig.system.correctiveaction_set.get(state="closed").days_open is None
    for each in [*rig.system.correctiveaction_set.all(), *rig.system.installation_set.all()]:
        each.save()
    assert stored(rig, actions(rig)) == {}


def test_an_engineer_cannot_approve_by_importing(rig):
    assert "Only a manager" in notes(load(rig, actions(rig)))
    assert set(live(rig.system.correctiveaction_set, "state")) == {"proposed"}
    assert not rig.system.installation_set.exists()


def test_an_imported_fix_that_a_stored_failure_follows_is_reopened(rig):
    rig.fail(200, 20, mode=rig.mode("Leak"))
    load(rig, actions(rig), role="manager")
    assert rig.system.correctiveaction_set.get(title="New hose").state == "reopened"


def test_an_action_needs_its_mode_and_known_units(rig):
    found = problems(rig, "Mode,Fix,Installed on\n,New seal,\nLeak,New hose,Z\n")
    assert [each[:2] for each in found] == [(2, "Mode"), (3, "Installed on")]


def test_a_thousand_trials_are_not_read_as_one(shots):
    assert asked(shots, "Trials;Failures\n1.000;1\n") == ["decimal"]
    load(shots, "Trials;Failures\n1.000;1\n", decimal="comma")
    assert shots.record().now == 1000


@pytest.mark.parametrize(
    "sheet",
    [
        "Outcome,Failures\nSuccess,0\nNo test,0\nFailure,1\n",
        "Outcome\nS\nX\nF\n",
        "Outcome\nS\nOutcome\nF\n",
    ],
)
def test_a_no_test_is_no_success_and_no_row_is_taken_for_the_header(shots, sheet):
    load(shots, sheet)
    record = shots.record()
    assert (record.now, record.programme(shots.requirement).failures.times.tolist()) == (2, [2])


def test_a_later_part_of_a_running_total_cannot_come_alone(shots):
    header = "Cumulative trials,Failures in interval\n"
    load(shots, header + "10,2\n20,1\n")
    assert "whole log" in problems(shots, header + "35,1\n")[0][2]
    load(shots, header + "10,2\n20,1\n35,1\n", repeats="same")
    assert shots.record().now == 35


def test_a_running_total_that_starts_again_is_refused(shots):
    sheet = "Configuration,Cumulative trials,Failures in interval\nMk1,5,1\nMk1,10,1\nMk2,4,0\nMk2,12,1\n"
    assert [each[:2] for each in problems(shots, sheet)] == [(4, "Cumulative trials")]


def test_trials_beneath_a_merged_cell_go_to_no_other_configuration(shots):
    assert [row for row, *_rest in problems(shots, "Configuration,Outcome\nMk1,S\n,F\nMk2,S\n,S\n")] == [3, 5]
    load(shots, "Configuration,Outcome\nMk1,S\n,F\n")
    assert live(shots.system.trial_set, "unit__serial") == ["Mk1", "Mk1"]


@pytest.mark.parametrize("told_by", ["Serial number\n{},SN-1", "Date\n{},2024-01-31 10:00"])
def test_a_trial_whose_outcome_was_corrected_in_the_file_is_asked_about(shots, told_by):
    load(shots, "Outcome," + told_by.format("S"))
    assert asked(shots, "Outcome," + told_by.format("F")) == ["repeats"]
    assert stored(shots, "Outcome," + told_by.format("F"), repeats="same") == {}


def test_a_trial_that_a_crew_logged_that_day_is_asked_about(shots):
    edit(shots.group(1, 0), article="SN-1", occurred_at=shots.day(1).replace(hour=10))
    assert asked(shots, f"Date,Serial number,Outcome\n{day(shots, 1, '%Y-%m-%d')},SN-1,S\n") == ["repeats"]


def test_each_unit_of_a_fix_has_its_date_or_all_have_one(rig):
    rig.unit("B"), rig.unit("C")
    found = problems(
        rig, f'Mode,Fix,Installed on,Installed\nLeak,Seal,"A, B, C",{day(rig, 1)}; {day(rig, 2)}\n'
    )
    assert [each[:2] for each in found] == [(2, "Installed")]


@pytest.mark.parametrize(("header", "cell"), [("Lot", "L-7"), ("Date", "2024-01-31")])
def test_a_lot_or_a_day_does_not_tell_one_trial_from_another(shots, header, cell):
    load(shots, f"{header},Outcome\n" + f"{cell},S\n" * 2)
    more = f"{header},Outcome\n" + f"{cell},S\n" * 3
    assert asked(shots, more) == ["repeats"]
    assert stored(shots, more, repeats="new") == {"trial": 3}
