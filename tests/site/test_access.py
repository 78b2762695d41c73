"""Every page and route, as each role, as an outsider, and signed out."""

import pkgutil
from importlib import import_module

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import get_resolver, resolve

from fracas.models import Attachment, Notice, Observation, Revision, Subsystem
from fracas.views.actions import STEPS
from fracas.views.records import KINDS
from planning.choices import Course
from planning.deciding import Choices, Proposal
from planning.models import Alert, RiskLimit

from ..rig import ROLES, OneShotRig, Rig, edit, words
from . import routes as more

MARKUP = '<img src=x onerror="alert(1)"></script>{{ 7|add:7 }} 누유'
CHANGED_BY = {"system": "manager", "member": "manager", "requirement": "manager", "phase": "manager"}


def filled(rig):
    """One record of every kind, with markup wherever people can type."""
    edit(rig.system, name=MARKUP, marking=MARKUP, description=MARKUP)
    edit(rig.requirement, name=MARKUP)
    edit(rig.a, serial=MARKUP[:60], notes=MARKUP)
    rig.radar()
    edit(rig.system.phases()[0], name=MARKUP[:60])
    mode = rig.mode(MARKUP, root_cause=MARKUP, subsystem=rig.add(Subsystem, name=MARKUP))
    failure = edit(rig.fail(1200, description=MARKUP, part=MARKUP, mode=mode), reported_by=rig.engineer)
    edit(rig.read(1200, 121), reported_by=rig.engineer)
    Attachment.add(failure, [SimpleUploadedFile("<img src=x onerror=a>", b"text")])
    rig.action(mode, [rig.a], 119, title=MARKUP)
    rig.draft(name=MARKUP)
    rig.add(Observation, time=0, reliability=0.5)
    rig.add(RiskLimit, item="fef", medium=0.6, high=0.9)
    rig.judged()
    Choices(rig.requirement).accept(Proposal(Course.REVIEW), rig.manager, MARKUP)
    return {
        name: kind.model.objects.filter(**{"pk" if name == "system" else "system": rig.system.pk}).latest(
            "pk"
        )
        for name, kind in KINDS.items()
        if name != "trial"
    }


def one_shot_routes():
    shots = OneShotRig()
    edit(shots.a, serial=MARKUP[:60])
    trial = shots.fire("F", description=MARKUP)[0]
    edit(trial, article=MARKUP[:60], notes=MARKUP, reported_by=shots.engineer)
    shots.judged()
    pages = [
        "dashboard",
        "estimates",
        "analysis",
        "board",
        "alternatives",
        "designs",
        "trials",
        "units",
        "setup",
    ]
    return {
        **{shots.url(name): "viewer" for name in pages},
        shots.url("trial", 1): "viewer",
        shots.url("failure", 1): "viewer",
        shots.url("unit", shots.a.pk): "viewer",
        shots.url("log_trial"): "crew",
        shots.url("new_plan"): "engineer",
        **{shots.url(step, "trial", trial.pk): "engineer" for step in ("edit", "void")},
    }


def routes(rig, records):
    """Each address with the lowest role that may open it. One with a star takes only a POST."""
    url, unit, alert = rig.url, rig.a.pk, Alert.objects.get(system=rig.system).pk
    lists = "dashboard pulse estimates board plans alternatives alerts setup units readings"
    lists += " failures modes actions trials analysis designs"
    found = {url(name): "viewer" for name in lists.split()}
    found |= {url(f"api:{name}"): "viewer" for name in ("status", "failures", "readings", "alerts")}
    found |= {
        url("unit", unit): "viewer",
        url("failure", 9): "viewer",
        url("download", records["attachment"].pk): "viewer",
        url("mode", 1): "viewer",
        url("action", 1): "viewer",
        url("plan", 2): "viewer",
        url("alert", alert): "viewer",
        url("report"): "crew",
        url("log_count"): "crew",
        url("log_trial"): "crew",
        url("log_meters"): "crew",
        url("replace_meter", unit): "crew",
        url("attach", 9): "crew",
        "*" + url("api:failures"): "crew",
        "*" + url("api:readings"): "crew",
        **{url(step) + "?failure=9": "engineer" for step in ("score", "assign", "split")},
        url("merge", 1): "engineer",
        url("new_plan"): "engineer",
        url("edit_plan", 2): "engineer",
        url("acknowledge", alert): "engineer",
        "*" + url("retry_deliveries"): "engineer",
        **{url("action_step", 1, step): "engineer" for step in STEPS},
        **{url("action_step", 1, step): "manager" for step in ("approve", "close_without_fix")},
        url("close_phase", records["phase"].pk): "manager",
        url("baseline", 2): "manager",
        url("risk_limits"): "manager",
        url("decide") + "?course=review": "manager",
    }
    for name, record in records.items():
        role = CHANGED_BY.get(name, "engineer")
        found |= {url("record", name, record.pk): "viewer", url("comment", name, record.pk): "crew"}
        found |= {url("edit", name, record.pk): role} if KINDS[name].form else {}
        found |= {url("add", name): role} if KINDS[name].home else {}
        if hasattr(record, "voided"):
            found |= {url(step, name, record.pk): role for step in ("void", "restore")}
    for module in pkgutil.iter_modules(more.__path__, f"{more.__name__}."):
        found |= import_module(module.name).routes(rig, records)
    return found | one_shot_routes()


