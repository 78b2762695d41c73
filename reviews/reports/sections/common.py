"""What the sections share."""

from collections.abc import Callable, Iterable

from django.utils.translation import gettext as _

from fracas.templatetags.terms import TERMS

from ..document import Block, Cell, Column, Paragraph, Table
from ..review import Case, Review


def for_each(review: Review, write: Callable[[Case], list[Block]]) -> list[Block]:
    """A section's part for each requirement, under its name where there are several."""
    blocks: list[Block] = []
    for case in review.cases:
        if (own := write(case)) and review.cases[1:]:
            blocks.append(Paragraph(case.requirement.name, "subheading"))
        blocks += own
    return blocks


def run_together(blocks: list[Block]) -> list[Block]:
    """Plain sentences that follow one another, as one paragraph."""
    joined: list[Block] = []
    for block in blocks:
        last = joined[-1] if joined else None
        plain = [
            each.text
            for each in (last, block)
            if isinstance(each, Paragraph) and each == Paragraph(each.text)
        ]
        if len(plain) == 2:
            joined[-1] = Paragraph(" ".join(plain))
        else:
            joined.append(block)
    return joined


def explained(*terms: str) -> str:
    """Terms of art, in the pages' own words, for the note of the table that uses them."""
    return " ".join("{}: {}".format(*TERMS[term]) for term in terms)


def titled(title: str, case: Case) -> str:
    return f"{title}: {case.requirement.name}" if case.review.cases[1:] else title


def named(name: str, case: Case) -> str:
    """A chart's file name."""
    place = case.review.cases.index(case)
    return f"{name}-{place + 1}" if place else name


def facts(title: str, rows: Iterable[tuple[str, Cell]], note: str = "") -> Table:
    columns = [Column(_("Item"), "name"), Column(_("Value"), "prose")]
    return Table(title, columns, [[Cell(label), value] for label, value in rows], note)
