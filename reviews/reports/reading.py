"""Reads a report's inputs from the database: from the record as it is, or from its history."""

import json
from dataclasses import replace
from datetime import date, datetime, time
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas import __version__
from fracas.choices import Score
from fracas.models import Failure, Import, ImportState, Reading, Revision, System, Trial, snapshot
from fracas.models.unit import FIRST_YEAR
from planning.choices import AlertState, Happening
from planning.models import AlertEvent

from ..models import Known, Report
from .inputs import TABLES, Inputs, ReportError, Row, Tables, instant, until

Ids = dict[Any, dict[int, Any]]  # for each model: from the database's id to the report's own


def check_cut_off(system: System, cut_off: date, known: str) -> None:
    today, begun = timezone.localdate(timezone=system.zone), system.created_at.astimezone(system.zone).date()
    if cut_off > today:
        raise ReportError(_("The cut-off cannot be after today, %(today)s.") % {"today": today})
    if cut_off.year < FIRST_YEAR:
        raise ReportError(_("That is before 1900. Check the year."))
    if known == Known.THEN and cut_off < begun:
        message = _(
            "This record was begun on %(begun)s, so it held nothing on %(cut_off)s. "
            "Show the testing up to that day as it is known now."
        )
        raise ReportError(message % {"begun": begun, "cut_off": cut_off})


def read(report: Report) -> Inputs:
    """The inputs of a report, saved or not. Notes on it the revision that was read."""
    check_cut_off(report.system, report.cut_off, report.known)
    with snapshot():
        report.revision = Revision.objects.get(system_id=report.system_id).number
        system, now = System.objects.get(pk=report.system_id), timezone.now()
        cut_at = min(now, datetime.combine(report.cut_off, time.max, system.zone))
        then = cut_at if report.known == Known.THEN else None
        whole, ids = _tables(system, then)
        whole["system"][0]["marking"] = system.marking  # today's says how the paper must be handled
        record = until(whole, instant(cut_at))
        record |= _recounts(system, then, ids, {row["id"] for row in record["failures"]})
        record["alerts"] = _alerts(system, cut_at, ids, current=cut_at == now)
    undated = [
        sum(not row["occurred_at"] and not row["voided"] for row in tables[name])
        for tables in (whole, record)
        for name in ["trials" if system.one_shot else "failures", "readings"]
    ]
    inputs = Inputs(
        number=report.number,
        cut_off=report.cut_off.isoformat(),
        cut_at=instant(cut_at),
        known=report.known,
        known_at=instant(then or now),
        occasion=report.occasion,
        criteria=report.criteria,
        decision=report.decision,
        remarks=report.remarks,
        prepared_by=report.requested_by.get_username() if report.requested_by_id else "",
        prepared_at=instant(now),
        product_version=__version__,
        extension_limit=settings.FRACAS_EXTENSION_LIMIT,
        undated_left_out=sum(undated[:2]) - sum(undated[2:]),
        record=record,
    )
    return with_previous(inputs, system)


def with_previous(inputs: Inputs, system: System) -> Inputs:
    """Add the last report that was issued for this cut-off or an earlier one."""
    issued = Report.objects.filter(system=system, cut_off__lte=inputs.cut_off).exclude(issued_at=None)
    for last in issued.order_by("-cut_off", "-issued_at"):
        try:
            earlier = Inputs.load(last.file("inputs.json") or b"")
        except ReportError as error:
            message = _("Report %(number)d cannot be read, to compare this one with. %(cause)s")
            raise ReportError(message % {"number": last.number, "cause": error}) from None
        if earlier.cut_at > inputs.cut_at:
            continue
        unused: Tables = {name: [] for name in ("alerts", "decisions", "rescorings", "voidings")}
        record = earlier.record | unused
        record["failures"] = [row | {"description": "", "score_reason": ""} for row in record["failures"]]
        previous = {
            "number": last.number,
            "cut_off": earlier.cut_off,
            "cut_at": earlier.cut_at,
            "checksum": last.checksum,
            "figures": [each["summary"] for each in json.loads(last.file("figures.json") or b"")["cases"]],
            "record": record,
        }
        return replace(inputs, previous=previous)
    return replace(inputs, previous=None)


def _history(model: Any, system: System, then: datetime | None) -> Any:
    """Oldest first. An import's rows are written before it is published, and count only from then."""
    rows = model.history.filter(**{"id" if model is System else "system": system.pk})
    if then:
        rows = rows.filter(history_date__lte=then)
    if then and hasattr(model, "import_key"):
        rows = rows.exclude(import_key__in=list(_imports(system).filter(stored_at__gt=then)))
    return rows.order_by("history_date", "history_id")


def _imports(system: System) -> Any:
    return Import.objects.filter(system=system).values_list("key", flat=True)


