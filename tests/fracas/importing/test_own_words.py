"""A first spreadsheet: its own headers, unit names and severities, and dates older than the system."""

from datetime import UTC, datetime, timedelta

import pytest

from fracas.models import CorrectiveAction

from ...rig import Rig, fresh
from ..reading import logs
from .sheets import asked, day, live, load, problems, refused, stored, undo
from .test_pages import page, upload

TWO_SPELLINGS = "Unit,Meter,Event\nP-1,10,F\nP1,40,F\nP-1,100,End\n"


class TestHeaders:
    def test_system_beside_machine_is_the_subsystem(self, rig):
        load(rig, "Machine,System,Meter,Problem description,Sev\nA,Pump,10,Leak,major\nA,Cab,20,Fuse,minor\n")
        assert live(rig.system.failure_set, "unit__serial", "subsystem__name", "description") == [
            ("A", "Pump", "Leak"),
            ("A", "Cab", "Fuse"),
        ]

    def test_system_alone_names_the_units(self, rig):
        load(rig, "System,Meter,Description\nX,10,Leak\nY,20,Fuse\n")
        assert live(rig.system.failure_set, "unit__serial", "subsystem") == [("X", None), ("Y", None)]

    def test_any_column_of_known_serials_names_the_units(self, rig):
        rig.unit("EX-1"), rig.unit("EX-2")
        load(rig, "Digger,Meter,Description\nEX-2,10,Leak\nEX-1,20,Fuse\n")
        assert set(live(rig.system.failure_set, "unit__serial", "meter")) == {("EX-2", 10), ("EX-1", 20)}

    def test_a_donor_named_in_some_rows_is_not_the_unit(self, rig):
        rig.unit("EX-1")
        assert asked(rig, "Donor,Meter,Description\nEX-1,10,Leak\n,20,Fuse\n") == ["serial"]

    def test_text_that_is_left_out_is_the_first_note(self, rig):
        job = load(rig, "Hours,Story,Cost\n10,Leak,5\n")
        assert job.preview["notes"][0].endswith("These columns hold text, and are left out: Story.")


class TestSimilarUnits:
    @pytest.mark.parametrize("name", ["P1", "p 1", "P-01", "P_001"])
    def test_a_stored_units_hours_are_not_counted_twice(self, rig, name):
        rig.read(100, None, rig.unit("P-1"))
        log = f"Unit,Meter,Description\n{name},140,Leak\n"
        assert asked(rig, log) == ["similar_units"]
        assert stored(rig, log, similar_units="same") == {"failure": 1}
        assert rig.record().now == 140

    @pytest.mark.parametrize("name", ["P-10", "P-11", "Q-1"])
    def test_other_numbers_and_letters_are_other_units(self, rig, name):
        rig.unit("P-1")
        assert stored(rig, f"Unit,Meter,Description\n{name},140,Leak\n") == {"unit": 1, "failure": 1}

    def test_units_that_were_called_different_are_not_asked_about_again(self, rig):
        assert stored(rig, TWO_SPELLINGS, similar_units="different")["unit"] == 2
        assert stored(rig, TWO_SPELLINGS + "P1,50,F\n") == {"failure": 1}

    def test_a_name_like_two_units_is_refused(self, rig):
        rig.unit("1-11"), rig.unit("11-1")
        (problem,) = problems(rig, "Unit,Meter,Description\n111,5,Leak\n", similar_units="same")
        assert "may be any of 1-11, 11-1" in problem[-1]

    def test_a_typed_serial_is_asked_about_too(self, rig):
        rig.unit("P-1")
        assert asked(rig, "Hours\n10\n", serial="P1") == ["similar_units"]
        load(rig, "Hours\n10\n", serial="P1", similar_units="same")
        assert live(rig.system.failure_set, "unit__serial") == ["P-1"]

    def test_with_no_database(self):
        assert logs.asked(TWO_SPELLINGS) == "similar_units"
        assert logs.times(TWO_SPELLINGS, similar_units="same") == ([10, 40], 100)

    def test_the_page_asks_and_names_the_new_unit(self, rig):
        url = upload(rig, TWO_SPELLINGS).url
        assert "P1 → P-1" in page(rig, url)
        rig.submit("engineer", url, similar_units="same")
        assert "1 new unit (P-1)" in page(rig, url)


