"""From an import's file and choices to its plan."""

import hashlib
from dataclasses import asdict, replace
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_noop

from ..choices import LifeUnit
from ..models import Import, ImportFile, ImportState, Member
from ..reading import Choices, Sheet, open_sheet, read_sheet
from ..reading.words import key
from .actions import plan_actions
from .logs import plan_log
from .names import Modes, Subsystems, serials_of
from .plan import MOST_EDITS, Plan
from .trials import plan_trials

# What is true of every file with the same headers.
_MATCHING = ("columns", "time_column", "calendar", "events", "severities")
# What is usually true, so it is taken over only where someone looks at a preview before storing.
_ANSWERS = ("kind", "times", "clock", "counts", "dates", "decimal", "ignore_life_unit")


def given(choices: Choices) -> dict[str, Any]:
    """The choices that have been made, as an import keeps them."""
    unmade = asdict(Choices())
    return {name: value for name, value in asdict(choices).items() if value != unmade[name]}


def read(job: Import) -> tuple[Sheet, Choices]:
    """The slow part, which needs only the units' names. It fills in the job's remembered choices."""
    choices, system = Choices(**job.choices), job.system
    sheet = open_sheet(bytes(ImportFile.objects.get(job=job).content), choices)
    if not sheet.findings.clear:
        return sheet, choices
    headers = sheet.table.headers
    layout = hashlib.sha256("\t".join(map(key, headers)).encode()).hexdigest() if any(headers) else ""
    if layout != job.layout:
        job.layout = layout
        if known := _remembered(job):
            job.choices = known | job.choices
            choices = Choices(**job.choices)
            template = gettext_noop(
                "The columns are read as they were the last time that these headers came."
            )
            sheet.findings.note(template)
    opened = replace(sheet.findings, notes=list(sheet.findings.notes), problems=[], questions=[])
    serials = serials_of(system)
    read_sheet(sheet, choices, system.one_shot, system.zone, serials)
    if system.life_unit == LifeUnit.DAYS and any(
        each.choice == "calendar" for each in sheet.findings.questions
    ):
        sheet, choices = Sheet(opened, sheet.table), replace(choices, calendar=True)  # its clock already is
        read_sheet(sheet, choices, system.one_shot, system.zone, serials)
    return sheet, choices


def _remembered(job: Import) -> dict[str, Any]:
    unattended, sources = job.preview.get("unattended"), Q(state=ImportState.DONE)
    if not unattended:  # a corrected file follows its sender's own preview
        sources |= Q(state=ImportState.DRAFT, user=job.user_id) & ~Q(choices={})
    earlier = job.system.import_set.filter(sources, layout=job.layout).exclude(layout="")
    last = earlier.values_list("choices", flat=True).first() or {}
    if len({each["kind"] for each in (job.choices, last) if "kind" in each}) > 1:
        return {}
    names = {*_MATCHING, *(() if unattended else _ANSWERS)}
    if last.get("kind") not in ("failures", "readings"):  # the other kinds have fields of their own
        names.add("kind")
    if job.choices.keys() & {"columns", "time_column", "calendar"}:  # a new matching replaces the old
        names -= {"columns", "time_column", "calendar"}
    return {name: last[name] for name in (names & last.keys()) - job.choices.keys()}


def make_plan(job: Import, member: Member, sheet: Sheet, choices: Choices) -> Plan:
    """Call it inside `snapshot()`."""
    earlier = job.system.import_set.filter(digest=job.digest, state=ImportState.DONE)
    sent = any(each.get("sheet") == choices.sheet for each in earlier.values_list("choices", flat=True))
    plan, findings = Plan(sheet, choices, member, sent), sheet.findings
    if not member.active or not member.can_analyse:
        findings.problem(gettext_noop("Only an engineer or a manager of the system may import."))
    elif sheet.kind == "trials" and not plan.system.one_shot:
        findings.problem(gettext_noop("This system runs on meters. Trials are for one-shot systems."))
    elif sheet.kind in ("failures", "readings") and plan.system.one_shot:
        findings.problem(gettext_noop("A one-shot system has no meters. Import its trials."))
    elif sheet.log:
        plan_log(plan, sheet.log)
    elif sheet.kind == "trials" and sheet.lines:
        plan_trials(plan)
    elif sheet.kind == "actions" and sheet.lines:
        plan_actions(plan)
    elif sheet.kind == "modes" and sheet.lines:
        modes = Modes(plan, Subsystems(plan))
        for line in sheet.lines:
            modes.get(line.row)
        modes.add()
    if len(plan.edits) > MOST_EDITS:
        template = gettext_noop("One import may change at most %(limit)d stored records. Split the sheet.")
        findings.problem(template, limit=MOST_EDITS)
    return plan
