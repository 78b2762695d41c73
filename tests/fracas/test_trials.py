import pytest
from django.core.exceptions import ValidationError

from fracas.models import Failure, Reading, Requirement, System, Trial
from fracas.usage import usage

from ..rig import OneShotRig, edit, errors, fresh
from .importing.sheets import load, undo


@pytest.fixture
def shots(db):
    return OneShotRig()


def log(shots, **typed):
    return shots.submit("crew", shots.url("log_trial"), **typed)


def shown(shots):
    """Trials, failures and reliability, as the API gives them."""
    shots.judged()
    status = shots.api("viewer").get(shots.url("api:status")).json()
    return status["test_time"], status["failures"], status["demonstrated_reliability"]


class TestLogging:
    def test_a_success_needs_only_its_outcome(self, shots):
        assert log(shots, outcome="success").status_code == 302
        assert (Trial.objects.get().unit, Failure.objects.count()) == (shots.a, 0)

    def test_a_failure_becomes_a_failure_record_with_its_mode(self, shots):
        mode = shots.mode()
        log(shots, outcome="failure", description="No ignition", mode=mode.pk)
        failure, trial = Failure.objects.get(), Trial.objects.get()
        assert (failure.trial, failure.mode, failure.reported_by) == (trial, mode, shots.crew)
        assert failure.occurred_at == trial.occurred_at
        assert "T-1" in shots.page("failure", 1)

    def test_a_group_gives_a_failure_for_each_that_failed(self, shots):
        shots.phase(30, "test-find-test")
        log(shots, outcome="failure", description="Duds", count=20, failed=3)
        assert shown(shots) == (20, 3, 0.85)

    @pytest.mark.parametrize(
        ("typed", "field"),
        [
            ({}, "outcome"),
            ({"outcome": "failure"}, "description"),
            ({"outcome": "success", "description": "It missed"}, "description"),
            ({"outcome": "failure", "description": "x", "count": 5}, "failed"),
            ({"outcome": "failure", "description": "x", "count": 2, "failed": 3}, "failed"),
            ({"outcome": "success", "count": 0}, "count"),
            ({"outcome": "success", "occurred_at": "2999-01-01T00:00"}, "occurred_at"),
        ],
    )
    def test_a_doubtful_entry_is_refused_at_its_field(self, shots, typed, field):
        assert list(errors(log(shots, **typed))) == [field]
        assert not Trial.objects.exists()

    def test_sent_twice_it_is_stored_once(self, shots):
        form = shots.client("crew").get(shots.url("log_trial"))
        for _tap in range(2):
            shots.submit("crew", shots.url("log_trial"), form, outcome="success")
        assert Trial.objects.count() == 1

    def test_meters_and_trials_never_mix(self, shots, rig):
        for model, values in ((Reading, {}), (Failure, {"description": "x"})):
            with pytest.raises(ValidationError, match="no meters"):
                shots.add(model, unit=shots.a, meter=1, **values)
        with pytest.raises(ValidationError, match="runs on meters"):
            rig.add(Trial, unit=rig.a)
        with pytest.raises(ValidationError, match="cannot change between"):
            edit(rig.system, life_unit="trials")


