"""Shorthand for making reports, and for reading each form back."""

import io
import json

import docx
import openpyxl
import pypdfium2
from django.utils import timezone

from growth.recompute import recompute
from reviews.models import Report
from reviews.reports import building
from reviews.reports.document import Paragraph, Table, Tiles
from reviews.reports.editions import worked_out
from reviews.reports.inputs import Inputs
from reviews.reports.reading import read


def asked(rig, day=None, **terms):
    cut_off = timezone.localdate(None if day is None else rig.day(day), rig.system.zone)
    return Report(system=rig.system, requested_by=rig.manager, **{"cut_off": cut_off, **terms})


def drafted(rig, day=None, **terms):
    """The edition and its figures, by way of the stored format."""
    recompute(rig.system.pk)
    return worked_out(Inputs.load(read(asked(rig, day, **terms)).dump()))


def summary(rig, day=None, **terms):
    return drafted(rig, day, **terms)[1]["cases"][0]["summary"]


def built(rig, day=None, **terms):
    report = asked(rig, day, **terms)
    building.ask(report)
    building.build_due()
    report.refresh_from_db()
    return report


def issued(rig, day=None, **terms):
    report = built(rig, day, issued_by=rig.manager, **terms)
    assert report.issued_at, report.error
    return report


def frozen(report):
    return json.loads(report.file("figures.json"))["cases"][0]


def table(edition, title):
    """Its rows, as text."""
    found = next(
        each for each in edition.document.blocks() if isinstance(each, Table) and each.title == title
    )
    return [[cell.text for cell in row] for row in found.rows]


def tiles(edition):
    found = next(each for each in edition.document.front if isinstance(each, Tiles))
    return {tile.label: tile.figure.text for tile in found.tiles}


def prose(blocks):
    return " ".join(each.text for each in blocks if isinstance(each, Paragraph))


def squeezed(text):
    return " ".join(text.replace("\u200b", "").split())


def pdf_pages(data):
    return [squeezed(page.get_textpage().get_text_bounded()) for page in pypdfium2.PdfDocument(data)]


def docx_text(data):
    body = docx.Document(io.BytesIO(data)).element.body
    return squeezed(" ".join(paragraph.text for paragraph in body.xpath(".//w:p")))


def sheets(data):
    """Each sheet's rows, by the title that the first sheet gives it."""
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    return {title: list(book[name].values) for name, title, *_ in list(book["Contents"].values)[1:] if name}
