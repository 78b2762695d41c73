"""What crews fill in: a failure report, the end-of-shift meters, and corrections to either."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from .. import fields, meters
from ..models import Attachment, Failure, Member, Reading, Unit
from ..models.trial import MOST_COUNTED_AT_ONCE
from ..models.unit import MeterRecord, in_the_past
from ..usage import usage
from .attachments import FilesField
from .base import RecordForm, SystemForm, prose
from .sending import Confirming, Sendable

WHEN_HELP = _("Leave empty if it is now.")
DETAILS = [
    "subsystem",
    "part",
    "reported_severity",
    "symptoms",
    "conditions",
    "repair",
    "repair_hours",
    "found_during",
]


class FailureNumber(forms.CharField):
    """Another failure of the system, typed as F-12 or 12: there are too many to list."""

    member: Member

    def clean(self, value: Any) -> Failure | None:
        text = super().clean(value).upper().removeprefix("F").lstrip("- ")
        if not text:
            return None
        known = (
            text.isdecimal()
            and len(text) < 10
            and self.member.system.failure_set.filter(number=int(text)).first()
        )
        if not known:
            raise ValidationError(_("There is no failure with that number."))
        return known


class CorrectionForm(RecordForm):
    """Corrects what a crew entered."""

    needs_reason = True

    def clean_occurred_at(self) -> Any:
        if self.instance.pk and self.instance.occurred_at and not self.cleaned_data["occurred_at"]:
            raise ValidationError(_("This record has a time. Correct it, but do not remove it."))
        return self.cleaned_data["occurred_at"]


class MeterForm(Confirming, CorrectionForm):
    """Corrects a reading or a failure, under the rules that held on entry."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer_confirmation()
        unit: Any = self.fields.get("unit")
        if unit:
            unit.to_field_name = "serial"
            if self.instance.unit_id and self.instance.unit.voided:  # a newer unit may have its serial
                twin = Q(serial=self.instance.unit.serial) & ~Q(pk=self.instance.unit_id)
                unit.queryset = unit.queryset.exclude(twin)
            unit.error_messages["invalid_choice"] = _("This system has no such unit.")
            self.initial["unit"] = self.instance.unit.serial if self.instance.unit_id else None

    def _post_clean(self) -> None:
        if {"unit", "meter", "occurred_at"} & set(self.errors):
            return  # the record's rules would judge a meter against the wrong unit or time
        before = [getattr(self.instance, name) for name in ("unit_id", "meter", "occurred_at")]
        super()._post_clean()  # type: ignore[misc]
        moved = before != [getattr(self.instance, name) for name in ("unit_id", "meter", "occurred_at")]
        if moved and not {"unit", "meter", "occurred_at"} & set(self.errors):
            self.confirm({"meter": self.instance})