class TestCounting:
    @pytest.fixture(autouse=True)
    def five(self, shots):
        shots.phase(30, "test-find-test")
        self.trials = shots.fire("SFSFS")

    def test_a_failure_scored_out_or_voided_is_no_test_and_never_a_success(self, shots):
        assert shown(shots) == (5, 2, 0.6)
        first, second = Failure.objects.order_by("number")
        shots.score(first, score="not_relevant")
        assert shown(shots) == (4, 1, 0.75)
        second.set_voided(True, "Entered twice")
        assert shown(shots)[:2] == (3, 0)
        assert usage(shots.system)[0].test_time == 3

    def test_one_below_a_requirements_severity_is_a_success_for_it(self, shots):
        edit(shots.requirement, lowest_severity="critical")
        shots.score(Failure.objects.first(), severity="minor")
        assert shown(shots) == (5, 1, 0.8)

    def test_voiding_a_trial_takes_its_failure_along_and_restoring_brings_both_back(self, shots):
        shots.submit("crew", shots.url("void", "trial", self.trials[1].pk), reason="Wrong system")
        assert shown(shots) == (4, 1, 0.75)
        with pytest.raises(ValidationError, match="Restore it first"):
            Failure.objects.get(number=1).set_voided(False, "Back")
        fresh(self.trials[1]).set_voided(False, "It was right")
        assert shown(shots) == (5, 2, 0.6)

    def test_a_failure_voided_before_its_trial_stays_voided_even_for_the_same_reason(self, shots):
        Failure.objects.get(number=1).set_voided(True, "Mistake", shots.engineer)
        for voided in (True, False):
            fresh(self.trials[1]).set_voided(voided, "Mistake", shots.engineer)
        assert shown(shots) == (4, 1, 0.75)

    def test_a_trial_of_an_undone_import_comes_back_with_its_failure(self, shots):
        undo(shots, load(shots, "Trial,Configuration,Outcome\n1,A,Success\n2,A,Failure\n"))
        Trial.objects.get(number=7).set_voided(False, "That one was right")
        assert shown(shots)[:2] == (6, 3)

    def test_a_trials_time_cannot_be_removed(self, shots):
        url = shots.url("edit", "trial", self.trials[1].pk)
        assert "do not remove" in errors(shots.submit("crew", url, occurred_at="", reason="x"))["occurred_at"]

    def test_a_late_entry_takes_its_place_by_time_and_its_failure_follows(self, shots):
        other = shots.unit("B")
        edit(self.trials[3], occurred_at=shots.day(0.5), unit=other)
        assert shots.record().reported.times.tolist() == [1, 3]
        assert Failure.objects.get(number=2).unit == other

    def test_a_phase_ends_with_the_last_trial_before_its_closing(self, shots):
        edit(shots.system.phases()[0], cap=True)
        shots.phase(30, "test-find-test")
        shots.close(0, 3.5)
        assert shots.record().ends == [3]
        assert shown(shots) == (5, 2, 0.5)

    def test_crew_may_correct_a_trial_only_until_its_failure_is_scored(self, shots):
        url = shots.url("edit", "trial", self.trials[1].pk)
        assert shots.submit("crew", url, article="FT-2", reason="Missed it").status_code == 302
        shots.score(Failure.objects.get(number=1))
        assert shots.client("crew").get(url).status_code == 403

    def test_a_failures_report_can_be_edited_without_a_meter(self, shots):
        failure = Failure.objects.get(number=1)
        shots.submit("engineer", shots.url("edit", "failure", failure.pk), description="Fin", reason="Seen")
        assert fresh(failure).description == "Fin"

    def test_a_recurrence_on_a_configuration_with_the_fix_reopens_the_action(self, shots):
        mode, fixed = shots.mode(), shots.unit("B")
        action = shots.action(mode, [fixed], 5.5)
        shots.fire("F", mode=mode)
        assert fresh(action).state == "installed"
        shots.fire("SF", fixed, mode=mode)
        assert fresh(action).state == "reopened"
        assert "with the fix 2 trials Failures with it 1" in shots.page("action", 1)

    def test_the_list_filters_by_outcome(self, shots):
        page = shots.client("viewer").get(shots.url("trials") + "?outcome=failure").context["page"]
        assert [trial.number for trial in page] == [4, 2]


class TestTargets:
    def test_a_new_one_shot_system_takes_a_reliability(self, rig):
        typed = {"name": "Airbag", "key": "airbag", "life_unit": "trials", "time_zone": "UTC"}
        assert list(errors(rig.submit("manager", "/new-system/", **typed, target_mtbf=5))) == ["target_mtbf"]
        rig.submit("manager", "/new-system/", **typed, target_reliability="0.999")
        requirement = System.objects.get(key="airbag").requirements().get()
        assert (requirement.target, requirement.target_mtbf) == ("0.999", pytest.approx(1000, rel=1e-12))

    def test_a_reliability_over_a_mission_sets_the_mtbf(self, rig):
        url = rig.url("edit", "requirement", rig.requirement.pk)
        typed = {"target_reliability": 0.9, "reason": "Restated"}
        assert list(errors(rig.submit("manager", url, **typed, mission_time=24))) == ["target_mtbf"]
        assert list(errors(rig.submit("manager", url, **typed, target_mtbf=""))) == ["mission_time"]
        rig.submit("manager", url, **typed, target_mtbf="", mission_time=24)
        assert Requirement.objects.get().target_mtbf == pytest.approx(227.789, abs=1e-3)  # -24 / ln 0.9
        assert "target reliability 0.9 at 24 h, an MTBF of 227.8 h" in rig.page("dashboard")
        assert rig.submit("manager", url, reason="Nothing").status_code == 302
