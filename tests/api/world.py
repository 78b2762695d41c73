"""A record of every kind, and a request that works for every route that writes."""

import json
from contextlib import contextmanager
from functools import cache

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

from fracas.models import Attachment, Observation, Requirement, Subsystem
from planning.choices import Course
from planning.deciding import Choices, Proposal
from planning.models import Alert

from ..rig import OneShotRig, Rig


@cache
def document():
    return json.loads(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True)))


@cache
def operations():
    """By operation id: the method, the path and what the document says of it."""
    return {
        said["operationId"]: (method, path, said)
        for path, methods in document()["paths"].items()
        for method, said in methods.items()
    }


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Caller:
    """Calls one system's routes as one person."""

    def __init__(self, rig, role="manager"):
        self.client, self.root = rig.api(role), f"/api/v1/systems/{rig.system.key}/"

    def send(self, method, path, body=None, key=None):
        url, headers = path if path.startswith("/") else self.root + path, {"Idempotency-Key": key or ""}
        if body and isinstance(body.get("file"), bytes):
            upload = SimpleUploadedFile("log.txt", body["file"])
            return self.client.post(url, {**body, "file": upload}, headers=headers)
        content = "" if body is None else json.dumps(body)
        return self.client.generic(method.upper(), url, content, "application/json", headers=headers)

    def _expect(self, status, response):
        assert response.status_code in status, response.content
        return response.json()

    def get(self, path):
        return self._expect([200], self.send("get", path))

    def listed(self, path, field="number"):
        return [each[field] for each in self.get(path)["results"]]

    def post(self, path, /, **body):
        return self._expect([200, 201], self.send("post", path, body))

    def patch(self, path, /, **body):
        return self._expect([200], self.send("patch", path, {"version": self.get(path)["version"], **body}))

    def step(self, path, step, /, **body):
        return self.post(f"{path}{step}/", version=self.get(path)["version"], **body)

    def refused(self, method, path, /, **body):
        found = self._expect([400], self.send(method, path, body or None))
        return {name: " ".join(messages) for name, messages in found.items()}


WHY = {"reason": "Checked"}
PHASES = [{"name": "Growth", "length": 1500, "strategy": "test-fix-test"}]
BODIES = {
    "systems_create": {"key": "new", "name": "New", "target_mtbf": 100},
    "systems_edit": {"name": "Renamed"},
    "members_create": {"user": "outsider", "role": "viewer"},
    "members_edit": {"role": "crew"},
    "requirements_create": {"name": "Aborts", "target_mtbf": 900},
    "requirements_edit": {"confidence": 0.7, **WHY},
    "subsystems_create": {"name": "Pump"},
    "subsystems_edit": {"name": "Mast"},
    "units_create": {"serial": "C"},
    "units_edit": {"on_test": False},
    "phases_create": {"name": "More", "planned_length": 100},
    "phases_edit": {"name": "Renamed"},
    "readings_create": {"unit": "A", "meter": 1300},
    "readings_edit": {"meter": 1101, **WHY},
    "failures_create": {"unit": "A", "meter": 1300, "description": "It leaks"},
    "failures_edit": {"part": "Seal", **WHY},
    "failures_score": {"score": "relevant", "severity": "major", "charged_to": "hardware", **WHY},
    "failures_assign": {"mode": 2},
    "counts_create": {"unit": "A", "meter": 1300, "count": 2},
    "trials_create": {"unit": "A", "outcome": "failure", "description": "It missed"},
    "trials_edit": {"article": "Lot 2", **WHY},
    "reliability_values_create": {"time": 1, "reliability": 0.6},
    "reliability_values_edit": {"reliability": 0.55},
    "attachments_create": {"failure": 1, "file": b"text"},
    "modes_create": {"name": "Crack"},
    "modes_edit": {"root_cause": "Wear"},
    "modes_merge": {"mode": 1, **WHY},
    "modes_split": {"failure_numbers": [1], "name": "Drip", **WHY},
    "actions_create": {"mode": 1, "title": "New hose", "due_on": "2030-01-01"},
    "actions_edit": {"owner": "crew"},
    "actions_install": {"units": ["B"]},
    "actions_verify": WHY,
    "actions_close_without_fix": WHY,
    "actions_reopen": WHY,
    "installations_edit": WHY,
    "plans_create": {"model": "pm2_continuous", "initial_mtbf": 120, "goal_mtbf": 330, "phases": PHASES},
    "plans_edit": {"fef": 0.85},
    "plans_baseline": WHY,
    "risk_limits_edit": {"high": 0.9, **WHY},
    "alerts_acknowledge": {"verdict": "extend", "note": "Looking"},
    "decisions_propose": {"course": "extend", "end": 1600},
    "decisions_create": {"course": "extend", "end": 1600, **WHY},
    "comments_add_to_system": {"text": "Noted"},
    "comments_add_to_record": {"text": "Noted"},
}