class FailureForm(MeterForm):
    found_during = FailureNumber(
        label=_("Found during"),
        required=False,
        help_text=_("The failure being repaired when this one was found."),
    )

    class Meta:
        model = Failure
        fields = ["unit", "meter", "since_meter", "description", "occurred_at", *DETAILS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["found_during"].member = self.member  # type: ignore[attr-defined]
        self.initial["found_during"] = str(self.instance.found_during or "")
        if self.instance.since_meter is None:
            del self.fields["since_meter"]
        if self.instance.trial_id:  # these are the trial's
            del self.fields["unit"], self.fields["meter"], self.fields["occurred_at"]


class ReportForm(Sendable, FailureForm):
    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(
            *args, member=member, instance=Failure(system=member.system, reported_by=member.user), **kwargs
        )
        self.make_sendable()
        self.fields["attachments"] = FilesField(required=False)
        self.fields["occurred_at"].help_text = WHEN_HELP
        self.fields["reported_severity"].label = _("Severity")
        self.usage = usage(self.system)
        last = (
            self.system.failure_set.filter(reported_by=member.user)
            .values_list("unit__serial", flat=True)
            .first()
        )
        self.initial["unit"] = self.usage[0].unit.serial if len(self.usage) == 1 else last

    def details(self) -> list[forms.BoundField]:
        return [self[name] for name in DETAILS]

    def files_sent(self) -> bool:
        return bool(self.files)

    def has_details(self) -> bool:
        return any(field.errors or field.value() for field in self.details())

    def clean(self) -> dict[str, Any] | None:
        if "occurred_at" in self.cleaned_data:
            self.cleaned_data["occurred_at"] = self.when()
        return super().clean()

    def report(self) -> int:
        self.store()
        Attachment.add(self.instance, self.cleaned_data["attachments"])
        return int(self.instance.pk)


class ReadingForm(MeterForm):
    class Meta:
        model = Reading
        fields = ["unit", "meter", "occurred_at", "new_meter"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.new_meter is None:
            del self.fields["new_meter"]
        else:
            self.fields["new_meter"].required = True


class ReplaceMeterForm(MeterForm):
    class Meta:
        model = Reading
        fields = ["meter", "new_meter", "occurred_at"]
        labels = {"meter": _("Old meter, on removal")}
        help_texts = {"occurred_at": WHEN_HELP}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_meter"].required = True

    def clean_occurred_at(self) -> Any:
        return self.cleaned_data["occurred_at"] or timezone.now()


class MetersForm(Sendable, SystemForm):
    """The meters of all units on one screen. All are stored, or none."""

    occurred_at = forms.DateTimeField(label=_("When"), required=False, help_text=WHEN_HELP)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.make_sendable()
        # A unit that has since left the test keeps its field, or a waiting draft would lose its meter.
        named = {f"meter_{each.unit.pk}": each for each in usage(self.system)}
        self.usage = {name: each for name, each in named.items() if each.unit.on_test or self.data.get(name)}
        for name, each in self.usage.items():
            label = f"{each.unit} ({self.system.symbol})"
            self.fields[name] = fields.TypedNumber(
                label=label, required=False, validators=[fields.not_negative]
            )
        self.readings: dict[str, MeterRecord] = {}

    def rows(self) -> list[tuple[forms.BoundField, Any]]:
        return [(self[name], each) for name, each in self.usage.items()]

    def clean(self) -> None:
        if "occurred_at" in self.errors:
            return
        when = in_the_past(self.when(), "occurred_at")
        if any(
            name.startswith("meter_") and name not in self.usage and self.data[name] for name in self.data
        ):
            raise ValidationError(_("One of these units is no longer in this system."))
        for name, each in self.usage.items():
            if (meter := self.cleaned_data.get(name)) is not None:
                reading = Reading(
                    system=self.system,
                    unit=each.unit,
                    meter=meter,
                    occurred_at=when,
                    reported_by=self.member.user,
                )
                try:
                    reading.clean()
                    self.readings[name] = reading
                except ValidationError as error:
                    self.add_error(name, error.messages)
        self.confirm(self.readings)
        if not self.readings and not self.errors:
            raise ValidationError(_("Enter at least one meter."))

    def log(self) -> int:
        for reading in self.readings.values():
            reading.save()
        return int(reading.pk)


class CountForm(Sendable, SystemForm):
    """Failures found at an inspection, known only to have come since the unit's last meter."""

    unit = forms.ModelChoiceField(Unit.objects.none(), label=_("Unit"), to_field_name="serial")
    meter = fields.TypedNumber(label=_("Meter at the inspection"), validators=[fields.not_negative])
    count = forms.IntegerField(label=_("Failures found"), min_value=0, max_value=MOST_COUNTED_AT_ONCE)
    description = prose(_("What was found"))
    occurred_at = forms.DateTimeField(label=_("When"), required=False, help_text=WHEN_HELP)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.make_sendable()
        self.usage = usage(self.system)
        self.fields["meter"].label = f"{self.fields['meter'].label} ({self.system.symbol})"
        self.fields["unit"].queryset = self.system.unit_set.filter(voided=False)  # type: ignore[attr-defined]
        self.initial["unit"] = self.usage[0].unit.serial if len(self.usage) == 1 else None

    def clean(self) -> None:
        if self.errors:
            return
        self.on = {name: self.cleaned_data[name] for name in ("unit", "meter")}
        self.on |= {"system": self.system, "occurred_at": self.when(), "reported_by": self.member.user}
        self.reading = reading = Reading(**self.on)
        reading.clean()
        self.since = meters.Neighbours(reading.unit).floor(reading.known_at).meter
        if self.cleaned_data["count"] and self.since == reading.meter:
            raise ValidationError({"meter": _("The meter has not moved since its last record.")})
        self.confirm({"meter": reading})

    def log(self) -> int:
        self.reading.save()
        description = self.cleaned_data["description"] or gettext("Counted at an inspection.")
        for _each in range(self.cleaned_data["count"]):
            Failure(**self.on, since_meter=self.since, description=description).save()
        return int(self.reading.pk)
