"""Search, filter and sort for the lists. All of it lives in the address, so a view can be shared."""

import re
from typing import Any

import django_filters as filters
from django import forms
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .access import SystemRequest
from .choices import ActionState, ModeClass, Outcome, Score, Severity
from .forms.base import Checked
from .models import CorrectiveAction, Mode

Rows = QuerySet[Any]


class ShortSelect(forms.Select):
    """A list too long to look through is left out but for the choice made. Search finds a name in it."""

    LONGEST = 300

    def optgroups(self, name: str, value: list[str], attrs: Any = None) -> Any:
        offered: Any = self.choices
        field, rows = offered.field, list(offered.queryset[: self.LONGEST + 1])
        first = [("", field.empty_label)]
        if len(rows) > self.LONGEST:
            rows = list(
                offered.queryset.filter(pk__in=[pk for pk in value if pk.isdecimal() and len(pk) < 10])
            )
            first = [("", _("Any: too many to list, so search by name"))]
        if field.null_label is not None:
            first.append((field.null_value, field.null_label))
        return forms.Select(choices=[*first, *((row.pk, str(row)) for row in rows)]).optgroups(
            name, value, attrs
        )


class Listing(filters.FilterSet):  # type: ignore[misc]
    q = filters.CharFilter(label=_("Search"), method="search", max_length=200)

    searched: tuple[str, ...] = ()
    number_prefix = ""
    sorts: dict[str, tuple[Any, tuple[str, ...]]] = {}  # the first is the default

    def __init__(self, request: SystemRequest, rows: Rows) -> None:
        super().__init__(request.GET, rows, request=request)
        (_first, (label, _fields)), *others = self.sorts.items()
        self.filters["sort"] = filters.ChoiceFilter(
            label=_("Sort"),
            choices=[(name, text) for name, (text, _fields) in others],
            empty_label=label,
            method=lambda rows, name, value: rows,
        )

    def get_form_class(self) -> Any:
        return type(
            "ListingForm", (Checked, forms.Form), {name: each.field for name, each in self.filters.items()}
        )

    def filter_queryset(self, rows: Rows) -> Rows:
        chosen = self.form.cleaned_data
        if "voided" in self.filters and not chosen.get("voided"):
            rows = rows.filter(voided=False)
        _label, fields = self.sorts[chosen.get("sort") or next(iter(self.sorts))]
        ordered: Rows = super().filter_queryset(rows).order_by(*fields, "-pk")
        return ordered

    def search(self, rows: Rows, name: str, text: str) -> Rows:
        """Every word must appear somewhere; a record's number finds that record."""
        if self.number_prefix and (number := re.fullmatch(rf"(?i){self.number_prefix}-?(\d{{1,9}})", text)):
            return rows.filter(number=int(number[1]))
        for word in text.split():
            rows = rows.filter(Q.create([(f"{field}__icontains", word) for field in self.searched], Q.OR))
        return rows


def _of_system(name: str, label: Any, **options: Any) -> Any:
    def offered(request: SystemRequest) -> Rows:
        rows: Rows = getattr(request.system, f"{name}_set").filter(voided=False)
        return rows.select_related("parent") if name == "subsystem" else rows

    return filters.ModelChoiceFilter(label=label, queryset=offered, widget=ShortSelect, **options)


def _voided(label: Any) -> Any:
    return filters.ChoiceFilter(
        label=_("Show"),
        choices=[("yes", label)],
        empty_label=_("In use"),
        method=lambda rows, name, value: rows.filter(voided=True),
    )


