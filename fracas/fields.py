"""Model fields for numbers and text that people type, with the form fields that go with them."""

import re
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

LARGEST = 1e9
SMALLEST = 1e-6  # test time is kept to six decimals

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?")

if TYPE_CHECKING:
    _Float = models.FloatField[Any, Any]
    _Text = models.TextField[str, str]
else:
    _Float = models.FloatField
    _Text = models.TextField


def not_negative(value: float) -> None:
    if not 0 <= value <= LARGEST:
        raise ValidationError(_("Enter a number from 0 to 1,000,000,000."))


def positive(value: float) -> None:
    if not SMALLEST <= value <= LARGEST:
        raise ValidationError(_("Enter a number above 0, up to 1,000,000,000."))


def share(value: float) -> None:
    if not 0 <= value <= 1:
        raise ValidationError(_("Enter a share from 0 to 1, such as 0.7 for 70 percent."))


def reliability(value: float) -> None:
    if not 0.01 <= value <= 0.999999:
        raise ValidationError(_("Enter a reliability from 0.01 to 0.999999, such as 0.9 for 90 percent."))


def probability(value: float) -> None:
    if not 0.5 <= value <= 0.999:
        raise ValidationError(_("Enter a share from 0.5 to 0.999, such as 0.8 for 80 percent."))


class TypedNumber(forms.FloatField):
    """Reads 1,200 as the pages write it, and 12,5 as a phone with a decimal comma types it."""

    # A number input would throw away what it cannot read, rather than show it back.
    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off", "class": "number"})

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.strip()
            value = re.sub("[, ]", "", value) if _THOUSANDS.fullmatch(value) else value.replace(",", ".")
        return super().to_python(value)

    def prepare_value(self, value: Any) -> Any:
        return repr(value).removesuffix(".0") if isinstance(value, float) else value


class NumberField(_Float):
    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": TypedNumber, **kwargs})


class LifeField(NumberField):
    """An amount in the system's life unit, which forms and pages put beside it."""


class ProseField(_Text):
    """A few lines of text. Unlike a plain TextField, its limit holds outside forms too."""

    default_validators = [MaxLengthValidator(10_000)]

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"widget": forms.Textarea(attrs={"rows": 3}), **kwargs})
