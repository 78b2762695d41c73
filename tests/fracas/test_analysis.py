"""Scoring, modes, and the lists that lead to them."""

import pytest
from django.core.exceptions import ValidationError

from fracas.contradictions import contradictions
from fracas.models import Failure, Mode, Requirement
from fracas.similar import most_similar

from ..rig import edit, errors, fresh

RELEVANT = {"score": "relevant", "severity": "major", "charged_to": "hardware", "reason": "Confirmed"}


def picked(rig, step, *numbers):
    return rig.url(step) + "?" + "&".join(f"failure={number}" for number in numbers)


class TestScoring:
    def test_in_bulk_from_the_queue(self, rig):
        rig.run([10, 20, 30], 40)
        assert rig.submit("engineer", picked(rig, "score", 1, 3), **RELEVANT).status_code == 302
        assert [each.score for each in Failure.objects.order_by("number")] == [
            "relevant",
            "unscored",
            "relevant",
        ]
        assert Failure.objects.get(number=3).history.first().history_change_reason == "Confirmed"

    @pytest.mark.parametrize("missing", ["score", "severity", "charged_to", "reason"])
    def test_a_relevant_score_needs_every_part(self, rig, missing):
        rig.fail(10)
        assert list(errors(rig.submit("engineer", picked(rig, "score", 1), **{**RELEVANT, missing: ""}))) == [
            missing
        ]

    def test_rescoring_keeps_the_earlier_score(self, rig):
        failure = rig.fail(10)
        rig.submit("engineer", picked(rig, "score", 1), **RELEVANT)
        edit(fresh(failure), part="Pump")
        rig.submit(
            "manager", picked(rig, "score", 1), score="not_relevant", charged_to="accident", reason="Dropped"
        )
        assert [(each.score, each.scored_by) for each in fresh(failure).earlier_scores()] == [
            ("relevant", rig.engineer)
        ]
        assert "Earlier score Relevant · Major: essential function lost · Hardware Confirmed" in rig.page(
            "failure", 1
        )

    def test_one_scored_meanwhile_stops_them_all(self, rig):
        first, second = rig.fail(10), rig.fail(20)
        opened = rig.client("engineer").get(picked(rig, "score", 1, 2))
        rig.score(second, score="not_relevant")
        refused = rig.submit("engineer", picked(rig, "score", 1, 2), opened, **RELEVANT)
        assert "Someone changed F-2" in errors(refused)["__all__"]
        assert (fresh(first).score, fresh(second).score) == ("unscored", "not_relevant")
        assert rig.submit("engineer", picked(rig, "score", 1, 2), refused).status_code == 302

    def test_the_backlog_cannot_flatter(self, rig):
        rig.phase(2000, "test-find-test")
        failures = [rig.fail(100 * n) for n in range(1, 11)]
        rig.score(*failures[:2])
        page = rig.page("dashboard")
        assert "Demonstrated MTBF 100 h" in page
        assert (
            "8 unscored failures, counted until scored out. Best case, if all were scored out: 500 h." in page
        )

    def test_a_requirement_counts_its_severity_and_above_and_all_that_is_unscored(self, rig):
        aborts = rig.add(Requirement, name="Essential", target_mtbf=900, lowest_severity="major")
        for meter, severity in enumerate(["minor", "major", "critical"], start=1):
            rig.score(rig.fail(meter), severity=severity)
        rig.fail(4, reported_severity="minor")
        rig.score(rig.fail(5), score="not_relevant", severity="critical")
        assert (rig.judged().assessment.failures, rig.judged(aborts).assessment.failures) == (4, 3)
        assert rig.judged().assessment.test_time == 5  # a failure scored out is still a reading