class FailureListing(Listing):
    unit = _of_system("unit", _("Unit"))
    score = filters.ChoiceFilter(label=_("Score"), choices=Score.choices)
    severity = filters.ChoiceFilter(label=_("Severity"), choices=Severity.choices)
    mode = _of_system("mode", _("Mode"), null_label=_("No mode"), null_value="none")
    subsystem = _of_system("subsystem", _("Subsystem"), null_label=_("Not given"), null_value="none")
    since = filters.DateFilter("occurred_at", "date__gte", label=_("From"))
    until = filters.DateFilter("occurred_at", "date__lte", label=_("To"))
    voided = _voided(_("Voided"))

    searched = ("description", "part", "symptoms", "conditions", "repair", "unit__serial", "mode__name")
    number_prefix = "F"
    sorts = {
        "newest": (_("Last reported first"), ("-number",)),
        "oldest": (_("First reported first"), ("number",)),
        "when": (_("Time of failure"), ("-known_at",)),
        "unit": (_("Unit, then time"), ("unit__serial", "known_at", "meter")),
        "mode": (_("Mode"), ("mode__number", "number")),
    }


class ReadingListing(Listing):
    unit = _of_system("unit", _("Unit"))
    since = filters.DateFilter("occurred_at", "date__gte", label=_("From"))
    until = filters.DateFilter("occurred_at", "date__lte", label=_("To"))
    voided = _voided(_("Voided"))

    searched = ("unit__serial", "reported_by__username")
    sorts = {
        "newest": (_("Newest first"), ("-known_at", "-meter")),
        "oldest": (_("Oldest first"), ("known_at", "meter")),
        "unit": (_("Unit, then time"), ("unit__serial", "known_at", "meter")),
    }


class TrialListing(Listing):
    unit = _of_system("unit", _("Configuration"))
    outcome = filters.ChoiceFilter(
        label=_("Outcome"),
        choices=Outcome.choices,
        method=lambda rows, name, value: rows.filter(failure__isnull=value == Outcome.SUCCESS).distinct(),
    )
    since = filters.DateFilter("occurred_at", "date__gte", label=_("From"))
    until = filters.DateFilter("occurred_at", "date__lte", label=_("To"))
    voided = _voided(_("Voided"))

    searched = ("unit__serial", "article", "notes")
    number_prefix = "T"
    sorts = {
        "newest": (_("Newest first"), ("-known_at", "-number")),
        "oldest": (_("Oldest first"), ("known_at", "number")),
    }


class UnitListing(Listing):
    on_test = filters.TypedChoiceFilter(
        label=_("On test"), choices=[("", "–"), ("1", _("Yes")), ("0", _("No"))], coerce=int
    )
    voided = _voided(_("Voided"))

    searched = ("serial", "notes")
    sorts = {
        "serial": (_("Serial number"), ("serial",)),
        "entered": (_("Entry into the test"), ("entered_at",)),
    }


class ModeListing(Listing):
    classification = filters.ChoiceFilter(label=_("Class"), choices=ModeClass.choices)
    subsystem = _of_system("subsystem", _("Subsystem"))
    needs = filters.ChoiceFilter(
        label=_("Needs"),
        choices=[("analysis", _("A root cause or a fix"))],
        method=lambda rows, name, value: rows.filter(Mode.unanalysed()),
    )
    voided = _voided(_("Merged or voided"))

    searched = ("name", "root_cause")
    number_prefix = "M"
    sorts = {
        "failures": (_("Most failures first"), ("-failures", "number")),
        "number": (_("Number"), ("number",)),
        "name": (_("Name"), ("name",)),
    }


class ActionListing(Listing):
    state = filters.ChoiceFilter(
        label=_("State"),
        choices=[("open", _("Not closed")), ("overdue", _("Overdue")), *ActionState.choices],
        method="in_state",
    )
    owner = filters.ModelChoiceFilter(
        label=_("Owner"), queryset=lambda request: User.objects.filter(member__system=request.system)
    )
    mode = _of_system("mode", _("Mode"))
    voided = _voided(_("Voided"))

    searched = ("title", "description", "mode__name")
    number_prefix = "CA"
    sorts = {
        "newest": (_("Newest first"), ("-number",)),
        "due": (_("Due date"), ("due_on",)),
        "owner": (_("Owner"), ("owner__username",)),
    }

    def in_state(self, rows: Rows, name: str, state: str) -> Rows:
        if state == "overdue":
            return rows.filter(CorrectiveAction.overdue_on(timezone.localdate()))
        return rows.exclude(state=ActionState.CLOSED) if state == "open" else rows.filter(state=state)
