"""What a reader should know before relying on a verdict."""

from datetime import date, datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fracas import figures
from fracas.models import Requirement
from planning.baselining import departs_from
from planning.methods.schedule import DAYS_A_MONTH
from planning.models import Judgement, Plan

HIGH_GROWTH, LOW_GROWTH = 0.5, 0.1
ENOUGH_POWER = 0.8
EVEN = 0.495  # what is written as 50%


def fit_cautions(estimates: dict[str, Any]) -> list[str]:
    """Said beside the demonstrated MTBF."""
    shown, fit = estimates["current"]["demonstrated"], next(iter(estimates["fits"]), None)
    found = []
    if shown["no_curve"] and shown["failures"]:
        if shown["failures"] - shown["at_zero"] < 3:
            found.append(_("No curve is fitted to fewer than three failures."))
        elif shown["method"] == "binomial":
            found.append(_("No curve fits these trials. If the latest ones failed, this figure flatters."))
        else:
            found.append(_("No curve fits these times."))
    if shown["at_zero"] and shown["method"] not in ("constant_rate", "binomial"):
        message = ngettext(
            "%(count)d failure at the period's time zero is counted, but cannot be fitted.",
            "%(count)d failures at the period's time zero are counted, but cannot be fitted.",
            shown["at_zero"],
        )
        found.append(message % {"count": shown["at_zero"]})
    by_trials = shown["method"] == "crow_discrete" and shown["mtbf"]
    if by_trials and (average := 1 - shown["failures"] / shown["length"]) > 1.01 - 1 / shown["mtbf"]:
        message = _("Later trials failed more often, so the curve ends below successes ÷ trials, %(ratio)s.")
        found.append(message % {"ratio": figures.reliability(average)})
    if fit is None:
        return found
    rate = {"rate": f"{fit['growth_rate']:.2f}"}
    if shown["method"] == "constant_rate":
        if fit["tests"]["trend"] != "none":
            found.append(_("This figure assumes a constant failure rate, and the Laplace test rejects that."))
    elif fit["tests"]["fit_rejected"]:
        found.append(_("Fit rejected: the failures do not follow the curve (Cramér-von Mises test, 10%)."))
    if fit["tests"]["trend"] == "worsening":
        found.append(_("Reliability is getting worse."))
    elif shown["method"] != "constant_rate" and fit["growth_rate"] > HIGH_GROWTH:
        found.append(_("The growth rate, %(rate)s, is unusually high.") % rate)
    elif shown["method"] != "constant_rate" and fit["growth_rate"] < LOW_GROWTH:
        found.append(_("The growth rate, %(rate)s, is low.") % rate)
    return found


def unlikely(judgement: Judgement) -> bool:
    """On track says that no shortfall is proven, which can hold of a test that will probably miss."""
    return judgement.verdict == "on_track" and (judgement.forecast or {}).get("chance", 1) < EVEN


def potential_cautions(judgement: Judgement, requirement: Requirement) -> list[str]:
    """The chance of success trusts the plan's fixes, so say when the modes as classed cannot deliver them."""
    found = judgement.assessment.estimates["projection"] or {}
    potential = found.get("growth_potential_mtbf")
    if judgement.verdict == "met" or not potential or potential >= requirement.target_mtbf:
        return []
    message = _(
        "As the modes are classed now, the growth potential is %(potential)s, below the target of "
        "%(target)s. %(share)s of this period's failures are in modes that get a fix."
    )
    said = {
        "potential": requirement.system.level(potential, requirement.target_mtbf),
        "target": requirement.target,
        "share": f"{found['management_strategy']:.0%}",
    }
    return [message % said]


def verdict_cautions(judgement: Judgement, requirement: Requirement) -> list[str]:
    result, plan, system = judgement.figures, judgement.plan, requirement.system
    found = potential_cautions(judgement, requirement)
    if result["hangs_on_early_failure"]:
        found.append(
            _("This verdict hangs on one very early failure, which reads as growth. Check its time.")
        )
    if result["rule"] == "demonstration":
        found.append(
            _(
                "With fewer than three failures the target must be shown with confidence. That asks more "
                "than an estimate does, so a third failure can improve the verdict. For one standard "
                "throughout, set the requirement to be met by its lower bound."
            )
        )
    if result["alarm_power"] is not None and result["alarm_power"] < ENOUGH_POWER:
        message = _(
            "This plan has too few trials to be sure of catching a shortfall: with failures two thirds more "
            "likely than planned, the alarm would start in only %(power)s of such tests."
        )
        found.append(message % {"power": figures.chance(result["alarm_power"])})
    if (unjudged := judgement.assessment.test_time - result["test_time"]) > 1e-6:
        found.append(
            _("The last %(time)s is in no judged phase, and does not enter this verdict.")
            % {"time": system.amount(unjudged)}
        )
    if plan:
        found += plan_cautions(plan, requirement)
        if departs_from(plan):
            found.append(_("The phases have changed since the baseline. Baseline a new plan to match them."))
    return found


def plan_cautions(plan: Plan, requirement: Requirement) -> list[str]:
    growth, target = plan.growth, requirement.target_mtbf
    if not growth.tests_below(target):
        return []
    message = _(
        "The plan's last tested level, %(level)s, is below the target of %(target)s: "
        "going to plan will not show it."
    )
    return [
        message % {"level": plan.system.level(growth.last_tested_mtbf, target), "target": requirement.target}
    ]


def assumption_cautions(plan: Plan) -> list[str]:
    growth, measured, found = plan.growth, plan.system.measured, list[str]()
    if growth.growth_potential is None:
        return found
    if measured(growth.goal_mtbf) / measured(growth.growth_potential) < 0.6:
        found.append(_("The goal is under 0.6 of the growth potential: the fixes would allow more growth."))
    if plan.ms < 0.9:
        found.append(_("A management strategy under 0.90 leaves much of the failure rate with no fix."))
    if plan.ms >= 0.96:
        found.append(_("A management strategy of 0.96 or more promises a fix for nearly everything."))
    return found


def slip_days(
    plan: Plan | None, findings: dict[str, Any], test_time: float, today: date | None = None
) -> int | None:
    """How many days the test is behind the plan's calendar; below zero if it is ahead."""
    if not (plan and plan.schedule and plan.starts_on and findings):
        return None
    today = today or timezone.localdate()
    if findings["phases"] and len(findings["phase_ends"]) == len(findings["phases"]):  # it is over
        if not findings["calendar"]:
            return None
        today = datetime.fromtimestamp(findings["calendar"][-1][0], plan.system.zone).date()
    return round(DAYS_A_MONTH * plan.schedule.slip(test_time, (today - plan.starts_on).days / DAYS_A_MONTH))
