"""Remarks on any record. They are only ever added."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .. import fields
from .base import Record


class Comment(models.Model):
    system = models.ForeignKey("System", models.PROTECT)
    kind = models.CharField(max_length=40)
    record_id = models.BigIntegerField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    text = fields.ProseField(_("comment"))
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["kind", "record_id"])]

    def __str__(self) -> str:
        return self.text

    @classmethod
    def on(cls, record: Record) -> models.QuerySet["Comment"]:
        return cls.objects.filter(kind=str(record._meta.model_name), record_id=record.pk).select_related(
            "author"
        )
