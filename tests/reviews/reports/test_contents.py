"""What a report says: that it is what the dashboard says, and which state of the record it shows."""

import hashlib
import json
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import pytest
from django.utils import timezone

from fracas.models import Import, ImportState, Requirement
from growth.models import Standing
from planning.baselining import baseline, new_draft
from planning.choices import Course
from planning.deciding import Choices, Proposal
from planning.models import Alert, PlannedPhase, RiskLimit
from reviews.reports.editions import worked_out
from reviews.reports.inputs import Inputs, ReportError
from reviews.reports.reading import read
from reviews.reports.restoring import without_database

from ...rig import EIGHT, OneShotRig, Rig, edit, fresh
from .reports import asked, drafted, prose, summary, table, tiles


def on(moment):
    return patch("django.utils.timezone.datetime", wraps=datetime, now=lambda tz: moment)


def fleet(rig):
    b = rig.unit("B", meter=50, day=5)
    rig.add(Requirement, name="Aborts", target_mtbf=400, lowest_severity="critical")
    rig.plan(
        [
            PlannedPhase("DT1", 600, cap=True),
            PlannedPhase("DT2", 900),
            PlannedPhase("OT", 2000, "operational"),
        ],
        goal_mtbf=310,
    )
    leak, crack = rig.mode(), rig.mode("Crack")
    for meter in (20, 45, 90, 200, 310, 480):
        rig.fail(meter, mode=leak if meter % 2 else crack)
    rig.read(300, 35, b, new_meter=0)
    rig.score(rig.fail(40, 42, b, mode=leak), severity="critical")
    rig.fail(470).set_voided(True, "Twice", rig.engineer)
    rig.close(0, 32)
    rig.action(leak, [rig.a, b], 33)


