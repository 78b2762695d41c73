"""The record's fixed vocabularies. Their values are stored and appear in the API."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    """In rising order: each may do all that the ones before it may."""

    VIEWER = "viewer", _("Viewer")
    CREW = "crew", _("Crew")
    ENGINEER = "engineer", _("Engineer")
    MANAGER = "manager", _("Manager")


class LifeUnit(models.TextChoices):
    HOURS = "hours", _("Hours")
    KILOMETRES = "km", _("Kilometres")
    MILES = "miles", _("Miles")
    CYCLES = "cycles", _("Cycles")
    ROUNDS = "rounds", _("Rounds")
    DAYS = "days", _("Calendar days")
    TRIALS = "trials", _("Trials of a one-shot system")


SYMBOLS = {
    "hours": _("h"),
    "km": _("km"),
    "miles": _("mi"),
    "cycles": _("cycles"),
    "rounds": _("rounds"),
    "days": _("days"),
    "trials": _("trials"),
}


class Severity(models.TextChoices):
    """In rising order: every abort is also the loss of an essential function."""

    MINOR = "minor", _("Minor: no essential function lost")
    MAJOR = "major", _("Major: essential function lost")
    CRITICAL = "critical", _("Critical: mission aborted")


class Criterion(models.TextChoices):
    POINT = "point", _("The estimate reaches the target")
    LOWER_BOUND = "lower_bound", _("Its lower confidence bound reaches the target")


class Strategy(models.TextChoices):
    FIX = "test-fix-test", _("Test-fix-test")
    FIND = "test-find-test", _("Test-find-test")
    FIX_FIND = "test-fix-find-test", _("Test-fix-find-test")


class PhaseKind(models.TextChoices):
    DEVELOPMENTAL = "developmental", _("Developmental")
    TRAINING = "training", _("Training")
    OPERATIONAL = "operational", _("Operational test")
    DEMONSTRATION = "demonstration", _("Demonstration")


class Design(models.TextChoices):
    """Of a demonstration test."""

    EXPONENTIAL = "exponential_design", _("Exponential chi-squared")
    REPAIRABLE = "repairable_design", _("Repairable systems (NHPP)")
    PARAMETRIC = "parametric_binomial", _("Parametric binomial (Weibull)")
    NONPARAMETRIC = "nonparametric_binomial", _("Non-parametric binomial")
    BAYESIAN = "bayesian_design", _("Bayesian")


class Mailing(models.TextChoices):
    AT_ONCE = "at_once", _("At once")
    DAILY = "daily", _("In one daily digest")
    NEVER = "never", _("Never")


class Outcome(models.TextChoices):
    SUCCESS = "success", _("Success")
    FAILURE = "failure", _("Failure")


class Score(models.TextChoices):
    UNSCORED = "unscored", _("Unscored")
    RELEVANT = "relevant", _("Relevant")
    NOT_RELEVANT = "not_relevant", _("Not relevant")


# A trial whose failure is voided or scored out counts as no trial, and never as a success.
NO_TEST = models.Q(voided=True) | models.Q(score=Score.NOT_RELEVANT)


class Charge(models.TextChoices):
    HARDWARE = "hardware", _("Hardware")
    SOFTWARE = "software", _("Software")
    CREW = "crew", _("Crew")
    MAINTAINER = "maintainer", _("Maintainer")
    MANUALS = "manuals", _("Manuals")
    TRAINING = "training", _("Training")
    SUPPORT_EQUIPMENT = "support_equipment", _("Support equipment")
    FURNISHED_EQUIPMENT = "furnished_equipment", _("Customer-furnished equipment")
    ACCIDENT = "accident", _("Accident")
    UNKNOWN = "unknown", _("Unknown")


class ModeClass(models.TextChoices):
    A = "A", _("A: no fix")
    BC = "BC", _("BC: fixed during the test")
    BD = "BD", _("BD: fix delayed")


class ActionState(models.TextChoices):
    PROPOSED = "proposed", _("Proposed")
    APPROVED = "approved", _("Approved")
    INSTALLED = "installed", _("Installed")
    REOPENED = "reopened", _("Reopened")
    VERIFIED = "verified", _("Verified")
    CLOSED = "closed", _("Closed")
