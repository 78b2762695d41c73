"""One small system with a fixed cast, and shorthand for filling in its record."""

from datetime import timedelta
from html.parser import HTMLParser

from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fracas.models import (
    ApiToken,
    CorrectiveAction,
    Failure,
    Member,
    Mode,
    Phase,
    Reading,
    Requirement,
    System,
    Trial,
    Unit,
)
from growth.recompute import recompute
from growth.record import ClockedRecord
from planning.baselining import baseline
from planning.models import Judgement, Plan, PlannedPhase

ROLES = ("viewer", "crew", "engineer", "manager")
EIGHT = [30, 60, 100, 150, 300, 600, 750, 1000]


class Rig:
    """Days count from the start of the test, 1,000 days ago."""

    target = {"target_mtbf": 300, "confidence": 0.9}

    def __init__(self, key="rig", **settings):
        self.start = timezone.now().replace(second=0, microsecond=0) - timedelta(days=1000)
        for name in (*ROLES, "outsider"):
            setattr(self, name, User.objects.get_or_create(username=name, email=f"{name}@example.org")[0])
        self.system = System(key=key, name=key.title(), **{"silent_after": 3650, **settings})
        self.requirement = Requirement(**self.target)
        self.system.found(self.manager, self.requirement)
        for role in ROLES[:-1]:
            self.add(Member, user=getattr(self, role), role=role)
        self.a = self.unit("A")

    def day(self, number):
        return None if number is None else self.start + timedelta(days=number)

    def add(self, model, **values):
        record = model(system=self.system, **values)
        record.save(by=self.engineer)
        return record

    def unit(self, serial, meter=0, day=0, **values):
        return self.add(Unit, serial=serial, entry_meter=meter, entered_at=self.day(day), **values)

    def read(self, meter, day="by meter", unit=None, **values):
        return self.add(Reading, **self._on(meter, day, unit), **values)

    def fail(self, meter, day="by meter", unit=None, description="It stopped", **values):
        return self.add(Failure, **self._on(meter, day, unit), description=description, **values)

    def _on(self, meter, day, unit):
        when = self.day(meter / 10 if day == "by meter" else day)
        return {"unit": unit or self.a, "meter": meter, "occurred_at": when, "reported_by": self.crew}

    def run(self, failures, until):
        for meter in failures:
            self.fail(meter)
        self.read(until)

    def phase(self, length, strategy="test-fix-test", **values):
        position = self.system.phase_set.count() + 1
        named = {"position": position, "name": f"P{position}", **values}
        return self.add(Phase, planned_length=length, strategy=strategy, **named)

    def close(self, number, day, **values):
        edit(self.system.phases()[number], ended_at=self.day(day), **values)

    def mode(self, name="Leak", classification="BD", **values):
        fef = None if classification == "A" else 0.7
        return self.add(Mode, name=name, classification=classification, **{"effectiveness": fef, **values})

    def action(self, mode, installed_on=(), day=None, **values):
        action = self.add(
            CorrectiveAction, **{"mode": mode, "title": "New seal", "owner": self.engineer, **values}
        )
        if installed_on:
            action.approve(self.manager)
            action.install(installed_on, self.day(day), self.engineer)
        return action

    def score(self, *failures, score="relevant", severity="major"):
        Failure.score_all(
            failures, self.engineer, score=score, severity=severity, charged_to="hardware", reason="Seen"
        )

    def draft(self, rows=None, requirement=None, **values):
        inputs = {"initial_mtbf": 100, "goal_mtbf": 330, "ms": 0.95, "fef": 0.8, **values}
        plan = Plan(system=self.system, requirement=requirement or self.requirement, **inputs)
        plan.rows = rows or [PlannedPhase("Growth", 1500, strategy="test-fix-test")]
        plan.save(by=self.engineer)
        return plan

    def plan(self, *args, **values):
        plan = self.draft(*args, **values)
        baseline(plan, self.manager, "Replanned" if plan.replaces() else "")
        return plan

    def radar(self):
        """On track, and one failure at 1,200 h away from needing an extension."""
        self.plan()
        self.run(EIGHT, 1100)

    def record(self):
        return ClockedRecord(self.system.pk)

    def judged(self, requirement=None):
        recompute(self.system.pk)
        return Judgement.latest(requirement or self.requirement)

    def url(self, name, *args):
        return reverse(name, args=[self.system.key, *args])

    def client(self, role):
        client = Client()
        client.force_login(getattr(self, role))
        return client

    def api(self, role):
        return Client(headers={"Authorization": f"Bearer {ApiToken.issue(getattr(self, role))}"})

    def page(self, name, *args, role="manager", query=""):
        """A page's words, once the figures are current."""
        recompute(self.system.pk)
        response = self.client(role).get(self.url(name, *args) + query)
        assert response.status_code == 200
        return words(response)

    def submit(self, role, url, shown=None, /, **changes):
        """Send a page's main form as a browser would: everything that it shows, with these changes."""
        client = self.client(role)
        return client.post(url, {**form_values(shown or client.get(url)), **changes})


class OneShotRig(Rig):
    """Its trials come a day apart."""

    target = {"target_reliability": 0.8, "confidence": 0.8}

    def __init__(self, key="shots"):
        super().__init__(key, life_unit="trials")

    def fire(self, outcomes, unit=None, **failure):
        """S for a success and F for a failure."""
        return [self.group(1, outcome == "F", unit, **failure) for outcome in outcomes]

    def group(self, count, failed, unit=None, description="It missed", **failure):
        when = self.day(self.system.trial_set.count() + 1)
        trial = Trial(
            system=self.system, unit=unit or self.a, count=count, occurred_at=when, reported_by=self.crew
        )
        trial.log([Failure(description=description, **failure) for _each in range(failed)], self.crew)
        return trial

    def draft(self, rows=None, requirement=None, **values):
        inputs = {
            "initial_mtbf": None,
            "goal_mtbf": None,
            "initial_reliability": 0.64,
            "goal_reliability": 0.8,
        }
        rows = rows or [PlannedPhase("Flights", 15, strategy="test-fix-test")]
        return super().draft(rows, requirement, **{**inputs, "model": "pm2_discrete", "fef": 0.7, **values})


def edit(record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    record.save()
    return record


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def errors(response):
    assert response.status_code == 422, response
    return {name: " ".join(found) for name, found in response.context["form"].errors.items()}


class _Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.text, self.values, self.inside, self.hidden = [], {}, None, 0
        self.feed(response.content.decode())

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.hidden += tag in ("script", "template")
        self.text.append(" " * (tag == "div"))
        if self.hidden:
            return
        if tag == "input" and attrs.get("type") in ("checkbox", "radio"):
            if "checked" in attrs:
                self.values[attrs["name"]] = attrs.get("value", "on")
        elif tag == "input" and attrs.get("type") != "file":
            self.values[attrs["name"]] = attrs.get("value", "")
        elif tag in ("select", "textarea"):
            self.inside = tag, attrs["name"]
        elif tag == "option" and ("selected" in attrs or self.inside[1] not in self.values):
            self.values[self.inside[1]] = attrs["value"]

    def handle_endtag(self, tag):
        self.hidden -= tag in ("script", "template")
        if tag in ("select", "textarea"):
            self.inside = None
        if tag not in ("a", "strong", "em", "span"):
            self.text.append(" ")

    def handle_data(self, data):
        if self.inside and self.inside[0] == "textarea":
            self.values[self.inside[1]] = data.removeprefix("\n")
        if not self.hidden:
            self.text.append(data)


def words(response):
    return " ".join("".join(_Page(response).text).split())


def form_values(response):
    return _Page(response).values
