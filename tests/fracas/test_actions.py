"""A corrective action, from proposal to closure, and what reopens it."""

import pytest
from django.core.exceptions import ValidationError

from fracas.models import CorrectiveAction, Member, Notice

from ..rig import edit, errors, fresh


def step(rig, name, role="engineer", **values):
    return rig.submit(role, rig.url("action_step", 1, name), **values)


@pytest.fixture
def closed(rig):
    """Two failures in 200 h on A, a fix on A alone from day 20, verified and closed."""
    rig.b, rig.leak = rig.unit("B"), rig.mode()
    rig.fail(50, mode=rig.leak)
    rig.fail(150, mode=rig.leak)
    rig.read(200)
    action = rig.action(rig.leak, [rig.a], 20)
    action.verify(rig.engineer, "Bench test")
    action.close(rig.engineer)
    return action


def test_the_whole_way_through_the_pages(rig):
    mode = rig.mode()
    url = rig.url("add", "correctiveaction") + f"?mode={mode.pk}"
    assert list(errors(rig.submit("engineer", url, title="New seal"))) == ["due_on"]
    rig.submit("engineer", url, title="New seal", due_on="2030-01-31")
    states = [CorrectiveAction.objects.get().state]
    for name, role, values in [
        ("approve", "manager", {}),
        ("install", "engineer", {"units": rig.a.pk}),
        ("verify", "engineer", {"reason": "500 h clean"}),
        ("close", "engineer", {}),
    ]:
        assert step(rig, name, role, **values).status_code == 302
        states.append(CorrectiveAction.objects.get().state)
    assert states == ["proposed", "approved", "installed", "verified", "closed"]
    assert "Verification 500 h clean Installed on A" in rig.page("action", 1)


@pytest.mark.parametrize("name", ["install", "verify", "close", "reopen"])
def test_no_step_can_be_skipped(rig, name):
    action = rig.action(rig.mode())
    assert (
        "not open to an action that is proposed"
        in errors(step(rig, name, units=rig.a.pk, reason="x"))["__all__"]
    )
    assert (fresh(action).state, action.installations().count()) == ("proposed", 0)


def test_closing_needs_a_verified_fix_or_an_approved_reason(rig):
    action = rig.action(rig.mode(), [rig.a], 5)
    with pytest.raises(ValidationError, match="Closing needs"):
        edit(fresh(action), state="closed")
    assert list(errors(step(rig, "close_without_fix", "manager"))) == ["reason"]
    step(rig, "close_without_fix", "manager", reason="Within the allowance")
    assert (fresh(action).state, fresh(action).no_fix_reason) == ("closed", "Within the allowance")


def test_an_installation_in_the_future_is_refused(rig):
    rig.action(rig.mode()).approve(rig.manager)
    assert list(errors(step(rig, "install", units=rig.a.pk, installed_at="2999-01-01T00:00"))) == [
        "installed_at"
    ]


class TestRecurrence:
    def test_on_a_unit_with_the_fix_it_reopens_and_tells_the_owner_once(self, rig, closed):
        failure = rig.fail(300)
        assert fresh(closed).state == "closed"
        rig.leak.take([failure], rig.manager)
        assert (fresh(closed).state, fresh(closed).verification) == ("reopened", "")
        assert [(each.user, "F-3 · A" in each.text) for each in Notice.objects.all()] == [
            (rig.engineer, True)
        ]
        fresh(closed).verify(rig.engineer, "One is within the assumed effectiveness")
        rig.score(failure)
        assert (fresh(closed).state, Notice.objects.count()) == ("verified", 1)

    def test_not_on_a_unit_without_it_nor_from_before_it_nor_if_scored_out(self, rig, closed):
        rig.fail(300, unit=rig.b, mode=rig.leak)
        rig.fail(190, mode=rig.leak)
        dropped = rig.fail(300)
        rig.score(dropped, score="not_relevant")
        rig.leak.take([dropped], rig.engineer)
        assert (fresh(closed).state, Notice.objects.count()) == ("closed", 0)
        rig.score(dropped)
        assert fresh(closed).state == "reopened"

    def test_through_a_backdated_installation(self, rig, closed):
        rig.fail(300, unit=rig.b, mode=rig.leak)
        closed.install([rig.b], rig.day(25), rig.engineer)
        assert fresh(closed).state == "reopened"

    def test_through_a_corrected_time(self, rig, closed):
        edit(closed.installations().get(), installed_at=rig.day(10))
        assert fresh(closed).state == "reopened"

    def test_through_a_merge(self, rig, closed):
        twin = rig.mode("Drip")
        rig.fail(300, mode=twin)
        rig.leak.merge_into(twin, rig.engineer, "The same")
        assert fresh(closed).state == "reopened"

    def test_one_that_did_not_count_when_the_fix_was_verified_reopens_it_when_it_does(self, rig, closed):
        failure = rig.fail(300, mode=rig.leak)
        rig.score(failure, score="not_relevant")
        fresh(closed).verify(rig.engineer, "That was the test stand")
        rig.score(failure)
        assert (fresh(closed).state, Notice.objects.count()) == ("reopened", 2)

    def test_one_from_while_it_was_closed_with_no_fix_is_told_on_reopening_and_not_later(self, rig):
        action = rig.action(rig.mode(), [rig.a], 5)
        action.close_without_fix(rig.manager, "Not worth it")
        failure = rig.fail(300, mode=action.mode)
        action.reopen(rig.engineer, "It is after all")
        action.verify(rig.engineer, "One is within the assumed effectiveness")
        rig.score(failure)
        assert (fresh(action).state, Notice.objects.count()) == ("verified", 1)

    def test_an_owner_who_has_left_is_stood_in_for(self, rig, closed):
        edit(Member.objects.get(user=rig.engineer), active=False)
        rig.fail(300, mode=rig.leak)
        assert [each.user for each in Notice.objects.all()] == [rig.manager]


