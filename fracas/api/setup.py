"""What sets a system up: members, requirements, subsystems, units and phases."""

from ..forms.setup import ClosePhaseForm
from ..models import Member, Phase, Requirement, Subsystem, Unit
from . import filling, listings
from .resource import Resource, Sent, Write, adding, editing
from .shapes import KEPT, VOIDABLE, Link, RecordShape, Username, body, prose, version


class MemberSerializer(RecordShape):
    user = Username()

    class Meta:
        model = Member
        fields = ["id", "user", "role", "active", *KEPT]


class RequirementSerializer(RecordShape):
    class Meta:
        model = Requirement
        fields = [
            "id", "name", "target_mtbf", "target_reliability", "mission_time", "lowest_severity",
            "confidence", "criterion", "cumulative", *VOIDABLE,
        ]  # fmt: skip
        extra_kwargs = {"target_mtbf": {"allow_null": True}}


class SubsystemSerializer(RecordShape):
    parent = Link(Subsystem, optional=True)  # type: ignore[assignment]

    class Meta:
        model = Subsystem
        fields = ["id", "name", "parent", *VOIDABLE]


class UnitSerializer(RecordShape):
    class Meta:
        model = Unit
        fields = ["id", "serial", "entry_meter", "entered_at", "on_test", "notes", *VOIDABLE]
        extra_kwargs = {
            "entered_at": {"help_text": "The start of today if left out. Null if its records have no dates."}
        }


class PhaseSerializer(RecordShape):
    requirement = Link(Requirement, optional=True, help_text="The id of the one that it demonstrates.")

    class Meta:
        model = Phase
        fields = [
            "id", "position", "name", "kind", "planned_length", "extension", "strategy", "cap", "lag",
            "planned_start_on", "planned_end_on", "started_on", "ended_at", "end_test_time", "requirement",
            "design", "allowed_failures", "units_needed", "time_per_unit", *VOIDABLE,
        ]  # fmt: skip
        extra_kwargs = {"design": {"allow_blank": True}}


def _end(member: Member, phase: Phase, sent: Sent) -> None:
    phase.check_open()
    filling.store(ClosePhaseForm, member, phase, sent)


_ENDING = tuple(ClosePhaseForm.base_fields)
_END = body("EndPhase", PhaseSerializer, _ENDING, version=version(), reason=prose())

RESOURCES = [
    Resource(
        "members",
        MemberSerializer,
        listings.Members,
        lambda rows: rows.select_related("user"),
        adding(MemberSerializer, without=("active",)),
        editing(MemberSerializer, without=("user",)),
    ),
    Resource(
        "requirements",
        RequirementSerializer,
        listings.Named,
        create=adding(RequirementSerializer),
        edit=editing(RequirementSerializer),
        about="The first is the primary one.",
    ),
    Resource(
        "subsystems",
        SubsystemSerializer,
        listings.Named,
        create=adding(SubsystemSerializer),
        edit=editing(SubsystemSerializer),
    ),
    Resource(
        "units",
        UnitSerializer,
        listings.Units,
        create=adding(UnitSerializer),
        edit=editing(UnitSerializer),
        about="For a one-shot system, these are its configurations.",
    ),
    Resource(
        "phases",
        PhaseSerializer,
        listings.Phases,
        create=adding(PhaseSerializer, without=_ENDING, optional=["position"]),
        edit=editing(PhaseSerializer),
        steps={"end": Write("End the phase, now unless a time is given", _END, _end)},
    ),
]