class World:
    """The rig is behind its plan, with an open alert. A second system counts trials."""

    def __init__(self):
        self.rig, self.shots = rig, shots = Rig(), OneShotRig()
        rig.radar()
        decision = Choices(rig.requirement).accept(Proposal(Course.REVIEW), rig.manager, "Early")
        failure, leak = rig.fail(1200), rig.mode()
        leak.take(list(rig.system.failure_set.filter(number__lt=3)), rig.engineer)
        Attachment.add(failure, [SimpleUploadedFile("note.txt", b"text")])
        installed, verified = (rig.action(leak, [rig.a], 121) for _each in range(2))
        verified.verify(rig.engineer, "Ran")
        proposed = rig.action(leak)
        self.records = {
            "systems": rig.system,
            "members": rig.system.member_set.get(user=rig.viewer),
            "requirements": rig.add(Requirement, name="Second", target_mtbf=10),
            "subsystems": rig.add(Subsystem, name="Antenna"),
            "units": rig.unit("B"),
            "phases": rig.system.phases()[0],
            "readings": rig.system.reading_set.get(),
            "failures": failure,
            "trials": shots.fire("SF")[1],
            "reliability-values": rig.add(Observation, time=0, reliability=0.5),
            "attachments": failure.attachment_set.get(),
            "modes": rig.mode("Rust"),
            "modes_split": leak,
            "actions": installed,
            "actions_approve": proposed,
            "actions_close": verified,
            "actions_reopen": verified,
            "installations": installed.installations()[0],
            "plans": rig.draft(),
            "decisions": decision,
            "assessments": rig.judged().assessment,
            "alerts": Alert.objects.get(),
        }
        self.manager = Caller(rig)
        self.seen = self.manager.post("proposals/", **BODIES["decisions_propose"])["seen"]

    def request(self, name):
        """The parameters of the path, and a body that works or else None."""
        method, path, said = operations()[name]
        record = self.records.get(name) or self.records.get(said["tags"][0])
        known = {"key": "shots" if "/trials/" in path else "rig", "item": "fef"}
        known |= {"kind": "failures", "record": "9"}
        known |= {field: getattr(record, field, None) for field in ("id", "number")}
        place = {field: value for field, value in known.items() if f"{{{field}}}" in path}
        if method == "get":
            return place, None
        body = WHY if name.endswith(("_void", "_restore")) else BODIES.get(name, {})
        if "version" in fields_of(name):
            body = {**body, "version": record.version if record else 0}
        return place, {**body, **({"seen": self.seen} if name == "decisions_create" else {})}

    def call(self, name, caller=None, key=None, /, **changes):
        method, path, _said = operations()[name]
        place, body = self.request(name)
        sent = None if body is None else body | changes
        return (caller or self.manager).send(method, path.format(**place), sent, key)


def fields_of(name):
    (content,) = operations()[name][2]["requestBody"]["content"].values()
    return document()["components"]["schemas"][content["schema"]["$ref"].rpartition("/")[2]]["properties"]


def record_operations(*methods):
    return [
        name
        for name, (method, path, _said) in operations().items()
        if "/calculators/" not in path and method in methods
    ]
