"""The stored verdicts."""

from django.db import models

from fracas.models import Requirement
from growth.models import Assessment

from ..choices import Verdict
from .plan import Plan


class Judgement(models.Model):
    """The verdict that goes with one assessment, which holds the revision and the product version."""

    assessment = models.OneToOneField(Assessment, models.PROTECT, primary_key=True)
    plan = models.ForeignKey(Plan, models.PROTECT, null=True)
    verdict = models.CharField(max_length=12, choices=Verdict)
    sentence = models.TextField()
    figures = models.JSONField()  # planning.methods.Monitor
    forecast = models.JSONField(null=True)  # planning.methods.forecast.Forecast

    def __str__(self) -> str:
        return self.sentence

    @classmethod
    def latest(cls, requirement: Requirement) -> "Judgement | None":
        newest = Assessment.objects.filter(requirement=requirement).values("pk")[:1]
        return (
            cls.objects.filter(assessment=models.Subquery(newest))
            .select_related("assessment", "plan")
            .first()
        )
