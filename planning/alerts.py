"""One standing alert for each cause: opened once, escalated if it worsens, resolved when it is gone."""

from collections.abc import Collection
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas.choices import Role
from fracas.models import CorrectiveAction, Notice, Requirement, System
from fracas.usage import usage
from growth.models import Standing

from .choices import AlertKind, AlertState, Happening, Verdict
from .models import Alert

BY_THE_CLOCK = (AlertKind.OVERDUE_ACTION, AlertKind.SILENT_UNIT)


@dataclass(frozen=True)
class Cause:
    kind: str
    subject: int
    message: str
    path: str
    people: list[User]
    requirement: Requirement | None = None
    verdict: str = ""


def record_causes(system: System) -> list[Cause]:
    """The causes that time alone can bring about."""
    causes = []
    overdue = CorrectiveAction.overdue_on(timezone.localdate(timezone=system.zone))
    for action in system.correctiveaction_set.filter(overdue).select_related("owner"):
        message = _("%(action)s was due on %(date)s and is not yet verified; %(owner)s owns it.")
        said = message % {"action": action, "date": action.due_on, "owner": action.owner}
        causes.append(
            Cause(AlertKind.OVERDUE_ACTION, action.pk, said, action.get_absolute_url(), action.responsible())
        )
    silent = [each.unit for each in usage(system) if each.silent]
    people = (system.people(Role.CREW, Role.ENGINEER) or system.people(Role.MANAGER)) if silent else []
    for unit in silent:
        message = _(
            "%(unit)s has had no reading for more than %(days)d days. Missing test time distorts the MTBF: "
            "log its meter, or take it off test."
        )
        said = message % {"unit": unit, "days": system.silent_after}
        causes.append(Cause(AlertKind.SILENT_UNIT, unit.pk, said, unit.get_absolute_url(), people))
    return causes


def in_step(system: System, causes: list[Cause]) -> bool:
    """Whether `record_causes` would neither open nor resolve an alert."""
    standing = Alert.standing(system).filter(kind__in=BY_THE_CLOCK).values_list("kind", "subject")
    return set(standing) == {(cause.kind, cause.subject) for cause in causes}


def watch(system: System) -> None:
    """Open and resolve the alerts that no save announces."""
    if in_step(system, record_causes(system)):
        return
    with transaction.atomic():
        if Standing.objects.select_for_update().filter(system=system).first():  # a recompute's own lock
            reconcile(system, record_causes(system), BY_THE_CLOCK)


def reconcile(system: System, causes: list[Cause], kinds: Collection[str]) -> None:
    """Make the standing alerts of these kinds match the causes. The caller holds the system's Standing."""
    locked = Alert.standing(system).filter(kind__in=kinds).select_for_update()
    standing = {(alert.kind, alert.subject): alert for alert in locked}
    for cause in causes:
        alert = standing.pop((cause.kind, cause.subject), None)
        if alert is None:
            alert = Alert(
                system=system, kind=cause.kind, subject=cause.subject, requirement=cause.requirement
            )
            what = Happening.OPENED
        elif cause.verdict != alert.verdict:
            worse = Verdict.values.index(cause.verdict) < Verdict.values.index(alert.verdict)
            what = Happening.ESCALATED if worse else Happening.EASED
        else:
            if cause.message != alert.message:
                alert.message = cause.message
                alert.save(update_fields=["message"])
            continue
        alert.verdict, alert.message, alert.path = cause.verdict, cause.message, cause.path
        if what == Happening.ESCALATED:
            alert.state, alert.acknowledged_by = AlertState.OPEN, None
        _happened(alert, what, cause.people if what != Happening.EASED else [])
    for alert in standing.values():
        alert.state, alert.resolved_at = AlertState.RESOLVED, timezone.now()
        _happened(alert, Happening.RESOLVED, [])


def _happened(alert: Alert, what: Happening, people: list[User]) -> None:
    """People hear only of what needs them. The webhook hears everything, so that it can mirror the alert."""
    alert.save()
    alert.events.create(
        what=what, verdict=alert.verdict, text="" if what == Happening.RESOLVED else alert.message
    )
    label = alert.get_verdict_display() or alert.get_kind_display()
    if alert.requirement:
        label = f"{label} ({alert.requirement})"
    prefix = "" if what == Happening.OPENED else f"{what.label}. "
    facts = {"event": what.value, "alert": alert.pk, "kind": alert.kind, "verdict": alert.verdict or None}
    Notice.post(alert.system, people, f"{prefix}{label}: {alert.message}", alert.get_absolute_url(), **facts)
