"""A sheet of a one-shot system's trials, with a failure for each that failed."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, time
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
    _check_continuation(plan, lines)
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


def _check_continuation(plan: Plan, new: list[Line]) -> None:
    """The first row's running total is taken as its own trials, so the stored ones would count twice."""
    first, values = plan.sheet.lines[0], plan.sheet.values
    totalled = "cumulative_trials" in values and "trials" not in values and first.trials > 1
    if totalled and first in new[:1] and plan.system.trial_set.filter(voided=False).exists():
        message = _(
            "The system has trials already, and a running total counts from the first. "
            "Send the whole log, or give each row's own number in a column Trials."
        )
        plan.refuse(first.row, "cumulative_trials", message)


def _new(plan: Plan, units: Units) -> list[Line]:
    """With no time or serial number of its own, a success is like any other: only a person can tell."""
    sheet = plan.sheet
    serials = {name for name, rows in Counter(sheet.values.get("article", {}).values()).items() if rows == 1}
    minutes = {line.when.replace(second=0, microsecond=0) for line in sheet.lines if line.when}
    one_day = len(minutes) == 1 and min(minutes).astimezone(plan.system.zone).time() == time.min

    def key(line: Line) -> tuple[Any, ...]:
        unit = units.named[line.unit].pk
        return line.when, unit, line.trials, sheet.get("article", line.row), line.failures or None

    def anonymous(line: Line) -> bool:
        return (one_day or not line.when) and sheet.get("article", line.row) not in serials

    adding = plan.choices.repeats == "new" and not plan.sent_before
    compared = [line for line in sheet.lines if not (adding and anonymous(line))]
    own = Failure.objects.filter(trial=OuterRef("id")).order_by().values("trial")
    failures = Subquery(own.annotate(count=Count("pk")).values("count"))
    fields = ("occurred_at", "unit_id", "count", "article", failures)
    # The same serial number, or the same time, as where an outcome was corrected or a crew logged the trial.
    resembling = (
        lambda key: (key[1], key[3]) if key[3] in serials else None,
        lambda key: key[0] and (*key[:2], key[3]),
    )
    new = {line.row for line in without_repeats(plan, Trial, compared, fields, key, resembling)}
    repeated = {line.row for line in compared} - new
    doubtful = [line.row for line in compared if line.row in repeated and anonymous(line)]
    if doubtful and plan.choices.repeats is None and not plan.sent_before:
        template = gettext_noop(
            "Some trials have no time or serial number of their own, and stored trials look just like them: "
            "rows %(rows)s."
        )
        plan.ask("repeats", ("same", "new"), template, rows=listed(doubtful))
    return [line for line in sheet.lines if line.row not in repeated]