def test_voiding_the_only_installation_undoes_the_closure(rig, closed):
    closed.installations().get().set_voided(True, "Never fitted")
    assert (fresh(closed).state, fresh(closed).closed_at) == ("approved", None)


def test_a_closed_action_moves_to_another_mode_only_once_reopened(rig, closed):
    url, other = rig.url("edit", "correctiveaction", closed.pk), rig.mode("Crack")
    assert "Reopen" in errors(rig.submit("engineer", url, mode=other.pk))["mode"]
    assert rig.submit("engineer", url, title="Better seal").status_code == 302
    fresh(closed).reopen(rig.engineer, "Wrong mode")
    assert rig.submit("engineer", url, mode=other.pk).status_code == 302


def test_a_voided_unit_carries_no_fix(rig):
    installation = rig.action(rig.mode(), [rig.a], 5).installations().get()
    with pytest.raises(ValidationError, match="carries a fix"):
        fresh(rig.a).set_voided(True, "No such unit")
    installation.set_voided(True, "No such unit")
    rig.a.set_voided(True, "No such unit")
    with pytest.raises(ValidationError, match="A has been voided"):
        fresh(installation).set_voided(False, "Back")


def test_the_fix_is_checked_against_the_data(rig, closed):
    rig.read(200, unit=rig.b)
    rig.fail(700, mode=rig.leak)
    rig.read(1000)
    page = rig.page("action", 1)
    # 2 in 400 h without, so 4 expected in 800 h.
    # The bound is 1 - p/(1-p) × 400/800, with p = 0.8042, Beta(2, 2) at 90%.
    assert "Test time with the fix 800 h Failures with it 1 Expected without it 4 (from 2 in 400 h)" in page
    assert "Observed effectiveness 0.75, at least -1.05 with 90% confidence Assumed effectiveness 0.7" in page
    assert "do not yet show" in page


def test_an_unknown_closing_date_is_not_zero(rig, closed):
    edit(closed, closed_at=None)
    assert "Days open unknown" in rig.page("action", 1)
    assert "unknown" in rig.page("actions")


def test_the_board_sorts_the_work(rig, closed):
    rig.fail(300, mode=rig.leak)
    rig.score(rig.fail(310, description="Needs a mode"))
    rig.action(rig.mode("Late", root_cause="Known"), title="Late fix", due_on=rig.day(1).date())
    rig.action(rig.mode("Done", root_cause="Known"), [rig.b], 5, title="Good fix").verify(
        rig.engineer, "Seen"
    )
    shown = rig.client("viewer").get(rig.url("board")).context
    queues = ("to_score", "no_mode", "no_cause", "overdue", "recurred", "to_close")
    assert [[str(each) for each in shown[name]["first"]] for name in queues] == [
        ["F-1", "F-2", "F-3"], ["F-4"], ["M-1 Leak"], ["CA-2 Late fix"], ["CA-1 New seal"], ["CA-3 Good fix"],
    ]  # fmt: skip


def test_a_fix_is_not_checked_against_failures_with_no_dates(rig):
    mode = rig.mode()
    rig.fail(50, None, mode=mode)
    rig.read(100, None)
    rig.action(mode, [rig.a], 5)
    page = rig.page("action", 1)
    assert "This fix cannot be checked" in page
    assert "Observed effectiveness" not in page


def test_installing_is_offered_only_while_a_unit_lacks_the_fix(rig):
    rig.action(rig.mode(), [rig.a], 10)
    assert "Record installation" not in rig.page("action", 1)
    rig.unit("B")
    assert "Record installation" in rig.page("action", 1)
