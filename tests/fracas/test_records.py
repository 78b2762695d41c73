"""What holds for every record: history, no deletion, no silent overwriting."""

from datetime import UTC, datetime

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError

from fracas import history
from fracas.models import Comment, Conflict, Failure, Member, Mode, Record, Revision, Subsystem, changing
from fracas.views.records import KINDS

from ..rig import Rig, edit, errors, form_values, fresh, words

RECORDS = [model for model in apps.get_models() if issubclass(model, Record)]


@pytest.mark.parametrize("model", RECORDS)
def test_no_write_can_skip_history(db, model):
    assert model.history.model
    assert model._meta.model_name in KINDS
    rows = model.objects.all()
    for write in (
        rows.update,
        rows.delete,
        lambda: rows.bulk_create([]),
        lambda: rows.bulk_update([], []),
        model().delete,
    ):
        with pytest.raises(TypeError, match=r"history|voided"):
            write()


def test_an_edit_keeps_who_when_why_and_both_values(rig):
    failure = rig.fail(100)
    response = rig.submit("engineer", rig.url("edit", "failure", failure.pk), meter="99.5", reason="Misread")
    assert response.url == failure.get_absolute_url()
    latest, first = history.entries(fresh(failure))
    assert (latest.who, latest.reason) == ("engineer", "Misread")
    assert latest.changes == [history.Change("Meter", "100 h", "99.5 h")]
    assert history.Change("What happened", "", "It stopped") in first.changes
    assert "Meter: 100 h → 99.5 h Why: Misread" in rig.page("failure", 1)


def test_correcting_a_failure_needs_a_reason(rig):
    url = rig.url("edit", "failure", rig.fail(100).pk)
    assert list(errors(rig.submit("engineer", url, meter="99"))) == ["reason"]


def test_an_untouched_time_keeps_its_seconds(rig):
    failure = rig.fail(100, 10.0003)
    rig.submit("engineer", rig.url("edit", "failure", failure.pk), part="Pump", reason="Known now")
    assert (fresh(failure).part, fresh(failure).occurred_at) == ("Pump", failure.occurred_at)


def test_a_record_from_the_hour_that_the_clocks_repeat_can_be_corrected(db):
    rig, second_half_past_two = Rig(time_zone="Europe/Berlin"), datetime(2021, 10, 31, 1, 30, tzinfo=UTC)
    edit(rig.a, entered_at=None)
    failure = rig.add(Failure, unit=rig.a, meter=5, description="Leak", occurred_at=second_half_past_two)
    url = rig.url("edit", "failure", failure.pk)
    assert "ambiguous" in errors(rig.submit("engineer", url, occurred_at="2021-10-31T02:31"))["occurred_at"]
    assert rig.submit("engineer", url, meter="6", reason="Misread").status_code == 302
    assert (fresh(failure).meter, fresh(failure).occurred_at) == (6, second_half_past_two)


def test_a_change_raises_the_revision_once_and_a_refusal_not_at_all(rig):
    def revision():
        return Revision.objects.get(system=rig.system).number

    before = revision()
    with changing(rig.system.pk):
        rig.run([10, 20], 30)
    with pytest.raises(ValidationError):
        rig.read(5, 99)
    assert revision() == before + 1


def test_a_stale_copy_cannot_be_saved(rig):
    mode = rig.mode()
    stale = fresh(mode)
    edit(mode, name="Theirs")
    with pytest.raises(Conflict):
        edit(stale, name="Mine")
    assert fresh(mode).name == "Theirs"


def test_the_second_editor_is_told_and_saving_again_keeps_both_changes(rig):
    mode = rig.mode()
    url = rig.url("edit", "mode", mode.pk)
    opened = rig.client("engineer").get(url)
    rig.submit("manager", url, effectiveness="0.5")
    refused = rig.submit("engineer", url, opened, root_cause="Grit")
    assert "manager: Fix effectiveness (FEF): 0.7 → 0.5" in errors(refused)["__all__"]
    assert fresh(mode).root_cause == ""
    assert rig.submit("engineer", url, refused).status_code == 302
    assert (fresh(mode).root_cause, fresh(mode).effectiveness) == ("Grit", 0.5)


def test_the_line_ends_that_a_browser_sends_are_no_edit(rig):
    mode = rig.mode(root_cause="Grit\nin the seal")
    url, as_sent = rig.url("edit", "mode", mode.pk), {"root_cause": "Grit\r\nin the seal"}
    rig.submit("engineer", url, name="Drip", **as_sent)
    assert [change.label for change in history.entries(mode)[0].changes] == ["Name"]
    opened = rig.client("engineer").get(url)
    edit(fresh(mode), root_cause="Theirs")
    rig.submit("engineer", url, rig.submit("engineer", url, opened, name="Mine", **as_sent))
    assert (fresh(mode).name, fresh(mode).root_cause) == ("Mine", "Theirs")