def patterns(resolver=None, prefix=""):
    for each in (resolver or get_resolver()).url_patterns:
        route = prefix + str(each.pattern)
        yield from patterns(each, route) if hasattr(each, "url_patterns") else [route]


def test_the_table_above_has_every_route_of_a_system(rig):
    listed = {resolve(url.lstrip("*").partition("?")[0]).route for url in routes(rig, filled(rig))}
    assert listed == {route for route in patterns() if "<slug:key>" in route}


@pytest.mark.parametrize("role", [*ROLES, "outsider"])
def test_each_role_gets_its_own_pages_and_no_more(rig, role):
    table, client, wrong = routes(rig, filled(rig)), rig.client(role), {}
    revisions = list(Revision.objects.values())
    for address, lowest in table.items():
        url = address.lstrip("*")
        if role == "outsider" or ROLES.index(role) < ROLES.index(lowest):
            answers = [client.post(url), *([] if address[0] == "*" else [client.get(url)])]
            expected = {404 if role == "outsider" else 403}
        elif address[0] == "*":
            answers, expected = [client.post(url, {}, "application/json")], {302, 400}
        else:
            answers, expected = [client.get(url, follow=True)], {200}
        if not {answer.status_code for answer in answers} <= expected:
            wrong[address] = [answer.status_code for answer in answers]
        if any("html" in each.get("Content-Type", "") and b"<img src=x" in each.content for each in answers):
            wrong[address] = "markup"
    assert wrong == {}
    assert list(Revision.objects.values()) == revisions


def test_nothing_opens_without_signing_in(rig):
    own = [url.lstrip("*") for url in routes(rig, filled(rig))]
    others = ["/" + route for route in patterns() if "<" not in route and not route.startswith("admin/")]
    answers = {url: Client().get(url) for url in own + others}
    assert {url for url, answer in answers.items() if answer.status_code not in (302, 401, 405)} == {
        "/healthz",
        "/sign-in/",
        "/service-worker.js",
    }
    assert all(answer.url.startswith("/sign-in/") for answer in answers.values() if answer.status_code == 302)


def test_a_manager_cannot_reach_another_systems_records_through_their_own(rig):
    theirs = Rig("theirs")
    records = filled(theirs)
    addresses = [
        rig.url(page, name, record.pk)
        for name, record in records.items()
        for page in ("record", "edit", "void", "comment")
    ]
    addresses += [
        rig.url("download", records["attachment"].pk),
        rig.url("unit", theirs.a.pk),
        rig.url("alert", Alert.objects.get().pk),
        rig.url("close_phase", records["phase"].pk),
        rig.url("dashboard") + f"?requirement={theirs.requirement.pk}",
    ]
    assert {rig.client("manager").get(url).status_code for url in addresses} == {404}


def test_a_person_sees_only_their_own_systems_and_notices(rig):
    filled(rig)
    Notice.post(rig.system, [rig.outsider], "Secret", "/")
    rig.outsider.is_superuser = True
    rig.outsider.save()
    for url in ("/systems/", "/crew/", "/notices/"):
        assert "누유" in words(rig.client("manager").get(url))
        assert not {"누유", "Secret"} & set(words(rig.client("outsider").get(url)).split())
    assert rig.client("outsider").get(rig.url("dashboard")).status_code == 404


def test_an_empty_system_has_every_page(rig):
    for name in [
        "dashboard",
        "estimates",
        "board",
        "plans",
        "new_plan",
        "alternatives",
        "alerts",
        "setup",
        "failures",
        "modes",
        "actions",
    ]:
        assert "None h" not in rig.page(name)
    assert "No test time has been logged yet." in rig.page("dashboard")


def test_the_way_back_stays_on_this_site(rig):
    url = rig.url("edit", "unit", rig.a.pk)
    assert rig.submit("engineer", url + "?next=//example.org/").url == rig.a.get_absolute_url()
    assert rig.submit("engineer", url + "?next=/crew/").url == "/crew/"


class TestAccounts:
    def sign_in(self, username, password):
        return Client().post("/sign-in/", {"username": username, "password": password}).status_code

    @pytest.fixture(autouse=True)
    def passwords(self, rig):
        for user in (rig.crew, rig.engineer):
            user.set_password("right")
            user.save()

    def test_sign_in_is_throttled_by_name_and_not_for_the_whole_range(self):
        assert [self.sign_in("crew", "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
        assert (self.sign_in("crew", "right"), self.sign_in("engineer", "right")) == (429, 302)

    def test_a_disabled_account_is_shut_out_and_keeps_its_history(self, rig):
        rig.fail(10)
        session = rig.client("engineer")
        rig.engineer.is_active = False
        rig.engineer.save()
        assert (self.sign_in("engineer", "right"), session.get(rig.url("dashboard")).status_code) == (
            200,
            302,
        )
        assert "History engineer" in rig.page("failure", 1)
        assert "Account disabled" in rig.page("setup")

    def test_the_admin_manages_accounts_but_deletes_none(self, rig, admin_client):
        assert admin_client.get(f"/admin/auth/user/{rig.crew.pk}/change/").status_code == 200
        assert (
            admin_client.post(f"/admin/auth/user/{rig.crew.pk}/delete/", {"post": "yes"}).status_code == 403
        )
        assert admin_client.get("/admin/fracas/failure/").status_code == 404