class TestModes:
    def test_a_new_mode_is_classed_as_it_is_named(self, rig):
        rig.fail(10)
        assign = rig.url("assign") + "?failure=1"
        assert "effectiveness" in errors(rig.submit("engineer", assign, name="Leak", classification="BD"))
        rig.submit("engineer", assign, name="Leak", classification="BD", effectiveness="0.6")
        mode = Mode.objects.get()
        assert (mode.classification, mode.effectiveness, mode.failure_set.count()) == ("BD", 0.6, 1)
        assert "classification" in errors(rig.submit("engineer", assign, mode=mode.pk, classification="BC"))

    def test_proposing_a_fix_can_class_its_mode_and_stores_both_or_neither(self, rig):
        mode, propose = rig.mode(classification="A"), rig.url("add", "correctiveaction")
        fix = {"mode": mode.pk, "title": "New seal", "due_on": "2099-01-01"}
        assert "effectiveness" in errors(rig.submit("engineer", propose, **fix, classification="BD"))
        assert (fresh(mode).classification, mode.correctiveaction_set.count()) == ("A", 0)
        rig.submit("engineer", propose, **fix, classification="BD", effectiveness="0.6")
        rig.submit("engineer", propose, **fix)
        mode = fresh(mode)
        assert (mode.classification, mode.effectiveness, mode.correctiveaction_set.count()) == ("BD", 0.6, 2)
        assert mode.history.first().history_change_reason == "A fix was proposed: New seal"

    def test_assigning_to_a_new_mode_an_old_one_and_none(self, rig):
        rig.run([10, 20], 30)
        rig.submit("engineer", picked(rig, "assign", 1), name="Seal leaks")
        mode = Mode.objects.get()
        assert "mode" in errors(rig.submit("engineer", picked(rig, "assign", 2)))
        assert "name" in errors(rig.submit("engineer", picked(rig, "assign", 2), name="seal leaks"))
        rig.submit("engineer", picked(rig, "assign", 2), mode=mode.pk)
        rig.submit("engineer", picked(rig, "assign", 1), no_mode="on")
        assert [str(each) for each in mode.failure_set.all()] == ["F-2"]

    @pytest.mark.parametrize(("kind", "fef"), [("BD", None), ("A", 0.5), ("BD", 70)])
    def test_class_and_effectiveness_must_agree(self, rig, kind, fef):
        with pytest.raises(ValidationError) as refusal:
            rig.mode(classification=kind, effectiveness=fef)
        assert list(refusal.value.message_dict) == ["effectiveness"]

    def test_a_merge_moves_every_failure_and_action(self, rig):
        old, kept = rig.mode("Old"), rig.mode("Kept")
        failures, action = [rig.fail(10, mode=old), rig.fail(20, mode=old)], rig.action(old)
        failures[1].set_voided(True, "Duplicate")
        assert (
            rig.submit("engineer", rig.url("merge", 1), mode=kept.pk, reason="One cause").url
            == kept.get_absolute_url()
        )
        assert {fresh(each).mode for each in (*failures, action)} == {kept}
        assert (fresh(old).voided, fresh(old).merged_into) == (True, kept)
        assert "Mode: M-1 Old → M-2 Kept Why: Merged M-1 Old into M-2 Kept: One cause" in rig.page(
            "failure", 1
        )
        with pytest.raises(ValidationError, match="cannot take"):
            old.take([fresh(failures[0])], rig.engineer)

    def test_a_split_takes_some_failures_but_not_all(self, rig):
        mode = rig.mode()
        for meter in (10, 20, 30):
            rig.fail(meter, mode=mode)
        split = {"name": "Hose", "reason": "Another cause"}
        assert "not all" in errors(rig.submit("engineer", picked(rig, "split", 1, 2, 3), **split))["__all__"]
        rig.submit("engineer", picked(rig, "split", 2), **split)
        assert [each.mode.name for each in Failure.objects.order_by("number")] == ["Leak", "Hose", "Leak"]

    def test_a_mode_with_failures_cannot_be_voided(self, rig):
        mode = rig.mode()
        rig.fail(10, mode=mode)
        with pytest.raises(ValidationError, match="Merge it"):
            mode.set_voided(True, "Tidying")

    def test_similar_earlier_failures_are_suggested_with_their_mode(self, rig):
        rig.fail(10, description="Left boom cylinder leaking oil", mode=rig.mode("Rod seal"))
        rig.fail(20, description="Radio will not transmit")
        rig.fail(30, description="L/H BOOM CYL OIL LEAK")
        page = rig.page("failure", 3)
        assert "F-1 Left boom cylinder leaking oil A · M-1 Rod seal · Use this mode" in page
        assert "Radio" not in page

    def test_similarity_works_in_korean_and_on_nothing(self):
        assert [
            n for n, _ in most_similar("유압펌프에서 누유 발생", ["무전기 송신 불가", "유압 펌프 누유"])
        ] == [1]
        assert most_similar("!!", ["", "pump"]) == []


