import pytest

from .logs import asked, notes, read, refusal, times


@pytest.mark.parametrize(
    "header",
    [
        "time",
        "Time to Event (hr)",
        "Hours of Operation",
        "System Hours",
        "Cum_ETI",
        "CumHours",
        "FT",
        "고장 시간",
        "누적시험시간",
        "가동시간（h）",
    ],
)
def test_headers_of_cumulative_times(header):
    assert times(f"{header},Repair time\n10,1\n30,2.5\n50,1\n") == ([10, 30, 50], 50)


@pytest.mark.parametrize(
    "header",
    [
        "gap",
        "TBF (h)",
        "Time between failures",
        "Inter-arrival time",
        "Hours since last failure",
        "IF",
        "고장간격",
    ],
)
def test_gaps_go_by_the_header_and_are_never_sorted(header):
    assert times(f"{header}\n30\n10\n50\n") == ([30, 40, 90], 90)


@pytest.mark.parametrize("text", ["10\n30\n50\n", "times\n10\n30\n50\n", "Hours\n30\n10\n50\n20\n70\n5\n"])
def test_gaps_or_cumulative_is_asked_where_nothing_tells(text):
    assert asked(text) == "times"


def test_times_that_add_up_past_the_end_are_not_gaps():
    assert times("Hours\n30\n10\n50\n20\n70\n5\n", end=80) == ([5, 10, 20, 30, 50, 70], 80)


@pytest.mark.parametrize(
    "text", ["No,Gap\n3,50\n2,10\n1,30\n", "Date,Gap\n2024-03-01,50\n2024-02-01,10\n2024-01-01,30\n"]
)
def test_gaps_that_are_newest_first(text):
    assert times(text) == ([30, 40, 90], 90)


def test_gaps_in_no_order_of_date_are_refused():
    assert "oldest first" in str(refusal("Date,Gap\n2024-03-01,50\n2024-01-01,10\n2024-02-01,30\n"))


def test_an_end_among_gaps():
    assert times("Gap,Event\n0.1,F\n0.2,F\n0.1,End\n") == ([0.1, 0.3], 0.4)
    assert asked("Gap,Event\n10,F\n30,F\n300,End\n") == "end"
    assert times("Gap,Event\n10,F\n30,F\n300,End\n", end=300) == ([10, 40], 300)


def test_two_time_columns_that_agree():
    assert times("IF,FT\n0,33\n30,33\n3,3\n") == ([3, 33, 33], 33)
    assert times("IF;FT\n900;900\n1.200;2100\n") == ([900, 2100], 2100)


def test_two_time_columns_that_disagree():
    text = "Hours,Odometer (km)\n10,400\n30,900\n"
    assert asked(text) == "time_column"
    assert times(text, time_column="odometer")[1] == times(text, time_column="B")[1] == 900
    assert refusal(text, time_column="Miles").answers == ("Hours", "Odometer (km)")


def test_a_time_of_day_is_not_test_time():
    assert times("Date,Time,Hours\n2024-01-01,13:45,10\n2024-01-02,08:00,30\n")[0] == [10, 30]


def test_dates_without_meters_are_refused():
    assert "no meter" in str(refusal("StartDate,Asset,Cost\n2004-07-01,A,183.05\n2005-03-20,A,407.4\n"))


def test_reliasoft_events():
    text = "Event,Time to Event\nF,10\n,20\nI,25\nQ,30\nXF,35\nPH,40\nP,45\nAP,50\n"
    assert times(text) == ([10, 20, 30, 45], 50)
    assert "not counted: 6." in notes(text)


def test_korean_events():
    assert times("고장시간,구분\n0,시작\n10,고장\n50,시험 종료\n") == ([10], 50)


def test_an_end_in_the_description():
    assert times("Hours,Description\n10,Leak\n300,End of test\n") == ([10], 300)


def test_an_unknown_event_is_asked_about():
    text = "Hours,Event\n10,Ausfall\n20,Ausfall\n50,Ende\n"
    assert (asked(text), refusal(text).row) == ("events", 2)
    assert times(text, events={"ende": "end", "*": "failure"}) == ([10, 20], 50)


@pytest.mark.parametrize("header", ["status", "c", "Event", "Censored", "fail_flag"])
def test_zero_and_one_are_never_guessed(header):
    text = f"time,{header}\n10,1\n40,1.0\n90,0\n"
    assert asked(text) == "events"
    assert times(text, events={"1": "failure"}) == times(text, events={"0": "end"}) == ([10, 40], 90)


@pytest.mark.parametrize(
    "text", ["Hours,Result\n10,Fail\n20,Pass\n", "Hours,Event\n10,Leak\n20,Fuse\n90,Done\n"]
)
def test_rows_that_may_be_no_failures_are_asked_about(text):
    assert asked(text) == "events"


def test_event_codes_under_an_unknown_header():
    assert times("Hours,Category\n10,F\n20,F\n30,Suspension\n") == ([10, 20], 30)


def test_numbered_events_are_failures():
    assert times("Event,Hours\nTIR-7,10\nTIR-9,20\nTIR-12,30\n")[0] == [10, 20, 30]


def test_a_mistyped_first_time_is_not_taken_for_a_header():
    assert "1O" in str(refusal("1O\n20\n30\n40\n50\n60\n"))


