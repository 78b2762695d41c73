"""Review reports and their files. The rows are also the queue of builds."""

from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fracas import fields
from fracas.models import System

LONGEST_DECISION = 600  # it must fit on page one


class Known(models.TextChoices):
    """Which state of the record a report shows. Either way, testing after its cut-off is left out."""

    NOW = "now", _("As known now, with late entries, later scores and corrections")
    THEN = "then", _("As the record stood at the end of that day")


class BuildState(models.TextChoices):
    QUEUED = "queued", _("Waiting")
    BUILDING = "building", _("Being built")
    BUILT = "built", _("Built")
    FAILED = "failed", _("Failed")


class Report(models.Model):
    """A draft until `issued_at` is set. From then on neither it nor its files can change."""

    system = models.ForeignKey(System, models.PROTECT, verbose_name=_("system"))
    number = models.PositiveIntegerField(_("number"))
    cut_off = models.DateField(
        _("cut-off date"), help_text=_("Testing up to the end of this day is reported.")
    )
    known = models.CharField(_("show that testing"), max_length=4, choices=Known, default=Known.NOW)
    occasion = models.CharField(
        _("review"), max_length=120, blank=True, help_text=_("Such as Critical design review.")
    )
    criteria = models.CharField(
        _("scoring criteria"),
        max_length=120,
        blank=True,
        help_text=_("The name and version of the failure definition and scoring criteria in use."),
    )
    decision = models.CharField(
        _("decision asked of the board"),
        max_length=LONGEST_DECISION,
        blank=True,
        help_text=_("It goes on page one. Left empty, it follows from the verdict."),
    )
    remarks = fields.ProseField(_("your remarks"), blank=True)
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("prepared by")
    )
    requested_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(_("state"), max_length=10, choices=BuildState, default=BuildState.QUEUED)
    progress = models.PositiveSmallIntegerField(default=0)  # in percent
    step = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.CharField(max_length=32, blank=True)  # tells a worker whether the build is still its own
    lease_until = models.DateTimeField(null=True, blank=True)

    revision = models.BigIntegerField(null=True, blank=True)  # of the record, when it was read
    verdict = models.CharField(_("verdict"), max_length=12, blank=True)  # of the primary requirement
    plans = models.TextField(_("plans"), blank=True)
    product_version = models.CharField(_("product version"), max_length=40, blank=True)
    checksum = models.CharField(_("checksum"), max_length=64, blank=True)
    # Set when the issue is asked for; the build that follows stamps the files and sets the time.
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("issued by"),
    )
    issued_at = models.DateTimeField(_("issued"), null=True, blank=True)

    class Meta:
        verbose_name = _("review report")
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="one_report_number")]

    def __str__(self) -> str:
        return _("Report %(number)d") % {"number": self.number}

    def save(self, *args: Any, **kwargs: Any) -> None:
        _refuse_if_issued(self.pk)
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("review_report", args=[self.system.key, self.number])

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        _refuse_if_issued(self.pk)
        return super().delete(*args, **kwargs)

    @property
    def under_way(self) -> bool:
        return self.state in (BuildState.QUEUED, BuildState.BUILDING)

    def file(self, name: str) -> bytes | None:
        data = self.files.filter(name=name).values_list("data", flat=True).first()
        return None if data is None else bytes(data)


class ReportFile(models.Model):
    """In the database, like an attachment, so that a report is stored with its files or not at all."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="files")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64)
    data = models.BinaryField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["report", "name"], name="one_report_file")]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk:
            _refuse_if_issued(self.report_id)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        _refuse_if_issued(self.report_id)
        return super().delete(*args, **kwargs)


def _refuse_if_issued(pk: int | None) -> None:
    if pk and Report.objects.filter(pk=pk).exclude(issued_at=None).exists():
        raise TypeError("An issued report never changes. Issue a new one.")
