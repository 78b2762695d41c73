"""A log of failures, counts or readings as records on the units' meters."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ..choices import LifeUnit
from ..fields import LARGEST
from ..meters import INSTANT
from ..models import Failure, Reading, Unit
from ..reading import FailureLog
from ..reading.calendar import days_between
from ..reading.errors import listed
from ..reading.lines import Line
from ..reading.units import less
from . import marks
from .entry_dates import move_entries
from .failures import Reports, check_dates
from .meter_order import check_order, entry_of
from .names import Units
from .plan import Addition, Plan, Ref, Values
from .repeats import without_repeats


def plan_log(plan: Plan, log: FailureLog) -> None:
    sheet, units, reports = plan.sheet, Units(plan), Reports(plan)
    _check_life_unit(plan, log)
    check_dates(plan)
    plan.check_field("new_meter", Reading)
    own = defaultdict(list)
    for line in sheet.lines:
        own[units.get(line.unit, line.row)].append(line)
    if plan.choices.calendar:  # days count from the entry, so it cannot move beneath stored records
        move_entries(plan, {u: each for u, each in own.items() if u.stored and not _has_records(u.stored)})
    lines = [line for unit, each in own.items() for line in _on_its_meter(plan, log, unit, each)]

    def unit(line: Line) -> Ref:
        return units.named[line.unit]

    # Single failures that come with their windows had the inspection's reading elsewhere.
    inspected = not sheet.column("since") or any(map(sheet.column, ("count", "grouped", "running", "tally")))
    read = [
        e for e in lines if not e.failures or e.new_meter is not None or (e.since is not None and inspected)
    ]
    failed = [line for line in lines for _each in range(line.failures)]
    readings = without_repeats(
        plan,
        Reading,
        read,
        ("occurred_at", "unit_id", "meter", "new_meter"),
        lambda line: (line.when, unit(line).pk, line.meter, line.new_meter),
    )
    failures = without_repeats(
        plan,
        Failure,
        failed,
        ("occurred_at", "unit_id", "meter", "since_meter", "description"),
        lambda line: (line.when, unit(line).pk, line.meter, line.since, reports.description(line)),
        # The same unit and meter; or the same time, unit and words, as where a meter was corrected.
        resembling=(lambda key: key[1:3], lambda key: key[0] and (*key[:2], key[4])),
    )
    new = {line.row for line in readings + failures}
    _check_continuation(plan, log, own, new)
    if not plan.choices.calendar:
        move_entries(plan, {u: [line for line in each if line.row in new] for u, each in own.items()})
    if all(line.when for line in failures):  # numbers follow the order in which they happened
        failures.sort(key=lambda line: (line.when, line.meter))
    check_order(plan, units, readings, failures, log.time_kind == "meter")

    def on_meter(line: Line) -> Values:
        recorded = plan.now + line.meters_before * INSTANT
        return {
            "unit_id": unit(line),
            "meter": line.meter,
            "occurred_at": line.when,
            "known_at": line.when or recorded,
            "created_at": recorded,
            "reported_by_id": plan.member.user_id,
            "import_row": line.row or None,
        }

    reports.link(failures)
    fixes = marks.fixes(plan, units, reports.modes, [line for line in readings if line.event == "fix"])
    marks.phase_ends(plan, units, [line for line in readings if line.event == "phase-end"])
    _about_new_units(plan, units.new(), own)
    units.add()
    reports.modes.add()
    plan.add(Addition(Reading, readings, lambda line: on_meter(line) | {"new_meter": line.new_meter}))
    plan.add(
        Addition(Failure, failures, lambda e: on_meter(e) | reports.values(e) | {"since_meter": e.since})
    )
    for addition in fixes:
        plan.add(addition)


def _check_life_unit(plan: Plan, log: FailureLog) -> None:
    said = {"file": log.life_unit, "system": plan.system.get_life_unit_display().lower()}
    counted = LifeUnit.HOURS if log.life_unit == "h" else log.life_unit
    if plan.choices.calendar and plan.system.life_unit != LifeUnit.DAYS:
        template = gettext_noop(
            "Calendar time needs a system whose life unit is calendar days, and this one counts %(system)s. "
            "Its settings can be changed until it has records."
        )
        plan.findings.problem(template, **said)
    elif counted not in (None, plan.system.life_unit) and not plan.choices.ignore_life_unit:
        template = gettext_noop(
            "The log is in %(file)s, and this system counts %(system)s. Life units are never converted."
        )
        plan.ask("ignore_life_unit", ("yes",), template, **said)


def _on_its_meter(plan: Plan, log: FailureLog, unit: Ref, lines: list[Line]) -> list[Line]:
    """Settle where the unit entered the test, and give the other lines their meters and moments."""
    stored = unit.stored
    fresh = not stored or not _has_records(stored)

    def enter(meter: float, line: Line) -> None:
        entry = {"entry_meter": meter} | ({"entered_at": line.when} if line.when else {})
        if stored:
            plan.edit(stored, **entry)
        else:
            unit.values |= entry

    if plan.choices.calendar:
        meter, since = entry_of(plan, unit)
        if since is None and fresh:
            enter(meter, lines[0])
        elif since is None:
            message = _("%(unit)s needs the date on which it entered the test, to count days from.")
            plan.refuse(lines[0].row, "unit", message % {"unit": unit.name})
        elif lines[0].when:
            _shift(lines, meter + days_between(since, lines[0].when))
        since = entry_of(plan, unit)[1]
        for line in lines:  # from its own date, so that each file gives a day the same number
            if since and line.when:
                line.meter = round(meter + days_between(since, line.when), 6)
    elif log.times == "gaps":
        _shift(lines, entry_of(plan, unit)[0])

    kept, late_starts = [], []
    entry_meter = entry_of(plan, unit)[0]
    for line in lines:
        if line.since == 0 and lines[0].event != "start" and line.meter > entry_meter:
            line.since = entry_meter  # the first interval opens where the unit entered the test
        if line.meter > LARGEST:
            plan.refuse(line.row, "time", _("Enter a number from 0 to 1,000,000,000."))
        if line.new_meter is not None and line.event != "new-meter" and not line.when:
            plan.refuse(line.row, "new_meter", _("A replacement of the meter needs its date."))
        if line.when and line.meters_before:  # a record at the very time of a replacement is on the old meter
            line.when += line.meters_before * INSTANT
        if line.event != "start":
            kept.append(line)
        elif fresh:
            enter(line.meter, line)
        elif line.meter != stored.entry_meter:
            kept.append(replace(line, event="reading"))
            late_starts.append(line.row)
    if late_starts:
        template = gettext_noop(
            "%(unit)s entered the test at %(meter)s, so the start in row %(row)d is only a reading."
        )
        plan.findings.note(
            template, unit=unit.name, meter=plan.system.amount(stored.entry_meter), row=late_starts[0]
        )
    return kept


def _shift(lines: list[Line], by: float) -> None:
    for line in lines if by else ():
        line.meter = less(line.meter, -by)
        line.since = None if line.since is None else less(line.since, -by)


def _check_continuation(plan: Plan, log: FailureLog, own: dict[Ref, list[Line]], new: set[int]) -> None:
    """Some rows take their place from the rows before them, so a later part of the log cannot come alone."""
    for unit, lines in own.items():
        lines = [line for line in lines if line.event != "start"]
        if not unit.stored or not lines:
            continue
        replaced = max((line.meters_before for line in lines if line.row not in new), default=0)
        for line in lines:
            if line.row in new and not line.when and line.meters_before < replaced:
                plan.refuse(line.row, "date", _("This is on a meter that was replaced, so it needs a date."))
        from_the_start = log.times == "gaps" or (
            lines[0].since is not None and not plan.sheet.column("since")
        )
        if (
            from_the_start
            and all(line.row in new for line in lines)
            and _has_records(unit.stored, meter__gt=unit.stored.entry_meter)
        ):
            message = _(
                "%(unit)s has run already, and gaps and intervals count from the start of its test. "
                "Send the whole log: the rows that are stored already are skipped."
            )
            plan.refuse(lines[0].row, "time", message % {"unit": unit.name})


def _has_records(unit: Unit, **where: float) -> bool:
    return any(each.filter(voided=False, **where).exists() for each in (unit.reading_set, unit.failure_set))


def _about_new_units(plan: Plan, new: list[Ref], own: dict[Ref, list[Line]]) -> None:
    unstarted = [unit for unit in new if "entry_meter" not in unit.values]
    if unstarted:
        template = gettext_noop(
            "New units with no start row enter the test at meter 0, so all that they have run is test time. "
            "If one had run before, correct it under Units: %(units)s."
        )
        plan.findings.note(template, units=listed(unit.name for unit in unstarted))
    if len(own) > 1 and any("entered_at" not in unit.values for unit in new):
        template = gettext_noop(
            "Until every unit has the date on which it entered the test, they count as running side by side."
        )
        plan.findings.note(template)
    if plan.sheet.kind == "failures" and not any(each[-1].failures == 0 for each in own.values()):
        template = gettext_noop(
            "The log has no end. If the test ran on after the last failure, log the meters too."
        )
        plan.findings.note(template)
