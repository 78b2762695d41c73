from django.db import models
from django.utils.translation import gettext_lazy as _


class Verdict(models.TextChoices):
    """Worst first."""

    REDESIGN = "redesign", _("Redesign")
    EXTEND = "extend", _("Extend")
    BEHIND = "behind", _("Behind")
    NO_PLAN = "no_plan", _("No plan")
    NOT_STARTED = "not_started", _("Not started")
    ON_TRACK = "on_track", _("On track")
    MET = "met", _("Met")


SHORTFALLS = (Verdict.REDESIGN, Verdict.EXTEND, Verdict.BEHIND)


class AlertKind(models.TextChoices):
    SHORTFALL = "shortfall", _("Shortfall")
    GROWTH_POTENTIAL = "growth_potential", _("Growth potential")
    OVERDUE_ACTION = "overdue_action", _("Overdue action")
    SILENT_UNIT = "silent_unit", _("Silent unit")


class AlertState(models.TextChoices):
    OPEN = "open", _("Open")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    RESOLVED = "resolved", _("Resolved")


class Happening(models.TextChoices):
    OPENED = "opened", _("Opened")
    ESCALATED = "escalated", _("Escalated")
    EASED = "eased", _("Eased")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    RESOLVED = "resolved", _("Resolved")


class PlanModel(models.TextChoices):
    PM2 = "pm2_continuous", _("PM2-Continuous")
    DISCRETE = "pm2_discrete", _("PM2-Discrete")
    IDEALIZED = "idealized_curve", _("Idealized curve")
    DUANE = "duane_plan", _("Duane stages")


class Course(models.TextChoices):
    """What a manager can decide."""

    EXTEND = "extend", _("Extend the test")
    ADD_UNITS = "add_units", _("Extend, with more units")
    FIX = "fix", _("Put in the delayed fixes")
    DEMONSTRATE = "demonstrate", _("Run a demonstration test")
    REDESIGN = "redesign", _("Redesign")
    REALLOCATE = "reallocate", _("Reallocate resources")
    REVIEW = "review", _("Review the requirement")


RISK_ITEMS = {
    "goal_over_potential": _("Goal ÷ growth potential"),
    "initial_over_goal": _("Initial level ÷ goal"),
    "ms": _("Management strategy"),
    "fef": _("Fix effectiveness"),
    "producer_risk": _("Producer's risk: a design at the goal fails the operational test"),
    "consumer_risk": _("Consumer's risk: a design only at the target passes it"),
    "caps": _("Number of CAPs"),
}
