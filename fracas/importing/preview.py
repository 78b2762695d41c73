"""A plan in words, as an import keeps it for its page and the command prints it."""

from collections import Counter
from datetime import datetime
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from .. import figures
from ..fields import LifeField
from ..models import CorrectiveAction, Failure, Installation, Mode, Reading, Subsystem, Trial, Unit
from ..reading import Message, ReadError
from ..reading.errors import listed, shown
from ..reading.tables import letter
from ..wording import moment
from .plan import Addition, Plan, Ref

SAMPLE = 5  # records of each kind
_MOST_COLUMNS = 200
_WORDED = ("score", "state")  # whose stored codes are not what the pages say
_SHOWN: dict[Any, tuple[str, ...]] = {
    Failure: (
        *("unit_id", "meter", "since_meter", "occurred_at", "description", "mode_id", "subsystem_id"),
        *("reported_severity", "severity", "score", "repair"),
    ),
    Reading: ("unit_id", "meter", "new_meter", "occurred_at"),
    Trial: ("unit_id", "count", "occurred_at", "article", "notes"),
    Unit: ("serial", "entry_meter", "entered_at"),
    Mode: ("name", "classification", "effectiveness", "root_cause"),
    Subsystem: ("name", "parent_id"),
    CorrectiveAction: ("title", "mode_id", "state", "due_on"),
    Installation: ("action_id", "unit_id", "installed_at"),
}


def of(plan: Plan) -> dict[str, Any]:
    sheet, findings, table = plan.sheet, plan.findings, plan.sheet.table
    problems = sorted(
        {str(each): each for each in findings.problems}.values(), key=lambda each: each.row or 0
    )
    first = [cells for _row, cells in table.rows[:50]]
    counts: Counter[Any] = Counter()
    for addition in plan.additions:
        counts[addition.model] += len(addition.items)
    tables = {addition.model: addition for addition in reversed(plan.additions)}
    return {
        "ready": findings.clear,
        "kind": sheet.kind,
        "sheet": table.sheet,
        "sheets": list(table.sheets),
        "rows": len(table.rows),
        "times": sheet.log and sheet.log.times,
        "columns": [
            {
                "letter": letter(index),
                "name": shown(name),
                "field": sheet.fields.get(index, ""),
                "values": [shown(c[index]) for c in first if index < len(c) and c[index] != ""][:3],
            }
            for index, name in enumerate(table.headers[:_MOST_COLUMNS])
        ],
        "questions": [
            {"choice": each.choice, "answers": list(each.answers), "text": _said(each)}
            for each in findings.questions
        ],
        "problems": [[each.row, str(each.values.get("column", "")), _said(each)] for each in problems],
        "notes": list(dict.fromkeys(map(_said, findings.notes))),
        "records": [_records(plan, tables[m], counts[m]) for m in _SHOWN if m in tables and findings.clear],
        "edits": [_edit(plan, record, values) for record, values in plan.edits.items() if findings.clear],
        "repeated": plan.repeated,
    }


def _said(message: Message | ReadError) -> str:
    return _(message.template) % message.values


def _records(plan: Plan, addition: Addition, count: int) -> dict[str, Any]:
    model, items = addition.model, addition.items
    # The last one too, since that is where a log that came before goes on.
    rows = list(map(addition.values, [*items[: SAMPLE - 1], *items[SAMPLE - 1 :][-1:]]))
    names = [name for name in _SHOWN[model] if any(row.get(name) not in (None, "") for row in rows)]
    names = [name for name in names if not (name == "meter" and plan.system.one_shot)]
    return {
        "kind": model._meta.model_name,
        "count": count,
        "names": listed(ref.name for ref in items) if model is Unit else "",
        "headings": [_("Row"), *(_label(plan, model, name) for name in names)],
        "rows": [
            [row.get("import_row") or "", *(_text(plan, model, name, row.get(name)) for name in names)]
            for row in rows
        ],
    }


def _edit(plan: Plan, record: Any, values: dict[str, Any]) -> str:
    model = type(record)
    changes = (
        f"{_label(plan, model, name)} → {_text(plan, model, name, value) or '–'}"
        for name, value in values.items()
    )
    return f"{record}: {'; '.join(changes)}"


def _label(plan: Plan, model: Any, name: str) -> str:
    field = model._meta.get_field(name)
    return str(capfirst(field.verbose_name)) + f" ({plan.system.symbol})" * isinstance(field, LifeField)


def _text(plan: Plan, model: Any, name: str, value: object) -> str:
    if value and name in _WORDED:
        return str(dict(model._meta.get_field(name).choices)[value])
    if isinstance(value, datetime):
        return moment(value, plan.system.zone)
    if isinstance(value, float):
        return figures.exact(value)
    return "" if value is None else shown(value.name if isinstance(value, Ref) else value)
