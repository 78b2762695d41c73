"""Page one, which must stand alone, and where each requirement stands."""

import math

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fracas import figures
from fracas.choices import Criterion
from planning.choices import Verdict

from ...charts.growth import plan_against_actual
from .. import cells
from ..cells import NOTHING, Measures, phrase
from ..document import Banner, Block, Cell, Chart, Column, Paragraph, Table, Tile, Tiles
from ..review import Case, Review
from .common import named, titled

CAUTIONS_ON_PAGE_ONE = OTHERS_ON_PAGE_ONE = 3


def page_one(review: Review) -> list[Block]:
    primary, others = review.cases[0], sorted(review.cases[1:], key=_rank)
    blocks = _standing(primary)
    found = [*_recounted(primary), *_cautions(primary)]
    if found[CAUTIONS_ON_PAGE_ONE:]:
        found[CAUTIONS_ON_PAGE_ONE:] = [_("More cautions follow under The requirements.")]
    if found:
        blocks.append(Paragraph(" ".join(found), "caution", _("Bear in mind.")))
    blocks += map(Paragraph, operational_chance(primary))
    for case in others[:OTHERS_ON_PAGE_ONE]:
        said = {"name": case.requirement, "target": case.requirement.target}
        label = _("%(name)s, target %(target)s") % said + f": {case.judgement.get_verdict_display()}."
        blocks.append(
            Paragraph(
                " ".join([case.judgement.sentence, *_recounted(case), *operational_chance(case)]), label=label
            )
        )
    if more := len(others[OTHERS_ON_PAGE_ONE:]):
        message = _("Further requirements, none of them worse off than these: %(count)d.")
        blocks.append(Paragraph(message % {"count": more}, "note"))
    asked = " ".join(review.inputs.decision.split()) or _decision(min(review.cases, key=_rank))
    return [*blocks, Paragraph(asked, "decision", _("Decision asked of the board"))]


def _rank(case: Case) -> tuple[int, bool]:
    """Worst first."""
    return Verdict.values.index(case.judgement.verdict), not case.unlikely


def _standing(case: Case) -> list[Block]:
    requirement, judgement, review = case.requirement, case.judgement, case.review
    kicker = _("%(name)s · target %(target)s") % {"name": requirement, "target": requirement.statement}
    verdict = cells.verdict(judgement.verdict)
    note = [
        _("Reliability is the chance that one trial succeeds.")
        if review.system.one_shot
        else _("MTBF is the mean time between failures: higher is better."),
        case.details["track"][1:]
        and _("The band holds the estimate's %(level)s two-sided bounds (%(method)s).") % _bounds(case),
        case.details["track"]
        and case.plan
        and _("An estimate often dips below the plan by chance; the verdict allows for that."),
        any(span["cap"] for span in review.findings["phases"])
        and _("CAP: a pause for fixes, after which the estimate starts afresh."),
    ]
    return [
        Banner(kicker, verdict.text, judgement.sentence, verdict.tone),
        Tiles(titled(_("Key figures"), case), _tiles(case)),
        Chart(
            named("plan-against-actual", case),
            titled(_("Plan against actual") if case.plan else _("The estimate against the target"), case),
            plan_against_actual(requirement, case.plan, judgement, review.findings),
            " ".join(each for each in note if isinstance(each, str)),
        ),
    ]


def _bounds(case: Case) -> dict[str, str]:
    level = figures.percent(case.requirement.confidence)
    return {"level": level, "method": phrase("bounds", shown=case.shown)}


