"""What belongs to the installation rather than to any system."""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

SILENT_AFTER = timedelta(seconds=30)


class Part(models.TextChoices):
    WEB = "web", _("Web server")
    WORKER = "worker", _("Worker")
    BEAT = "beat", _("Beat")


class Heartbeat(models.Model):
    """One running part. A clean stop deletes the row, so a silent one has crashed or been cut off."""

    part = models.CharField(max_length=10, choices=Part)
    host = models.CharField(max_length=255)
    pid = models.BigIntegerField()
    product_version = models.CharField(max_length=40)
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()
    task_at = models.DateTimeField(null=True)  # when a worker last took a task, or beat last queued one

    class Meta:
        ordering = ["-part", "host", "pid"]
        constraints = [models.UniqueConstraint(fields=["part", "host", "pid"], name="one_heartbeat")]

    def __str__(self) -> str:
        return f"{self.host}, {self.pid}"

    @property
    def alive(self) -> bool:
        return timezone.now() - self.seen_at < SILENT_AFTER


class Wait(models.Model):
    """When a system's figures were first seen to be behind. Kept apart, so that it costs a save nothing."""

    system_id = models.BigIntegerField(primary_key=True)
    computed_at = models.DateTimeField(null=True)  # of the figures that are behind
    since = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.system_id} since {self.since}"


class Identity(models.Model):
    """Who may sign in to an account through OpenID Connect.

    Only an administrator writes it. The account's own address would not do: its owner can set it to anything.
    """

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT)
    email = models.EmailField(
        _("e-mail address at the provider"),
        blank=True,
        help_text=_("The first person for whom the provider has verified this address gets the account."),
    )
    subject = models.CharField(
        _("subject"),
        max_length=255,
        blank=True,
        help_text=_(
            "The provider's fixed name for the person. The first sign-in fills it in, and from then on "
            "only it counts. Enter it yourself if the provider does not verify addresses."
        ),
    )
    issuer = models.TextField(editable=False, blank=True)  # a subject means nothing at another provider

    class Meta:
        verbose_name = verbose_name_plural = _("single sign-on")
        constraints = [
            models.UniqueConstraint(
                fields=[name],
                condition=~models.Q(**{name: ""}),
                name=f"one_{name}",
                violation_error_message=_("That person is linked to another account already."),
            )
            for name in ("email", "subject")
        ]

    def __str__(self) -> str:
        return self.email or self.subject

    def clean(self) -> None:
        self.email = self.email.lower()
        if not Identity.objects.filter(pk=self.pk, subject=self.subject).exists():
            self.issuer = settings.FRACAS_OIDC_ISSUER
        if not (self.email or self.subject):
            raise ValidationError(_("Give an e-mail address or a subject."))
