"""What is filled in for a one-shot system."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from ..choices import Outcome, Severity
from ..models import Attachment, Failure, Member, Mode, Observation, Trial
from ..models.trial import MOST_COUNTED_AT_ONCE
from ..usage import usage
from .analysis import NOTHING
from .attachments import FilesField
from .base import RecordForm, prose
from .entry import WHEN_HELP, CorrectionForm
from .sending import Sendable


class TrialForm(CorrectionForm):
    """Corrects an entry. A wrong outcome is mended by voiding it and logging it again."""

    class Meta:
        model = Trial
        fields = ["unit", "count", "article", "notes", "occurred_at"]


class LogTrialForm(Sendable, TrialForm):
    outcome = forms.ChoiceField(label=_("Outcome"), choices=NOTHING + Outcome.choices)
    description = prose(_("If it failed, what happened"))
    mode = forms.ModelChoiceField(
        Mode.objects.none(), label=_("Mode, if it is known"), required=False, empty_label="–"
    )
    reported_severity = forms.ChoiceField(
        label=_("Severity"), choices=NOTHING + Severity.choices, required=False
    )
    failed = forms.IntegerField(
        label=_("How many of them failed"), required=False, min_value=1, max_value=MOST_COUNTED_AT_ONCE
    )

    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        trial = Trial(system=member.system, reported_by=member.user)
        super().__init__(*args, member=member, instance=trial, **kwargs)
        self.make_sendable()
        self.fields["attachments"] = FilesField(required=False)
        self.fields["occurred_at"].help_text = WHEN_HELP
        self.fields["count"].required = False
        self.fields["count"].help_text = _("For a group whose order is not known. Leave empty for one.")
        self.fields["mode"].queryset = self.system.mode_set.filter(voided=False)  # type: ignore[attr-defined]
        self.usage = usage(self.system)
        last = self.system.trial_set.filter(voided=False).values_list("unit", flat=True).first()
        self.initial.update(count=None, unit=self.usage[0].unit.pk if len(self.usage) == 1 else last)

    def details(self) -> list[forms.BoundField]:
        return [self[name] for name in ("article", "reported_severity", "notes", "count", "failed")]

    def has_details(self) -> bool:
        return bool(self.files) or any(field.errors or field.value() for field in self.details())

    def clean(self) -> dict[str, Any] | None:
        typed = self.cleaned_data
        typed["count"] = 1 if typed.get("count") is None else typed["count"]
        if "occurred_at" in typed:
            typed["occurred_at"] = self.when()
        if typed.get("outcome") == Outcome.SUCCESS:
            about_a_failure = ("description", "mode", "reported_severity", "failed", "attachments")
            if given := [name for name in about_a_failure if typed.get(name)]:
                message = _("This is for a failure. Clear it, or change the outcome.")
                raise ValidationError(dict.fromkeys(given, message))
        elif not self.errors:
            if not typed["description"]:
                raise ValidationError({"description": _("Say what happened.")})
            if typed["count"] > 1 and not typed["failed"]:
                raise ValidationError({"failed": _("Say how many of the group failed.")})
            if (typed["failed"] or 1) > typed["count"]:
                raise ValidationError({"failed": _("There cannot be more failures than trials.")})
        return super().clean()

    def log(self) -> int:
        typed = self.cleaned_data
        count = (typed["failed"] or 1) if typed["outcome"] == Outcome.FAILURE else 0
        reported = {name: typed[name] for name in ("description", "mode", "reported_severity")}
        failures = [Failure(**reported) for _each in range(count)]
        self.instance.log(failures, self.member.user)
        if failures:
            Attachment.add(failures[0], typed["attachments"])
        return int(self.instance.pk)


class ObservationForm(RecordForm):
    class Meta:
        model = Observation
        fields = ["time", "reliability"]
