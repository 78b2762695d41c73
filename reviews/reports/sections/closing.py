"""The manager's remarks, the methods, and the data."""

from collections import Counter

from django.utils.translation import gettext as _

from fracas import figures
from fracas.choices import Charge
from planning.methods.outlook import RUNS

from .. import cells
from ..cells import NOTHING, Measures
from ..document import Block, Cell, Column, Paragraph, Table, rows_printed
from ..review import Review


def remarks(review: Review) -> list[Block]:
    written = review.inputs.remarks.strip()
    return [Paragraph(written, "quote") if written else Paragraph(_("None were made."))]


def methods(review: Review) -> list[Block]:
    one_shot = review.system.one_shot
    used = {period["demonstrated"]["method"] for case in review.cases for period in case.estimates["periods"]}
    estimates = {
        "crow_amsaa": _(
            "Where fixes go in during the test, it is the end of the Crow-AMSAA power law, fitted by maximum "
            "likelihood, with Crow's bounds."
        ),
        "crow_extended": _(
            "Where some fixes go in and others wait, it is the Crow Extended estimate, with Crow's bounds."
        ),
        "constant_rate": _(
            "Where the design stays the same, or no curve can be fitted, it is test time divided by "
            "failures, with chi-squared bounds."
        ),
        "crow_discrete": _(
            "Where fixes go in between trials, it is the end of the discrete Crow-AMSAA curve, with "
            "approximate bounds by likelihood ratio."
        ),
        "binomial": _(
            "Where the design stays the same, or no curve can be fitted, it is successes divided by trials, "
            "with exact binomial (Clopper-Pearson) bounds."
        ),
    }
    cumulative = _(
        "Under a Duane plan it is the cumulative MTBF: the stage's test time divided by its failures, with "
        "chi-squared bounds. While the design improves, that lags behind the present MTBF."
    )
    how = [said for name, said in estimates.items() if name in used]
    how += [cumulative] * any(case.requirement.cumulative for case in review.cases)
    clock = _(
        "Test time is the sum over all units, each up to its last meter reading by the cut-off. Time since "
        "the last failure counts."
    )
    parts = {
        _("Counting."): (_("Trials count in order of time, up to the cut-off.") if one_shot else clock)
        + " "
        + _(
            "A failure counts until it is scored out, and a fix never removes the failures that came before "
            "it. Operational testing is never pooled with development."
        ),
        _("The demonstrated figure"): " ".join([_("uses the latest period alone."), *how]),
        _("The projection"): _(
            "is by Crow Extended. It takes from each delayed mode the share that its fix is assumed to "
            "remove, and adds an allowance for modes not yet seen. It is a forecast, which a test must still "
            "show."
        ),
        _("The verdict."): _(
            "Until the last period, failures are set against those that the plan expects by a cumulative sum "
            "(CUSUM), which alarms only at a shortfall that chance does not explain. In the last period, the "
            "question is whether the target can still be met by the planned end. Behind means that the "
            "plan's margin should absorb the shortfall; Extend, that more testing within the limit can mend "
            "it; Redesign, that it is unlikely to. The limit is the baselined end plus %(limit)s."
        )
        % {"limit": figures.percent(review.inputs.extension_limit)},
        _("The chance"): _(
            "of meeting the target is the share of %(runs)s simulated continuations of the test that meet "
            "it. They allow for the uncertainty of the estimate, and are seeded, so the same record gives "
            "the same chance. It is exact where a test has a fixed length."
        )
        % {"runs": f"{RUNS:,}"},
    }
    return [Paragraph(said, label=label) for label, said in parts.items()]


def lists(review: Review, whole: bool) -> list[Block]:
    trials = [_trials(review, whole)] if review.tables["trials"] else []
    if not review.tables["failures"]:
        return [Paragraph(_("No failure had been reported by the cut-off.")), *trials]
    return [_failures(review, whole), *trials]


def _failures(review: Review, whole: bool) -> Table:
    restored, reported, write = review.restored, review.record.reported, Measures(review.system)
    failures, one_shot = review.tables["failures"][::-1], review.system.one_shot
    clocked = zip(reported.times.tolist(), reported.phases.tolist(), strict=True)
    placed = dict(zip(reported.numbers.tolist(), clocked, strict=True))
    phases = dict(enumerate(review.record.phases))
    columns = [
        Column(_("Failure"), "whole"),
        Column(_("Date"), "whole"),
        Column(write.unit, "name"),
        Column(_("Trial"), "whole") if one_shot else Column(_("Meter")),
        Column(write.time),
        Column(_("Score"), "whole"),
        Column(_("Mode"), "whole"),
        Column(_("What happened"), "prose"),
        *(Column(title, "extra") for title in (_("Phase"), _("Subsystem"), _("Charged to"))),
    ]
    rows = []
    for row in failures if whole else failures[: rows_printed(len(failures))]:
        time, phase = placed.get(row["id"], (None, -1))
        meter = write.amount(row["meter"], figures.exact)
        if row["since_meter"] is not None:
            meter = Cell(f"{figures.exact(row['since_meter'])}–{meter.text}", meter.value, meter.unit)
        rows.append(
            [
                Cell(f"F-{row['id']}"),
                write.day(row["occurred_at"]),
                Cell(restored.units[row["unit"]].serial),
                Cell(f"T-{row['trial']}") if one_shot else meter,
                write.amount(time),
                cells.score(row["score"], row["severity"], row["voided"]),
                Cell(f"M-{row['mode']}") if row["mode"] else NOTHING,
                Cell(row["description"]),
                cells.text(phases.get(phase)),
                cells.text(restored.subsystems.get(row["subsystem"])),
                cells.text(row["charged_to"] and Charge(row["charged_to"]).label),
            ]
        )
    note = _("Last reported first. Test time is cumulative, of all units together.")
    if one_shot:
        note = _("Last reported first, each with the number of trials run by then.")
    return Table(_("Failures reported"), columns, rows, note, more=len(failures) - len(rows))


def _trials(review: Review, whole: bool) -> Table:
    write, trials = (
        Measures(review.system),
        [row for row in review.tables["trials"][::-1] if not row["voided"]],
    )
    failed = Counter(row["trial"] for row in review.tables["failures"])
    reported = review.record.reported
    relevant = set(reported.numbers[reported.relevant].tolist())
    counted = Counter(row["trial"] for row in review.tables["failures"] if row["id"] in relevant)
    columns = [
        Column(_("Entry"), "whole"),
        Column(_("Date"), "whole"),
        Column(write.unit, "prose"),
        Column(_("Serial or lot"), "prose"),
        *map(Column, [_("Succeeded"), _("Failed"), _("No test")]),
    ]
    rows = [
        [
            Cell(f"T-{row['id']}"),
            write.day(row["occurred_at"]),
            Cell(review.restored.units[row["unit"]].serial),
            cells.text(row["article"]),
            cells.count(row["count"] - failed[row["id"]]),
            cells.count(counted[row["id"]]),
            cells.count(failed[row["id"]] - counted[row["id"]]),
        ]
        for row in (trials if whole else trials[: rows_printed(len(trials))])
    ]
    note = _("Last logged first. A trial whose failure is voided or not relevant is no test.")
    return Table(_("Trials logged"), columns, rows, note, more=len(trials) - len(rows))
