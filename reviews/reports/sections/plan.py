"""The plan with its assumptions and risks, and the operational test that it leads to."""

from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fracas import figures
from fracas.choices import PhaseKind, Strategy
from fracas.fields import LifeField
from planning import curves
from planning.methods.risk import Limits
from planning.models import Plan

from .. import cells
from ..cells import Measures, phrase
from ..document import Block, Cell, Chart, Column, Paragraph, Table
from ..review import Case, Review
from .common import explained, facts, for_each, named, titled
from .standing import operational_chance


def plans(review: Review) -> list[Block]:
    drawn: list[object] = []  # requirements often share one calendar

    def of(case: Case) -> list[Block]:
        if case.plan is None:
            return [Paragraph(_("No plan has been baselined, so there is none to compare the test with."))]
        blocks, picture = _plan(case, case.plan), case.picture
        if picture["stages_chart"]:
            title = titled(picture["stages_chart"]["description"], case)
            blocks.append(Chart(named("stages", case), title, picture["stages_chart"]))
        if (schedule := picture["schedule_chart"]) and schedule not in drawn:
            drawn.append(schedule)
            slip = "" if picture["slip"] is None else f"{phrase('slip', slip=picture['slip'])}."
            blocks.append(Chart(named("schedule", case), titled(_("Schedule"), case), schedule, slip))
        return blocks

    return for_each(review, of)


def _plan(case: Case, plan: Plan) -> list[Block]:
    write, growth = Measures(plan.system), plan.growth
    said = {
        "plan": plan,
        "model": plan.get_model_display(),
        "who": plan.baselined_by,
        "date": plan.baselined_at and write.day(plan.baselined_at.isoformat()).text,
        "initial": write.level(growth.initial_mtbf).text,
        "goal": write.level(growth.goal_mtbf).text,
        "at": write.amount(growth.goal_time).text,
        "failures": f"{case.picture['expected_failures']:,.1f}",
        "potential": write.level(growth.growth_potential).text,
        "measure": write.name,
        "earlier": len(case.baselines) - 1,
    }
    story = [
        _("%(plan)s (%(model)s) was baselined by %(who)s on %(date)s."),
        case.baselines[1:] and _("Baselines that came before it: %(earlier)d."),
        _("%(measure)s is to grow from %(initial)s to a goal of %(goal)s by %(at)s of testing."),
        _("It expects %(failures)s failures in all of development."),
        growth.growth_potential
        and _("Its growth potential, the most that its assumptions allow, is %(potential)s."),
    ]
    blocks: list[Block] = [
        Paragraph(" ".join(each % said for each in story if each)),
        *(Paragraph(each, "caution") for each in case.picture["cautions"] if each not in case.cautions),
        _steps(case, write),
        facts(titled(_("Assumptions"), case), _assumptions(plan, write), _meanings(plan)),
    ]
    return [*blocks, _risks(case)] if case.picture["risks"] else blocks


def _assumptions(plan: Plan, write: Measures) -> list[tuple[str, Cell]]:
    unused = () if plan.operational_test else ("acceptance", "degradation")
    labels = {  # those that a form's own label would not make clear here
        "predecessor_mtbf": _("predecessor's MTBF"),
        "acceptance": _("chance of passing the operational test at the goal, as aimed for"),
        **({"per_month": _("trials a month")} if write.system.one_shot else {}),
    }
    rows = []
    for name in (*curves.INPUTS[plan.model], "per_month"):
        field: Any = Plan._meta.get_field(name)
        if (value := getattr(plan, name)) is not None and name not in unused:
            typed = Cell(figures.exact(value), value)
            shown = write.amount(value, figures.exact) if isinstance(field, LifeField) else typed
            rows.append((capfirst(labels.get(name) or str(field.verbose_name)), shown))
    return rows


def _meanings(plan: Plan) -> str:
    degradation = _("Degradation: the share of the time between failures lost in operational conditions.")
    said = [plan.has_modes and explained("ms", "fef"), plan.operational_test and degradation]
    return " ".join(each for each in said if isinstance(each, str))


