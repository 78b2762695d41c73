"""Makes a staged import part of the record in one short transaction, if others' changes allow."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from ..meters import STORED, Point, out_of_order
from ..models import (
    Conflict,
    CorrectiveAction,
    Failure,
    ImportFile,
    ImportState,
    Member,
    Mode,
    Reading,
    Subsystem,
    System,
    Trial,
    Unit,
    changing,
)
from ..reading.serials import likenesses
from ..reading.words import folded
from .lease import Lease
from .plan import Plan, Ref, Values
from .staging import BATCH, resolved, rows_of

# What the plan relied on in each kind of record.
_PLACE = ("voided", "unit_id", "meter", "known_at")
_RELIED_ON: dict[Any, tuple[str, ...]] = {
    Unit: ("voided", "serial", "entry_meter", "entered_at"),
    Subsystem: ("voided", "name", "parent_id"),
    Mode: ("voided", "name"),
    CorrectiveAction: ("voided", "mode_id"),
    Reading: (*_PLACE, "new_meter"),
    Failure: (*_PLACE, "since_meter"),
    Trial: ("voided", "unit_id", "known_at"),
}


class Overtaken(Exception):
    """Something was saved that the plan must take into account."""


class Watch:
    """Follows the history for what others save. Start it in the snapshot that the plan is made in."""

    def __init__(self, system: System, key: int) -> None:
        self.system, self.key = system, key
        self.seen = {model: self._latest(model) for model in _RELIED_ON}
        self.began = dict(self.seen)
        self.changes: dict[Any, dict[int, Any]] = defaultdict(dict)  # each record's newest version

    def catch_up(self) -> None:
        # A system's writes take turns, so its history is committed in the order of its keys.
        for model, seen in self.seen.items():
            self.seen[model] = self._latest(model)
            rows = self._history(model).filter(history_id__gt=seen, history_id__lte=self.seen[model])
            self.changes[model] |= {row.id: row for row in rows.exclude(import_key=self.key).order_by("pk")}

    def moved(self, model: Any) -> Iterator[tuple[Any, Any]]:
        """Each record as it was, or None, and as it is, where it changed in a way that matters here."""
        changed = list(self.changes[model].values())
        for start in range(0, len(changed), BATCH):
            batch = changed[start : start + BATCH]
            rows = model.history.model.objects.filter(id__in=[row.id for row in batch if row.version > 1])
            before = {row.id: row for row in rows.order_by("pk") if row.pk <= self.began[model]}
            for new in batch:
                old = before.get(new.id)
                if not old or any(getattr(old, name) != getattr(new, name) for name in _RELIED_ON[model]):
                    yield old, new

    def _history(self, model: Any) -> Any:
        return model.history.model.objects.filter(system_id=self.system.pk)

    def _latest(self, model: Any) -> int:
        return self._history(model).order_by("-pk").values_list("pk", flat=True).first() or 0


def publish(lease: Lease, plan: Plan, watch: Watch, preview: Values) -> None:
    job = lease.job
    watch.catch_up()  # most of it, before the lock is taken
    with changing(job.system_id):
        lease.write()
        watch.catch_up()
        for check in (_check_setting, _check_meters, _check_trials):
            check(plan, watch)
        rows_of(Unit, job.key).update(voided=False)
        lease.write(state=ImportState.DONE)  # from here on, this transaction sees the records
        edits = [_edit(plan, record, values, job.name) for record, values in plan.edits.items()]
        _note_recurrences(plan)
        kept = {"choices": job.choices, "layout": job.layout, "preview": preview, "edits": edits}
        lease.finish(ImportState.DONE, stored_at=timezone.now(), **kept)
    ImportFile.objects.filter(job=job).delete()


def _new(plan: Plan, model: Any) -> list[Ref]:
    return [ref for addition in plan.additions if addition.model is model for ref in addition.items]


def _check_setting(plan: Plan, watch: Watch) -> None:
    """The system, the sender's role, and the names that the plan found or did not find."""
    member = Member.objects.select_related("system").get(pk=plan.member.pk)
    if (member.version, member.system.version) != (plan.member.version, plan.system.version):
        raise Overtaken
    for model, field in ((Unit, "serial"), (Subsystem, "name"), (Mode, "name")):
        names = {folded(ref.name) for ref in _new(plan, model)}
        for _old, new in watch.moved(model):
            if model(pk=new.id) in plan.used or folded(getattr(new, field)) in names:
                raise Overtaken
    similar = {each for ref in _new(plan, Unit) for each in likenesses(ref.name)}
    if any(likenesses(new.serial) & similar for _old, new in watch.moved(Unit)):
        raise Overtaken
    modes = {resolved(ref.values["mode_id"]) for ref in _new(plan, CorrectiveAction)}
    if any(new.mode_id in modes for _old, new in watch.moved(CorrectiveAction)):
        raise Overtaken


def _check_meters(plan: Plan, watch: Watch) -> None:
    """What crews saved meanwhile must keep the rules beside the import's records, and repeat none of them.

    It works on the plan's own points: a query for each save would hold the lock too long.
    """
    saved, failed = defaultdict(list), set()
    for model in (Reading, Failure):
        for old, new in watch.moved(model):
            versions = [each for each in (old, new) if each and each.unit_id in plan.points]
            if any(getattr(each, "new_meter", None) is not None for each in versions):
                raise Overtaken
            if not new.voided and new.unit_id in plan.points:
                since = getattr(new, "since_meter", None)
                saved[new.unit_id].append(
                    Point.of(new.known_at, new.meter, None, bool(new.occurred_at), since)
                )
                failed |= {(new.unit_id, new.meter)} if model is Failure else set()
    for unit, points in saved.items():
        start, *known = plan.points[unit]
        repeated = any(each.row != STORED and (unit, each.meter) in failed for each in known)
        if repeated or any(out_of_order(start, sorted(known + points))):
            raise Overtaken


def _check_trials(plan: Plan, watch: Watch) -> None:
    """A trial that a crew logged meanwhile may be one of the file's."""
    moments = {new.occurred_at for _old, new in watch.moved(Trial) if new.occurred_at}
    if moments and any(line.when in moments for line in plan.sheet.lines):
        raise Overtaken


def _edit(plan: Plan, record: Any, values: Values, name: str) -> Values:
    before = {each: record._meta.get_field(each).value_to_string(record) for each in values}
    before |= {each: None for each in values if getattr(record, each) is None}
    for each, value in values.items():
        setattr(record, each, resolved(value))
    try:
        record.save(by=plan.member.user, reason=_("Imported from %(name)s") % {"name": name})
    except Conflict:
        raise Overtaken from None
    except ValidationError as error:
        if isinstance(record, Unit):  # its entry suited all that the plan saw
            raise Overtaken from None
        raise ValidationError(f"{record}: {' '.join(error.messages)}") from None
    return {"model": record._meta.model_name, "pk": record.pk, "version": record.version, "before": before}


def _note_recurrences(plan: Plan) -> None:
    modes = {record.pk for record in plan.used if isinstance(record, Mode)} | {r.pk for r in _new(plan, Mode)}
    carried = plan.system.correctiveaction_set.filter(voided=False, installation__voided=False)
    for action in carried.distinct().order_by("pk") if modes else ():
        if action.mode_id in modes:
            action.note_recurrences()
