import io
import json
from random import Random

import openpyxl
import pytest

from fracas.exporting import FORMATS
from fracas.models import Requirement
from fracas_site.cli import main
from growth.methods.grouped import crow_amsaa_grouped
from reviews.failure_table import LAYOUTS, failure_table
from tests.rig import OneShotRig, Rig, errors


def rows(rig, layout, columns, requirement=None, **options):
    return [
        tuple(row[:columns]) for row in failure_table(requirement or rig.requirement, layout, **options).rows
    ]


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(sheet, file_format="csv", status=0):
        path = tmp_path / f"table.{file_format}"
        with path.open("wb") as file:
            FORMATS[file_format][0](file, sheet)
        assert main(["analyze", str(path), "--json"]) == status, capsys.readouterr().err
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


@pytest.mark.parametrize(
    ("seed", "life_unit"), list(enumerate(["hours", "km", "miles", "cycles", "rounds", "days"]))
)
def test_analyze_gives_the_dashboards_figure(db, analyze, seed, life_unit):
    random, rig = Random(seed), Rig(life_unit=life_unit)
    units, modes = [rig.a, rig.unit("B", 50), rig.unit("C")], [None, rig.mode(), rig.mode("F", "BC")]
    meters = {unit: unit.entry_meter for unit in units}
    rig.phase(1000)
    for day in range(1, 12):
        unit = random.choice(units)
        meters[unit] = round(meters[unit] + random.uniform(0, 20), 3)
        failure = rig.fail(meters[unit], day if seed % 3 else None, unit, "End", mode=random.choice(modes))
    rig.score(failure, score="not_relevant")
    rig.action(modes[2], [rig.a], 4)
    if seed % 2:
        rig.close(0, 13, end_test_time=rig.record().now)
        rig.fail(meters[rig.a] + 5, 14)  # after the last phase, so in no period
    current = rig.judged().assessment.estimates["current"]["demonstrated"]
    assert current["method"] == "crow_amsaa"
    for layout in LAYOUTS:
        for file_format in FORMATS:
            found = analyze(failure_table(rig.requirement, layout), file_format)
            assert (found["failures"], found["test_time"]) == (current["failures"], current["length"])
            assert found["demonstrated_mtbf"] == pytest.approx(current["mtbf"], rel=1e-12)


@pytest.fixture
def two_periods(rig):
    rig.phase(100, cap=True)
    rig.phase(300)
    leak, b = rig.mode(), rig.unit("B")
    rig.fail(10, 1, mode=leak, description="=누유")
    rig.read(5, 1, b)
    rig.read(60, 6)
    rig.read(40, 6, b)
    rig.close(0, 7)
    rig.read(60, 9)
    rig.read(40, 9, b)
    rig.action(leak, [rig.a], 8)
    rig.score(rig.fail(70, 10), severity="minor")
    rig.fail(80, 11, mode=leak)
    rig.fail(120, 15)
    rig.read(160, 20)
    return rig


def test_reliasoft_has_fixes_phase_ends_and_the_end(two_periods):
    assert rows(two_periods, "reliasoft", 5) == [
        ("F", 15, "BD", 1, 0.7),
        ("I", 100, "BD", 1, 0.7),
        ("PH", 100, None, None, None),
        ("F", 110, "A", None, None),
        ("F", 120, "A", 1, None),  # its delayed fix was already in
        ("F", 160, "A", None, None),
        ("E", 200, None, None, None),
    ]
    assert rows(two_periods, "reliasoft", 7)[0][5:] == (two_periods.day(1), "F-1 on A: =누유")


@pytest.mark.parametrize(("cap", "day", "time"), [(True, 12, 100), (False, 12, 110), (True, 20, 160)])
def test_a_fix_made_in_a_cap_stays_there_when_testing_resumes(rig, cap, day, time):
    rig.phase(100, cap=cap)
    rig.phase(100)
    rig.read(100)
    rig.close(0, 11)
    rig.action(rig.mode(), [rig.a], day)
    rig.read(140, 15)
    rig.read(180, 25)
    assert ("I", time) in rows(rig, "reliasoft", 2)


