"""What engineers fill in: scores, modes and corrective actions."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ..choices import Charge, ModeClass, Score, Severity
from ..models import Conflict, CorrectiveAction, Failure, Installation, Mode, Unit, changing
from .base import RecordForm, StepForm, SystemForm, prose

NOTHING = [("", "–")]


def _class_fields(label: Any, choices: list[Any], help_text: Any) -> dict[str, forms.Field]:
    """A mode's class, asked where it is decided, so that no one has to open the mode as well."""
    fef: Any = Mode._meta.get_field("effectiveness")
    return {
        "classification": forms.ChoiceField(
            label=label, choices=choices, required=False, help_text=help_text
        ),
        "effectiveness": fef.formfield(validators=fef.validators),
    }


class SelectionForm(SystemForm):
    """Acts on the failures picked from a list, as they were when the form was shown."""

    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, failures: list[Failure], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.failures = failures
        self.initial["seen"] = " ".join(f"{each.number}:{each.version}" for each in failures)

    def clean_seen(self) -> None:
        seen = self.cleaned_data["seen"].split()
        changed = [str(each) for each in self.failures if f"{each.number}:{each.version}" not in seen]
        if changed:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen"] = self.initial["seen"]
            message = _("Someone changed %(failures)s while you had this open. Check below, then save again.")
            self.add_error(None, message % {"failures": ", ".join(changed)})

    def conflict(self, conflict: Conflict) -> None:
        self.add_error(None, [conflict, _("Save again to see what changed.")])


class ScoreForm(SelectionForm):
    score = forms.ChoiceField(
        label=_("Score"),
        choices=Score.choices[1:],
        widget=forms.RadioSelect,
        help_text=_(
            "Relevant: confirmed, and to be expected in normal use. Only a relevant failure goes on counting."
        ),
    )
    severity = forms.ChoiceField(label=_("Severity"), choices=NOTHING + Severity.choices, required=False)
    charged_to = forms.ChoiceField(label=_("Charged to"), choices=NOTHING + Charge.choices, required=False)
    reason = prose(_("Reason"), required=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(self.failures) == 1:
            only = self.failures[0]
            self.initial.update(score=only.score, charged_to=only.charged_to)
            self.initial["severity"] = only.severity or only.reported_severity

    def store(self) -> None:
        values = {name: self.cleaned_data[name] for name in ("score", "severity", "charged_to", "reason")}
        Failure.score_all(self.failures, self.member.user, **values)


class AssignForm(SelectionForm):
    mode = forms.ModelChoiceField(Mode.objects.none(), label=_("Mode"), required=False, empty_label="–")
    name = forms.CharField(label=_("Or the name of a new mode"), required=False, max_length=200)
    no_mode = forms.BooleanField(label=_("Or leave with no mode"), required=False)
    reason = prose(_("Reason"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["mode"].queryset = self.system.mode_set.filter(voided=False)  # type: ignore[attr-defined]
        if not any(each.mode_id for each in self.failures):
            del self.fields["no_mode"]
        advice = _("Leave it as A until a fix is decided. BD needs a fix effectiveness.")
        self.fields |= _class_fields(_("Class of the new mode"), ModeClass.choices, advice)
        self.order_fields(["mode", "name", "classification", "effectiveness"])

    def clean(self) -> None:
        if (
            not self.errors
            and sum(bool(self.cleaned_data.get(name)) for name in ("mode", "name", "no_mode")) != 1
        ):
            raise ValidationError({"mode": _("Choose a mode or name a new one, but not both.")})
        classed = self.cleaned_data.get("classification") not in (None, "", ModeClass.A)
        if not self.cleaned_data.get("name") and (
            classed or self.cleaned_data.get("effectiveness") is not None
        ):
            raise ValidationError(
                {"classification": _("This is for a new mode. Change any other on its own page.")}
            )

    def store(self) -> None:
        mode, by, reason = self.cleaned_data["mode"], self.member.user, self.cleaned_data["reason"]
        with changing(self.system.pk):
            if self.cleaned_data.get("no_mode"):
                return Failure.change_all(self.failures, by, reason, mode=None)
            if mode is None:
                mode = Mode(
                    system=self.system,
                    name=self.cleaned_data["name"],
                    subsystem=self.failures[0].subsystem,
                    classification=self.cleaned_data["classification"] or ModeClass.A,
                    effectiveness=self.cleaned_data["effectiveness"],
                )
                mode.save(by=by, reason=reason)
            mode.take(self.failures, by, reason)


class SplitForm(SelectionForm):
    name = forms.CharField(
        label=_("Name of the new mode"),
        max_length=200,
        help_text=_("It starts as class A. The actions stay with the old mode."),
    )
    reason = prose(_("Reason"), required=True)

    def store(self) -> None:
        old = self.failures[0].mode
        if old is None:
            raise ValidationError(_("Choose some of this mode's failures, but not all."))
        new = Mode(system=self.system, name=self.cleaned_data["name"], subsystem=old.subsystem)
        old.split(self.failures, new, self.member.user, self.cleaned_data["reason"])


class ModeForm(RecordForm):
    class Meta:
        model = Mode
        fields = ["name", "subsystem", "root_cause", "classification", "effectiveness"]


class MergeForm(StepForm):
    mode = forms.ModelChoiceField(
        Mode.objects.none(),
        label=_("Merge into"),
        help_text=_("It takes all failures and actions, and keeps its own class and fix effectiveness."),
    )
    reason = prose(_("Reason"), required=True)
    field_order = ["mode", "reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["mode"].queryset = self.instance.siblings().filter(voided=False)  # type: ignore[attr-defined]


class ActionForm(RecordForm):
    class Meta:
        model = CorrectiveAction
        fields = ["mode", "title", "description", "owner", "due_on"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = [self.instance.owner_id, *(user.pk for user in self.system.people())]
        owners = User.objects.filter(pk__in=offered).order_by("username")
        self.fields["owner"].queryset = owners  # type: ignore[attr-defined]
        if not self.instance.pk:
            self.initial["owner"] = self.member.user_id
            self.fields["due_on"].required = True
            choices = [("", _("Leave it as it is")), *ModeClass.choices[1:]]
            advice = _("The estimates go by the class. While the mode is A, no fix, they ignore this fix.")
            self.fields |= _class_fields(_("Class of the mode"), choices, advice)

    def store(self) -> None:
        classed = {name: self.cleaned_data.get(name) for name in ("classification", "effectiveness")}
        with changing(self.system.pk):
            if given := {name: value for name, value in classed.items() if value not in (None, "")}:
                mode = Mode.objects.get(pk=self.instance.mode_id)
                vars(mode).update(given)
                mode.save(reason=_("A fix was proposed: %(title)s") % {"title": self.instance.title})
            super().store()


class InstallForm(StepForm):
    units = forms.ModelMultipleChoiceField(
        Unit.objects.none(), label=_("Units"), widget=forms.CheckboxSelectMultiple
    )
    installed_at = forms.DateTimeField(
        label=_("When"), required=False, help_text=_("Leave empty if it is now.")
    )
    reason = prose(_("Note"))
    field_order = ["units", "installed_at", "reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        without = self.system.unit_set.filter(voided=False).exclude(
            pk__in=self.instance.installations().values("unit")
        )
        self.fields["units"].queryset = without  # type: ignore[attr-defined]

    def clean_installed_at(self) -> Any:
        return self.cleaned_data["installed_at"] or timezone.now()


class InstallationForm(RecordForm):
    needs_reason = True

    class Meta:
        model = Installation
        fields = ["installed_at"]


class CommentForm(SystemForm):
    text = prose(_("Comment"), required=True)