def test_editing_a_phase_that_was_ended_meanwhile_keeps_its_end(rig):
    phase = rig.phase(100)
    url = rig.url("edit", "phase", phase.pk)
    opened = rig.client("manager").get(url)
    rig.close(0, 10)
    refused = rig.submit("manager", url, opened, name="Renamed")
    assert "Actual end" in errors(refused)["__all__"]
    rig.submit("manager", url, refused)
    assert (fresh(phase).name, fresh(phase).ended_at) == ("Renamed", rig.day(10))


def test_a_step_on_a_record_that_has_changed_is_refused(rig):
    failure = rig.fail(100)
    url = rig.url("void", "failure", failure.pk)
    opened = rig.client("engineer").get(url)
    edit(failure, description="Worse than it looked")
    assert (
        "Worse than it looked" in errors(rig.submit("engineer", url, opened, reason="Duplicate"))["__all__"]
    )
    assert not fresh(failure).voided


def test_a_voided_failure_stays_on_file_and_can_be_restored(rig):
    failure = rig.fail(100)
    rig.submit("engineer", rig.url("void", "failure", failure.pk), reason="Duplicate")
    assert rig.judged().assessment.failures == 0
    assert "F-1" not in rig.page("failures")
    assert "F-1" in rig.page("failures", query="?voided=yes")
    assert rig.fail(110).number == 2
    rig.submit("engineer", rig.url("restore", "failure", failure.pk), reason="It was another")
    assert rig.judged().assessment.failures == 2


def test_a_record_cannot_point_into_another_system(rig):
    with pytest.raises(ValidationError, match="another system"):
        rig.fail(10, mode=Rig("other").mode())
    assert not Failure.objects.exists()


def test_any_record_takes_comments(rig):
    rig.client("crew").post(rig.url("comment", "unit", rig.a.pk), {"text": "펌프 교체 <b>done</b>"})
    assert Comment.on(rig.a).get().author == rig.crew
    assert "펌프 교체 <b>done</b>" in rig.page("unit", rig.a.pk, role="viewer")
    assert not Comment.on(Mode(pk=rig.a.pk))


def test_a_subsystem_cannot_be_part_of_itself(rig):
    top = rig.add(Subsystem, name="Engine")
    below = rig.add(Subsystem, name="Pump", parent=top)
    with pytest.raises(ValidationError, match="part of itself"):
        edit(top, parent=below)


class TestSetup:
    def test_anyone_can_start_a_system_and_is_its_manager(self, rig):
        new = {
            "name": "굴착기",
            "key": "Digger",
            "life_unit": "hours",
            "target_mtbf": "1,200",
            "time_zone": "Asia/Seoul",
        }
        assert rig.submit("outsider", "/new-system/", **new).url == "/systems/digger/setup/"
        member = Member.objects.get(user=rig.outsider)
        assert (member.role, member.system.requirements().get().target_mtbf) == ("manager", 1200)
        assert "key" in errors(rig.submit("crew", "/new-system/", **new))

    def test_a_manager_adds_and_removes_members(self, rig):
        add = rig.url("add", "member")
        assert "No active account" in errors(rig.submit("manager", add, user="nobody"))["user"]
        assert "already" in errors(rig.submit("manager", add, user="crew"))["user"]
        rig.submit("manager", add, user="outsider", role="viewer")
        assert rig.client("outsider").get(rig.url("dashboard")).status_code == 200
        edit(Member.objects.get(user=rig.outsider), active=False)
        assert rig.client("outsider").get(rig.url("dashboard")).status_code == 404

    def test_the_last_manager_and_the_last_requirement_stay(self, rig):
        with pytest.raises(ValidationError, match="needs a manager"):
            edit(Member.objects.get(user=rig.manager), role="viewer")
        with pytest.raises(ValidationError, match="at least one requirement"):
            rig.requirement.set_voided(True, "No longer wanted")

    def test_a_serial_is_used_once(self, rig):
        assert "already" in errors(rig.submit("engineer", rig.url("add", "unit"), serial="a"))["serial"]

    def test_a_manager_adds_and_ends_phases_in_order(self, rig):
        for name in ("DT1", "DT2"):
            assert (
                rig.submit("manager", rig.url("add", "phase"), name=name, planned_length="500").status_code
                == 302
            )
        first, second = rig.system.phases()
        refused = rig.submit("manager", rig.url("close_phase", second.pk))
        assert errors(refused) == {"ended_at": "DT2 cannot end before DT1 has."}
        rig.read(480)
        refused = rig.submit("manager", rig.url("close_phase", first.pk), end_test_time="500")
        assert "stands at only 480 h" in errors(refused)["end_test_time"]
        assert form_values(refused)["end_test_time"] == "500"
        assert "Last meter: 480 h" in words(refused)
        rig.submit("manager", rig.url("close_phase", first.pk))
        assert rig.record().ends == [480]


def test_save_and_add_another_comes_back_to_the_empty_form(rig):
    unit = {"serial": "B", "entry_meter": 0, "on_test": "on"}
    client, here = rig.client("engineer"), rig.url("add", "unit")
    assert client.post(here, unit | {"another": ""}).url == here
    assert client.post(here, unit | {"serial": "C"}).url == rig.url("units")
    assert rig.system.unit_set.count() == 3
