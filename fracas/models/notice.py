"""What people need to be told: in the product, by e-mail and through the operator's webhook."""

import uuid
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ..choices import Mailing
from ..signals import deliveries_waiting
from .system import System


class Preference(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, primary_key=True)
    mailing = models.CharField(
        _("send me notices by e-mail"), max_length=10, choices=Mailing, default=Mailing.AT_ONCE
    )

    def __str__(self) -> str:
        return self.get_mailing_display()


class Notice(models.Model):
    system = models.ForeignKey(System, models.PROTECT)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    text = models.TextField()
    path = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["user", "read_at"])]

    def __str__(self) -> str:
        return self.text

    @classmethod
    def post(cls, system: System, users: Iterable[User], text: str, path: str, **facts: object) -> None:
        """Tell these people and the webhook, which also gets `facts`. It only writes rows, so never waits."""
        users = list(dict.fromkeys(users))
        Notice.objects.bulk_create(Notice(system=system, user=user, text=text, path=path) for user in users)
        about = {"system": system, "text": text, "path": path}
        deliveries = [Delivery(**about, facts=facts)] if settings.FRACAS_WEBHOOK_URL else []
        wishes = dict(Preference.objects.filter(user__in=users).values_list("user", "mailing"))
        for user in users:
            wish = wishes.get(user.pk, Mailing.AT_ONCE)
            if settings.FRACAS_SENDS_MAIL and user.email and wish != Mailing.NEVER:
                digest = wish == Mailing.DAILY
                deliveries.append(
                    Delivery(
                        **about, user=user, digest=digest, due_at=_next_digest() if digest else timezone.now()
                    )
                )
        if Delivery.objects.bulk_create(deliveries):
            transaction.on_commit(lambda: deliveries_waiting.send_robust(Delivery))

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["Notice"]:
        return cls.objects.filter(user=user, system__member__user=user, system__member__active=True)


class Delivery(models.Model):
    """One outgoing notice. The rows are the queue, so a restart or a dead broker loses none."""

    system = models.ForeignKey(System, models.PROTECT)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True
    )  # none: the webhook
    identity = models.UUIDField(default=uuid.uuid4)  # lets a receiver tell a retry from a new notice
    text = models.TextField()
    path = models.CharField(max_length=200)
    facts = models.JSONField(default=dict)
    digest = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(
        default=timezone.now, null=True, db_index=True
    )  # none once sent or given up
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return _("E-mail to %(user)s") % {"user": self.user} if self.user else str(_("Webhook"))

    @classmethod
    def failing(cls, system: System) -> models.QuerySet["Delivery"]:
        return cls.objects.filter(system=system, sent_at=None).exclude(error="").select_related("user")


def _next_digest() -> datetime:
    now = timezone.now()
    today = now.replace(hour=settings.FRACAS_DIGEST_HOUR, minute=0, second=0, microsecond=0)
    return today if today > now else today + timedelta(days=1)
