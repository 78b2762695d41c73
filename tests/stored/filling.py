"""The demo, and something of every kind that it lacks."""

import json

from django.apps import apps
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from fracas.importing import jobs
from fracas.models import ApiToken, Attachment, Comment, Observation, Preference, System
from fracas.reading import Choices as FileChoices
from fracas_site.demo import add_demo
from fracas_site.models import Identity
from growth.recompute import recompute
from planning.choices import Course
from planning.deciding import Choices, Proposal
from planning.models import RiskLimit
from reviews.models import Report
from reviews.reports import building

from . import PASSWORD
from .opening import shown

TEXT = 'Leak at "seal" 3\\4\t누유 ✓ 😀\nSecond line'


def fill():
    call_command("migrate", verbosity=0)
    User.objects.create_superuser("admin")
    manager, engineer, crew, _viewer = (
        User.objects.create_user(name, password=PASSWORD)
        for name in ("manager", "engineer", "crew", "viewer")
    )
    add_demo()
    radar, token = System.objects.get(key="radar"), ApiToken.issue(manager)
    headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": "ninth", "Host": "localhost"}
    ninth = {"unit": "R-1", "meter": 1200, "description": TEXT}
    answer = Client().post("/api/v1/systems/radar/failures/", ninth, "application/json", headers=headers)
    assert answer.status_code == 201, answer.content
    failure = radar.failure_set.get(number=9)
    Attachment.add(failure, [SimpleUploadedFile("every byte.bin", bytes(range(256)))])
    Comment.objects.create(system=radar, kind="failure", record_id=failure.pk, author=crew, text=TEXT)
    Observation(system=radar, time=0, reliability=0.5).save(by=engineer)
    RiskLimit(system=radar, item="fef", medium=0.6, high=0.9).save(by=manager)
    Preference.objects.create(user=crew, mailing="daily")
    Identity.objects.create(user=engineer, subject="s-1", issuer="https://id.example.org")
    member = radar.member_set.get(user=engineer)
    for name, store in (("Imported", True), ("Still a draft", False)):
        jobs.receive(member, "modes.csv", f"Name,Class\n{name},A\n".encode(), FileChoices(), store=store)
    jobs.sweep()
    recompute(radar.pk)
    Choices(radar.requirements()[0]).accept(Proposal(Course.REVIEW), manager, TEXT)
    _issue_a_report(radar, manager)
    return json.dumps({"token": token, "shown": shown(token)}, indent=1) + "\n"


def _issue_a_report(system, manager):
    report = Report(system=system, cut_off=timezone.localdate(timezone=system.zone), requested_by=manager)
    building.ask(report)
    building.build_due()
    report.refresh_from_db()
    building.issue(report, manager, report.checksum)
    building.build_due()
    report.refresh_from_db()
    assert report.issued_at, report.error


def empty_tables():
    ours = [
        model
        for model in apps.get_models()
        if model._meta.app_label not in ("auth", "admin", "axes", "sessions")
    ]
    return [model._meta.label for model in ours if not model._base_manager.exists()]
