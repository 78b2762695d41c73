"""Sends the deliveries that are due, and reschedules those that fail."""

import hashlib
import hmac
import json
import logging
import time
from datetime import timedelta
from http.client import HTTPException
from typing import Any
from urllib import request

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import InterfaceError, OperationalError, connection
from django.utils import timezone
from django.utils.translation import gettext as _

from .models import Delivery

TIMEOUT = 10
LEASE = timedelta(minutes=2)  # a claim lapses after this, in case its worker died
FIRST_RETRY = timedelta(seconds=5)
LONGEST_WAIT = timedelta(hours=1)
MOST_ATTEMPTS = 175  # about a week

logger = logging.getLogger(__name__)


def deliver_due() -> None:
    # Everything is read before the claim, so that a database that goes away cannot strand a claimed notice.
    rows = Delivery.objects.select_related("system", "user")
    while first := rows.filter(due_at__lte=timezone.now()).first():
        together = [first]
        if first.digest:
            together = list(rows.filter(user=first.user, digest=True, due_at__lte=timezone.now()))
        if claimed := [each for each in _still_entitled(together) if _claim(each)]:
            _attempt(claimed)


def _still_entitled(deliveries: list[Delivery]) -> list[Delivery]:
    """Someone who has lost access since is told nothing more."""
    dropped = [each for each in deliveries if each.user and each.user not in each.system.people()]
    Delivery.objects.filter(pk__in=[each.pk for each in dropped]).delete()
    return [each for each in deliveries if each not in dropped]


def _claim(delivery: Delivery) -> bool:
    unclaimed = Delivery.objects.filter(pk=delivery.pk, due_at=delivery.due_at)
    return bool(unclaimed.update(due_at=timezone.now() + LEASE))


def _attempt(deliveries: list[Delivery]) -> None:
    user = deliveries[0].user
    attempts = max(each.attempts for each in deliveries) + 1
    try:
        _mail(user.email, deliveries) if user else _post(deliveries[0])
    except (OSError, HTTPException, ValueError) as error:
        logger.warning("%s failed: %s", deliveries[0], error)
        wait = min(FIRST_RETRY * 2 ** min(attempts - 1, 20), LONGEST_WAIT)
        due = timezone.now() + wait if attempts < MOST_ATTEMPTS else None
        _note(deliveries, attempts=attempts, due_at=due, error=(str(error) or type(error).__name__)[:300])
    else:
        _note(deliveries, attempts=attempts, due_at=None, error="", sent_at=timezone.now())


def _note(deliveries: list[Delivery], **outcome: object) -> None:
    """Waits out a restart of the database, since a notice that was sent and not noted would go again."""
    deadline = timezone.now() + LEASE
    while True:
        try:
            Delivery.objects.filter(pk__in=[each.pk for each in deliveries]).update(**outcome)
            return
        except (OperationalError, InterfaceError):
            if timezone.now() > deadline:
                raise
            connection.close()
            time.sleep(1)


def _mail(address: str, deliveries: list[Delivery]) -> None:
    if not (settings.FRACAS_SENDS_MAIL and address):
        raise ValueError(_("There is no mail server set, or the account has no address."))
    first = deliveries[0]
    subject = _("Daily digest of notices: %(count)d") % {"count": len(deliveries)}
    if not first.digest:
        subject = f"{first.system}: {first.text}"
    parts = [
        "\n".join(
            filter(None, [each.system.marking, each.system.name, each.text, settings.FRACAS_URL + each.path])
        )
        for each in deliveries
    ]
    # One line, whatever people typed: a line break in a subject would start another header.
    subject = " ".join(f"[FRACAS] {subject}".split())[:150]
    headers = {"Message-ID": f"<{first.identity}@fracas.invalid>", "Auto-Submitted": "auto-generated"}
    EmailMessage(subject, "\n\n".join(parts), to=[address], headers=headers).send()


class _NoRedirects(request.HTTPRedirectHandler):
    """A redirect would turn the POST into a GET, and pass for a success."""

    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


def _post(delivery: Delivery) -> None:
    if not settings.FRACAS_WEBHOOK_URL:
        raise ValueError(_("There is no webhook set."))
    body = json.dumps(
        {
            "id": str(delivery.identity),
            "at": delivery.created_at.isoformat(),
            "system": delivery.system.key,
            "marking": delivery.system.marking,
            "text": delivery.text,
            "url": settings.FRACAS_URL + delivery.path,
            **delivery.facts,
        }
    ).encode()
    headers = {"Content-Type": "application/json"}
    if settings.FRACAS_WEBHOOK_SECRET:
        signature = hmac.new(settings.FRACAS_WEBHOOK_SECRET.encode(), body, hashlib.sha256).hexdigest()
        headers["X-Fracas-Signature"] = f"sha256={signature}"
    sent = request.Request(settings.FRACAS_WEBHOOK_URL, body, headers)
    request.build_opener(_NoRedirects).open(sent, timeout=TIMEOUT).close()
