"""The operator's page. It names systems by key only: being staff opens no system's record."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import Count, Min, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fracas import __version__
from fracas.access import UserRequest
from fracas.models import Delivery, System
from fracas.tasks import queue_deliveries

from .heartbeats import note_waits
from .models import SILENT_AFTER, Heartbeat, Part, Wait
from .proxy import client_address

LONG_WAIT = timedelta(minutes=1)
MOST_ROWS = 20


@dataclass(frozen=True)
class Waiting:
    key: str
    since: datetime
    crashed: bool

    @property
    def age(self) -> str:
        return age(self.since)


def operations(request: UserRequest) -> HttpResponse:
    if not request.user.is_staff:
        raise PermissionDenied(_("This page is for those who run the installation."))
    failing = Delivery.objects.filter(sent_at=None).exclude(error="")
    if request.method == "POST":
        _retry(failing)
        messages.success(request, _("They will be tried again now."))
        return redirect("operations")
    parts, waiting = list(Heartbeat.objects.all()), _waiting()
    counted = {"count": Count("pk"), "mails": Count("user"), "first": Min("created_at")}
    causes = failing.values("error").annotate(**counted).order_by("first")
    context = {
        "problems": _problems(parts, waiting, failing.count()),
        "parts": [(each, age(each.seen_at), each.task_at and age(each.task_at)) for each in parts],
        "waiting": waiting[:MOST_ROWS],
        "waiting_count": len(waiting),
        "causes": [{**each, "age": age(each["first"])} for each in causes[:MOST_ROWS]],
        "facts": {
            _("Version"): __version__,
            _("Database"): connection.display_name,
            _("Broker"): "Redis" if settings.FRACAS_USES_REDIS else _("In the server's memory"),
            _("Mail server"): settings.EMAIL_HOST if settings.FRACAS_SENDS_MAIL else _("Not set"),
            _("Webhook"): _("Set") if settings.FRACAS_WEBHOOK_URL else _("Not set"),
            _("Your address, as seen here"): client_address(request),
        },
    }
    return render(request, "operations.html", context)


def age(moment: datetime) -> str:
    seconds = max(0, int((timezone.now() - moment).total_seconds()))
    for size, unit in ((86_400, _("days")), (3600, _("h")), (60, _("min"))):
        if seconds >= 2 * size:
            return f"{seconds // size} {unit}"
    return f"{seconds} {_('s')}"


def _retry(failing: QuerySet[Delivery]) -> None:
    failing.update(due_at=timezone.now())
    queue_deliveries()


def _waiting() -> list[Waiting]:
    note_waits()
    since = dict(Wait.objects.values_list("system_id", "since"))
    systems = System.objects.filter(pk__in=since).values_list("pk", "key", "standing__failed_at")
    found = [Waiting(key, since[pk], failed_at is not None) for pk, key, failed_at in systems]
    return sorted(found, key=lambda each: each.since)


def _problems(parts: list[Heartbeat], waiting: list[Waiting], failing: int) -> list[str]:
    now, found = timezone.now(), []
    alive = [each for each in parts if each.alive]
    workers = [each for each in alive if each.part == Part.WORKER]
    beating = any(each.part == Part.BEAT for each in alive)
    if not workers:
        found.append(_("No worker is alive. Saves are kept, but verdicts and notices wait."))
    if not beating:
        found.append(_("Beat is not alive, so nothing that was missed is picked up again."))
    if (
        workers
        and beating
        and not any(now - (each.task_at or each.started_at) < SILENT_AFTER for each in workers)
    ):
        found.append(_("No worker has taken a task lately. The broker is down, or every thread is busy."))
    if any(each.product_version != __version__ for each in alive):
        found.append(_("The running parts are of different versions. Restart them all on one."))
    if any(each.crashed for each in waiting):
        found.append(_("A recompute has crashed. The worker's log says why; it is tried again each minute."))
    if waiting and now - waiting[0].since > LONG_WAIT:
        found.append(_("A recompute has waited for %(age)s.") % {"age": waiting[0].age})
    if failing:
        said = ngettext("%d notice could not be delivered.", "%d notices could not be delivered.", failing)
        found.append(said % failing)
    return found
