"""The systems that a person is a member of."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import path
from django.utils.translation import gettext as _
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from ..access import memberships
from ..choices import Role
from ..forms.setup import NewSystemForm
from ..models import Member, System, changing
from ..views.records import KINDS
from . import filling
from .base import Route, SystemRoute
from .resource import check_version, editing
from .schema import IDEMPOTENCY_KEY, described
from .shapes import KEPT, Number, RecordShape, body


class SystemSerializer(RecordShape):
    role = serializers.ChoiceField(Role.choices, help_text="Yours.")

    class Meta:
        model = System
        fields = [
            "key", "name", "description", "life_unit", "time_zone", "marking", "top_pace", "silent_after",
            "simulated", "role", *KEPT,
        ]  # fmt: skip
        extra_kwargs: dict[str, Any] = {"key": {"validators": []}}


_NEW = body(
    "NewSystem",
    SystemSerializer,
    NewSystemForm.base_fields,
    target_mtbf=Number(required=False, allow_null=True),
    target_reliability=Number(required=False, allow_null=True, help_text="Instead, where it counts trials."),
)
_EDIT = editing(SystemSerializer)


def _as_seen_by(member: Member) -> System:
    vars(member.system)["role"] = member.role
    return member.system


class Systems(Route):
    @described("systems", "list", "List your systems", SystemSerializer(many=True))
    def get(self, request: Request) -> Response:
        user: Any = request.user
        own = memberships(user).order_by("system__key")
        return self.page([_as_seen_by(member) for member in own], SystemSerializer)

    @described(
        "systems",
        "create",
        "Start a system",
        SystemSerializer,
        code=status.HTTP_201_CREATED,
        request=_NEW,
        parameters=[IDEMPOTENCY_KEY],
        description="You become its manager, and its target becomes its first requirement.",
    )
    def post(self, request: Request) -> Response:
        user: Any = request.user
        sent = self.sent(_NEW)
        own = memberships(user).filter(system__key=sent["key"].lower())

        def found() -> int:
            form = NewSystemForm({}, instance=System())
            filling.fill(form, sent)
            form.instance.found(user, form.requirement)
            return int(form.instance.pk)

        # An Idempotency-Key is kept with a system, so a first request can store it only afterwards.
        try:
            with transaction.atomic():
                if member := own.first():
                    self.once(member, found)
                else:
                    pk = found()
                    self.once(member := own.get(), lambda: pk)
        except IntegrityError:
            raise ValidationError({"key": _("Someone has just taken that key.")}) from None
        return self.answer(_as_seen_by(member), SystemSerializer, status.HTTP_201_CREATED)


class OneSystem(SystemRoute):
    write_role = KINDS["system"].role

    @described("systems", "read", "Read one system", SystemSerializer)
    def get(self, request: Request, key: str) -> Response:
        return self.answer(_as_seen_by(self.member), SystemSerializer)

    @described(
        "systems",
        "edit",
        _EDIT.summary,
        SystemSerializer,
        request=_EDIT.body,
        description=f"Needs the role {write_role}.",
    )
    def patch(self, request: Request, key: str) -> Response:
        sent, system = self.sent(_EDIT.body), self.member.system
        with changing(system.pk):
            system.refresh_from_db()
            check_version(system, sent)
            _EDIT.store(self.member, system, sent)
        return self.answer(_as_seen_by(self.member), SystemSerializer)


urlpatterns = [
    path("systems/", Systems.as_view(), name="systems"),
    path("systems/<slug:key>/", OneSystem.as_view(), name="systems-detail"),
]