def test_durations_under_a_day():
    assert times("Hours\n10:30\n20:15\n")[0] == [10.5, 20.25]


def test_a_workflow_status_is_no_event():
    text = "Hours,Status\n10,Closed\n40,Open\n"
    assert times(text)[0] == [10, 40]
    assert "not used: Status" in notes(text)


@pytest.mark.parametrize("header", ["Failure_Count", "누적고장수", "n", "FN"])
def test_a_running_number_is_not_summed(header):
    assert times(f"Hours,{header}\n10,1\n40,2\n90,3\n")[0] == [10, 40, 90]


def test_jmp_counts_and_their_closing_zero():
    assert times("Hours,Fixes\n10,1\n40,2\n90,0\n") == ([10, 40, 40], 90)


@pytest.mark.parametrize("count", ["-1", "1.5", ""])
def test_a_nonsense_count(count):
    assert refusal(f"Hours,Failures\n10,1\n40,{count}\n").row == 3


def test_a_count_past_the_limit():
    assert "limit" in str(refusal("Hours,Fixes\n10,1000000000\n"))


def test_an_unscored_failure_counts():
    log = read("Hours,Relevant?\n10,Yes\n20,\n30,No\n")
    assert (len(log.units[0].failures), log.units[0].test_time) == (2, 30)


def test_counts_by_interval_have_their_windows():
    (unit,) = read("T,FC,CFC\n1,0,0\n3,2,2\n7,1,3\n").units
    assert [(unit.test_times[n], unit.window(n)) for n in unit.failures] == [(3, 2), (3, 2), (7, 4)]


def test_a_running_total_cannot_fall():
    assert refusal("Hours,Cumulative failures\n100,4\n200,9\n300,7\n").row == 4


def test_numbers_that_may_run_or_count_are_asked_about():
    text = "Hours,Failures\n10,1\n20,2\n30,4\n"
    assert asked(text) == "counts"
    assert (len(times(text, counts="running")[0]), len(times(text, counts="intervals")[0])) == (3, 7)


def test_calendar_time_counts_from_the_first_row():
    assert times("Date,Cost\n2024-01-11,5\n2024-01-01,7\n2024-02-01 12:00,1\n", calendar=True)[0] == [
        0,
        10,
        31.5,
    ]


def test_marks_that_the_assessment_cannot_use_are_reported():
    said = notes("Event,Time to Event\nF,10\nI,25\nPH,40\n")
    assert "had run: 3." in said
    assert "counts as one: 4." in said


@pytest.mark.parametrize("counts", [(3, 2, 1), (2, 3, 1), (2, 1, 3)])
def test_counts_that_only_happen_to_be_one_two_and_three(counts):
    text = "Hours,Failures\n100,{}\n200,{}\n300,{}\n".format(*counts)
    assert asked(text) == "counts"
    assert len(times(text, counts="intervals")[0]) == 6


@pytest.mark.parametrize("rows", ["90,3\n40,2\n10,1\n", "40,2\n90,3\n10,1\n"])
def test_a_running_number_follows_the_times_in_any_order(rows):
    assert times("Hours,Failures\n" + rows)[0] == [10, 40, 90]


def test_a_fix_within_an_interval_does_not_shorten_it():
    (unit,) = read("Event,T,FC\nF,100,2\nI,150,0\nF,200,1\n").units
    assert [unit.window(n) for n in unit.failures] == [100, 100, 100]


def test_a_pass_is_not_taken_for_a_performance_failure():
    text = "Hours,Result\n10,P\n20,F\n30,P\n"
    assert asked(text) == "events"
    assert times(text, events={"P": "reading"}) == ([20], 30)


def test_a_repair_beside_failures_may_be_no_failure_of_its_own():
    text = "Hours,Event\n10,Failure\n10,Repair\n30,Failure\n30,Repair\n"
    assert asked(text) == "events"
    assert times(text, events={"repair": "reading"})[0] == [10, 30]


@pytest.mark.parametrize(
    "text",
    [
        "Vehicle,Odometer,Item\nV1,100,Pump\nV1,200,Belt\nV1,300,Fuse\n",
        "Unit,Meter,Part number,Serial number\nV1,100,P-1,S7\nV1,200,P-2,S8\nV1,300,P-1,S9\n",
    ],
)
def test_failed_parts_are_not_taken_for_units(text):
    assert times(text) == ([100, 200, 300], 300)


def test_items_alone_may_share_one_meter():
    assert asked("Odometer,Item\n100,Pump\n200,Belt\n300,Fuse\n") == "clock"


def test_calendar_time_takes_the_time_of_day():
    text = "Date,Time\n2024-01-01,06:00\n2024-01-02,18:00\n2024-01-02,12:00\n"
    assert times(text, calendar=True)[0] == [0, 1.25, 1.5]


def test_calendar_time_of_a_unit_that_is_named_once():
    assert times("Unit,Date\nA,2024-01-01\n,2024-01-11\n,2024-01-31\n", calendar=True)[0] == [0, 10, 30]


def test_gaps_of_one_day_are_ordered_by_the_time_of_day():
    text = "Date,Time,Gap\n2024-01-01,18:00,5\n2024-01-01,12:00,1\n2024-01-01,9:00 AM,3\n"
    assert times(text)[0] == [3, 4, 9]
