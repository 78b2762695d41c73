"""The expected values are maximum-likelihood ones: β = N/Σ ln(T/t), and MTBF = T/(Nβ)."""

import json
import subprocess
import sys

import pytest

from fracas_site.cli import main


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(text, *options, status=0):
        path = tmp_path / "log.csv"
        path.write_text(text, encoding="utf-8")
        assert main(["analyze", str(path), *options]) == status
        out, err = capsys.readouterr()
        assert not (out if status else err)
        return err if status else json.loads(out) if "--json" in options else " ".join(out.split())

    return run


def hours(*times):
    return "\n".join(map(str, ("Hours", *times)))


@pytest.mark.parametrize(
    ("times", "end", "beta", "mtbf"),
    [
        ((10, 40, 90), "300", 0.4532, 220.67),
        ((90, 10, 40), "300", 0.4532, 220.67),
        ((5, 20, 20, 60), "100", 0.5948, 42.03),
    ],
)
def test_time_terminated(analyze, times, end, beta, mtbf):
    result = analyze(hours(*times), "--end", end, "--json")
    assert (result["failures"], result["test_time"], result["termination"]) == (len(times), int(end), "time")
    assert (result["beta"], result["demonstrated_mtbf"]) == (
        pytest.approx(beta, abs=5e-5),
        pytest.approx(mtbf, abs=5e-3),
    )
    assert result["mtbf_lower"] < mtbf < result["mtbf_upper"]
    assert "verdict" not in result


def test_with_no_end_it_says_that_the_test_ends_at_the_last_failure(analyze):
    result = analyze(hours(10, 40, 90), "--json")
    assert (result["termination"], result["demonstrated_mtbf"]) == ("failure", pytest.approx(30.08, abs=5e-3))
    assert "ends at the last failure" in result["notes"][0]
    assert "ends at the last failure" in analyze(hours(10, 40, 90))


def test_gaps_or_cumulative(analyze):
    assert "--cumulative or --gaps" in analyze("10\n30\n50\n", status=2)
    assert "Beta 0.9973" in analyze("10\n30\n50\n", "--gaps")
    assert "Beta 1.4149" in analyze("10\n30\n50\n", "--cumulative")


def test_all_tied(analyze):
    result = analyze(hours(50, 50, 50), "--end", "50", "--target", "100", "--json")
    assert (result["beta"], result["demonstrated_mtbf"]) == (None, pytest.approx(50 / 3))
    assert "every failure is at the very end" in result["notes"][0]


def test_a_failure_at_time_zero_is_counted_but_not_fitted(analyze):
    result = analyze(hours(0, 10, 40), "--json")
    assert (result["failures"], result["beta"], result["demonstrated_mtbf"]) == (
        3,
        None,
        pytest.approx(40 / 3),
    )
    assert "no curve can use it: row 2" in result["notes"][1]
    assert "Beta 0.4532" in analyze(hours(0, 10, 40, 90), "--end", "300")


def test_no_failures(analyze):
    result = analyze(hours(), "--end", "500", "--json")
    assert (result["failures"], result["demonstrated_mtbf"]) == (0, None)
    assert result["mtbf_at_least"] == pytest.approx(310.67, abs=5e-3)
    assert "at least 310.7 h (80% one-sided, chi-squared)" in analyze(hours(), "--end", "500")
    assert "--end" in analyze(hours(), status=2)


def test_an_unreachable_goal(analyze):
    assert "not reached on this trend" in analyze(hours(20, 60, 100), "--target", "500")
    result = analyze(hours(20, 60, 100), "--target", "500", "--json")
    assert (result["verdict"], result["time_to_target"]) == ("redesign", None)


def test_running_on_to_the_required_end_meets_the_target(analyze):
    result = analyze(hours(10, 40, 90), "--end", "300", "--target", "240", "--json")
    assert result["verdict"] == "extend"
    assert result["time_to_target"] > result["required_end"] > 300
    later = analyze(hours(10, 40, 90), "--end", str(result["required_end"]), "--target", "240", "--json")
    assert (later["verdict"], later["required_end"], later["demonstrated_mtbf"]) == (
        "met",
        None,
        pytest.approx(240),
    )


def test_thin_data_is_judged_by_its_lower_bound(analyze):
    assert "met: the 80% lower bound" in analyze(hours(), "--end", "500", "--target", "300")
    result = analyze(hours(), "--end", "500", "--target", "300", "--confidence", "0.9", "--json")
    assert (result["verdict"], result["required_end"]) == ("extend", pytest.approx(690.78, abs=5e-3))


