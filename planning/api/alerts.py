"""Alerts, and acknowledging them."""

from typing import Any

import django_filters as filters
from django.core.exceptions import ValidationError
from django.db.models import Case, OuterRef, Subquery, When
from rest_framework import serializers

from fracas.api.base import Stale
from fracas.api.listings import in_order, linked
from fracas.api.resource import Resource, Sent, Write
from fracas.api.shapes import Link, RecordShape, Shape, Username, prose
from fracas.choices import Role
from fracas.filters import Listing, Rows
from fracas.models import CorrectiveAction, Member, Requirement, Unit

from ..choices import AlertKind, AlertState, Verdict
from ..models import Alert, AlertEvent


class AlertEventSerializer(RecordShape):
    by = Username(allow_null=True)

    class Meta:
        model = AlertEvent
        fields = ["at", "what", "verdict", "text", "by"]


class AlertSerializer(RecordShape):
    requirement = Link(Requirement, optional=True)
    action = serializers.IntegerField(allow_null=True, help_text="The number of an overdue action.")
    unit = serializers.CharField(allow_null=True, help_text="The serial number of a silent unit.")
    acknowledged_by = Username(allow_null=True)
    events = AlertEventSerializer(many=True)

    class Meta:
        model = Alert
        fields = [
            "id", "kind", "requirement", "action", "unit", "verdict", "state", "message", "opened_at",
            "acknowledged_by", "resolved_at", "events",
        ]  # fmt: skip


class AlertListing(Listing):
    kind = filters.ChoiceFilter(label="Kind", choices=AlertKind.choices)
    state = filters.ChoiceFilter(label="State", choices=AlertState.choices)
    verdict = filters.ChoiceFilter(label="Verdict", choices=Verdict.choices)
    requirement = linked(Requirement)
    searched = ("message",)
    sorts = in_order("-pk")


class Acknowledgement(Shape):
    verdict = serializers.ChoiceField(
        Verdict.choices, allow_blank=True, help_text="The alert's, as you last read it. 409 if it has moved."
    )
    note = prose(required=True, help_text="What is being done about it.")


def _with_subjects(alerts: Rows) -> Rows:
    def subject(kind: AlertKind, model: Any, field: str) -> Case:
        named = Subquery(model.objects.filter(pk=OuterRef("subject")).values(field))
        return Case(When(kind=kind, then=named))

    found: Rows = alerts.annotate(
        action=subject(AlertKind.OVERDUE_ACTION, CorrectiveAction, "number"),
        unit=subject(AlertKind.SILENT_UNIT, Unit, "serial"),
    )
    return found.select_related("acknowledged_by").prefetch_related("events__by")


def _acknowledge(member: Member, alert: Alert, sent: Sent) -> None:
    alert.verdict = sent["verdict"]
    try:
        alert.acknowledge(member.user, sent["note"])
    except ValidationError as error:
        raise Stale(error.messages[0]) from None


RESOURCES = [
    Resource(
        "alerts",
        AlertSerializer,
        AlertListing,
        _with_subjects,
        steps={
            "acknowledge": Write(
                "Acknowledge the alert", Acknowledgement, _acknowledge, Role.ENGINEER, revises=False
            )
        },
        about="Newest first. Only a shortfall has a verdict.",
    ),
]
