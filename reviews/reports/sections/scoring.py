"""What is counted and what is not, and how that and the test have moved the figures since the last report."""

from itertools import groupby

from django.utils.translation import gettext as _

from fracas.choices import Score

from .. import cells
from ..cells import NOTHING, Measures
from ..changes import Changes, Split
from ..document import FIRST_ROWS, Block, Cell, Column, Paragraph, Table
from ..inputs import Row
from ..review import Case, Review
from .common import explained, for_each, titled


def scoring(review: Review) -> list[Block]:
    failures, write = review.tables["failures"][::-1], Measures(review.system)
    if not failures:
        return [Paragraph(_("No failure has been reported, so there is none to score."))]
    unscored = [row for row in failures if row["score"] == Score.UNSCORED and not row["voided"]]
    excluded = [row for row in failures if row["score"] == Score.NOT_RELEVANT or row["voided"]]
    rescorings = sorted(review.tables["rescorings"], key=lambda row: row["at"], reverse=True)
    counts = {
        _("Reported"): len(failures),
        _("Scored relevant"): len(failures) - len(unscored) - len(excluded),
        _("Not yet scored"): len(unscored),
        _("Scored not relevant"): sum(not row["voided"] for row in excluded),
        _("Voided"): sum(row["voided"] for row in excluded),
        _("Ever rescored"): len({row["failure"] for row in rescorings}),
    }
    tallied = [list(map(cells.count, counts.values()))]
    note = f"{explained('score')} {_('A voided report was entered by mistake.')}"
    blocks: list[Block] = [Table(_("Failures by score"), list(map(Column, counts)), tallied, note)]
    blocks += [said for case in review.cases if (said := _backlog(case, write))]
    which = [Column(_("Failure"), "whole"), Column(_("Date"), "whole")]
    happened = Column(_("What happened"), "prose")

    def listed(row: Row, *more: Cell) -> list[Cell]:
        return [Cell(f"F-{row['id']}"), write.day(row["occurred_at"]), Cell(row["description"]), *more]

    if unscored:
        message = _("Not yet scored, and counted towards every requirement meanwhile: %(failures)s.")
        blocks.append(Paragraph(message % {"failures": _runs(sorted(row["id"] for row in unscored))}))
        # In print, the list of all failures describes them.
        blocks.append(
            Table(_("Unscored failures"), [*which, happened], list(map(listed, unscored)), extra=True)
        )
    if excluded:
        voided = {row["failure"]: row["reason"] for row in review.tables["voidings"]}
        rows = [
            listed(
                row, _score(row), cells.text(voided.get(row["id"]) if row["voided"] else row["score_reason"])
            )
            for row in excluded
        ]
        columns = [*which, happened, Column(_("Left out as"), "whole"), Column(_("Why"), "prose")]
        blocks.append(Table(_("Excluded failures"), columns, rows))
    if rescorings:
        columns = [
            *(Column(title, "whole") for title in (_("Failure"), _("Rescored on"), _("From"), _("To"))),
            Column(_("By"), "name"),
            Column(_("Why"), "prose"),
        ]
        rows = [
            [
                Cell(f"F-{row['failure']}"),
                write.day(row["at"]),
                *(cells.score(*row[name]) for name in ("was", "became")),
                *(cells.text(row[name]) for name in ("by", "reason")),
            ]
            for row in rescorings
        ]
        blocks.append(Table(_("Rescored failures"), columns, rows))
    return blocks


def _runs(numbers: list[int]) -> str:
    """Such as "F-1 to F-3, F-5"."""
    names = []
    for _gap, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        own = [f"F-{number}" for _place, number in run]
        names += [_("%(first)s to %(last)s") % {"first": own[0], "last": own[-1]}] if own[2:] else own
    if names[FIRST_ROWS:]:
        names[FIRST_ROWS:] = [_("and more, which the workbook lists")]
    return ", ".join(names)


def _score(row: Row) -> Cell:
    return cells.score(row["score"], row["severity"], row["voided"])


def _backlog(case: Case, write: Measures) -> Paragraph | None:
    without = case.details["without_unscored"]
    if not (without and without["mtbf"]):
        return None
    message = _("Were every unscored failure scored out, the estimate would be %(without)s, not %(now)s.")
    said = {"without": write.level(without["mtbf"]).text, "now": write.level(case.shown["mtbf"]).text}
    return Paragraph(message % said, label=f"{case.requirement}." if case.review.cases[1:] else "")