def test_the_trend_in_plain_words(analyze):
    assert "getting worse" in analyze(hours(60, 75, 85, 90, 95, 98), "--end", "100")
    assert "improving" in analyze(hours(1, 3, 6, 10, 20, 40), "--end", "100")


def test_a_unit_that_never_failed_adds_test_time(analyze):
    assert analyze("Unit,Hours,Event\nA,50,F\nA,100,End\nB,400,End\n", "--json")["test_time"] == 500


def test_units_side_by_side(analyze):
    units = analyze("Unit,Hours,Event\nA,10,F\nB,40,F\nC,70,F\nA,100,E\nB,100,E\nC,100,E\n", "--json")
    assert units["beta"] == pytest.approx(analyze(hours(30, 120, 210), "--end", "300", "--json")["beta"])
    assert "3 units count as running side by side" in units["notes"][0]


def test_units_by_date(analyze):
    rows = ["A,2024-01-01,0,S", "A,2024-01-06,50,F", "A,2024-01-16,150,F", "A,2024-01-21,200,E"]
    rows += ["B,2024-01-11,500,S", "B,2024-01-19,580,F", "B,2024-01-21,600,E"]
    units = analyze("\n".join(["Unit,Date,Meter,Event", *rows]), "--json")
    assert (units["clock"], units["test_time"]) == ("by_date", 300)
    assert units["beta"] == pytest.approx(analyze(hours(50, 200, 260), "--end", "300", "--json")["beta"])


def test_a_backlog_cannot_flatter(analyze):
    rows = [f"{100 * n},{'Yes' if n < 3 else ''}" for n in range(1, 11)]
    assert analyze("\n".join(["Hours,Relevant?", *rows]), "--json")["failures"] == 10


@pytest.mark.parametrize(
    ("text", "option", "value"),
    [
        ("time,status\n10,1\n90,0\n", "--event", "1=failure"),
        ("Hours;Note\n1.234;a\n", "--decimal", "comma"),
        ("Hours,Miles\n10,400\n", "--time-column", "Miles"),
        ("Unit,Hours\nA,10\nB,5\n", "--unit", "B"),
        ("Unit,Hours\nA,10\nB,5\n", "--clock", "shared"),
    ],
)
def test_a_question_names_the_option_that_settles_it(analyze, text, option, value):
    assert option in analyze(text, status=2)
    assert analyze(text, option, value, "--json")["failures"] >= 1


def test_bad_input_names_the_row(analyze):
    assert "Row 3, column Hours: -5 is below zero." in analyze(hours(10, -5), "--json", status=2)
    assert "Row 3 is at 40, after the end" in analyze(hours(10, 40), "--end", "30", status=2)
    assert "0.8 for 80%" in analyze(hours(10), "--confidence", "80", status=2)


@pytest.mark.parametrize("value", ["0", "-1", "nan", "inf", "1,5", "5 km"])
def test_a_nonsense_end(value, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", "log.csv", "--end", value])
    assert "not a number above zero" in capsys.readouterr().err


def test_a_missing_file(tmp_path, capsys):
    assert main(["analyze", str(tmp_path / "none.csv")]) == 2
    assert "Cannot read" in capsys.readouterr().err


def test_it_reads_standard_input_and_loads_no_django():
    script = (
        "import sys; from fracas_site.cli import main; "
        "main(['analyze', '-', '--json']); sys.exit('django' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=b"Hours\n10\n", capture_output=True, check=True
    )
    assert json.loads(done.stdout)["failures"] == 1


def test_grouped_counts(analyze):
    """Two intervals have a closed form: the first holds the share (t/T)^β of the failures."""
    log = "T,FC\n100,8\n400,8\n"
    result = analyze(log, "--json", "--target", "40")
    assert (result["failures"], result["grouped"], result["termination"]) == (16, 16, "time")
    assert (result["beta"], result["demonstrated_mtbf"]) == pytest.approx((0.5, 400 / (16 * 0.5)))
    assert result["verdict"] == "met"
    assert "approximate for grouped counts" in analyze(log)


def test_calendar_time_is_offered_and_can_be_the_clock(analyze):
    log = "Date,Text\n2024-01-01,a\n2024-01-11,b\n2024-01-31,c\n"
    assert "--calendar" in analyze(log, status=2)
    result = analyze(log, "--calendar", "--json")
    assert (result["failures"], result["test_time"], result["life_unit"]) == (3, 30, "days")