def test_jmp_marks_each_phases_start_and_counts_by_the_requirement(two_periods):
    major = two_periods.add(Requirement, name="Major", target_mtbf=50, lowest_severity="major")
    expected = [(15, 1, "P1"), (100, 0, "P2"), (120, 1, "P2"), (160, 1, "P2"), (200, 0, "P2")]
    assert rows(two_periods, "jmp", 3, major) == expected
    assert rows(two_periods, "jmp", 6, major)[2][5].startswith("F-3 ")


def test_the_current_period_alone_gives_the_figure_of_a_longer_test(two_periods, analyze):
    sheet = failure_table(two_periods.requirement, "reliasoft", current_period=True)
    assert analyze(sheet)["demonstrated_mtbf"] == pytest.approx(
        two_periods.judged().assessment.demonstrated_mtbf
    )


def test_counted_failures_leave_by_interval(rig, analyze):
    for since, meter, count in [(0, 20, 4), (20, 40, 2), (70, 100, 1)]:
        for _each in range(count):
            rig.fail(meter, since_meter=since)
    rig.read(130)
    expected = [(0, 20, 4), (20, 40, 2), (40, 70, 0), (70, 100, 1), (100, 130, 0)]
    assert rows(rig, "jmp", 3) == expected
    _events, counts, ends = zip(*rows(rig, "reliasoft", 3), strict=True)
    assert list(zip(ends, counts, strict=True)) == [row[1:] for row in expected]
    fit = crow_amsaa_grouped(ends, counts)
    assert 130 / (7 * fit.beta) == pytest.approx(rig.judged().assessment.demonstrated_mtbf)
    for layout in LAYOUTS:
        found = analyze(failure_table(rig.requirement, layout))
        assert found["demonstrated_mtbf"] == pytest.approx(130 / (7 * fit.beta))


def test_a_fix_within_an_interval_leaves_the_figure_as_it_is(rig, analyze):
    for since, meter in [(0, 20), (0, 20), (20, 60), (60, 100)]:
        rig.fail(meter, since_meter=since)
    rig.action(rig.mode("Leak", "BC"), [rig.a], 5)
    found = analyze(failure_table(rig.requirement, "reliasoft"))
    assert found["demonstrated_mtbf"] == pytest.approx(rig.judged().assessment.demonstrated_mtbf)


def test_windows_that_overlap_become_one_interval(rig):
    rig.fail(5)
    rig.fail(30, since_meter=10)
    rig.fail(50, since_meter=20)
    assert rows(rig, "jmp", 3) == [(0, 10, 1), (10, 50, 2)]


def test_trials_leave_as_mixed_data(db):
    rig = OneShotRig()
    rig.fire("FS", mode=rig.mode())
    rig.score(rig.group(10, 3).failure_set.first(), score="not_relevant")
    assert failure_table(rig.requirement, "reliasoft").headers[1:3] == [
        "Failures in Interval",
        "Cumulative Trials",
    ]
    assert rows(rig, "reliasoft", 4) == [("F", 1, 1, "BD"), ("F", 0, 2, ""), ("F", 2, 11, "A")]
    assert rows(rig, "jmp", 3) == [(0, 1, 1), (1, 2, 0), (2, 11, 2)]


def test_the_page_gives_the_file_even_before_any_test(rig):
    asked = {"requirement": rig.requirement.pk, "layout": "jmp", "span": "period", "export": "xlsx"}
    response = rig.client("viewer").get(rig.url("export"), asked)
    _header, end = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active.values
    assert end == (0, 0, "Test", None, None, "End of test")
    theirs = asked | {"requirement": Rig("theirs").requirement.pk}
    assert "requirement" in errors(rig.client("viewer").get(rig.url("export"), theirs))