def _steps(case: Case, write: Measures) -> Table:
    dated = case.picture["schedule_chart"] is not None
    columns = [
        Column(_("Phase"), "prose"),
        Column(_("Kind"), "whole"),
        Column(_("Length")),
        Column(_("Ends at")),
        Column(_("Planned %(measure)s") % {"measure": write.system.measure}),
        Column(_("CAP lag")),
        *[Column(_("Ends on"))] * dated,
    ]
    rows = []
    for row in case.picture["rows"]:
        phase = row["phase"]
        kind = Strategy(phase.strategy) if phase.kind == PhaseKind.DEVELOPMENTAL else PhaseKind(phase.kind)
        rows.append(
            [
                Cell(phase.name),
                Cell(str(kind.label)),
                write.amount(phase.length),
                write.amount(row["end"]),
                write.level(row["level"]) if row["level"] else Cell(_("rises, as charted")),
                write.amount(row["lag"]) if phase.cap else Cell(_("no CAP")),
                *([Cell(row["dates"][1].isoformat())] if dated else []),
            ]
        )
    terms = ["strategy", "cap", *["lag"] * any(row["lag"] for row in case.picture["rows"])]
    return Table(titled(_("Planned steps"), case), columns, rows, explained(*terms))


def _risks(case: Case) -> Table:
    levels = {
        "low": Cell(_("Low"), tone="success"),
        "medium": Cell(_("Medium"), tone="warning"),
        "high": Cell(_("High"), tone="error"),
    }
    columns = [
        Column(_("Item"), "prose"),
        Column(_("Value")),
        Column(_("Risk"), "whole"),
        Column(_("Low when"), "whole"),
        Column(_("High when"), "whole"),
    ]
    rows = [
        [
            Cell(str(label)),
            cells.number(risk.value, 3 if risk.value % 1 else 0),
            levels[risk.level],
            *_limits(risk.limits),
        ]
        for label, risk in case.picture["risks"]
    ]
    note = _("A risk between low and high is medium.")
    if case.requirement.system.one_shot:
        note += " " + _("The two ratios are of the mean trials between failures, 1 ÷ (1 − reliability).")
    return Table(titled(_("Risks of the plan"), case), columns, rows, note)


def _limits(limits: Limits) -> list[Cell]:
    below, above = _("below %s"), _("above %s")
    if limits.high > limits.medium:
        low, high = _("%s or less") if limits.low_at_medium else below, above
    else:
        low, high = _("%s or more") if limits.low_at_medium else above, below
    return [Cell(low % figures.exact(limits.medium)), Cell(high % figures.exact(limits.high))]


def operational_tests(review: Review) -> list[Block]:
    return for_each(review, _operational_test)


def _operational_test(case: Case) -> list[Block]:
    plan, write = case.plan, Measures(case.requirement.system)
    test = plan and plan.operating_characteristic
    if not (plan and test):
        return [
            Paragraph(
                " ".join([_("No baselined plan sets out an operational test."), *operational_chance(case)])
            )
        ]
    message = _(
        "To show %(target)s with %(level)s confidence in %(length)s, the failures allowed are %(allowed)d. "
        "The plan assumes that operational conditions cost %(lost)s of the time between failures."
    )
    said = {
        "target": write.level(plan.curve["target_mtbf"]).text,
        "level": figures.percent(plan.curve["confidence"]),
        "length": write.amount(test.length, figures.exact).text,
        "allowed": test.allowed,
        "lost": figures.percent(plan.degradation),
    }
    levels = {
        _("The target"): plan.curve["target_mtbf"],
        _("The plan's goal"): plan.growth.goal_mtbf,
        _("Demonstrated so far"): None if case.estimates["current"]["operational"] else case.shown["mtbf"],
        _("Projected"): case.projection.get("projected_mtbf"),
    }
    columns = [
        Column(_("If the true level were"), "prose"),
        *map(Column, [write.name, _("Chance, with degradation"), _("With none")]),
    ]
    rows = [
        [
            Cell(name),
            write.level(level),
            *(cells.chance(float(test.passing(level, degraded=lost))) for lost in (True, False)),
        ]
        for name, level in levels.items()
        if level
    ]
    note = _("The chance of passing, by the true level in development. It is exact for a constant rate.")
    return [
        Paragraph(" ".join([message % said, *operational_chance(case)])),
        Chart(
            named("operating-characteristic", case),
            titled(_("Operating characteristic"), case),
            case.picture["oc_chart"],
            note,
        ),
        Table(titled(_("Chance of passing"), case), columns, rows),
    ]
