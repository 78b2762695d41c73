"""How much has been tested and what failed, and the estimates that follow."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _

from fracas import figures
from fracas.choices import PhaseKind, Severity

from .. import cells
from ..cells import NOTHING, Measures, phrase
from ..document import Block, Cell, Column, Paragraph, Table
from ..review import Case, Review
from .common import facts, for_each, titled

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def exposure(review: Review) -> list[Block]:
    record, write = review.record, Measures(review.system)
    reported = record.reported
    if not record.now and not reported.numbers.size:
        return [Paragraph(_("Nothing had been tested by the cut-off."))]
    severities = Severity.values[::-1]
    kinds = [
        *(reported.relevant & ~reported.unscored & (reported.severities == each) for each in severities),
        reported.unscored,
        reported.relevant,
        ~reported.relevant,
    ]
    counts = [*map(cells.severity, severities), _("Unscored"), _("Total"), _("Not relevant")]
    columns = [Column(write.time), *map(Column, counts)]

    def tallied(time: float, own: Any) -> list[Cell]:
        return [write.amount(time), *(cells.count(int((kind & own).sum())) for kind in kinds)]

    everything = tallied(record.now, True)
    starts, phases = [0.0, *record.ends], []
    for number, phase in enumerate(record.phases):
        run = ([*record.ends, record.now][number] - starts[number]) if number < len(starts) else 0.0
        state = _("Ended") if phase.ended_at else _("Open") if number < len(starts) else _("To come")
        training = f" ({PhaseKind.TRAINING.label})" if phase.kind == PhaseKind.TRAINING else ""
        phases.append([Cell(phase.name + training), Cell(state), *tallied(run, reported.phases == number)])
    outside = reported.phases >= len(record.phases)
    if len(record.ends) == len(record.phases) and (record.now > starts[-1] or outside.any()):
        phases.append([Cell(_("In no phase")), NOTHING, *tallied(record.now - starts[-1], outside)])
    units = []
    for unit in record.units:
        log = record.logs[unit.pk]
        dated = log.test_times.any() and not record.undated
        last = write.day((EPOCH + timedelta(seconds=float(log.moments[-1]))).isoformat() if dated else None)
        units.append(
            [Cell(unit.serial), last, *tallied(float(log.test_times.max()), reported.units == unit.pk)]
        )
    note = _("The total holds relevant and unscored failures. Voided reports are in no column.")
    return [
        Paragraph(phrase("clock", findings=review.findings)),
        Table(
            _("Failures by phase and severity"),
            [Column(_("Phase"), "prose"), Column(_("State"), "whole"), *columns],
            [*phases, [Cell(_("All")), Cell(""), *everything]],
            note,
            total=True,
        ),
        Table(
            _("Failures by %(unit)s and severity") % {"unit": write.unit.lower()},
            [Column(write.unit, "prose"), Column(_("Last record"), "whole"), *columns],
            [*units, [Cell(_("All")), Cell(""), *everything]],
            total=True,
        ),
    ]


def fits(review: Review) -> list[Block]:
    if not review.record.now:
        return [Paragraph(_("There is nothing to estimate from yet."))]
    intro = _(
        "A period is the testing between two corrective action periods (CAPs): one configuration. "
        "The demonstrated figure comes from the latest period alone."
    )
    return [Paragraph(intro), *for_each(review, _fit)]


def _fit(case: Case) -> list[Block]:
    write = Measures(case.requirement.system)
    blocks: list[Block] = [_periods(case, write), *_tests(case, write), *_projection(case, write)]
    if case.result["cusum_limit"]:
        message = _(
            "A running sum rises with each failure and falls with each that the plan expects. It stands at "
            "%(sum).2f; the alarm starts above %(limit).2f and lasts until the sum is back at zero."
        ) % {"sum": case.result["cusum"], "limit": case.result["cusum_limit"]}
        if (first := case.result["shortfall_at"]) is not None:
            message += " " + _("It first started at %(at)s.") % {"at": write.amount(first).text}
        blocks.append(Paragraph(message, label=_("Shortfall alarm.")))
    track = [
        [write.amount(point["time"]), *(write.level(point[name]) for name in ("mtbf", "lower", "upper"))]
        for point in case.details["track"]
    ]
    level = figures.percent(case.requirement.confidence)
    columns = list(map(Column, [write.time, _("Estimate"), _("Lower bound"), _("Upper bound")]))
    note = _("Bounds are two-sided at %(level)s, by the period's own method.") % {"level": level}
    return [*blocks, Table(titled(_("The estimate along the test"), case), columns, track, note, extra=True)]


def _periods(case: Case, write: Measures) -> Table:
    level = {"level": figures.percent(case.requirement.confidence)}
    columns = [
        *map(Column, [_("From"), _("To"), _("Failures")]),
        Column(_("Method; bounds"), "prose"),
        Column(_("Demonstrated")),
        Column(_("At least, %(level)s one-sided") % level),
        Column(_("Lower, %(level)s two-sided") % level),
        Column(_("Upper, %(level)s two-sided") % level),
    ]
    rows = []
    for period in case.estimates["periods"]:
        shown = period["demonstrated"]
        method = f"{phrase('method', method=shown['method'])}; {phrase('bounds', shown=shown)}"
        certain = write.system.one_shot and shown["length"] and shown["upper"] is None
        rows.append(
            [
                write.amount(period["start"]),
                write.amount(period["end"]),
                cells.count(shown["failures"]),
                Cell(f"{method} ({_('not developmental')})" if period["operational"] else method),
                write.level(shown["mtbf"], case.requirement),
                write.level(shown["at_least"], case.requirement),
                write.level(shown["lower"]),
                Cell("1", 1) if certain else write.level(shown["upper"]),
            ]
        )
    return Table(titled(_("Estimates by period"), case), columns, rows)


def _tests(case: Case, write: Measures) -> list[Block]:
    if test := case.counted_fit:
        message = _(
            "The chi-squared statistic is %(statistic).2f on %(freedom)d degrees of freedom, against a "
            "critical value of %(critical).2f at 10%% significance."
        ) % {"statistic": test.statistic, "freedom": test.degrees_of_freedom, "critical": test.critical}
        if test.rejected:
            return [Paragraph(message, "caution", _("The curve's fit is rejected."))]
        return [Paragraph(message, label=_("The curve's fit is not rejected."))]
    if not case.estimates["fits"]:
        untested = _("The latest period has too few failures for a test of fit.")
        if case.shown["method"] in ("binomial", "constant_rate") and case.shown["failures"] >= 3:
            untested = _("No curve is fitted in the latest period, so there is no test of fit.")
        return [Paragraph(untested)]
    fit, level = case.estimates["fits"][0], figures.percent(case.requirement.confidence)
    tests, (least, most) = fit["tests"], fit["beta_bounds"]
    trends = {"improving": _("Improving"), "worsening": _("Worsening"), "none": _("No clear trend")}
    critical = {"critical": tests["cvm_critical"]}
    rows = [
        (
            _("Shape, β"),
            cells.number(fit["beta"], 4),
            _("%(least).2f to %(most).2f (%(level)s two-sided, chi-squared). Below 1 means growth.")
            % {"least": least, "most": most, "level": level},
        ),
        (_("Growth rate, 1 − β"), cells.number(fit["growth_rate"], 4), ""),
        (_("MTBF at the end of the curve"), write.level(fit["mtbf"]), ""),
        (
            _("Cramér-von Mises test of fit"),
            cells.number(tests["cvm"], 3),
            (
                _("Rejected: above the critical value of %(critical).3f.")
                if tests["fit_rejected"]
                else _("Not rejected: the critical value is %(critical).3f.")
            )
            % critical,
        ),
        (_("Laplace test of trend"), cells.number(tests["laplace"], 2), f"{trends[tests['trend']]}."),
    ]
    note = _("Maximum likelihood, ended at the cut-off. Both tests are at 10% significance.")
    if case.shown["method"] != "crow_amsaa":
        note += " " + _("The demonstrated figure is by the method above; this curve is a check on it.")
    return [
        Table(
            titled(_("Crow-AMSAA in the latest period"), case),
            [Column(_("Item"), "name"), Column(_("Value")), Column(_("Reading"), "prose")],
            [[Cell(name), value, Cell(reading)] for name, value, reading in rows],
            note,
        )
    ]


def _projection(case: Case, write: Measures) -> list[Block]:
    found, requirement = case.projection, case.requirement
    if not found.get("bd_modes"):
        return []
    rows = [
        (_("The model's own starting estimate"), write.level(found["demonstrated_mtbf"], requirement)),
        (_("Projected, with the delayed fixes in"), write.level(found["projected_mtbf"], requirement)),
        (_("Growth potential"), write.level(found["growth_potential_mtbf"], requirement)),
        (_("Modes with a delayed fix (BD)"), cells.count(found["bd_modes"])),
        (_("Their mean assumed effectiveness"), cells.number(found["mean_effectiveness"], 2)),
        (_("Share of failures that get a fix"), cells.number(found["management_strategy"], 2)),
    ]
    note = _("The growth potential is the most that fixing can reach, were every BD mode found and fixed.")
    withheld = f"{_(found['withheld'])} " if found["withheld"] else ""
    return [facts(titled(_("Projection, by Crow Extended"), case), rows, withheld + note)]
