"""The verdict as it stands, and every assessment that led to it."""

from typing import Any

import django_filters as filters
from django.urls import path
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fracas.api.base import SystemRoute
from fracas.api.listings import asking, in_order, linked
from fracas.api.resource import Resource
from fracas.api.schema import described
from fracas.api.shapes import Link, RecordShape, Shape
from fracas.filters import Listing, Rows
from fracas.models import Requirement, System, snapshot
from growth.models import Assessment, Standing

from ..choices import Verdict
from ..models import Judgement, Plan
from ..views import chosen_requirement

ONE_SHOT = "For a one-shot system, whose MTBFs are the mean trials between failures."
IN_WORDS = "The verdict in a sentence, for people. Its wording can change."
DETAIL = "Its keys can differ from one `product_version` to another."


class StatusSerializer(Shape):
    requirement = serializers.IntegerField(help_text="The requirement's id.")
    requirement_name = serializers.CharField()
    target_mtbf = serializers.FloatField()
    target_reliability = serializers.FloatField(allow_null=True)
    life_unit = serializers.CharField()
    verdict = serializers.ChoiceField(Verdict.choices)
    message = serializers.CharField(help_text=IN_WORDS)
    failures = serializers.IntegerField(help_text="Counted for this requirement, over the whole test.")
    test_time = serializers.FloatField()
    demonstrated_mtbf = serializers.FloatField(allow_null=True)
    projected_mtbf = serializers.FloatField(allow_null=True)
    growth_potential_mtbf = serializers.FloatField(allow_null=True)
    demonstrated_reliability = serializers.FloatField(allow_null=True, help_text=ONE_SHOT)
    projected_reliability = serializers.FloatField(allow_null=True, help_text=ONE_SHOT)
    growth_potential_reliability = serializers.FloatField(allow_null=True, help_text=ONE_SHOT)
    planned_end = serializers.FloatField(allow_null=True)
    required_end = serializers.FloatField(
        allow_null=True, help_text="Where there is a shortfall, the test time that the target needs."
    )
    chance = serializers.FloatField(allow_null=True, help_text="Of meeting the target at the planned end.")
    current = serializers.BooleanField(
        help_text="False while a recompute is due; the figures are then the last ones."
    )


class Status(SystemRoute):
    @described(
        "status",
        "read",
        "Read the verdict",
        StatusSerializer,
        parameters=[OpenApiParameter("requirement", int, description="Its id. The primary if left out.")],
    )
    def get(self, request: Request, key: str) -> Response:
        system = self.member.system
        with snapshot():
            requirement = chosen_requirement(asking(system, request.query_params))
            judgement, current = Judgement.latest(requirement), Standing.of(system).current
        status: dict[str, Any] = dict.fromkeys(StatusSerializer().fields) | {
            "requirement": requirement.pk,
            "requirement_name": requirement.name,
            "target_mtbf": requirement.target_mtbf,
            "target_reliability": requirement.target_reliability,
            "life_unit": system.life_unit,
            "verdict": Verdict.NOT_STARTED,
            "message": "",
            "failures": 0,
            "test_time": 0,
            "current": current,
        }
        if judgement:
            assessment = judgement.assessment
            projection = assessment.estimates["projection"] or {}
            status |= {
                name: getattr(assessment, name) for name in ("failures", "test_time", "demonstrated_mtbf")
            }
            status |= {name: projection.get(name) for name in ("projected_mtbf", "growth_potential_mtbf")}
            status |= {name: judgement.figures[name] for name in ("verdict", "planned_end", "required_end")}
            status |= {"message": judgement.sentence, "chance": (judgement.forecast or {}).get("chance")}
        for name in ("demonstrated", "projected", "growth_potential") if system.one_shot else ():
            status[f"{name}_reliability"] = status[f"{name}_mtbf"] and system.measured(status[f"{name}_mtbf"])
        return self.answer(status, StatusSerializer)


class AssessmentSerializer(RecordShape):
    requirement = Link(Requirement)
    verdict = serializers.ChoiceField(Verdict.choices, source="judgement.verdict")
    message = serializers.CharField(source="judgement.sentence", help_text=IN_WORDS)
    plan = Link(Plan, source="judgement.plan", allow_null=True)
    estimates = serializers.DictField(help_text=f"Each period's estimate, bounds and projection. {DETAIL}")
    figures = serializers.DictField(source="judgement.figures", help_text=f"Behind the verdict. {DETAIL}")
    forecast = serializers.DictField(source="judgement.forecast", allow_null=True, help_text=DETAIL)

    class Meta:
        model = Assessment
        fields = [
            "id", "requirement", "revision", "product_version", "computed_at", "failures", "test_time",
            "method", "demonstrated_mtbf", "verdict", "message", "plan", "estimates", "figures", "forecast",
        ]  # fmt: skip


class AssessmentListing(Listing):
    q = None
    requirement = linked(Requirement)
    verdict = filters.ChoiceFilter("judgement__verdict", label="Verdict", choices=Verdict.choices)
    since = filters.DateFilter("computed_at", "date__gte", label="From")
    until = filters.DateFilter("computed_at", "date__lte", label="To")
    sorts = in_order("-pk")


class Assessments(Resource):
    def rows(self, system: System) -> Rows:
        own = Assessment.objects.filter(requirement__system=system).defer("details")
        return own.select_related("judgement").prefetch_related("judgement__plan")


RESOURCES: list[Resource] = [
    Assessments("assessments", AssessmentSerializer, AssessmentListing, about="Newest first.")
]
urlpatterns = [path("systems/<slug:key>/status/", Status.as_view(), name="status")]
