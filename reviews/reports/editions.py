"""Every form of one document, each written when it is first asked for."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from .document import Document
from .inputs import Inputs, as_json
from .restoring import without_database
from .review import Review
from .sections import compose

SUMS = "SHA256SUMS"
TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "json": "application/json",
    "svg": "image/svg+xml",
    "png": "image/png",
    "zip": "application/zip",
}
STYLESHEETS = ("fracas/fracas.css", "reviews/reviews.css", "reviews/reports.css")


class Edition:
    """The writers are imported late: each is large, and most processes need none of them."""

    def __init__(self, document: Document) -> None:
        self.document = document

    @cached_property
    def plain(self) -> dict[str, Any]:
        return self.document.for_reading()

    @cached_property
    def svgs(self) -> dict[str, bytes]:
        from .pictures import svg

        blocks = [*self.plain["front"], *(each for part in self.plain["sections"] for each in part["blocks"])]
        return {block["name"]: svg(block["spec"]) for block in blocks if block["kind"] == "chart"}

    @cached_property
    def pngs(self) -> dict[str, bytes]:
        from .pictures import png

        return {name: png(drawn) for name, drawn in self.svgs.items()}

    def pdf(self) -> bytes:
        from .pdf import pdf

        return pdf(self.plain, self.svgs)

    def docx(self) -> bytes:
        from .word import word

        return word(self.plain, self.pngs)

    def xlsx(self) -> bytes:
        from .workbook import workbook

        return workbook(self.document)

    def html(self) -> bytes:
        """One file that needs no other."""
        context = {
            "document": self.plain,
            "pictures": {name: base64.b64encode(drawn).decode() for name, drawn in self.svgs.items()},
            "styles": "".join(Path(str(finders.find(name))).read_text("utf-8") for name in STYLESHEETS),
        }
        return render_to_string("reviews/reports/alone.html", context).encode()


def worked_out(inputs: Inputs, *, whole: bool = True) -> tuple[Edition, dict[str, Any]]:
    """The report's document and its figures."""
    with without_database():
        review = Review(inputs)
        return Edition(compose(review, whole=whole)), review.figures()


def all_files(inputs: Inputs, progress: Callable[[int, str], None] = lambda *_: None) -> dict[str, bytes]:
    """Everything that is frozen when a report is issued."""
    progress(15, _("Working out the figures"))
    frozen = inputs.dump()
    edition, figures = worked_out(Inputs.load(frozen))  # from the very bytes that are kept
    files = {"inputs.json": frozen, "figures.json": as_json(figures), "document.json": as_json(edition.plain)}
    progress(35, _("Drawing the charts"))
    for ending, drawn in (("svg", edition.svgs), ("png", edition.pngs)):
        files |= {f"charts/{name}.{ending}": data for name, data in drawn.items()}
    for share, step, form in [
        (55, _("Typesetting the PDF"), "pdf"),
        (70, _("Writing the DOCX"), "docx"),
        (85, _("Writing the workbook"), "xlsx"),
        (95, _("Writing the web page"), "html"),
    ]:
        progress(share, step)
        files[f"report.{form}"] = getattr(edition, form)()
    return files


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def sums(digests: Mapping[str, str]) -> bytes:
    """As `sha256sum` writes them. A report's checksum is the SHA-256 of this list."""
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def bundle(files: Mapping[str, bytes], digests: Mapping[str, str] | None = None) -> bytes:
    def entries() -> Iterator[tuple[str, bytes]]:
        yield SUMS, sums(digests or {name: sha256(data) for name, data in files.items()})
        yield from sorted(files.items())

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in entries():
            # Not stamped with the time of the download, so that two copies compare as equal.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()