def _without_undone(model: Any, system: System, rows: dict[int, Row]) -> dict[int, Row]:
    """An undone import never happened, but for any of its records that someone has since restored."""
    keys = list(_imports(system).filter(state=ImportState.UNDONE)) if hasattr(model, "import_key") else []
    if not keys:
        return rows
    voided = model.objects.filter(system=system, import_key__in=keys, voided=True)
    if model is Failure:
        voided = voided.exclude(trial__voided=False)  # or its trial would pass for a success
    undone = set(voided.values_list("pk", flat=True))
    if model in (Failure, Reading, Trial):
        return {pk: row for pk, row in rows.items() if pk not in undone}
    return {
        pk: row | {"voided": True} if pk in undone else row for pk, row in rows.items()
    }  # links need them


def _tables(system: System, then: datetime | None) -> tuple[Tables, Ids]:
    tables: Tables = {}
    ids: Ids = {User: dict(User.objects.values_list("pk", "username"))}
    model: Any
    for name, (model, columns) in TABLES.items():
        if then:
            source = _history(model, system, then)
        else:
            source = model.objects.filter(**{"pk" if model is System else "system": system.pk}).order_by()
        latest = {row["id"]: row for row in source.values("id", *columns.split())}
        latest = _without_undone(model, system, latest)
        ids[model] = {pk: latest[pk].get("number", place) for place, pk in enumerate(sorted(latest), 1)}
        tables[name] = [latest[pk] for pk in sorted(latest, key=ids[model].__getitem__)]
    tables["plans"] = [row for row in tables["plans"] if row["baselined_at"]]
    for name, (model, columns) in TABLES.items():
        for column in ["id", *columns.split()]:
            if plain := _plain(model._meta.get_field(column), ids):
                for row in tables[name]:
                    row[column] = row[column] and plain(row[column])
    return tables, ids


def _plain(field: Any, ids: Ids) -> Any:
    """What turns the field's values into the stored ones, where they differ."""
    if field.primary_key or field.is_relation:
        return ids[field.related_model or field.model].get
    if isinstance(field, models.DateField):
        return instant if isinstance(field, models.DateTimeField) else date.isoformat
    return None


def _recounts(system: System, then: datetime | None, ids: Ids, reported: set[int]) -> Tables:
    """Each change from one score to another, and each voiding, with who made it and why."""
    history = _history(Failure, system, then)
    twice = history.order_by().values("id").annotate(scorings=models.Count("scored_at", distinct=True))
    scored = history.filter(id__in=twice.filter(scorings__gt=1).values("id")).exclude(score=Score.UNSCORED)
    columns = ("id", "history_date", "history_user", "history_change_reason", "score", "severity")

    def change(row: Row) -> Row:
        return {
            "failure": ids[Failure].get(row["id"]),
            "at": instant(row["history_date"]),
            "by": ids[User].get(row["history_user"], ""),
            "reason": row["history_change_reason"] or "",
        }

    def own(rows: Any) -> list[list[Row]]:
        found = sorted(rows.values(*columns, "voided"), key=itemgetter("id"))
        return [[*each] for pk, each in groupby(found, itemgetter("id")) if ids[Failure].get(pk) in reported]

    score = itemgetter("score", "severity")
    return {
        "rescorings": [
            change(new) | {"was": list(score(old)), "became": list(score(new))}
            for rows in own(scored)
            for old, new in pairwise(rows)
            if score(old) != score(new)
        ],
        "voidings": [
            change(new)
            for rows in own(history.filter(id__in=history.filter(voided=True).values("id")))
            for old, new in pairwise([{"voided": False}, *rows])
            if new["voided"] and not old["voided"]
        ],
    }


def _alerts(system: System, cut_at: datetime, ids: Ids, *, current: bool) -> list[Row]:
    """Each alert as it stood at the cut-off, by what had happened to it."""
    alerts: dict[int, Row] = {}
    events = AlertEvent.objects.filter(alert__system=system, at__lte=cut_at).select_related("alert")
    requirements = ids[TABLES["requirements"][0]]
    for event in events.order_by("pk"):
        alert = event.alert
        row = alerts.setdefault(
            alert.pk,
            {
                "kind": alert.kind,
                "requirement": requirements.get(alert.requirement_id or 0),
                "opened_at": instant(event.at),
                **dict.fromkeys(("verdict", "message", "by", "note"), ""),
                "state": AlertState.OPEN.value,
            },
        )
        if event.what == Happening.ACKNOWLEDGED:
            by = ids[User].get(event.by_id or 0, "")
            row |= {"state": AlertState.ACKNOWLEDGED.value, "by": by, "note": event.text}
        elif event.what == Happening.RESOLVED:
            row["state"] = AlertState.RESOLVED.value
        else:
            row |= {"verdict": event.verdict, "message": alert.message if current else event.text}
            if event.what == Happening.ESCALATED:
                row |= {"state": AlertState.OPEN.value, "by": "", "note": ""}
    return list(alerts.values())
