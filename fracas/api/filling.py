"""Fills in the pages' own forms from a request, so that the API has no second copy of their rules."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ..forms.base import RecordForm
from ..forms.sending import Confirming
from ..models import Member, Record


def fill(form: forms.BaseForm, sent: dict[str, Any]) -> dict[str, Any]:
    """Check a form that was made with a dict for its data. What was not sent stays as the page shows it."""
    if unused := sent.keys() - form.fields.keys():
        raise ValidationError(dict.fromkeys(sorted(unused), _("This does not apply to this record.")))
    data: Any = form.data
    record = getattr(form, "instance", None)
    for name, field in form.fields.items():
        data[name] = value = sent[name] if name in sent else form.initial.get(name, field.initial)
        if isinstance(field, forms.ModelChoiceField):
            if name not in sent and field.to_field_name == "serial":  # which a voided unit may share
                data[name] = value = getattr(record, f"{name}_id")
            field.to_field_name = "username" if isinstance(value, str) else None
        elif isinstance(form, RecordForm) and isinstance(value, datetime):
            setattr(record, name, value)  # or the form, which shows minutes, would keep the old seconds
    if isinstance(form, Confirming):
        # A rig has no one to ask whether its meter really jumped.
        form.confirm = lambda records: None  # type: ignore[method-assign]
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    return form.cleaned_data


def store(form_class: type[RecordForm], member: Member, record: Record, sent: dict[str, Any]) -> Record:
    form = form_class({}, instance=record, member=member)
    fill(form, sent)
    form.store()
    return record
