"""The verdict in a plain sentence: what fell short, and what would mend it."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fracas import figures
from fracas.choices import Criterion
from fracas.models import Requirement
from growth.methods import MethodError, Phase
from growth.methods.estimates import projection
from growth.models import Assessment

from .methods import Monitor
from .methods.ruling import within
from .methods.situation import Situation


def translated(error: MethodError) -> str:
    return _(error.template) % error.values


def sentence(situation: Situation, requirement: Requirement, assessment: Assessment | None = None) -> str:
    result = situation.verdict
    system, symbol = requirement.system, requirement.system.symbol

    def amount(value: float | None) -> str:
        return "" if value is None else f"{figures.figure(value)} {symbol}"

    said = {
        "target": requirement.target,
        "a_measure": _("a reliability") if system.one_shot else _("an MTBF"),
        "now": amount(result.test_time),
        "end": amount(result.planned_end),
        "limit": amount(result.limit),
        "run": amount(result.test_time - result.period_start),
        "failures": _failures(result.period_failures),
        "allowed": result.allowed_failures or 0,
        "confidence": figures.percent(requirement.confidence),
        "chance": figures.chance(result.best_chance or 0),
    }
    if result.required_end is not None:
        said["required"] = f"{figures.rounded_up(result.required_end)} {symbol}"
    if result.judged_mtbf is not None:
        said["shown"] = system.level(result.judged_mtbf, requirement.target_mtbf)
        if requirement.criterion == Criterion.LOWER_BOUND:
            said["shown"] = _("%(shown)s (its %(confidence)s lower bound)") % said
    if result.expected_failures is not None:
        alarmed = result.shortfall_failures is not None
        said["seen"] = _failures(
            (result.shortfall_failures if alarmed else result.developmental_failures) or 0
        )
        said["planned"] = f"{(result.shortfall_expected if alarmed else result.expected_failures) or 0:,.1f}"
        growing = [period for period in situation.periods if not period.operational]
        said["over"] = amount(
            sum(period.length for period in growing if period.start >= (result.shortfall_since or 0))
        )
    if result.rule == "estimate" and result.stage_goal and not situation.growth_period.last:
        said["goal"] = system.level(result.stage_goal)
        said["shown"] = system.level(result.judged_mtbf or 0, result.stage_goal)
        return _stage(result) % said
    rules = {
        "estimate": _estimate,
        "demonstration": _few_failures,
        "operational_test": _fixed_test,
        "alarm": _alarm,
    }
    if (
        result.rule == "operational_test"
        and result.verdict != "extend"
        and _current_test(situation).owed is not None
    ):
        # Its shape or prior is not kept, so nothing can tell whether its terms show the present target.
        said["target"] = _("the target as it stood at the decision")
    ruled = rules.get(result.rule, _quiet)(result) % said
    return ruled + _delayed_fixes(situation, requirement, assessment) + _weaker_terms(situation, requirement)


def _current_test(situation: Situation) -> Phase:
    return situation.programme.phases[situation.programme.current_period().phases.start]


def _weaker_terms(situation: Situation, requirement: Requirement) -> str:
    """An accepted demonstration keeps its terms, whatever the target or the confidence has become."""
    programme, law, confidence = situation.programme, situation.law, requirement.confidence
    if situation.verdict.rule != "operational_test" or situation.verdict.verdict == "redesign":
        return ""
    test = _current_test(situation)
    if test.allowed_failures is None or test.owed is not None:
        return ""
    if within(
        law.demonstration_length(requirement.target_mtbf, confidence, test.allowed_failures), test.length
    ):
        return ""
    shown = test.length / law.most_failures(test.allowed_failures, test.length, confidence).item()
    message = (
        _("With no prior or acceleration, these terms show only %(level)s with %(confidence)s confidence.")
        if programme.one_shot
        else _(
            "The requirement has changed since it was accepted: these terms show only %(level)s "
            "with %(confidence)s confidence."
        )
    )
    level = requirement.system.level(shown, requirement.target_mtbf)
    return " " + message % {"level": level, "confidence": figures.percent(confidence)}


def _delayed_fixes(situation: Situation, requirement: Requirement, assessment: Assessment | None) -> str:
    """Where a shortfall is in the test as run, and the fixes that are waiting would mend it."""
    result = situation.verdict
    if result.rule != "estimate" or result.verdict == "met":
        return ""
    if assessment:
        projected = (assessment.estimates["projection"] or {}).get("projected_mtbf")
    else:
        found = projection(situation.programme.current_period())
        projected = found and found.projected_mtbf
    if not projected or projected < requirement.target_mtbf:
        return ""
    level = requirement.system.level(projected, requirement.target_mtbf)
    return " " + _("The delayed fixes are projected to give %(level)s.") % {"level": level}


def _failures(count: int) -> str:
    return ngettext("%(count)s failure", "%(count)s failures", count) % {"count": f"{count:,}"}


def _quiet(result: Monitor) -> str:
    if result.verdict == "not_started":
        return _("No test time has been logged yet.")
    if result.verdict == "no_plan":
        return _("There is no baselined plan to compare the test with.")
    return _("%(seen)s so far against %(planned)s planned, with no shortfall that chance does not explain.")


def _estimate(result: Monitor) -> str:
    if result.verdict == "met":
        return _("After %(now)s the test shows %(a_measure)s of %(shown)s against a target of %(target)s.")
    if result.test_time < (result.planned_end or 0):
        short = _("The planned %(end)s can show at most %(shown)s against %(target)s")
    else:
        short = _("After %(now)s the test shows %(shown)s against %(target)s")
    if result.verdict == "extend":
        return short + _("; %(required)s with no further failure would meet it.")
    if (result.required_end or 0) > (result.limit or 0):
        return short + _(
            "; even with no further failure it would take %(required)s, past the limit of %(limit)s, "
            "so the design or the plan must change."
        )
    return short + _(
        "; it would take %(required)s with no further failure, and the best chance within the limit is "
        "%(chance)s, so the design or the plan must change."
    )


def _stage(result: Monitor) -> str:
    short = _("This stage can show a cumulative MTBF of at most %(shown)s against its goal of %(goal)s")
    if result.verdict == "extend":
        return short + _("; with no further failure, it would meet it if the test ended at %(required)s.")
    return short + _(
        "; running on within the limit of %(limit)s has a chance of %(chance)s, "
        "so the design or the plan must change."
    )


def _few_failures(result: Monitor) -> str:
    if result.verdict == "met":
        return _(
            "%(failures)s in %(run)s shows %(a_measure)s of at least %(target)s "
            "with %(confidence)s confidence."
        )
    return _(
        "%(failures)s in %(run)s is too little to show %(target)s with %(confidence)s confidence; "
        "%(required)s with no further failure would show it."
    )


def _fixed_test(result: Monitor) -> str:
    return {
        "met": _(
            "The fixed-length test to show %(target)s is passed: %(failures)s, with %(allowed)d allowed."
        ),
        "on_track": _(
            "The fixed-length test runs until %(end)s: %(failures)s so far, with %(allowed)d allowed."
        ),
        "extend": _(
            "The fixed-length test is too short to show %(target)s; it must run until %(required)s, "
            "with no more failures than %(allowed)d."
        ),
        "redesign": _(
            "The fixed-length test to show %(target)s has failed: %(failures)s, with %(allowed)d allowed. "
            "It takes fixes and a new demonstration to mend that."
        ),
    }[result.verdict]


def _alarm(result: Monitor) -> str:
    short = _("%(seen)s in %(over)s against %(planned)s planned is more than chance explains")
    if result.verdict == "behind":
        return short + _(
            "; the plan's margin should still reach %(target)s by %(end)s, if the shortfall grows no more."
        )
    if result.verdict == "extend":
        return short + _(
            "; reaching %(target)s would take testing and fixing until %(required)s, not %(end)s."
        )
    if result.required_end is None:
        return short + _("; at that rate no amount of testing reaches %(target)s, so the design must change.")
    return short + _(
        "; reaching %(target)s would take %(required)s, past the limit of %(limit)s, "
        "so the design must change."
    )
