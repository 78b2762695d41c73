"""Shorthand for importing a small sheet into a rig."""

from fracas.importing import jobs
from fracas.reading import Choices


def receive(rig, content, role="engineer", store=True, **choices):
    member = rig.system.member_set.get(user=getattr(rig, role))
    content = content.encode() if isinstance(content, str) else content
    return jobs.receive(member, "log.csv", content, Choices(**choices), store=store)


def attempt(rig, content, **choices):
    return finished(receive(rig, content, **choices))


def finished(job):
    jobs.work(job.pk)
    job.refresh_from_db()
    return job


def load(rig, content, **choices):
    job = attempt(rig, content, **choices)
    assert job.state == "done", (job.preview.get("problems"), job.preview.get("questions"))
    return job


def stored(rig, content, **choices):
    """How many records of each kind the import added."""
    return {each["kind"]: each["count"] for each in load(rig, content, **choices).preview["records"]}


def notes(job):
    return " ".join(job.preview["notes"])


def refused(rig, content, **choices):
    before = rig.system.failure_set.count(), rig.system.reading_set.count()
    job = attempt(rig, content, **choices)
    assert job.state == "draft"
    assert (rig.system.failure_set.count(), rig.system.reading_set.count()) == before
    return job.preview


def problems(rig, content, **choices):
    return [tuple(each) for each in refused(rig, content, **choices)["problems"]]


def asked(rig, content, **choices):
    return [each["choice"] for each in refused(rig, content, **choices)["questions"]]


def undo(rig, job):
    jobs.undo(job, rig.engineer, "Wrong file")
    assert finished(job).state == "undone"


def live(records, *fields):
    rows = records.filter(voided=False).order_by("pk")
    return list(rows.values_list(*fields, flat=len(fields) == 1))


def day(rig, number, form="%Y-%m-%d %H:%M"):
    return rig.day(number).strftime(form)
