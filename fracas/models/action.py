"""Corrective actions, from proposal to closure, and the units that carry them."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Self

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .. import fields
from ..choices import ActionState, Role
from .base import ImportableRecord
from .failure import COUNTED, Failure
from .mode import Mode
from .notice import Notice
from .revision import changing
from .staging import Link
from .unit import Unit, in_the_past

State = ActionState
CARRIED = (State.INSTALLED, State.REOPENED, State.VERIFIED)
STEPS = {
    "approve": (State.PROPOSED,),
    "install": (State.APPROVED, *CARRIED, State.CLOSED),
    "verify": (State.INSTALLED, State.REOPENED),
    "close": (State.VERIFIED,),
    "close_without_fix": (State.PROPOSED, State.APPROVED, State.INSTALLED, State.REOPENED),
    "reopen": (State.VERIFIED, State.CLOSED),
}


class CorrectiveAction(ImportableRecord):
    number = models.PositiveIntegerField(default=0, editable=False)
    mode = Link(Mode, models.PROTECT, verbose_name=_("mode"))
    title = models.CharField(
        _("fix"), max_length=200, help_text=_("A change to the design or process, not a repair.")
    )
    description = fields.ProseField(_("details"), blank=True)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, verbose_name=_("owner"))
    due_on = models.DateField(_("due"), null=True, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PROPOSED, editable=False)
    verification = fields.ProseField(_("verification"), blank=True, editable=False)
    no_fix_reason = fields.ProseField(_("reason for no fix"), blank=True, editable=False)
    closed_at = models.DateTimeField(_("closed"), null=True, blank=True, editable=False)

    class Meta:
        verbose_name = _("corrective action")
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="one_action_number")]

    def __str__(self) -> str:
        return f"CA-{self.number} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("action", args=[self.system.key, self.number])

    @staticmethod
    def overdue_on(today: date) -> models.Q:
        return models.Q(voided=False, due_on__lt=today) & ~models.Q(state__in=(State.VERIFIED, State.CLOSED))

    @property
    def overdue(self) -> bool:
        today = timezone.localdate(timezone=self.system.zone)
        done = self.voided or self.state in (State.VERIFIED, State.CLOSED)
        return self.due_on is not None and self.due_on < today and not done

    @property
    def days_open(self) -> int | None:
        """None where it is closed and no one knows when: unknown is not zero."""
        end = self.closed_at if self.state == State.CLOSED else timezone.now()
        return (end - self.created_at).days if end else None

    def installations(self) -> models.QuerySet["Installation"]:
        return self.installation_set.filter(voided=False)

    def recurrences(self) -> models.QuerySet[Failure]:
        """Counted failures of the mode on a unit that carried this fix at the time."""
        carried = self.installations().filter(
            unit=models.OuterRef("unit"), installed_at__lt=models.OuterRef("occurred_at")
        )
        return Failure.objects.filter(COUNTED, models.Exists(carried), mode_id=self.mode_id)

    def clean(self) -> None:
        super().clean()
        stored = self.stored()
        new_owner = self.owner_id and not (stored and stored.owner_id == self.owner_id)
        if new_owner and self.owner not in self.system.people():
            raise ValidationError({"owner": _("The owner must be a member of this system.")})
        if self.mode_id and not self.voided:
            self.mode.check_in_use("mode")
        if stored and stored.mode_id != self.mode_id and stored.state in (State.VERIFIED, State.CLOSED):
            message = _("This action was verified or closed for %(mode)s. Reopen it first.")
            raise ValidationError({"mode": message % {"mode": stored.mode}})
        fixed = self.state in CARRIED or (self.state == State.CLOSED and not self.no_fix_reason)
        if fixed and not (self.pk and self.installations().exists()):
            raise ValidationError(_("No unit carries this fix."))
        if fixed and self.state in (State.VERIFIED, State.CLOSED) and not self.verification:
            raise ValidationError(_("Closing needs a verified fix, or an approved reason for none."))

    def before_saving(self) -> None:
        self.number = self.number or self.next_number()

    def after_saving(self, stored: Self | None) -> None:
        if stored and (stored.mode_id, stored.voided) != (self.mode_id, self.voided):
            self.note_recurrences()

    def allows(self, step: str) -> bool:
        # A closed fix can still go onto more units, unless it was closed for want of one.
        return (
            not self.voided and self.state in STEPS[step] and not (step == "install" and self.no_fix_reason)
        )

    def approve(self, by: User, reason: str = "") -> None:
        self._step("approve", State.APPROVED, by, reason)

    def install(self, units: Sequence[Unit], at: datetime, by: User, reason: str = "") -> None:
        with changing(self.system_id):
            self._check_step("install")
            for unit in units:
                Installation(system=self.system, action=self, unit=unit, installed_at=at).save(
                    by=by, reason=reason
                )
            where = _("Installed on %(units)s. %(reason)s") % {
                "units": ", ".join(map(str, units)),
                "reason": reason,
            }
            self._step(
                "install", State.INSTALLED if self.state == State.APPROVED else self.state, by, where.strip()
            )
            self.note_recurrences()

    def verify(self, by: User, reason: str) -> None:
        with changing(self.system_id):
            self._step("verify", State.VERIFIED, by, _required(reason), verification=reason)
            # It answers only for the recurrences that stand. One that comes to count again is news.
            self.recurrence_set.exclude(failure__in=self.recurrences()).delete()

    def close(self, by: User, reason: str = "") -> None:
        self._step("close", State.CLOSED, by, reason, closed_at=timezone.now())

    def close_without_fix(self, by: User, reason: str) -> None:
        values = {"no_fix_reason": reason, "closed_at": timezone.now()}
        self._step("close_without_fix", State.CLOSED, by, _required(reason), **values)

    def reopen(self, by: User, reason: str) -> None:
        self._check_step("reopen")
        with changing(self.system_id):
            self._reopen(by, _required(reason))
            self.note_recurrences()  # none is noted while it is closed with no fix

    def note_recurrences(self) -> None:
        """Reopen the action and tell its owner, once for each recurrence."""
        if self.voided or self.no_fix_reason or self.state in (State.PROPOSED, State.APPROVED):
            return
        new = list(
            self.recurrences().exclude(recurrence__action=self).select_related("unit").order_by("number")
        )
        if not new:
            return
        Recurrence.objects.bulk_create(Recurrence(action=self, failure=failure) for failure in new)
        text = _(
            "%(action)s is reopened: its mode recurred on a unit that carries the fix (%(failures)s)."
        ) % {
            "action": self,
            "failures": ", ".join(f"{each} · {each.unit}" for each in new[:5]) + (", …" if new[5:] else ""),
        }
        self._reopen(None, text)
        Notice.post(self.system, self.responsible(), text, self.get_absolute_url(), event="recurrence")

    def responsible(self) -> list[User]:
        """The owner or, if they have left, the managers."""
        return [self.owner] if self.owner in self.system.people() else self.system.people(Role.MANAGER)

    def _reopen(self, by: User | None, reason: str) -> None:
        self.state = State.REOPENED if self.installations().exists() else State.PROPOSED
        self.verification, self.no_fix_reason, self.closed_at = "", "", None
        self.save(by=by, reason=reason)

    def _check_step(self, step: str) -> None:
        if not self.allows(step):
            state = _("voided") if self.voided else self.get_state_display().lower()
            raise ValidationError(
                _("That step is not open to an action that is %(state)s.") % {"state": state}
            )

    def _step(self, step: str, state: str, by: User, reason: str, **values: object) -> None:
        self._check_step(step)
        for name, value in {"state": state, **values}.items():
            setattr(self, name, value)
        self.save(by=by, reason=reason)


class Installation(ImportableRecord):
    action = models.ForeignKey(CorrectiveAction, models.PROTECT, verbose_name=_("corrective action"))
    unit = Link(Unit, models.PROTECT, verbose_name=_("unit"))
    installed_at = models.DateTimeField(_("installed"))

    class Meta:
        verbose_name = _("installation")
        ordering = ["installed_at", "pk"]

    def __str__(self) -> str:
        return f"CA-{self.action.number} · {self.unit}"

    def clean(self) -> None:
        super().clean()
        self.installed_at = in_the_past(self.installed_at, "installed_at") or self.installed_at
        if (
            not self.voided
            and self.siblings().filter(action=self.action, unit=self.unit, voided=False).exists()
        ):
            raise ValidationError(_("%(unit)s carries this fix already.") % {"unit": self.unit})
        if not self.voided:
            self.unit.check_in_use()
        stored = self.stored()
        if stored and stored.voided and not self.voided and not stored.action.allows("install"):
            message = _("%(action)s is not approved for installation, so no unit can carry it.")
            raise ValidationError(message % {"action": stored.action})

    def after_saving(self, stored: Self | None) -> None:
        """Keep the action true to a corrected installation."""
        if stored is None:
            return
        action = CorrectiveAction.objects.get(pk=self.action_id)
        carried = action.installations().exists()
        if (
            action.state != State.PROPOSED
            and not action.no_fix_reason
            and carried == (action.state == State.APPROVED)
        ):
            action.state = State.INSTALLED if carried else State.APPROVED
            action.verification, action.closed_at = "", None
            action.save(reason=_("The installation on %(unit)s was corrected.") % {"unit": self.unit})
        action.note_recurrences()


class Recurrence(models.Model):
    """Remembers that a failure has reopened an action, so that it does so once."""

    action = models.ForeignKey(CorrectiveAction, models.PROTECT)
    failure = models.ForeignKey(Failure, models.PROTECT)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["action", "failure"], name="one_recurrence")]

    def __str__(self) -> str:
        return f"{self.failure} · {self.action}"


def _required(reason: str) -> str:
    if not reason.strip():
        raise ValidationError({"reason": _("Say why.")})
    return reason
