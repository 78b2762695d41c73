import pytest

from fracas.models import Requirement
from planning.models import Alert, Decision, Plan, PlannedPhase

from ..rig import edit, errors, words


def decide(rig, query, shown=None, reason="Agreed at the review"):
    return rig.submit("manager", f"{rig.url('decide')}?{query}", shown, reason=reason)


@pytest.fixture
def short(rig):
    rig.radar()
    rig.fail(1200)
    rig.judged()


@pytest.mark.usefixtures("short")
class TestExtending:
    def test_the_page_gives_the_ends_for_further_failures(self, rig):
        page = rig.page("alternatives")
        for row in (
            "No further failure 1,513 h",
            "1 further failure, earliest end 1,712 h",
            "safe end 1,735 h",
        ):
            assert row in page

    @pytest.mark.parametrize(
        ("query", "mtbf", "chance"),
        [
            ("end=1575", "319.4", 23),
            ("end=1750&failures=1400", "308", 37),
            ("end=1950&failures=1400+1600", "304.3", 40),
        ],
    )
    def test_the_what_ifs_of_the_paper_meet_the_target_and_are_unlikely(self, rig, query, mtbf, chance):
        row = rig.page("alternatives", query=f"?{query}").partition("Your what-if")[2].partition("Accept")[0]
        assert row.endswith(f" {mtbf} h Unlikely {chance}% ")

    def test_a_what_if_in_the_past_is_refused_at_its_field(self, rig):
        assert "must come between now, 1,200" in rig.page("alternatives", query="?end=1600&failures=900")

    def test_more_units_finish_sooner(self, rig):
        rows = rig.client("viewer").get(rig.url("alternatives")).context["units"]
        days = [(row.finish - rig.day(1000).date()).days for row in rows]
        assert days == [-(-(rows[0].end - 1200) // pace) for pace in (20, 30)]

    def test_accepting_moves_the_end_and_leaves_the_baseline_and_the_limit(self, rig):
        assert list(errors(decide(rig, "course=extend&end=1575", reason=""))) == ["reason"]
        decide(rig, "course=extend&end=1575")
        result = rig.judged().figures
        assert (result["verdict"], result["planned_end"], result["limit"]) == ("on_track", 1575, 2250)
        decision = Decision.objects.get()
        assert (decision.decided_by, decision.accepted_end, decision.alert.state) == (
            rig.manager,
            1575,
            "resolved",
        )
        assert (Plan.objects.get().growth.ends, "phases have changed" in rig.page("dashboard")) == (
            [1500],
            False,
        )
        rig.fail(1400)
        assert rig.judged().figures["required_end"] == pytest.approx(1720.957, abs=0.001)
        assert Alert.objects.count() == 2

    def test_accepting_twice_extends_once(self, rig):
        opened = rig.client("manager").get(rig.url("decide") + "?course=extend&end=1575")
        for _tap in range(2):
            decide(rig, "course=extend&end=1575", opened)
        assert (Decision.objects.count(), rig.system.phases()[0].length) == (1, 1575)

    def test_a_failure_reported_meanwhile_sends_the_manager_back_to_the_terms(self, rig):
        opened = rig.client("manager").get(rig.url("decide") + "?course=extend&end=1575")
        rig.fail(1210)
        refused = decide(rig, "course=extend&end=1575", opened)
        assert "record changed" in errors(refused)["__all__"]
        assert decide(rig, "course=extend&end=1575", refused).status_code == 302

    @pytest.mark.parametrize(
        "query", ["course=extend&end=1400", "course=extend&end=nan", "course=demonstrate", "course=fix", ""]
    )
    def test_what_is_not_on_offer_cannot_be_accepted(self, rig, query):
        assert decide(rig, query).url.startswith(rig.url("alternatives"))
        assert not Decision.objects.exists()

    @pytest.mark.parametrize("change", ["fef", "cap"])
    def test_a_redesign_opens_a_draft_that_reaches_the_target_and_can_be_baselined(self, rig, change):
        assert decide(rig, f"course=redesign&change={change}").url == rig.url("plan", 2)
        draft = Decision.objects.get().draft
        assert (draft.frozen, draft.growth.tests_below(300), draft.initial_mtbf < 100) == (False, False, True)
        assert rig.submit("manager", rig.url("baseline", 2), reason="Decided").status_code == 302
        assert rig.judged().figures["planned_end"] == draft.growth.ends[-1]

    def test_another_course_is_only_recorded_and_acknowledges_the_alert(self, rig):
        decide(rig, "course=reallocate")
        assert (rig.judged().verdict, Alert.objects.get().state) == ("extend", "acknowledged")
        assert "Reallocate resources. Why: Agreed at the review" in rig.page("dashboard")


def test_an_extension_before_the_last_period_goes_ahead_of_the_last_fixes(rig):
    edit(rig.requirement, target_mtbf=150, confidence=0.8)
    phases = [PlannedPhase(f"P{n}", 2000, cap=n < 3, lag=300 * (n < 3)) for n in range(4)]
    rig.plan(phases, goal_mtbf=220, fef=0.7)
    rig.run(range(55, 1950, 55), 1950)
    result = rig.judged().figures
    assert (result["verdict"], result["rule"]) == ("extend", "alarm")
    end = int(result["required_end"]) + 1
    decide(rig, f"course=extend&end={end}")
    assert [phase.extension for phase in rig.system.phases()] == [0, 0, end - 8000, 0]
    assert rig.judged().verdict == "behind"


def test_a_required_end_past_the_limit_is_not_called_the_limit(rig):
    edit(rig.requirement, target_mtbf=150, confidence=0.8)
    phases = [PlannedPhase(f"P{n}", 2000, cap=n < 3, lag=300 * (n < 3)) for n in range(4)]
    rig.plan(phases, goal_mtbf=220, fef=0.7)
    rig.run(range(45, 1950, 45), 1950)
    rows = rig.client("viewer").get(rig.url("alternatives")).context["extend"]
    assert [(row.label, row.note) for row in rows] == [
        ("To the limit", ""),
        ("To the required end", "Past the limit."),
    ]


def test_without_a_plan_an_extension_does_not_move_the_limit(rig):
    rig.phase(1500)
    rig.read(100)
    decide(rig, "course=extend&end=2000")
    assert (rig.judged().figures["planned_end"], rig.judged().figures["limit"]) == (2000, 2250)


def test_the_fewest_delayed_fixes_are_named(rig):
    rig.phase(1000, "test-find-test")
    big, small, rare = (rig.mode(name, effectiveness=0.9) for name in ("Big", "Small", "Rare"))
    for meter, mode in [(10, big), (20, small), (30, rare), (400, big), (600, big), (800, small), (900, big)]:
        rig.fail(meter, mode=mode)
    rig.read(1000)
    assert "Fix 2 modes M-1 Big; M-2 Small" in rig.page("alternatives")
    assert rig.judged().sentence.endswith("The delayed fixes are projected to give 870.2 h.")
    decide(rig, "course=fix")
    assert Decision.objects.get().terms.startswith("Put in the fixes for M-1 Big, M-2 Small.")
    ranked = rig.client("viewer").get(rig.url("board")).context["gains"]
    assert [each["mode"] for each in ranked] == [big, small, rare]


class TestDemonstrating:
    @pytest.fixture(autouse=True)
    def two_failures(self, rig):
        rig.plan(
            [PlannedPhase("DT", 1500, strategy="test-fix-test"), PlannedPhase("OT", 3000, "operational")]
        )
        rig.run([400, 900], 1500)

    def accept(self, rig, allowed):
        assert decide(rig, f"course=demonstrate&allowed={allowed}").url.startswith(rig.url("dashboard") + "?")

    def test_the_table_gives_time_per_unit_rounded_up_at_the_chosen_confidence(self, rig):
        """300 × χ²(0.9, 2f+2) ÷ 2 is 690.8, 1,166.9 and 1,596.7."""
        page = rig.page("alternatives")
        assert "1 690.8 h 1,167 h 1,597 h 2 345.4 h 583.5 h 798.5 h" in page
        assert "10 69.08 h 116.7 h 159.7 h" in page
        assert " 1 898.8 h " in rig.page("alternatives", query="?confidence=0.95")
        assert "a third failure can improve the verdict" in rig.page("dashboard")

    def test_it_ends_in_met_and_the_operational_test_follows(self, rig):
        self.accept(rig, 1)
        assert [phase.name for phase in rig.system.phases()] == ["DT", "Demonstration 1", "OT"]
        assert (rig.judged().verdict, Alert.standing(rig.system).count()) == ("on_track", 0)
        rig.fail(2000, 1000.002)
        assert rig.judged().verdict == "on_track"
        rig.read(2667, 1000.002)
        assert rig.judged().verdict == "met"

    def test_it_does_not_claim_a_target_that_was_raised_since(self, rig):
        self.accept(rig, 0)
        rig.read(2191, 1000.002)
        assert "changed" not in rig.judged().sentence
        edit(rig.requirement, target_mtbf=600)
        assert rig.judged().sentence.endswith(
            "The requirement has changed since it was accepted: these terms show only 300 h "
            "with 90% confidence."
        )

    def test_one_failure_too_many_is_redesign_and_a_new_one_can_follow(self, rig):
        self.accept(rig, 0)
        rig.fail(1600, 1000.002)
        assert rig.judged().verdict == "redesign"
        assert "Run a new demonstration test" in rig.page("alternatives")
        self.accept(rig, 2)
        rig.read(1700, 1000.002)
        assert (rig.judged().verdict, rig.judged().figures["planned_end"]) == ("on_track", 1600 + 1597)

    def test_after_a_failed_one_development_can_resume(self, rig):
        self.accept(rig, 0)
        rig.fail(1600, 1000.002)
        rig.judged()
        decide(rig, "course=redesign&change=cap")
        assert rig.submit("manager", rig.url("baseline", 2), reason="Fix, then verify").status_code == 302
        assert [phase.name for phase in rig.system.phases()] == [
            "DT",
            "Demonstration 1",
            "Verification",
            "OT",
        ]
        rig.submit("manager", rig.url("close_phase", rig.system.phases()[1].pk))
        rig.read(1700, 1000.002)
        assert (rig.judged().verdict, rig.judged().figures["period_start"]) == ("on_track", 1600)

    def test_less_than_the_requirements_confidence_is_refused(self, rig):
        response = rig.client("manager").get(
            rig.url("decide") + "?course=demonstrate&confidence=0.6", follow=True
        )
        assert "asks for 90% confidence" in words(response)

    def test_another_requirement_is_not_judged_by_it(self, rig):
        easy = rig.add(Requirement, name="Easy", target_mtbf=100)
        self.accept(rig, 0)
        rig.fail(1600, 1000.002)
        assert rig.judged(easy).verdict == "met"
