"""Takes an import back by voiding its records. They all leave the figures at once, and are voided unseen."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from .. import meters
from ..choices import LifeUnit
from ..models import (
    CorrectiveAction,
    Failure,
    Import,
    ImportState,
    Installation,
    Mode,
    Reading,
    Subsystem,
    Trial,
    Unit,
    changing,
)
from .lease import Lease
from .staging import BATCH, MODELS, rows_of, write_history

_EVENTS = (Failure, Reading, Trial)
# What keeps a record that the import made, in the order in which each is settled.
_USED_BY: dict[Any, list[tuple[Any, str]]] = {
    CorrectiveAction: [(Installation, "action")],
    Mode: [(Failure, "mode"), (CorrectiveAction, "mode")],
    Subsystem: [(Failure, "subsystem"), (Mode, "subsystem"), (Subsystem, "parent")],
    Unit: [(Failure, "unit"), (Reading, "unit"), (Trial, "unit"), (Installation, "unit")],
}


@dataclass(frozen=True)
class Since:
    """What has happened since an import, for whoever is about to undo it."""

    edited: int  # its failures, readings and trials that were corrected, scored or assigned
    later_imports: int


def since(job: Import) -> Since:
    edited = sum(rows_of(model, job.key).filter(voided=False, version__gt=1).count() for model in _EVENTS)
    later = job.system.import_set.filter(
        state=ImportState.DONE, stored_at__gt=job.stored_at or job.created_at
    )
    return Since(edited, later.count())


def begin(job: Import, by: User, reason: str) -> None:
    """Hide the records, unless later ones depend on them. `finish` does the rest."""
    if not reason.strip():
        raise ValidationError({"reason": _("Say why.")})
    size = sum(rows_of(model, job.key).filter(voided=False).count() for model in _EVENTS)
    with changing(job.system_id):
        values = {"undone_by": by, "undone_at": timezone.now(), "undo_reason": reason, "rows_in_all": size}
        done = Import.objects.filter(pk=job.pk, state=ImportState.DONE)
        if not done.update(state=ImportState.UNDOING, rows_done=0, **values):
            raise ValidationError(_("This import has been undone already."))
        job.refresh_from_db()
        replacements = Reading._base_manager.filter(import_key=job.key, voided=False, new_meter__isnull=False)
        for replacement in replacements:
            meters.check_seam(replacement.unit, replacement.known_at)
        for edit in reversed(job.edits):
            _revert(job, edit)
        _keep_what_is_used(job)
        for model in (
            each for each in MODELS if each not in _EVENTS
        ):  # few, and their names are free at once
            while _void(job, model, _next_batch(job, model, 0)):
                pass


def finish(lease: Lease) -> None:
    job, done = lease.job, lease.job.rows_done
    for model in _EVENTS:
        last = 0
        while keys := _next_batch(job, model, last):
            last, done = keys[-1], done + len(keys)
            with lease.batch(rows_done=done):
                _void(job, model, keys)
    with changing(job.system_id):
        lease.finish(ImportState.UNDONE)


def _next_batch(job: Import, model: Any, after: int) -> list[int]:
    rows = rows_of(model, job.key).filter(system=job.system_id, voided=False, pk__gt=after)
    return list(rows.order_by("pk").values_list("pk", flat=True)[:BATCH])


def _void(job: Import, model: Any, keys: list[int]) -> bool:
    if keys:
        model._base_manager.filter(pk__in=keys).update(voided=True, version=F("version") + 1)
        write_history(model, keys, job.undone_by_id, _reason(job))
    return bool(keys)


def _reason(job: Import) -> str:
    return _("The import of %(name)s was undone: %(reason)s") % {"name": job.name, "reason": job.undo_reason}


def _revert(job: Import, edit: dict[str, Any]) -> None:
    """A record that has been changed again, or that later ones need as it is, stays."""
    model: Any = apps.get_model("fracas", edit["model"])
    if record := model.objects.filter(pk=edit["pk"], version=edit["version"]).first():
        # A unit's test time counts from its entry meter or, in calendar days, from the date.
        moves_clock = "entry_meter" in edit["before"] or job.system.life_unit == LifeUnit.DAYS
        if moves_clock and isinstance(record, Unit) and meters.Neighbours(record).lowest(None) is not None:
            return
        for name, value in edit["before"].items():
            setattr(record, name, model._meta.get_field(name).to_python(value))
        with suppress(ValidationError):
            record.save(by=job.undone_by, reason=_reason(job))


def _keep_what_is_used(job: Import) -> None:
    """A unit, subsystem, mode or action that was edited, or that others use, is no longer the import's."""

    def release(rows: QuerySet[Any]) -> int:
        return rows.filter(system=job.system_id).update(import_key=None, import_row=None)

    release(rows_of(Installation, job.key).filter(version__gt=1))
    for model, users in _USED_BY.items():
        wanted = Q(version__gt=1)
        for user, field in users:
            wanted |= Q(pk__in=user.objects.filter(system=job.system_id, voided=False).values(field))
        while rows_of(model, job.key).exists() and release(rows_of(model, job.key).filter(wanted)):
            if model is not Subsystem:  # whose parents are wanted in turn
                break
        if model is CorrectiveAction:
            release(rows_of(Installation, job.key).filter(action__in=job.system.correctiveaction_set.all()))
