"""Random systems that use every kind of record, and a reading of a system that mentions no id."""

import hashlib
import io
import json
import re
import zipfile
from random import Random

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from fracas import history
from fracas.models import Attachment, Comment, Observation, Reading, Record, Requirement, Subsystem, Unit
from growth.recompute import recompute
from planning.choices import Course
from planning.deciding import Choices, Proposal
from planning.models import Judgement, PlannedPhase, RiskLimit
from reviews.archive.loading import load_archive
from reviews.archive.tables import tables
from reviews.archive.writing import write_archive
from reviews.models import Report
from tests.fracas.importing import sheets
from tests.rig import OneShotRig, Rig, edit, fresh

TEXTS = ["누유", "=1+1", "'-5 °C", 'a,"b"\nc', "back\\slash \u2028 line", "<b>🔧</b>", "%s %(x)s", "007"]
PNG = b"\x89PNG\r\n\x1a\n" + bytes(range(256))


def random_system(seed, key="rig"):
    random = Random(seed)
    zone = random.choice(["UTC", "Asia/Seoul", "America/New_York"])
    rig = OneShotRig(key) if seed % 3 == 2 else Rig(key, time_zone=zone, silent_after=7)

    def text():
        return random.choice(TEXTS)

    child = rig.add(Subsystem, name=text())
    edit(child, parent=rig.add(Subsystem, name="Added later"))  # so that a link points forward
    rig.add(Requirement, name="Aborts", lowest_severity="critical", **rig.target)
    units = [rig.a, *(rig.unit(f"U{n}", notes=text()) for n in range(random.randint(1, 2)))]
    rig.unit("Mistake").set_voided(True, text(), rig.manager)
    modes = [
        rig.mode(f"{text()} {n}", kind, subsystem=child) for n, kind in enumerate(["A", "BC", "BD", "BD"])
    ]
    rig.plan(
        None
        if rig.system.one_shot
        else [PlannedPhase("P1", 300, cap=True), PlannedPhase("P2", 1200, strategy="test-fix-test")]
    )
    rig.draft(name=text())
    rig.add(RiskLimit, item="fef", medium=0.6, high=0.9)
    rig.add(Observation, time=0, reliability=random.random())

    meters = dict.fromkeys(units, 0.0)
    for day in range(1, random.randint(14, 20)):
        unit, about = random.choice(units), {"description": text(), "mode": random.choice([None, *modes])}
        meters[unit] += random.uniform(1, 24)
        if rig.system.one_shot:
            rig.group(random.randint(1, 3), int(random.random() < 0.8), unit, **about)
        elif day % 4 == 0:
            rig.read(meters[unit], day, unit)
        else:
            counted = {"since_meter": meters[unit] - 1} if seed % 3 == 1 and day % 3 == 0 else {}
            rig.fail(meters[unit], day, unit, **about, **counted)
    if not rig.system.one_shot:
        rig.close(0, 6.5)
        rig.read(meters[rig.a] + 1, 25, new_meter=0)
        rig.fail(3, 26, mode=modes[1])

    sheets.undo(rig, sheets.load(rig, "Name,Class\nImported by mistake,A\n"))

    failures = list(rig.system.failure_set.order_by("pk"))
    edit(failures[0], found_during=failures[1])
    Attachment.add(failures[0], [SimpleUploadedFile("사진.png", PNG), SimpleUploadedFile("empty.txt", b"")])
    rig.score(*random.sample(failures, 3), severity="critical")
    rig.score(random.choice(failures), score="not_relevant")
    fresh(random.choice(failures)).set_voided(True, text(), rig.engineer)
    modes[2].merge_into(modes[3], rig.engineer, text())
    rig.action(modes[1], [rig.a], 2, title=text())
    action = rig.action(modes[3], due_on=rig.day(30).date())
    for record in (rig.system, rig.a, failures[1], modes[3], action):
        kind = record._meta.model_name
        Comment.objects.create(
            system=rig.system, kind=kind, record_id=record.pk, author=rig.crew, text=text()
        )
    rig.judged()
    rig.system.alert_set.first().acknowledge(rig.engineer, text())
    Choices(rig.requirement).accept(Proposal(Course.REVIEW), rig.manager, text())
    for number, issued in enumerate([timezone.now(), None], 1):
        report = Report.objects.create(
            system=rig.system,
            number=number,
            cut_off=rig.day(20).date(),
            requested_by=rig.engineer,
            state="built",
            issued_by=issued and rig.manager,
            issued_at=issued,
        )
        report.files.create(name="report.pdf", data=PNG, sha256=hashlib.sha256(PNG).hexdigest())
    rig.judged()
    return rig


def archive_of(system):
    file = io.BytesIO()
    write_archive(system, file)
    return file.getvalue()


def load(data, manager, key="copy", **options):
    return load_archive(io.BytesIO(data), manager, key, **options)


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(contents):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return file.getvalue()


def rows_of(data, table):
    contents = parts(data)
    columns = json.loads(contents["manifest.json"])["tables"][table]["columns"]
    lines = contents[f"tables/{table}.jsonl"].splitlines()
    return [dict(zip(columns, json.loads(line), strict=True)) for line in lines]


def with_manifest(data, **changes):
    contents = parts(data)
    return zipped(contents | {"manifest.json": json.dumps(json.loads(contents["manifest.json"]) | changes)})


def with_rows(data, table, rows):
    """The archive with other rows in one table, and checksums to match."""
    contents = parts(data)
    lines = "".join(json.dumps(list(row.values())) + "\n" for row in rows).encode()
    described = {
        "columns": list(rows[0] if rows else ()),
        "rows": len(rows),
        "sha256": hashlib.sha256(lines).hexdigest(),
    }
    listed = json.loads(contents["manifest.json"])["tables"] | {table: described}
    return with_manifest(zipped(contents | {f"tables/{table}.jsonl": lines}), tables=listed)


def as_read(system):
    """What people would read of it, found without the archive's own lists of ids."""
    recompute(system.pk)
    found = {}
    for table in tables():
        if issubclass(table.model, Record) and table.name not in ("system", "member"):
            found[table.name] = [
                (
                    str(record),
                    history.entries(record),
                    [(c.author.username, c.text) for c in Comment.on(record)],
                )
                for record in table.model.objects.filter(system=system).order_by("pk")
            ]
    found["remarks"] = [(each.text, each.created_at) for each in Comment.on(system)]
    found["files"] = [bytes(each.content.data) for each in system.attachment_set.all()]
    found["alerts"] = [
        (
            alert.kind,
            alert.state,
            alert.message,
            _leads_to(alert),
            list(alert.events.values_list("at", "what", "text", "by__username")),
        )
        for alert in system.alert_set.all()
    ]
    found["reports"] = [
        (report.number, report.issued_at, report.issued_by.username, report.file("report.pdf"))
        for report in system.report_set.exclude(issued_at=None)
    ]
    found["order"] = list(Reading.objects.filter(system=system).values_list("known_at", "meter"))
    found["verdicts"] = [
        (each.verdict, each.sentence, each.figures, each.forecast, each.assessment.estimates)
        for each in map(Judgement.latest, system.requirements())
    ]
    return {name: repr(value).replace(f" ({system.key} archive)", "") for name, value in found.items()}


def _leads_to(alert):
    def named(found):
        model = Unit if found[1] == "units/" else Requirement
        return found[1] + str(model.objects.get(system=alert.system, pk=found[2]))

    assert alert.path.startswith(alert.system.get_absolute_url())
    return re.sub(
        r"(units/|requirement=)(\d+)", named, alert.path.removeprefix(alert.system.get_absolute_url())
    )
