"""Run inside an installation: opens it as its people would."""

import hashlib
import json

from django.apps import apps
from django.contrib.auth import authenticate
from django.test import Client, RequestFactory
from django.urls import reverse

from fracas.models import Attachment, Record, System
from growth.models import Standing
from growth.recompute import recompute
from reviews.models import Report
from reviews.reports.verifying import verify

from . import PASSWORD

FIGURES = ("verdict", "failures", "test_time", "demonstrated_mtbf", "required_end")
PAGES = (
    "dashboard",
    "estimates",
    "board",
    "failures",
    "modes",
    "actions",
    "plans",
    "alerts",
    "imports",
    "reports",
)


def shown(token):
    """Each system's figures, worked out afresh from its record, and what its files hold."""
    Standing.objects.update(product_version="")
    client, found = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"}), {}
    for system in System.objects.all():
        recompute(system.pk)
        status = client.get(f"/api/v1/systems/{system.key}/status/").json()
        assert status["current"], status
        found |= {f"{system.key} {name}": status[name] for name in FIGURES}
    for attachment in Attachment.objects.all():
        found[f"attachment {attachment.pk}"] = hashlib.sha256(attachment.content.data).hexdigest()
    for report in Report.objects.exclude(issued_at=None):
        finding = verify(report)
        assert not finding.problems, finding.problems[:3]
        found[f"report {report.pk}"] = finding.checksum
    return found


def open_whole(token):
    """Prints what is shown, once the pages have opened: a system's own, and the ends of every list."""
    client = Client(headers={"Host": "localhost"})
    client.force_login(authenticate(RequestFactory().get("/"), username="manager", password=PASSWORD))
    addresses = [reverse(page, args=[system.key]) for system in System.objects.all() for page in PAGES]
    for model in apps.get_models():
        if hasattr(model, "get_absolute_url") and (rows := list(model.objects.order_by("pk"))):
            addresses += {rows[0].get_absolute_url(), rows[-1].get_absolute_url()}
            assert not issubclass(model, Record) or all(row.history.exists() for row in rows), model
    answers = {address: client.get(address, follow=True).status_code for address in addresses}
    assert set(answers.values()) == {200}, {address: code for address, code in answers.items() if code != 200}
    print(json.dumps(shown(token)))
