"""Brings a system's stored figures up to its record. Safe to repeat, and to run in two workers at once."""

from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from fracas import __version__
from fracas.models import Requirement, snapshot

from . import findings
from .methods.estimates import estimates
from .models import Assessment, Standing
from .record import ClockedRecord
from .signals import assessing


def recompute(system_id: int) -> None:
    # Of a burst of saves, the first task to run does the work for all.
    due = Standing.due().filter(system_id=system_id).first()
    if due is None:
        return
    Standing.objects.get_or_create(system_id=system_id)
    try:
        _recompute(system_id)
    except Exception:
        Standing.objects.filter(system_id=system_id).update(
            failed_revision=due.number, failed_at=timezone.now()
        )
        raise


def _recompute(system_id: int) -> None:
    with snapshot():
        record = ClockedRecord(system_id)
        found = findings.of_system(record)
        assessments = {requirement.pk: assess(record, requirement) for requirement in record.requirements}
        answers = assessing.send(Assessment, record=record, assessments=assessments)
        additions: list[Any] = [store for _receiver, store in answers]

    with transaction.atomic():
        # The condition keeps an older result from replacing a newer one; the update locks out other workers.
        older = Q(revision__lt=record.revision) | Q(revision=record.revision) & ~Q(
            product_version=__version__
        )
        if not Standing.objects.filter(older, system_id=system_id).update(
            revision=record.revision,
            product_version=__version__,
            computed_at=timezone.now(),
            findings=found,
            failed_revision=None,
            failed_at=None,
        ):
            return
        for requirement_id, assessment in assessments.items():
            superseded = Assessment.objects.filter(requirement_id=requirement_id).values_list(
                "pk", flat=True
            )[:1]
            Assessment.objects.filter(pk__in=list(superseded)).update(details=None)
            assessment.save()
        for store in additions:
            store()


def assess(record: ClockedRecord, requirement: Requirement) -> Assessment:
    """Unsaved."""
    programme = record.programme(requirement)
    found = estimates(programme, requirement.confidence)
    return Assessment(
        requirement=requirement,
        revision=record.revision,
        product_version=__version__,
        failures=len(programme.failures),
        test_time=record.now,
        method=found.current.demonstrated.method,
        demonstrated_mtbf=found.current.demonstrated.mtbf,
        estimates=asdict(found),
        details=findings.of_requirement(record, requirement, programme),
    )