def counted(rig):
    rig.plan()
    for start in range(0, 600, 100):
        for _each in range(7 - start // 200):
            rig.fail(start + 100, since_meter=start)


def undated(rig):
    rig.phase(400, "test-fix-find-test")
    b = rig.unit("B", day=None)
    for meter in EIGHT:
        rig.fail(meter, None, b if meter % 100 else rig.a)


def modelled(model):
    def make(rig):
        draft = new_draft(rig.requirement, None, model)
        draft.save(by=rig.engineer)
        baseline(draft, rig.manager)
        rig.run(EIGHT, 1100)

    return make


def rebaselined(rig):
    rig.radar()
    rig.plan(goal_mtbf=340)
    rig.add(RiskLimit, item="fef", medium=0.5, high=0.6)


def demonstrating(rig):
    rig.phase(500)
    rig.run([30], 500)
    choices = Choices(rig.requirement)
    choices.accept(choices.demonstrate(1, 0.9), rig.manager, "Show it")


def firings(rig):
    rig.plan([PlannedPhase("Flights", 200, strategy="test-fix-test"), PlannedPhase("OT", 30, "operational")])
    for failed in (9, 7, 6, 5):
        trial = rig.group(20, failed)
    rig.score(trial.failure_set.first(), score="not_relevant")
    rig.group(3, 1).set_voided(True, "Twice", rig.engineer)


RECORDS = {
    **{make.__name__: make for make in (fleet, counted, undated, rebaselined, demonstrating, firings)},
    **{model: modelled(model) for model in ("pm2_continuous", "idealized_curve", "duane_plan")},
    "empty": lambda rig: None,
}


@pytest.mark.parametrize("name", RECORDS)
def test_the_live_the_historical_and_the_frozen_record_give_the_same_figures(db, name):
    Rig("another").radar()  # so that no id in the report is the database's
    rig = OneShotRig() if name == "firings" else Rig()
    RECORDS[name](rig)
    edition, figures = drafted(rig)
    assert drafted(rig, known="then")[1] == figures
    figures = json.loads(json.dumps(figures))
    for requirement, case in zip(rig.system.requirements(), figures["cases"], strict=True):
        judgement = rig.judged(requirement)
        assert case["verdict"] == judgement.figures
        assert case["forecast"] == (judgement.forecast or {})
        assert case["estimates"] == judgement.assessment.estimates
        assert case["details"]["track"] == judgement.assessment.details["track"]
    live = Standing.of(rig.system).findings
    assert list(figures["findings"].pop("fix_checks").values()) == list(live.pop("fix_checks").values())
    assert {**figures["findings"], "by_mode": 0} == {**live, "by_mode": 0}
    assert "%(" not in json.dumps(edition.plain)
    assert edition.xlsx()
    if name in ("counted", "firings"):
        assert "The chi-squared statistic is" in prose(edition.document.blocks())
    if name == "duane_plan":
        assert "stages" in edition.svgs
    for said in ("the stage's average (cumulative)", "it is the cumulative MTBF"):
        assert (said in json.dumps(edition.plain)) == (name == "duane_plan")


def test_modes_fixes_and_exclusions_are_all_accounted_for(rig):
    fleet(rig)
    rig.action(
        rig.system.mode_set.get(name="Crack"), title="Gusset", due_on=timezone.localdate() - timedelta(days=3)
    )
    first = rig.system.failure_set.get(number=1)
    rig.score(first)
    rig.score(fresh(first), score="not_relevant", severity="")
    edition, _figures = drafted(rig)
    assert table(edition, "Failures by score") == [["8", "1", "5", "1", "1", "1"]]
    assert [row[0:1] + row[3:] for row in table(edition, "Excluded failures")] == [
        ["F-8", "Voided", "Twice"],
        ["F-1", "Not relevant", "Seen"],
    ]
    assert table(edition, "Rescored failures")[0][2:5] == ["Major", "Not relevant", "engineer"]
    assert [row[0] for row in table(edition, "Recurrences")] == ["F-7"]
    assert table(edition, "Open and overdue actions")[0][::5] == ["CA-2 Gusset", "3"]
    assert [row[2:] for row in table(edition, "Failures by unit and severity")] == [
        ["480 h", "0", "0", "0", "5", "5", "1"],
        ["290 h", "1", "0", "0", "0", "1", "0"],
        ["770 h", "1", "0", "0", "5", "6", "1"],
    ]
    phases = table(edition, "Failures by phase and severity")
    assert [row[2::5] for row in phases] == [["310 h", "4"], ["460 h", "2"], ["0 h", "0"], ["770 h", "6"]]


def test_unscored_failures_are_named_once_and_listed_in_the_workbook(rig):
    rig.run(EIGHT, 1100)
    rig.score(*rig.system.failure_set.filter(number__in=(4, 6)))
    edition, _figures = drafted(rig)
    assert "F-1 to F-3, F-5, F-7, F-8." in prose(edition.document.blocks())
    assert json.dumps(edition.plain).count("It stopped") == 8
    assert len(table(edition, "Unscored failures")) == 6


def notes(rig):
    return " ".join(tile.note for tile in drafted(rig)[0].document.front[1].tiles)


def test_page_one_does_not_describe_an_operational_test_as_development(rig):
    rig.plan([PlannedPhase("DT", 1500, strategy="test-fix-test"), PlannedPhase("OT", 2000, "operational")])
    rig.run(EIGHT, 1500)
    rig.close(0, 151)
    rig.run([1700], 2000)
    said = notes(rig)
    assert "Failures allowed in the fixed-length test that must show it: 2." in said
    for untrue in ("in development", "The estimate must reach it", "too few failure modes"):
        assert untrue not in said


def test_page_one_does_not_call_an_overrun_planned(rig):
    rig.phase(400)
    rig.run(EIGHT, 1100)
    assert "planned 1,100 h" not in notes(rig)


def test_page_one_says_when_the_target_must_be_shown_with_confidence(rig):
    rig.phase(400)
    rig.run([30], 400)  # the estimate is above the target, and that is not enough
    assert "it must be shown with 90% confidence" in notes(rig)


def test_a_risks_limits_say_which_way_is_worse_and_where_the_limit_itself_falls(rig):
    fleet(rig)
    limits = {row[0]: row[3:] for row in table(drafted(rig)[0], "Risks of the plan: MTBF")}
    assert limits["Goal ÷ growth potential"] == ["below 0.7", "above 0.8"]
    assert limits["Initial level ÷ goal"] == ["above 0.5", "below 0.33"]
    assert limits["Fix effectiveness"] == ["0.7 or less", "above 0.8"]
    assert limits["Number of CAPs"] == ["5 or more", "below 3"]


def test_a_fix_is_not_credited_with_failures_that_have_no_date(rig):
    mode = rig.mode()
    rig.action(mode, [rig.a], 1)
    rig.fail(50, None, mode=mode)
    said = prose(drafted(rig)[0].document.blocks())
    assert "cannot be checked" in said
    assert "No mode has recurred" not in said


def test_a_shortfall_brings_its_alert_the_alternatives_page_and_the_decision(rig):
    rig.radar()
    edition, _figures = drafted(rig)
    assert "The test will probably miss the target." in prose(edition.document.front)
    assert table(edition, "Alternatives")[1][:3] == ["Carry on", "No further failure", "1,500 h"]
    rig.fail(1200)
    rig.judged()
    Choices(rig.requirement).accept(Proposal(Course.REVIEW), rig.manager, "Too high")
    edition, _figures = drafted(rig)
    page, rows = rig.page("alternatives"), table(edition, "Alternatives")
    assert len(rows) > 5
    for _course, _option, *figures, chance in rows:
        assert any(f"{' '.join(figures)} {tag}{chance}" in page for tag in ("", "Unlikely "))
    assert table(edition, "Alerts")[0][1:3] == ["Extend", "Acknowledged"]
    assert table(edition, "Decisions")[0][1::3] == ["manager", "Too high"]
    assert "Approve testing to at least 1,513 h" in prose(edition.document.front)


class TestCutOff:
    def test_testing_after_it_is_left_out_and_later_scores_are_in(self, rig):
        rig.plan([PlannedPhase("DT1", 700, cap=True), PlannedPhase("DT2", 900)], goal_mtbf=310)
        rig.run(EIGHT, 1100)
        rig.close(0, 70)
        rig.score(rig.system.failure_set.get(meter=30), score="not_relevant")
        rig.fail(1050, None)
        edition, figures = drafted(rig, 60)
        assert tiles(edition)["Demonstrated"] == "120 h"  # 600 h ÷ 5
        assert figures["findings"]["phase_ends"] == []
        assert f"as known on {timezone.localdate()}" in edition.document.byline
        assert "entered after the cut-off are left out: 1." in prose(edition.document.front)

    def test_a_voided_failure_may_name_a_unit_that_entered_the_test_after_it(self, rig):
        unit = rig.unit("B")
        rig.fail(10, unit=unit).set_voided(True, "Wrong unit", rig.engineer)
        edit(unit, entered_at=rig.day(50))
        rig.fail(20)
        edition, _figures = drafted(rig, 10)
        assert [row[2] for row in table(edition, "Failures reported")] == ["A", "B"]
        assert [row[0] for row in table(edition, "Failures by unit and severity")] == ["A", "All"]

    def test_the_day_ends_in_the_systems_own_time_zone(self, db):
        rig = Rig(time_zone="Asia/Seoul")
        rig.start = rig.start.replace(hour=15, minute=0) + timedelta(days=1)  # midnight there
        rig.fail(5, 9.9999)
        rig.fail(6, 10)
        assert [summary(rig, day)["failures"] for day in (8, 9, 10)] == [0, 1, 2]

    def test_the_record_as_it_stood_is_what_the_dashboard_showed_then(self, db):
        then = timezone.now() - timedelta(days=10)
        with on(then):
            rig = Rig()
            rig.radar()
            late = rig.fail(1200, description="As first written")
            before = rig.judged()
        rig.score(edit(late, description="Reworded"), score="not_relevant")
        rig.fail(500)
        rig.system.failure_set.get(meter=30).set_voided(True, "Twice", rig.engineer)
        edit(rig.requirement, target_mtbf=200)
        edit(rig.system, marking="Secret")
        rig.plan()
        rig.judged()
        assert not Alert.standing(rig.system)

        edition, figures = drafted(rig, cut_off=then.date(), known="then")
        assert figures["cases"][0]["verdict"] == before.figures
        assert table(edition, "Failures reported")[0][7] == "As first written"
        assert table(edition, "Alerts")[0][1:] == ["Extend", "Open", before.sentence]
        assert "as the record stood that day" in edition.document.byline
        assert edition.document.marking == "Secret"
        edition, figures = drafted(rig, cut_off=then.date())
        assert figures["cases"][0]["summary"]["failures"] == 8
        assert "The plan was replaced after the cut-off" in prose(edition.document.front)

    @pytest.mark.parametrize(
        ("terms", "cause"), [({"day": 1002}, "after today"), ({"day": 50, "known": "then"}, "held nothing")]
    )
    def test_a_day_that_cannot_be_shown_is_refused(self, rig, terms, cause):
        with pytest.raises(ReportError, match=cause):
            read(asked(rig, **terms))

    def test_an_import_is_in_the_past_record_only_from_its_publishing_and_unless_undone(self, db):
        then = timezone.now() - timedelta(days=10)
        with on(then):
            rig = Rig()
            rig.fail(10)
            job = Import.objects.create(system=rig.system, user=rig.engineer, size=1, state=ImportState.DONE)
            imported = rig.fail(20, import_key=job.key)
        seen = []
        for state, stored_at in [
            (ImportState.STORING, None),
            (ImportState.DONE, timezone.now()),
            (ImportState.DONE, then),
            (ImportState.UNDOING, then),
        ]:
            Import.objects.update(state=state, stored_at=stored_at)
            seen.append(summary(rig, cut_off=then.date(), known="then")["failures"])
        assert seen == [1, 1, 2, 1]
        Import.objects.update(state=ImportState.UNDONE)
        for voided, listed in ((True, ["F-1"]), (False, ["F-2", "F-1"])):  # undone, then restored by itself
            imported.set_voided(voided, "Wrong file", rig.engineer)
            for known in ("then", "now"):
                edition, _figures = drafted(rig, cut_off=then.date(), known=known)
                assert [row[0] for row in table(edition, "Failures reported")] == listed


def test_inputs_frozen_in_format_1_are_still_read():
    """The file is the demo radar's. It must never be regenerated: issued reports cannot be."""
    data = Path(__file__).with_name("inputs-1.json").read_bytes()
    edition, figures = worked_out(Inputs.load(data))
    assert (tiles(edition)["Demonstrated"], tiles(edition)["Planned for now"]) == ("228.3 h", "309.2 h")
    assert figures["cases"][0]["summary"]["verdict"] == "on_track"
    assert hashlib.sha256(data).hexdigest() == table(edition, "About this report")[-1][1]


def test_working_out_a_report_can_never_read_the_database(rig):
    with without_database(), pytest.raises(RuntimeError, match="from its inputs alone"):
        rig.system.unit_set.count()
