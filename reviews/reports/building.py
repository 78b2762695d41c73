"""Asking for a report, and the worker's side of it. The rows are the queue, so a killed worker loses none."""

import json
import logging
import uuid
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas import __version__
from fracas.choices import Role
from fracas.models import Notice, Revision
from growth.recompute import recompute

from ..models import BuildState, Report, ReportFile
from ..signals import reports_waiting
from .editions import all_files, sha256, sums
from .inputs import Inputs, ReportError, instant
from .reading import read, with_previous

LEASE = timedelta(minutes=2)  # renewed at each step
MOST_ATTEMPTS = 3  # a build that kills its worker must not do so for ever
ASKED = ("cut_off", "known", "occasion", "criteria", "decision", "remarks", "requested_by", "issued_by")

logger = logging.getLogger(__name__)


class _TakenOver(Exception):
    """The lease ran out and another worker has the build, or the draft was changed or discarded."""


def ask(report: Report) -> None:
    """Queue a new report, or a draft with new terms. It is built from the record afresh."""
    with transaction.atomic():
        if report.pk:
            _queue(_draft(report), **{name: getattr(report, name) for name in ASKED})
            report.files.all().delete()
            return
        Revision.objects.select_for_update().get(system=report.system)  # two managers get two numbers
        last = Report.objects.filter(system=report.system).aggregate(last=Max("number"))["last"]
        report.number = (last or 0) + 1
        report.save()
        transaction.on_commit(lambda: reports_waiting.send_robust(Report))


def issue(report: Report, by: User, checksum: str) -> None:
    """Issue the draft that had this checksum, from its own inputs: what was read is what is issued."""
    _queue(_draft(report).filter(state=BuildState.BUILT, checksum=checksum), issued_by=by)


def retry(report: Report) -> None:
    _queue(_draft(report).filter(state=BuildState.FAILED))


def discard(report: Report) -> None:
    with transaction.atomic():
        if not _draft(report).update(claim=""):  # which also holds off a worker that is about to finish
            raise ValidationError(_("An issued report is never removed."))
        report.files.all().delete()
        report.delete()


def _draft(report: Report) -> QuerySet[Report]:
    return Report.objects.filter(pk=report.pk, issued_at=None)


def _queue(rows: QuerySet[Report], **values: Any) -> None:
    waiting = {"state": BuildState.QUEUED, "progress": 0, "step": "", "error": "", "attempts": 0, "claim": ""}
    if not rows.update(**waiting, **values):
        raise ValidationError(_("This report has changed since you opened it. Nothing was done."))
    transaction.on_commit(lambda: reports_waiting.send_robust(Report))


def build_due() -> None:
    """Build, oldest first, each report that waits or whose worker has gone quiet."""
    while True:
        abandoned = Q(state=BuildState.BUILDING, lease_until__lt=timezone.now())
        due = Report.objects.filter(Q(state=BuildState.QUEUED) | abandoned, issued_at=None)
        found = due.order_by("pk").values("pk", "claim", "attempts").first()
        if found is None:
            return
        unchanged, claim = due.filter(**found), uuid.uuid4().hex
        if found["attempts"] >= MOST_ATTEMPTS:
            error = _("The worker stopped %(count)d times while building it. It may have run out of memory.")
            unchanged.update(state=BuildState.FAILED, error=error % {"count": MOST_ATTEMPTS}, claim="")
        elif unchanged.update(
            state=BuildState.BUILDING,
            claim=claim,
            attempts=found["attempts"] + 1,
            lease_until=timezone.now() + LEASE,
        ):
            _attempt(Report.objects.filter(pk=found["pk"], claim=claim))


def _attempt(own: QuerySet[Report]) -> None:
    try:
        _build(own)
    except _TakenOver:
        pass
    except ReportError as error:
        own.update(state=BuildState.FAILED, error=str(error), claim="")
    except Exception as error:
        logger.exception("A review report could not be built.")
        said = {"kind": type(error).__name__, "cause": str(error)[:300]}
        message = _("An unexpected error stopped it (%(kind)s: %(cause)s). The server's log has the details.")
        own.update(state=BuildState.FAILED, error=message % said, claim="")


def _build(own: QuerySet[Report]) -> None:
    def progress(share: int, step: str) -> None:
        if not own.update(progress=share, step=step, lease_until=timezone.now() + LEASE):
            raise _TakenOver

    report = own.first()
    if report is None:
        raise _TakenOver
    progress(5, _("Reading the record"))
    if drafted := report.file("inputs.json"):
        inputs = with_previous(replace(Inputs.load(drafted), product_version=__version__), report.system)
        inputs.record["system"][0]["marking"] = report.system.marking  # how the paper must now be handled
    else:
        recompute(report.system_id)  # so that the alerts are those of the record that is read
        inputs = read(report)
    issued_at = None
    if report.issued_by:
        issued_at = timezone.now()
        inputs = replace(inputs, issued_by=report.issued_by.get_username(), issued_at=instant(issued_at))
    files = all_files(inputs, progress)
    digests = {name: sha256(data) for name, data in files.items()}
    summaries = [case["summary"] for case in json.loads(files["figures.json"])["cases"]]
    with transaction.atomic():
        if not own.update(
            state=BuildState.BUILT,
            progress=100,
            step="",
            claim="",
            lease_until=None,
            revision=report.revision,
            verdict=summaries[0]["verdict"],
            plans="; ".join(
                f"{_('Plan')} {each['plan']} ({each['name']})" for each in summaries if each["plan"]
            ),
            product_version=__version__,
            checksum=sha256(sums(digests)),
            issued_at=issued_at,
        ):
            raise _TakenOver
        report.files.all().delete()
        for name, data in files.items():
            ReportFile.objects.create(report=report, name=name, sha256=digests[name], data=data)
        if issued_at:
            said = {"who": inputs.issued_by, "number": report.number, "date": inputs.cut_off}
            text = _("%(who)s issued review report %(number)d, with a cut-off of %(date)s.") % said
            people = [
                user for user in report.system.people(Role.ENGINEER, Role.MANAGER) if user != report.issued_by
            ]
            Notice.post(report.system, people, text, report.get_absolute_url(), event="report")
