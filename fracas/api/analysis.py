"""Failure modes, corrective actions, and the units that carry them."""

from functools import partial
from typing import Any

from django.db.models import Count, OuterRef, Subquery
from django.db.models.functions import Coalesce
from rest_framework import serializers

from ..filters import Rows
from ..forms.analysis import InstallForm, MergeForm
from ..models import COUNTED, CorrectiveAction, Failure, Installation, Member, Mode, Subsystem
from ..views.actions import STEPS
from ..views.failures import MOST_SELECTED
from . import filling, listings
from .resource import Resource, Sent, Write, adding, editing
from .shapes import VOIDABLE, WHEN, Link, Moment, ReasonedStep, RecordShape, Serial, Step, Username

MOST_UNITS = 2000


class ModeSerializer(RecordShape):
    subsystem = Link(Subsystem, optional=True)
    merged_into = Link(Mode, optional=True)
    failures = serializers.IntegerField(help_text="How many of its failures count.")

    class Meta:
        model = Mode
        fields = [
            "id", "number", "name", "subsystem", "root_cause", "classification", "effectiveness", "failures",
            "merged_into", *VOIDABLE,
        ]  # fmt: skip


class CorrectiveActionSerializer(RecordShape):
    mode = Link(Mode)
    owner = Username(help_text="A member's username. Yours if left out.")
    overdue = serializers.BooleanField()
    steps = serializers.SerializerMethodField(help_text="Those that its state and your role allow.")

    class Meta:
        model = CorrectiveAction
        fields = [
            "id", "number", "mode", "title", "description", "owner", "due_on", "overdue", "state", "steps",
            "verification", "no_fix_reason", "closed_at", *VOIDABLE,
        ]  # fmt: skip

    def get_steps(self, action: CorrectiveAction) -> list[str]:
        may = self.context["member"].may
        return [_in_address(name) for name, step in STEPS.items() if action.allows(name) and may(step.role)]


class InstallationSerializer(RecordShape):
    action = Link(CorrectiveAction)
    unit = Serial()

    class Meta:
        model = Installation
        fields = ["id", "action", "unit", "installed_at", *VOIDABLE]


class Merge(ReasonedStep):
    mode = Link(Mode, help_text="The number of the mode that takes its failures and actions.")


class Split(ReasonedStep):
    name = serializers.CharField(max_length=200, help_text="Of the new mode, which starts as class A.")
    failure_numbers = serializers.ListField(child=Link(Failure), min_length=1, max_length=MOST_SELECTED)


class Install(Step):
    units = serializers.ListField(child=Serial(), min_length=1, max_length=MOST_UNITS)
    installed_at = Moment(required=False, allow_null=True, help_text=WHEN)


def _with_failures(modes: Rows) -> Rows:
    counted = Failure.objects.filter(COUNTED, mode=OuterRef("pk")).order_by().values("mode")
    count = Subquery(counted.annotate(count=Count("pk")).values("count"))
    found: Rows = modes.prefetch_related("merged_into").annotate(failures=Coalesce(count, 0))
    return found


def _merge(member: Member, mode: Mode, sent: Sent) -> None:
    typed = filling.fill(MergeForm({}, instance=mode, member=member), sent)
    mode.merge_into(typed["mode"], member.user, typed["reason"])


def _split(member: Member, mode: Mode, sent: Sent) -> Mode:
    new = Mode(system=member.system, name=sent["name"], subsystem=mode.subsystem)
    mode.split(list(dict.fromkeys(sent["failure_numbers"])), new, member.user, sent["reason"])
    return new


def _take_step(step: str, member: Member, action: CorrectiveAction, sent: Sent) -> None:
    where: tuple[Any, ...] = ()
    if step == "install":
        typed = filling.fill(InstallForm({}, instance=action, member=member), sent)
        where = (typed["units"], typed["installed_at"])
    getattr(action, step)(*where, member.user, sent["reason"])


def _in_address(step: str) -> str:
    return step.replace("_", "-")


RESOURCES = [
    Resource(
        "modes",
        ModeSerializer,
        listings.Modes,
        _with_failures,
        adding(ModeSerializer),
        editing(ModeSerializer),
        {
            "merge": Write("Merge the mode into another", Merge, _merge),
            "split": Write("Move some of its failures to a new mode", Split, _split, creates=True),
        },
    ),
    Resource(
        "actions",
        CorrectiveActionSerializer,
        listings.Actions,
        lambda rows: rows.prefetch_related("mode", "owner"),
        adding(CorrectiveActionSerializer, optional=["owner"], due_on=serializers.DateField()),
        editing(CorrectiveActionSerializer),
        {
            _in_address(name): Write(
                str(step.label),
                Install if name == "install" else ReasonedStep if step.asks else Step,
                partial(_take_step, name),
                step.role,
            )
            for name, step in STEPS.items()
        },
    ),
    Resource(
        "installations",
        InstallationSerializer,
        listings.Installations,
        lambda rows: rows.prefetch_related("action", "unit"),
        edit=editing(InstallationSerializer),
        about="An action's `install` step makes them.",
    ),
]
