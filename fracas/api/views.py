from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, mixins, status
from rest_framework.request import Request
from rest_framework.response import Response

from ..choices import Role
from ..models import Failure, KeyReused, Reading, Submission, changing
from .base import SystemRoute
from .serializers import FailureSerializer, ReadingSerializer

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="A repeat with the same key stores nothing new. The same key with another body gets 409.",
)


class _MeterRoute(mixins.ListModelMixin, SystemRoute):
    write_role = Role.CREW
    queryset: QuerySet[Any]

    def get_queryset(self) -> QuerySet[Any]:
        return self.queryset.filter(system=self.member.system)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(voided=self.request.query_params.get("voided") == "true")

    @extend_schema(parameters=[OpenApiParameter("voided", bool, description="List the voided ones instead.")])
    def get(self, request: Request, key: str) -> Response:
        return self.list(request)

    @extend_schema(parameters=[IDEMPOTENCY_KEY])
    def post(self, request: Request, key: str) -> Response:
        sent = self.get_serializer(data=request.data, context={"member": self.member})

        def store() -> int:
            sent.is_valid(raise_exception=True)
            record = self.queryset.model(
                system=self.member.system, reported_by=request.user, **sent.validated_data
            )
            record.occurred_at = record.occurred_at or timezone.now()
            record.save(by=request.user)
            return int(record.pk)

        if idempotency_key := request.headers.get("Idempotency-Key"):
            try:
                pk = Submission.once(self.member, [request.path, idempotency_key], request.data, store)
            except KeyReused:
                refusal = exceptions.APIException(
                    _("That Idempotency-Key was used before, with another body.")
                )
                refusal.status_code = status.HTTP_409_CONFLICT
                raise refusal from None
        else:
            with changing(self.member.system_id):  # so that "now" is later than every stored record
                pk = store()
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data, status.HTTP_201_CREATED)


class Failures(_MeterRoute):
    """A system's failures, last reported first."""

    queryset = Failure.objects.prefetch_related("unit", "mode", "reported_by")
    serializer_class = FailureSerializer


class Readings(_MeterRoute):
    """A system's meter readings, newest first."""

    queryset = Reading.objects.prefetch_related("unit", "reported_by")
    serializer_class = ReadingSerializer