def since(review: Review) -> list[Block]:
    changes = review.changes
    if changes is None:
        return [Paragraph(_("No report has been issued for this cut-off or an earlier one to compare with."))]
    message = _(
        "The last report is number %(number)d, with a cut-off of %(date)s. Failures reported since: %(new)s, "
        "of which scored out or voided: %(out)s. Earlier failures scored differently: %(rescored)s."
    )
    counts = {
        "new": changes.new,
        "out": changes.new_left_out,
        "rescored": changes.rescored + changes.withdrawn,
    }
    said = {name: f"{len(rows):,}" for name, rows in counts.items()}
    said |= {"number": changes.previous["number"], "date": changes.previous["cut_off"]}
    blocks = [Paragraph(message % said), *for_each(review, lambda case: _compared(case, changes))]
    standing = {case.requirement.pk for case in review.cases}
    for dropped in (each["name"] for pk, each in changes.figures.items() if pk not in standing):
        blocks.append(Paragraph(_("%(name)s is no longer a requirement.") % {"name": dropped}, "caution"))
    rows = [
        [Cell(f"F-{was['id']}"), _score(was), _score(now), Cell(now["description"])]
        for was, now in changes.rescored
    ]
    rows += [
        [Cell(f"F-{was['id']}"), _score(was), Cell(_("Withdrawn")), NOTHING] for was in changes.withdrawn
    ]
    if rows:
        columns = [Column(title, "whole") for title in (_("Failure"), _("Then"), _("Now"))]
        note = _("A withdrawn failure was redated to after this cut-off, or its import was undone.")
        columns.append(Column(_("What happened"), "prose"))
        blocks.append(
            Table(_("Earlier failures scored differently"), columns, rows, note * bool(changes.withdrawn))
        )
    return blocks


def _compared(case: Case, changes: Changes) -> list[Block]:
    if case.split is None:
        return [Paragraph(_("This requirement is new since the last report."))]
    write, then, now = Measures(case.requirement.system), changes.figures[case.requirement.pk], case.summary()
    items = [
        (_("Verdict"), "verdict", cells.verdict),
        (_("Target"), "target_mtbf", write.level),
        (_("Lowest severity counted"), "lowest_severity", lambda value: Cell(cells.severity(value))),
        (_("Plan"), "plan", cells.text),
        (write.time, "test_time", write.amount),
        (_("Failures counted"), "failures", cells.count),
        (_("Demonstrated"), "demonstrated_mtbf", write.level),
        (_("Projected"), "projected_mtbf", write.level),
        (_("Chance of meeting the target"), "chance", cells.chance),
    ]
    last = _("Report %(number)d") % {"number": changes.previous["number"]}
    columns = [Column(_("Item"), "prose"), Column(last), Column(_("This report"))]
    rows = [[Cell(label), cell(then[name]), cell(now[name])] for label, name, cell in items]  # type: ignore[operator]
    blocks: list[Block] = [
        Table(titled(_("Then and now"), case), columns, rows),
        _split(case, case.split, write),
    ]
    for message, level in [
        (_("Had nothing been rescored, the demonstrated figure would be %(level)s."), case.split.unrescored),
        (
            _("Had no new failure been scored out or voided, the demonstrated figure would be %(level)s."),
            case.split.all_new_counted,
        ),
    ]:
        if level and write.level(level).text != write.level(case.split.present).text:
            blocks.append(Paragraph(message % {"level": write.level(level).text}, "caution"))
    return blocks


def _split(case: Case, split: Split, write: Measures) -> Table:
    steps = [  # each with whether it is shown even where it changed nothing
        (_("This version's methods"), split.recomputed, False),
        (_("Rescoring of earlier failures"), split.rescored, True),
        (_("Late entries, and corrections to meters, dates, modes or phases"), split.corrected, False),
        (_("New trials") if write.system.one_shot else _("New test time"), split.run_on, True),
        (_("New failures"), split.present, True),
    ]
    rows = [[Cell(_("As last reported")), Cell(""), write.level(split.reported)]]
    before, known = split.reported, split.reported
    for label, level, always in steps:
        change = write.change(known, level)
        if always or change.value or (before is None) != (level is None):
            rows.append([Cell(label), change, write.level(level)])
        before, known = level, level or known
    rows.append([Cell(_("In all")), write.change(split.reported, split.present), write.level(split.present)])
    note = [
        _("Each cause is let in after those above it. New testing is first taken as if nothing had failed."),
        split.new_period and _("A new period has begun, so the estimate has started afresh."),
        None in (split.reported, split.rescored, split.corrected, split.run_on, split.present)
        and _("With no failure there is no estimate: the next row's change covers that step too."),
    ]
    title = _("What moved the demonstrated %(measure)s") % {"measure": write.system.measure}
    columns = [Column(_("Cause"), "prose"), Column(_("Change")), Column(_("Level after it"))]
    return Table(titled(title, case), columns, rows, " ".join(each for each in note if each), total=True)
