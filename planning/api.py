"""A system's status and alerts over HTTP."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fracas.api.base import SystemRoute
from fracas.models import snapshot
from growth.models import Standing

from .choices import Verdict
from .models import Alert, Judgement

ONE_SHOT = "For a one-shot system, whose MTBFs are the mean trials between failures."


class StatusSerializer(serializers.Serializer):  # type: ignore[type-arg]
    requirement = serializers.CharField()
    target_mtbf = serializers.FloatField()
    target_reliability = serializers.FloatField(allow_null=True)
    life_unit = serializers.CharField()
    verdict = serializers.ChoiceField(Verdict.choices)
    reason = serializers.CharField()
    failures = serializers.IntegerField(help_text="Counted for this requirement, over the whole test.")
    test_time = serializers.FloatField()
    demonstrated_mtbf = serializers.FloatField(allow_null=True)
    projected_mtbf = serializers.FloatField(allow_null=True)
    growth_potential_mtbf = serializers.FloatField(allow_null=True)
    demonstrated_reliability = serializers.FloatField(allow_null=True, help_text=ONE_SHOT)
    projected_reliability = serializers.FloatField(allow_null=True, help_text=ONE_SHOT)
    growth_potential_reliability = serializers.FloatField(allow_null=True, help_text=ONE_SHOT)
    planned_end = serializers.FloatField(allow_null=True)
    required_end = serializers.FloatField(allow_null=True)
    chance = serializers.FloatField(allow_null=True, help_text="Of meeting the target at the planned end.")
    current = serializers.BooleanField(
        help_text="False while a recompute is due; the figures are then the last ones."
    )


class AlertSerializer(serializers.ModelSerializer):  # type: ignore[type-arg]
    requirement = serializers.CharField(allow_null=True)
    acknowledged_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Alert
        fields = [
            "id",
            "kind",
            "requirement",
            "verdict",
            "state",
            "message",
            "opened_at",
            "acknowledged_by",
            "resolved_at",
        ]


class Status(SystemRoute):
    """The verdict on the primary requirement."""

    serializer_class = StatusSerializer

    def get(self, request: Request, key: str) -> Response:
        system = self.member.system
        with snapshot():
            requirement = system.requirements()[0]
            judgement, current = Judgement.latest(requirement), Standing.of(system).current
        status: dict[str, Any] = dict.fromkeys(StatusSerializer().fields)
        status |= {
            "requirement": requirement.name,
            "target_mtbf": requirement.target_mtbf,
            "target_reliability": requirement.target_reliability,
            "current": current,
        }
        status |= {
            "life_unit": system.life_unit,
            "verdict": Verdict.NOT_STARTED,
            "reason": "",
            "failures": 0,
            "test_time": 0,
        }
        if judgement:
            assessment = judgement.assessment
            projection = assessment.estimates["projection"] or {}
            status |= {
                name: getattr(assessment, name) for name in ("failures", "test_time", "demonstrated_mtbf")
            }
            status |= {name: projection.get(name) for name in ("projected_mtbf", "growth_potential_mtbf")}
            status |= {name: judgement.figures[name] for name in ("verdict", "planned_end", "required_end")}
            status |= {"reason": judgement.sentence, "chance": (judgement.forecast or {}).get("chance")}
        for name in ("demonstrated", "projected", "growth_potential") if system.one_shot else ():
            status[f"{name}_reliability"] = status[f"{name}_mtbf"] and system.measured(status[f"{name}_mtbf"])
        return Response(self.get_serializer(status).data)


class Alerts(mixins.ListModelMixin, SystemRoute):
    """A system's alerts, newest first. Only a shortfall has a verdict."""

    queryset = Alert.objects.select_related("requirement", "acknowledged_by")
    serializer_class = AlertSerializer

    def get_queryset(self) -> QuerySet[Alert]:
        return self.queryset.filter(system=self.member.system)

    def get(self, request: Request, key: str) -> Response:
        return self.list(request)
