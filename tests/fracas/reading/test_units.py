import pytest

from .logs import asked, notes, read, refusal, times


def lengths(text, **choices):
    return {unit.name: unit.test_time for unit in read(text, **choices).units}


def test_a_unit_that_joins_late():
    assert times("Meter,Event\n100,Start\n150,Failure\n180,Failure\n") == ([50, 80], 80)


def test_a_chosen_end_is_on_the_scale_of_the_column():
    assert times("Meter,Event\n100.1,Start\n150.3,Failure\n", end=200.2) == ([50.2], 100.1)


def test_a_chosen_end_replaces_the_files():
    text = "Hours,Event\n10,F\n50,End\n"
    assert times(text, end=40) == ([10], 40)
    assert "replaces the one in row 3" in notes(text, end=40)
    assert refusal(text, end=5).row == 2


@pytest.mark.parametrize("later", ["A,50,Failure", "A,50,End", "A,50,Start"])
def test_contradictory_ends_name_both_rows(later):
    error = refusal(f"Unit,Hours,Event\nA,30,End\n{later}\n")
    assert (error.row, error.values["other_row"]) == (3, 2)


def test_a_replaced_meter():
    assert times("Meter,Event\n480,F\n500,Reading\n0,New meter\n30,F\n") == ([480, 530], 530)


def test_a_meter_that_falls_with_no_reason_is_not_sorted():
    error = refusal("Meter\n480\n500\n0\n30\n")
    assert (error.row, error.choice) == (4, "times")


def test_a_meter_that_runs_backwards_by_date():
    error = refusal("Date,Meter\n2024-01-01,100\n2024-01-02,350\n2024-01-03,300\n")
    assert (error.row, error.values["other_row"]) == (4, 3)


def test_a_late_report_with_its_own_date():
    assert times("Date,Meter\n2024-01-01,100\n2024-01-03,300\n2024-01-02,200\n")[0] == [100, 200, 300]


def test_a_suspension_is_not_taken_for_a_start():
    text = "Unit,Meter,Event\nA,50,F\nB,400,S\n"
    assert asked(text) == "events"
    assert lengths(text, events={"S": "end"}) == {"A": 50, "B": 400}


@pytest.mark.parametrize("header", ["Unit,Hours,Event\n", "Lorry,Hours,Event\n", "id,time,status\n", ""])
def test_units_with_their_own_ends(header):
    assert lengths(header + "A,50,F\nA,60,F\nA,100,End\nB,400,End\n") == {"A": 100, "B": 400}


def test_one_unit_in_two_spellings():
    log = "Unit,Meter\nab-1,10\nAB-1 ,20\nab1,5\n"
    assert lengths(log, similar_units="different") == {"ab-1": 20, "ab1": 5}


def test_units_with_no_ends_are_asked_about():
    text = "LRU,Cum_ETI,Failure_Count\nG1,5,1\nG1,80,2\nG2,12,1\nG2,60,2\n"
    assert asked(text) == "clock"
    assert times(text, unit="g2") == ([12, 60], 60)
    assert times(text, clock="shared") == ([5, 12, 60, 80], 80)
    assert lengths(text, clock="own") == {"G1": 80, "G2": 60}
    assert lengths(text, clock="own", end=100) == {"G1": 100, "G2": 100}
    assert refusal(text, unit="G3").answers == ("G1", "G2")


def test_cumulative_times_in_order_are_the_whole_tests():
    text = "Cumulative Time,Failed Unit ID\n10,A\n40,B\n90,A\n"
    assert times(text, end=300) == ([10, 40, 90], 300)
    assert "whole test" in notes(text)


def test_a_row_with_no_unit_among_several():
    assert refusal("Unit,Meter\nA,10\n,20\nB,30\n").row == 3


def test_no_end_can_be_chosen_when_each_unit_has_one():
    assert "own end" in str(refusal("Unit,Hours,Event\nA,100,End\nB,400,End\n", end=500))


def test_dates_that_decide_the_clock_must_be_unambiguous():
    text = "Unit,Date,Meter,Event\nA,1/1/24,0,S\nA,2/3/24,50,F\nB,1/1/24,0,S\nB,4/5/24,90,E\n"
    assert "day first or month first" in str(refusal(text))