def _tiles(case: Case) -> list[Tile]:
    requirement, shown, result = case.requirement, case.shown, case.result
    write = Measures(requirement.system)
    said = {
        **_bounds(case),
        "measure": requirement.system.measure,
        "now": write.amount(case.assessment.test_time).text,
        "run": write.amount(shown["length"]).text,
        "failures": f"{shown['failures']:,}",
        "end": write.amount(case.forecast.get("end")).text,
        "planned": write.amount(result["planned_end"]).text,
        "allowed": result["allowed_failures"],
    }
    fixed_length = result["rule"] == "operational_test"
    required = _("The estimate must reach it when testing ends.")
    if requirement.criterion == Criterion.LOWER_BOUND:
        required = _("The lower bound must reach it when testing ends.")
    if fixed_length and result["allowed_failures"] is None:
        required = _("The fixed-length test is too short to show it, even with no failure.")
    elif fixed_length:
        required = _("Failures allowed in the fixed-length test that must show it: %(allowed)s.")
    elif result["rule"] == "demonstration":
        required = _("With fewer than three failures, it must be shown with %(level)s confidence.")
    planned = _("There is no baselined plan.")
    if case.plan and fixed_length:
        planned = _("A fixed-length test is judged by its failures, not against the plan.")
    elif case.plan:
        planned = _("Where the plan stands at %(now)s, of %(planned)s in development.")
    demonstrated = ngettext(
        "Shown by the test: %(failures)s failure in %(run)s.",
        "Shown by the test: %(failures)s failures in %(run)s.",
        shown["failures"],
    )
    if case.estimates["current"]["start"]:
        demonstrated = ngettext(
            "Shown by the test: %(failures)s failure in the latest period of %(run)s.",
            "Shown by the test: %(failures)s failures in the latest period of %(run)s.",
            shown["failures"],
        )
    if shown["method"] not in ("constant_rate", "binomial"):
        demonstrated = _("The level now, by a growth curve through %(failures)s failures in %(run)s.")
    if requirement.cumulative and not case.estimates["current"]["operational"]:
        demonstrated += " " + _("It is the stage's average (cumulative), as a Duane plan's goals are.")
    if shown["mtbf"] is None:
        demonstrated = _("No failure in %(run)s, so there is only a bound.")
    bound = _("At least this, with %(level)s confidence (one-sided, %(method)s).")
    if not shown["length"]:
        demonstrated, bound = _("Nothing has been tested yet."), _("It needs testing.")
        if case.assessment.test_time:
            demonstrated = _("A new period has begun, and nothing has been run in it yet.")
    projected = _("Expected once the delayed fixes are in (Crow Extended). Not yet shown.")
    if not case.projection.get("projected_mtbf"):
        projected = _("None: too few failure modes with a delayed fix to project from.")
        if case.projection.get("bd_modes", 0) > 1:
            projected = _("None: the model gives no projection from these failures.")
        if case.estimates["current"]["operational"]:
            projected = _("None: only developmental testing is projected from.")
    chance, odds = cells.chance(case.forecast.get("chance")), _("At %(end)s, by simulation.")
    if case.forecast and case.forecast["end"] <= case.assessment.test_time:
        odds = _("The planned testing has been run.")
    if case.judgement.verdict == "met":
        chance, odds = Cell(_("Met")), _("The test has shown it.")
    elif not case.forecast:
        odds = _("It needs phases, and test time or a plan.")
    elif result["best_chance"]:
        odds += " " + _("%(best)s at best if extended.")
        said["best"] = figures.chance(result["best_chance"])
    elif case.forecast["basis"] == "plan" and case.forecast["end"] > case.assessment.test_time:
        odds = _("At %(end)s, by simulation, if fixes go on working as planned.")
    if fixed_length and case.forecast and case.judgement.verdict != "met":
        odds = _("Of passing the fixed-length test that ends at %(end)s.")
    return [
        Tile(label % said, figure, note % said)
        for label, figure, note in [
            (_("Target %(measure)s"), write.target(requirement), required),
            (_("Demonstrated"), write.level(shown["mtbf"], requirement), demonstrated),
            (_("Projected"), write.level(case.projection.get("projected_mtbf"), requirement), projected),
            (_("Planned for now"), write.level(result["planned_mtbf"]), planned),
            (_("Lower bound"), write.level(shown["at_least"], requirement), bound),
            (_("Chance of meeting the target"), chance, odds),
        ]
    ]


def operational_chance(case: Case) -> list[str]:
    chance = case.forecast.get("operational_chance")
    if chance is None or case.result["rule"] == "operational_test":
        return []
    message = _("On the evidence so far, the chance of passing the operational test is %(chance)s.")
    return [message % {"chance": figures.chance(chance)}]


