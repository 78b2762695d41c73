"""What crews and rigs enter: readings, failures, counts, trials and reliability values."""

from functools import partial
from typing import Any

from django.urls import path
from django.utils import timezone
from rest_framework import serializers

from ..choices import Charge, Outcome, Role, Score, Severity
from ..forms.entry import CountForm, FailureForm, ReadingForm
from ..forms.trials import LogTrialForm, TrialForm
from ..models import Failure, Member, Mode, Observation, Reading, Subsystem, Trial
from ..models.trial import MOST_COUNTED_AT_ONCE
from ..models.unit import CLOCK_SKEW
from . import filling, listings
from .resource import Resource, Sent, Write, adding, editing
from .shapes import (
    VOIDABLE,
    WHEN,
    Link,
    Moment,
    Number,
    ReasonedStep,
    RecordShape,
    Serial,
    Step,
    Username,
    body,
    prose,
)


class _Entry(RecordShape):
    unit = Serial()
    occurred_at = Moment(required=False, allow_null=True, help_text=WHEN)
    reported_by = Username(allow_null=True)


class ReadingSerializer(_Entry):
    new_meter = Number(required=False, allow_null=True, help_text="Where a replacement meter starts.")

    class Meta:
        model = Reading
        fields = ["id", "unit", "meter", "occurred_at", "new_meter", "reported_by", *VOIDABLE]


class CountSerializer(ReadingSerializer):
    """The reading at an inspection, and the failures that were found at it."""

    failure_numbers = serializers.SerializerMethodField()

    class Meta(ReadingSerializer.Meta):
        fields = [*ReadingSerializer.Meta.fields, "failure_numbers"]

    def get_failure_numbers(self, reading: Reading) -> list[int]:
        # A time from a fast clock is read as "now", which moves on from one record to the next.
        then = (reading.known_at, reading.known_at + CLOCK_SKEW)
        found = reading.unit.failure_set.filter(
            meter=reading.meter, known_at__range=then, created_at__gte=reading.created_at
        )
        return sorted(found.exclude(since_meter=None).values_list("number", flat=True))


class FailureSerializer(_Entry):
    subsystem = Link(Subsystem, optional=True)
    found_during = Link(Failure, optional=True)
    trial = Link(Trial, optional=True)
    mode = Link(Mode, optional=True)
    scored_by = Username(allow_null=True)

    class Meta:
        model = Failure
        fields = [
            "id", "number", "unit", "meter", "since_meter", "trial", "occurred_at", "description",
            "subsystem", "part", "reported_severity", "symptoms", "conditions", "repair", "repair_hours",
            "found_during", "reported_by", "score", "severity", "charged_to", "score_reason", "scored_by",
            "scored_at", "mode", *VOIDABLE,
        ]  # fmt: skip


class TrialSerializer(_Entry):
    failure_numbers = serializers.SerializerMethodField(help_text="One for each trial that failed.")

    class Meta:
        model = Trial
        fields = [
            "id", "number", "unit", "count", "failure_numbers", "article", "notes", "occurred_at",
            "reported_by", *VOIDABLE,
        ]  # fmt: skip

    def get_failure_numbers(self, trial: Trial) -> list[int]:
        return sorted(failure.number for failure in trial.failure_set.all())


class ReliabilityValueSerializer(RecordShape):
    class Meta:
        model = Observation
        fields = ["id", "time", "reliability", *VOIDABLE]


class Scoring(ReasonedStep):
    score = serializers.ChoiceField(Score.choices[1:])
    severity = serializers.ChoiceField(Severity.choices, allow_blank=True, required=False)
    charged_to = serializers.ChoiceField(Charge.choices, allow_blank=True, required=False)


class Assignment(Step):
    mode = Link(Mode, allow_null=True, help_text="The mode's number, or null for no mode.")


def _enter(form: Any, member: Member, _none: None, sent: Sent) -> Any:
    record = form._meta.model(system=member.system, reported_by=member.user)
    if (new_meter := sent.pop("new_meter", None)) is not None:
        record.new_meter = new_meter  # which makes the form a replacement's
    return filling.store(
        form, member, record, {**sent, "occurred_at": sent.get("occurred_at") or timezone.now()}
    )


def _count(member: Member, _none: None, sent: Sent) -> Reading:
    form = CountForm({}, member=member)
    filling.fill(form, sent)
    form.log()
    return form.reading


def _log_trial(member: Member, _none: None, sent: Sent) -> Any:
    form = LogTrialForm({}, member=member)
    filling.fill(form, sent)
    form.log()
    return form.instance


def _score(member: Member, failure: Failure, sent: Sent) -> None:
    Failure.score_all([failure], member.user, **sent)


def _assign(member: Member, failure: Failure, sent: Sent) -> None:
    if sent["mode"]:
        sent["mode"].take([failure], member.user, sent["reason"])
    else:
        Failure.change_all([failure], member.user, sent["reason"], mode=None)


_entry = partial(Write, role=Role.CREW, creates=True)
_REPORT = body(
    "NewFailure", FailureSerializer, [name for name in FailureForm.base_fields if name != "since_meter"]
)
_READING = body("NewReading", ReadingSerializer, ReadingForm.base_fields)
_COUNT = body(
    "NewCount",
    ReadingSerializer,
    ["unit", "meter", "occurred_at"],
    count=serializers.IntegerField(
        min_value=0, max_value=MOST_COUNTED_AT_ONCE, help_text="Failures found since the unit's last meter."
    ),
    description=prose(),
)
_TRIAL = body(
    "NewTrial",
    TrialSerializer,
    TrialForm.base_fields,
    outcome=serializers.ChoiceField(Outcome.choices),
    failed=serializers.IntegerField(
        required=False, min_value=1, max_value=MOST_COUNTED_AT_ONCE, help_text="How many of a group failed."
    ),
    description=prose(help_text="What happened, if it failed."),
    mode=Link(Mode, optional=True),
    reported_severity=serializers.ChoiceField(Severity.choices, allow_blank=True, required=False),
)

RESOURCES = [
    Resource(
        "readings",
        ReadingSerializer,
        listings.Readings,
        lambda rows: rows.prefetch_related("unit", "reported_by"),
        _entry("Log a meter, or its replacement", _READING, partial(_enter, ReadingForm)),
        editing(ReadingSerializer),
    ),
    Resource(
        "failures",
        FailureSerializer,
        listings.Failures,
        lambda rows: rows.prefetch_related(
            "unit", "mode", "trial", "found_during", "reported_by", "scored_by"
        ),
        _entry("Report a failure", _REPORT, partial(_enter, FailureForm)),
        editing(FailureSerializer),
        {
            "score": Write("Score the failure", Scoring, _score, Role.ENGINEER),
            "assign": Write("Assign the failure to a mode", Assignment, _assign, Role.ENGINEER),
        },
    ),
    Resource(
        "trials",
        TrialSerializer,
        listings.Trials,
        lambda rows: rows.prefetch_related("unit", "reported_by", "failure_set"),
        _entry("Log a trial, or a group of them", _TRIAL, _log_trial),
        editing(TrialSerializer),
    ),
    Resource(
        "reliability-values",
        ReliabilityValueSerializer,
        listings.Observations,
        create=adding(ReliabilityValueSerializer),
        edit=editing(ReliabilityValueSerializer),
    ),
]

# A count is no record of its own: it is stored as a reading and its failures.
_counting = _entry("Log the failures counted at an inspection", _COUNT, _count)
urlpatterns = [
    path(
        "systems/<slug:key>/counts/",
        Resource("counts", CountSerializer, None).route(post=_counting),
        name="counts",
    )
]
