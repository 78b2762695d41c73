"""The list pages' filters, with other records named as the API names them."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import django_filters as filters
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from .. import filters as pages
from ..choices import Role
from ..filters import Listing, Rows
from ..models import CorrectiveAction, Failure, Mode, Subsystem, System, Trial
from .shapes import address_field


def yes_or_no(label: str, field: str | None = None, **options: Any) -> Any:
    choices = [("true", "true"), ("false", "false")]
    return filters.TypedChoiceFilter(field, label=label, choices=choices, coerce="true".__eq__, **options)


def linked(model: Any, *, none: bool = False) -> Any:
    by = address_field(model)
    return filters.ModelChoiceFilter(
        label=f"The {model._meta.verbose_name}'s {by}" + ", or `none`" * none,
        queryset=lambda request: model.objects.filter(system=request.system),
        to_field_name=by,
        **({"null_label": "none", "null_value": "none"} if none else {}),
    )


def _unit() -> Any:
    return filters.ModelChoiceFilter(
        label="The unit's serial number",
        queryset=lambda request: request.system.unit_set.filter(voided=False),
        to_field_name="serial__iexact",
    )


def in_order(*fields: str) -> dict[str, tuple[Any, tuple[str, ...]]]:
    return {"usual": ("", fields)}


class Voidable(Listing):
    voided = yes_or_no("List the voided ones instead")


class Failures(Voidable, pages.FailureListing):
    unit = _unit()
    mode = linked(Mode, none=True)
    subsystem = linked(Subsystem, none=True)
    trial = linked(Trial)
    at_inspection = yes_or_no("Found at an inspection", "since_meter", lookup_expr="isnull", exclude=True)


class Readings(Voidable, pages.ReadingListing):
    unit = _unit()


class Trials(Voidable, pages.TrialListing):
    unit = _unit()


class Units(Voidable, pages.UnitListing):
    on_test = yes_or_no("On test")


class Modes(Voidable, pages.ModeListing):
    subsystem = linked(Subsystem, none=True)


class Actions(Voidable, pages.ActionListing):
    mode = linked(Mode)
    owner = filters.ModelChoiceFilter(
        label="The owner's username",
        queryset=lambda request: User.objects.filter(member__system=request.system),
        to_field_name="username",
    )


class Installations(Voidable):
    action = linked(CorrectiveAction)
    unit = _unit()
    searched = ("action__title", "unit__serial")
    sorts = in_order("installed_at", "pk")


class Attachments(Voidable):
    failure = linked(Failure)
    searched = ("name",)
    sorts = in_order("pk")


class Members(Listing):
    role = filters.ChoiceFilter(label="Role", choices=Role.choices)
    active = yes_or_no("Has access")
    searched = ("user__username",)
    sorts = in_order("pk")


class Named(Voidable):
    searched = ("name",)
    sorts = in_order("pk")


class Phases(Named):
    sorts = in_order("position")


class Observations(Voidable):
    q = None
    sorts = in_order("time")


def asking(system: System, query: Mapping[str, Any]) -> Any:
    """As much of a page's request as reading its address takes."""
    return SimpleNamespace(GET=query, system=system)


def filtered(listing: type[Listing], request: Request, system: System, rows: Rows) -> Rows:
    found = listing(asking(system, request.query_params), rows)
    found.filters["sort"].extra["choices"] = [(name, name) for name in listing.sorts]
    if not found.is_valid():
        raise ValidationError(found.errors.as_data())
    listed: Rows = found.qs
    return listed


def parameters(listing: type[Listing]) -> list[OpenApiParameter]:
    found = []
    for name, each in listing.base_filters.items():
        kind: Any = OpenApiTypes.DATE if isinstance(each, filters.DateFilter) else str
        values = [value for value, _label in each.extra.get("choices", ())]
        if values == ["true", "false"]:
            kind, values = bool, []
        found.append(OpenApiParameter(name, kind, description=f"{each.label}.", enum=values or None))
    if len(listing.sorts) > 1:
        described = f"By default, `{next(iter(listing.sorts))}`."
        found.append(OpenApiParameter("sort", description=described, enum=list(listing.sorts)))
    return found