def _recounted(case: Case) -> list[str]:
    """Growth by recounting, or a lowered target, belongs on page one."""
    split, write = case.split, Measures(case.requirement.system)
    if split is None or case.review.changes is None:
        return []
    said = {"number": case.review.changes.previous["number"], "level": write.level(split.unrescored).text}
    found = []
    if (split.present or math.inf) > (split.unrescored or math.inf) * (1 + 1e-9):
        found.append(
            _("Rescoring since report %(number)d has raised the demonstrated figure, from %(level)s.")
        )
    if (otherwise := case.unrescored_verdict) and otherwise != case.judgement.verdict:
        said["verdict"] = Verdict(otherwise).label
        found.append(
            _("Had nothing been rescored since report %(number)d, the verdict would be %(verdict)s.")
        )
    then = case.review.changes.figures[case.requirement.pk]["target_mtbf"]
    if case.requirement.target_mtbf < then:
        said["target"] = write.level(then, case.requirement).text
        found.append(_("The target has been lowered since report %(number)d, from %(target)s."))
    return [each % said for each in found]


def _cautions(case: Case) -> list[str]:
    found = []
    if case.unlikely:
        found.append(
            _("On track means only that no shortfall is proven. The test will probably miss the target.")
        )
    if case.rebaselined_since:
        found.append(_("The plan was replaced after the cut-off, which restarted the shortfall alarm."))
    if left_out := case.review.inputs.undated_left_out:
        message = _("Records with no date that were entered after the cut-off are left out: %(count)s.")
        found.append(message % {"count": f"{left_out:,}"})
    found += case.cautions
    if unscored := case.details["unscored"]:
        message = ngettext(
            "%(count)s failure is not yet scored as relevant or not, and counts meanwhile.",
            "%(count)s failures are not yet scored as relevant or not, and count meanwhile.",
            unscored,
        )
        found.append(message % {"count": f"{unscored:,}"})
    return found


def _decision(case: Case) -> str:
    write, result = Measures(case.requirement.system), case.result
    asked = {
        "redesign": _(
            "Direct a change of design or plan, or a review of the requirement: more testing alone is "
            "unlikely to show %(target)s. The alternatives are set out in this report."
        ),
        "extend": _(
            "Approve testing to at least %(required)s to show %(target)s, or choose another of the "
            "alternatives that this report sets out with their chances."
        ),
        "behind": _(
            "Note the shortfall against the plan for %(target)s, and direct recovery before it uses up the "
            "plan's margin. The alternatives are set out in this report."
        ),
        "no_plan": _("Direct that a growth plan for %(target)s be baselined, to judge the test against."),
        "not_started": _("Note that testing has not begun."),
        "on_track": _("Note the progress, and let the test go on as planned."),
        "met": _("Accept that the testing reported here meets the target of %(target)s."),
    }[case.judgement.verdict]
    if case.unlikely:
        asked = _(
            "Let the test go on, and consider now what to do should it end short of %(target)s. "
            "The alternatives are set out in this report."
        )
    target = case.requirement.target + (f" ({case.requirement})" if case.review.cases[1:] else "")
    return asked % {
        "target": target,
        "required": write.amount(result["required_end"], figures.rounded_up).text,
    }


def requirements(review: Review) -> list[Block]:
    write = Measures(review.system)
    columns = [
        Column(_("Requirement"), "prose"),
        Column(_("Lowest severity"), "whole"),
        Column(_("Verdict"), "whole"),
        *map(Column, [_("Target"), _("Demonstrated"), _("Lower bound"), _("Confidence"), _("Chance")]),
    ]
    rows = [
        [
            Cell(case.requirement.name),
            Cell(cells.severity(case.requirement.lowest_severity)),
            cells.verdict(case.judgement.verdict),
            write.target(case.requirement),
            write.level(case.shown["mtbf"], case.requirement),
            write.level(case.shown["at_least"], case.requirement),
            Cell(figures.percent(case.requirement.confidence), case.requirement.confidence),
            NOTHING if case.judgement.verdict == "met" else cells.chance(case.forecast.get("chance")),
        ]
        for case in review.cases
    ]
    methods = ", ".join(dict.fromkeys(_bounds(case)["method"] for case in review.cases))
    note = _(
        "Each counts failures of its lowest severity and above. Lower bounds are one-sided (%(methods)s). "
        "The chance is that of meeting the target at the planned end."
    )
    blocks: list[Block] = [
        Table(_("Where each requirement stands"), columns, rows, note % {"methods": methods})
    ]
    for case in review.cases:
        first, found = case is review.cases[0], [*_recounted(case), *_cautions(case)]
        if first and not found[CAUTIONS_ON_PAGE_ONE:]:
            continue  # page one has said it all
        blocks += [Paragraph(case.requirement.name, "subheading"), *([] if first else _standing(case))]
        blocks += [Paragraph(caution, "caution") for caution in found]
    return blocks