class TestContradictions:
    def found(self, rig):
        return {mode.name: why for mode, why in contradictions(rig.system).items()}

    def test_bc_needs_an_installed_fix(self, rig):
        mode = rig.mode(classification="BC")
        assert "no fix is installed" in self.found(rig)["Leak"]
        assert "no fix is installed" in rig.page("board")
        rig.action(mode, [rig.a], 5)
        assert self.found(rig) == {}

    def test_a_has_no_approved_fix(self, rig):
        action = rig.action(rig.mode(classification="A"))
        assert self.found(rig) == {}
        action.approve(rig.manager)
        assert "approved or installed" in self.found(rig)["Leak"]

    def test_bd_has_a_fix_to_come(self, rig):
        rig.action(rig.mode()).close_without_fix(rig.manager, "Too dear")
        assert "closed with no fix" in self.found(rig)["Leak"]

    def test_bd_is_fixed_in_a_cap_and_not_before(self, rig):
        rig.phase(100, cap=True)
        rig.phase(100)
        mode = rig.mode()
        rig.fail(10, 1, mode=mode)
        rig.action(mode, [rig.a], 12)
        assert "makes it BC" in self.found(rig)["Leak"]
        rig.close(0, 10)
        assert self.found(rig) == {}

    def test_a_bd_fix_may_go_in_between_development_and_an_operational_test(self, rig):
        rig.phase(100)
        rig.phase(100, kind="operational")
        mode = rig.mode()
        rig.fail(10, 1, mode=mode)
        rig.close(0, 10)
        rig.action(mode, [rig.a], 12)
        assert self.found(rig) == {}


class TestLists:
    def numbers(self, rig, query):
        return [each.number for each in rig.client("viewer").get(rig.url("failures") + query).context["page"]]

    def test_search_filter_and_sort_live_in_the_address(self, rig):
        mode, other = rig.mode(), rig.unit("B")
        rig.fail(50, description="Oil leak at pump", mode=mode)
        rig.score(rig.fail(10, unit=other, description="유압 펌프 100%"))
        rig.fail(60, description="Pump noisy")
        expected = {
            "": [3, 2, 1],
            "?sort=oldest": [1, 2, 3],
            "?sort=when": [3, 1, 2],
            "?q=PUMP+oil": [1],
            "?q=펌프": [2],
            "?q=%25": [2],
            "?q=f-3": [3],
            f"?unit={other.pk}": [2],
            "?score=unscored&mode=none": [3],
            f"?mode={mode.pk}": [1],
            f"?until={rig.day(2).date()}": [2],
            "?unit=nonsense": [],
            "?sort=password": [],
        }
        assert {query: self.numbers(rig, query) for query in expected} == expected

    def test_pages_keep_the_filter(self, rig):
        rig.run(range(1, 53), 60)
        assert self.numbers(rig, "?sort=oldest&page=2") == [51, 52]
        assert (
            b"?sort=oldest&amp;page=2"
            in rig.client("viewer").get(rig.url("failures") + "?sort=oldest").content
        )


def test_a_filter_with_too_many_choices_lists_only_the_one_made(rig, monkeypatch):
    monkeypatch.setattr("fracas.filters.ShortSelect.LONGEST", 2)
    first, second = rig.mode("Leak"), rig.mode("Crack")
    assert "M-1 Leak M-2 Crack" in rig.page("failures")
    rig.mode("Short")
    rig.fail(10, mode=first, description="It dripped")
    page = rig.page("failures", query=f"?mode={second.pk}")
    assert "search by name No mode M-2 Crack Subsystem" in page
    assert "It dripped" not in page
