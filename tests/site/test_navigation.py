import re

from ..rig import OneShotRig


def current_tabs(rig, *address):
    return re.findall(r'aria-current="page">(\w+)', rig.client("manager").get(rig.url(*address)).text)


def test_each_page_is_under_one_tab(rig):
    rig.radar()
    under = {
        ("dashboard",): "Dashboard",
        ("alternatives",): "Alerts",
        ("reports",): "Reports",
        ("edit", "failure", rig.system.failure_set.first().pk): "Failures",
        ("add", "correctiveaction"): "Actions",
        ("readings",): "Units",
        ("designs",): "Plans",
        ("imports",): "Setup",
        ("add", "member"): "Setup",
    }
    assert {page: current_tabs(rig, *page) for page in under} == {page: [tab] for page, tab in under.items()}
    assert current_tabs(rig, "report") == []


def test_a_one_shot_system_has_its_own_tabs(db):
    shots = OneShotRig()
    assert current_tabs(shots, "edit", "trial", shots.fire("S")[0].pk) == ["Trials"]
    assert current_tabs(shots, "units") == ["Configurations"]


def test_only_those_who_may_report_are_offered_the_forms(rig):
    assert "Log meters" in rig.page("modes", role="crew")
    assert "Log meters" not in rig.page("modes", role="viewer")
