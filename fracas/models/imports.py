"""A spreadsheet on its way into the record. The rows are the worker's queue."""

import secrets

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class ImportState(models.TextChoices):
    CHECKING = "checking", _("Being checked")
    DRAFT = "draft", _("Not imported yet")
    STORING = "storing", _("Being imported")
    DONE = "done", _("Imported")
    UNDOING = "undoing", _("Being undone")
    UNDONE = "undone", _("Undone")


WRITING = (ImportState.STORING, ImportState.UNDOING)  # in which its records are hidden
BUSY = (ImportState.CHECKING, *WRITING)


def new_key() -> int:
    return secrets.randbits(52) + 1


class Import(models.Model):
    # Records carry this, not a foreign key, so that one copied to another installation matches nothing there.
    key = models.BigIntegerField(unique=True, default=new_key)
    state = models.CharField(max_length=10, choices=ImportState, default=ImportState.CHECKING, db_index=True)
    system = models.ForeignKey("fracas.System", models.PROTECT)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)  # of the file
    layout = models.CharField(max_length=64, blank=True)  # a digest of its headers, to remember choices by
    created_at = models.DateTimeField(default=timezone.now)
    stored_at = models.DateTimeField(null=True, blank=True)
    undone_at = models.DateTimeField(null=True, blank=True)
    undone_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    undo_reason = models.TextField(blank=True)

    version = models.PositiveIntegerField(
        default=0
    )  # of the preview, so that only one that was seen is confirmed
    worker = models.BigIntegerField(null=True, blank=True)  # whose it is until the lease runs out
    lease_until = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    rows_done = models.PositiveIntegerField(default=0)
    rows_in_all = models.PositiveIntegerField(default=0)

    choices = models.JSONField(default=dict, blank=True)
    edits = models.JSONField(default=list, blank=True)  # to records that were there before, for undoing
    preview = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["system"], condition=models.Q(state__in=WRITING), name="one_import_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.system.key, self.pk])

    @property
    def busy(self) -> bool:
        return self.state in BUSY


class ImportFile(models.Model):
    """Kept only until it has been imported."""

    job = models.OneToOneField(Import, models.CASCADE, primary_key=True, related_name="file")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.job)