class TestSeverities:
    LOG = "Hours,Severity\n10,High\n20,low\n30,HIGH\n40,major\n"

    def severities(self, rig):
        return live(rig.system.failure_set, "reported_severity")

    def test_each_unknown_word_is_asked_once_and_remembered(self, rig):
        assert asked(rig, self.LOG) == ["severities", "severities"]
        load(rig, self.LOG, severities={"High": "critical", "low": "none"})
        load(rig, "Hours,Severity\n50,high\n")
        assert self.severities(rig) == ["critical", "", "critical", "major", "critical"]

    def test_on_the_page(self, rig):
        url = upload(rig, self.LOG).url
        rig.submit("engineer", url, severity_0="critical", severity_1="minor")
        rig.submit("engineer", url, store="")
        assert self.severities(rig) == ["critical", "minor", "critical", "major"]

    def test_they_do_not_part_the_question_about_the_clock(self, rig):
        shown = page(rig, upload(rig, "Unit,Hours,Severity\nX,10,High\nY,20,High\n").url)
        assert shown.index("The times belong to") < shown.index("import one of them") < shown.index("“High”")

    def test_a_scale_of_numbers(self, rig):
        load(rig, "Hours,Severity\n10,1\n20,3\n", severities={"1": "critical", "3": "minor"})
        assert self.severities(rig) == ["critical", "minor"]


class TestALogOlderThanItsUnits:
    LOG = "Unit,Date,Meter,Description\nA,2020-03-10 12:00,48,Leak\nA,2020-03-20 12:00,90,Fuse\n"

    def test_the_entry_moves_back_when_told_and_returns_on_undoing(self, rig):
        (question,) = refused(rig, self.LOG)["questions"]
        assert (question["choice"], question["answers"]) == ("entered", ["2020-03-08"])  # 48 h before
        assert asked(rig, self.LOG, entered="2020-03-11") == ["entered"]
        job = load(rig, self.LOG, entered="2020-03-01")
        assert fresh(rig.a).entered_at == datetime(2020, 3, 1, tzinfo=UTC)
        undo(rig, job)
        assert fresh(rig.a).entered_at == rig.day(0)

    def test_undoing_keeps_a_date_that_a_later_report_needs(self, rig):
        job = load(rig, self.LOG, entered="2020-03-01")
        rig.fail(95, -30, fresh(rig.a))
        undo(rig, job)
        assert fresh(rig.a).entered_at == datetime(2020, 3, 1, tzinfo=UTC)

    def test_on_the_page_the_latest_day_is_offered(self, rig):
        url = upload(rig, self.LOG).url
        rig.submit("engineer", url)
        rig.submit("engineer", url, store="")
        assert (fresh(rig.a).entered_at.isoformat(), rig.record().now) == ("2020-03-08T00:00:00+00:00", 90)

    def test_calendar_days_count_from_the_day_given(self, db):
        rig = Rig(life_unit="days")
        load(rig, "Unit,Date,Description\nA,2020-03-10,Leak\nA,2020-03-20,Fuse\n", entered="2020-03-01")
        assert live(rig.system.failure_set, "meter") == [9, 19]

    def test_stored_calendar_days_never_move(self, db):
        rig = Rig(life_unit="days")
        rig.read(5, 5)
        log = f"Unit,Date,Description\nA,{day(rig, -3)},Leak\n"
        assert problems(rig, log, entered=(rig.day(0) - timedelta(days=9)).date().isoformat())
        assert fresh(rig.a).entered_at == rig.day(0)


class TestNumberedModes:
    def test_an_action_finds_the_mode_that_a_log_numbered(self, rig):
        load(rig, "Hours,Mode,Class,FEF\n10,1,BD,0.7\n")
        load(rig, "Fix,Mode\nNew seal,1\n")
        assert CorrectiveAction.objects.get().mode.name == "BD1"

    def test_a_number_of_two_classes_is_refused(self, rig):
        load(rig, "Hours,Mode,Class,FEF\n10,1,BD,0.7\n20,1,A,\n")
        assert "may be any of" in problems(rig, "Fix,Mode\nNew seal,1\n")[0][-1]

    def test_a_mode_that_is_named_by_a_number_keeps_its_name(self, rig):
        load(rig, "Name,Class,FEF\n404,BD,0.7\n")
        assert live(rig.system.mode_set, "name") == ["404"]
