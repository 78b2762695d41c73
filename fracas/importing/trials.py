"""A sheet of a one-shot system's trials, with a failure for each that failed."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import Count, OuterRef, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ..meters import INSTANT
from ..models import Failure, Trial
from ..models.trial import MOST_COUNTED_AT_ONCE
from ..reading.errors import listed
from ..reading.lines import Line
from .failures import Reports, check_dates
from .names import Units
from .plan import Addition, Plan, Ref, Values
from .repeats import without_repeats


def plan_trials(plan: Plan) -> None:
    sheet, units, reports = plan.sheet, Units(plan), Reports(plan)
    check_dates(plan)
    for name in ("article", "notes"):
        plan.check_field(name, Trial)
    ties: Counter[datetime] = Counter()
    for line in sheet.lines:
        units.get(line.unit, line.row)
        if line.trials > 1:
            plan.check_value(line.row, "trials", Trial._meta.get_field("count"), line.trials)
        if line.failures > MOST_COUNTED_AT_ONCE:
            message = _("One row may have at most %(limit)d failures.") % {"limit": MOST_COUNTED_AT_ONCE}
            plan.refuse(line.row, "failed", message)
        if line.when:  # trials of one day keep the sheet's order, whatever numbers they get
            ties[line.when] += 1
            line.when += (ties[line.when] - 1) * INSTANT
    lines = _new(plan, units)
    places = {line.row: place for place, line in enumerate(lines)}
    failed = {line.row: Ref("") for line in lines if line.failures}
    failures = [
        replace(line, event="excluded") if number < line.no_tests else line
        for line in lines
        for number in range(line.failures)
    ]

    def shared(line: Line) -> Values:
        recorded = plan.now + places[line.row] * INSTANT
        return {
            "unit_id": units.named[line.unit],
            "occurred_at": line.when,
            "known_at": line.when or recorded,
            "created_at": recorded,
            "reported_by_id": plan.member.user_id,
            "import_row": line.row,
        }

    def trial(line: Line) -> Values:
        words = {name: sheet.get(name, line.row) for name in ("article", "notes")}
        if not line.failures:  # what the row says has no failure to go to
            words["notes"] = words["notes"] or sheet.get("description", line.row)
        return shared(line) | words | {"count": line.trials, "ref": failed.get(line.row)}

    def failure(line: Line) -> Values:
        return shared(line) | reports.values(line) | {"meter": 0.0, "trial_id": failed[line.row]}

    reports.link(failures)
    units.add()
    reports.modes.add()
    plan.add(Addition(Trial, lines, trial))
    plan.add(Addition(Failure, failures, failure))


def _new(plan: Plan, units: Units) -> list[Line]:
    """With no date or serial number, one success is like another: only a person can tell a repeat."""
    sheet = plan.sheet

    def key(line: Line) -> tuple[Any, ...]:
        unit = units.named[line.unit].pk
        return line.when, unit, line.trials, sheet.get("article", line.row), line.failures or None

    def anonymous(line: Line) -> bool:
        return not line.when and not sheet.get("article", line.row)

    adding = plan.choices.repeats == "new" and not plan.sent_before
    compared = [line for line in sheet.lines if not (adding and anonymous(line))]
    own = Failure.objects.filter(trial=OuterRef("id")).order_by().values("trial")
    failures = Subquery(own.annotate(count=Count("pk")).values("count"))
    fields = ("occurred_at", "unit_id", "count", "article", failures)
    new = {line.row for line in without_repeats(plan, Trial, compared, fields, key)}
    repeated = {line.row for line in compared} - new
    doubtful = [line.row for line in compared if line.row in repeated and anonymous(line)]
    if doubtful and plan.choices.repeats is None and not plan.sent_before:
        template = gettext_noop(
            "Some trials have no date or serial number, and stored trials look just like them: rows %(rows)s."
        )
        plan.ask("repeats", ("same", "new"), template, rows=listed(doubtful))
    return [line for line in sheet.lines if line.row not in repeated]
