"""What the recomputes have found."""

from typing import Self

from django.db import models
from django.utils import timezone

from fracas import __version__
from fracas.models import Requirement, Revision, System


class Standing(models.Model):
    """The revision that a system's figures stand at, and those figures that belong to no one requirement."""

    system = models.OneToOneField(System, models.PROTECT, primary_key=True)
    revision = models.BigIntegerField(default=-1)
    product_version = models.CharField(max_length=40, blank=True)
    computed_at = models.DateTimeField(null=True)
    findings = models.JSONField(default=dict)
    failed_revision = models.BigIntegerField(null=True)
    failed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.system} at revision {self.revision}"

    @classmethod
    def of(cls, system: System) -> Self:
        return cls.objects.filter(system=system).first() or cls(system=system)

    @staticmethod
    def due() -> models.QuerySet[Revision]:
        """The systems whose figures are behind their record, or come from another version of the product."""
        return Revision.objects.exclude(
            system__standing__revision__gte=models.F("number"), system__standing__product_version=__version__
        )

    @property
    def current(self) -> bool:
        """Whether this copy's figures are those of the record as it is now."""
        behind = Revision.objects.filter(system_id=self.system_id, number__gt=self.revision).exists()
        return not behind and self.product_version == __version__


class Assessment(models.Model):
    """The estimates for one requirement at one revision of the record."""

    requirement = models.ForeignKey(Requirement, models.PROTECT)
    revision = models.BigIntegerField()
    product_version = models.CharField(max_length=40)
    computed_at = models.DateTimeField(default=timezone.now)
    failures = models.PositiveIntegerField()
    test_time = models.FloatField()
    method = models.CharField(max_length=20)
    demonstrated_mtbf = models.FloatField(null=True)
    estimates = models.JSONField()  # growth.methods.estimates.Estimates
    details = models.JSONField(null=True)  # what only pages draw; dropped once a newer assessment exists

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["requirement", "-id"])]

    def __str__(self) -> str:
        return f"{self.requirement} at revision {self.revision}"
