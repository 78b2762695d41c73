"""The document as an editable DOCX, in named styles, so that it can be restyled to a house's own."""

import io
from datetime import datetime
from typing import Any
from unicodedata import east_asian_width

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from .document import TONES

INK, NAVY, SOFT, HAIR, BLUE = "1B2430", "15263C", "535F6E", "C9D1DB", TONES[""][0]
MARGIN = 19  # mm
STYLES = {  # size, bold, colour, space before and after
    "Normal": (9.5, False, INK, 0, 6),
    "Title": (24, True, NAVY, 0, 2),
    "Heading 1": (14, True, NAVY, 18, 6),
    "Heading 2": (11.5, True, BLUE, 12, 4),
    "Caption": (9.5, True, INK, 10, 3),
    "Header": (8, False, SOFT, 0, 0),
    "Footer": (8, False, SOFT, 0, 0),
    "Quote": (9.5, False, INK, 0, 6),
    "Kicker": (10.5, True, BLUE, 0, 0),
    "Marking": (9, True, INK, 0, 0),
    "Note": (8, False, SOFT, 3, 8),
    "Verdict": (18, True, INK, 0, 2),
    "Key Figure": (15, True, INK, 0, 0),
    "Table Text": (8, False, INK, 2, 2),
    "Table Number": (8, False, INK, 2, 2),
}


def word(document: dict[str, Any], pictures: dict[str, bytes]) -> bytes:
    """Of a document's `for_reading()`, with each of its charts as PNG."""
    writer = _Writer(document, pictures)
    writer.say(document["kicker"], "Kicker")
    writer.say(document["title"], "Title")
    writer.say(document["byline"], "Note")
    writer.write(document["front"])
    if document["sections"]:  # the gap after a full first page would make an empty second one
        gap = writer.file.paragraphs[-1]._p
        gap.getparent().remove(gap)
    for picture in writer.file.inline_shapes:  # leaves room for a long decision
        picture.width, picture.height = int(0.9 * picture.width), int(0.9 * picture.height)
    for number, section in enumerate(document["sections"], 1):
        heading = writer.say(f"{number}  {section['title']}", "Heading 1")
        heading.paragraph_format.page_break_before = number == 1
        writer.write(section["blocks"])
    file = io.BytesIO()
    writer.file.save(file)
    return file.getvalue()


class _Writer:
    def __init__(self, document: dict[str, Any], pictures: dict[str, bytes]) -> None:
        self.file: Any = docx.Document()
        self.pictures, about, page = pictures, self.file.core_properties, self.file.sections[0]
        about.title, about.author, about.comments, about.last_modified_by = document["header"], "", "", ""
        about.created = about.modified = datetime.fromisoformat(document["made_at"])
        width, height = (297, 210) if document["landscape"] else (210, 297)
        page.orientation = WD_ORIENT.LANDSCAPE if document["landscape"] else WD_ORIENT.PORTRAIT
        page.page_width, page.page_height, self.width = Mm(width), Mm(height), width - 2 * MARGIN
        page.left_margin = page.right_margin = Mm(MARGIN)
        page.top_margin, page.bottom_margin = Mm(21), Mm(21)
        page.header_distance = page.footer_distance = Mm(9)
        self.styles = {name: self._style(name, *look).style_id for name, look in STYLES.items()}
        self._margins(page, document)

    def _style(self, name: str, size: float, bold: bool, colour: str, before: int, after: int) -> Any:
        styles = self.file.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.font.size, style.font.bold, style.font.italic = Pt(size), bold, False
        style.font.color.rgb = RGBColor.from_string(colour)
        fonts = style.element.get_or_add_rPr().get_or_add_rFonts()
        fonts.attrib.clear()  # the template's theme fonts would win
        for script, font in {"ascii": "Arial", "hAnsi": "Arial", "eastAsia": "Malgun Gothic"}.items():
            fonts.set(qn(f"w:{script}"), font)
        look = style.paragraph_format
        look.space_before, look.space_after, look.line_spacing = Pt(before), Pt(after), 1.0
        look.keep_with_next = name.startswith("Heading") or name == "Caption"
        look.tab_stops.clear_all()
        look.alignment = {"Marking": WD_ALIGN_PARAGRAPH.CENTER, "Table Number": WD_ALIGN_PARAGRAPH.RIGHT}.get(
            name
        )
        if name == "Quote":
            look.left_indent = Mm(5)
        if name == "Footer":
            look.tab_stops.add_tab_stop(Mm(self.width), WD_TAB_ALIGNMENT.RIGHT)
        return style

    def _margins(self, page: Any, document: dict[str, Any]) -> None:
        header, footer, words = page.header.paragraphs[0], page.footer.paragraphs[0], document["words"]
        header.text = document["header"]
        for text, field in (
            (f"{document['footer']}\t{words['page']} ", "PAGE"),
            (f" {words['of']} ", "NUMPAGES"),
        ):
            footer.add_run(text)
            footer.add_run()._r.append(_element("fldChar", fldCharType="begin"))
            footer.add_run()._r.append(instruction := _element("instrText"))
            instruction.text = field
            footer.add_run()._r.append(_element("fldChar", fldCharType="end"))
        if document["marking"]:
            header.insert_paragraph_before(document["marking"], "Marking")
            page.footer.add_paragraph(document["marking"], "Marking")

    def say(
        self, text: str, style: str = "Normal", place: Any = None, *, label: str = "", tone: str = ""
    ) -> Any:
        """A paragraph at the end of the document, or of a table's cell."""
        unused = place is not None and not place.paragraphs[0].runs
        paragraph = place.paragraphs[0] if unused else (place or self.file).add_paragraph()
        paragraph._p.style = self.styles[style]  # by id: looking each name up would take most of the time
        if label:
            paragraph.add_run(f"{label} ").bold = True
        run = paragraph.add_run(text)
        if tone:
            run.bold, run.font.color.rgb = True, RGBColor.from_string(TONES[tone][0])
        return paragraph

    def write(self, blocks: list[dict[str, Any]]) -> None:
        for block in blocks:
            getattr(self, f"_{block['kind']}")(block)

    def _paragraph(self, block: dict[str, Any]) -> None:
        if block["style"] in ("caution", "decision"):
            box = self._box("warning" if block["style"] == "caution" else "")
            label = f"{block['label']}:" if block["style"] == "decision" else block["label"]
            look = self.say(block["text"], "Normal", box, label=label).paragraph_format
            look.space_before = look.space_after = Pt(4)
        else:
            style = {"subheading": "Heading 2", "note": "Note", "quote": "Quote"}.get(
                block["style"], "Normal"
            )
            self.say(block["text"], style, label=block["label"])

    def _banner(self, block: dict[str, Any]) -> None:
        box = self._box(block["tone"])
        self.say(block["kicker"], "Table Text", box)
        self.say(block["verdict"], "Verdict", box, tone=block["tone"])
        self.say(block["sentence"], "Normal", box)

    def _tiles(self, block: dict[str, Any]) -> None:
        table = self._grid([self.width / 3] * 3, ("top", "left", "bottom", "right", "insideH", "insideV"))
        for start in range(0, len(block["tiles"]), 3):
            for cell, tile in zip(_row(table).cells, block["tiles"][start : start + 3], strict=True):
                self.say("", "Table Text", cell, label=tile["label"])
                self.say(tile["figure"]["text"], "Key Figure", cell)
                self.say(tile["note"], "Table Text", cell)
        self._gap()

    def _chart(self, block: dict[str, Any]) -> None:
        self.say(f"{block['label']}  {block['title']}".strip(), "Caption")
        holder = self.file.add_paragraph()
        holder.paragraph_format.keep_with_next, holder.paragraph_format.space_after = (
            bool(block["note"]),
            Pt(0),
        )
        picture = holder.add_run().add_picture(io.BytesIO(self.pictures[block["name"]]), width=Mm(self.width))
        picture._inline.attrib.update(dict.fromkeys(("distL", "distR"), "0"))
        picture._inline.docPr.set("descr", block["spec"]["description"])
        self.say(block["note"], "Note")

    def _table(self, block: dict[str, Any]) -> None:
        self.say(f"{block['label']}  {block['title']}".strip(), "Caption")
        rows, note = block["rows"], block["note"]
        if note and len(rows) > 25:  # or it would be pages away
            self.say(note, "Note").paragraph_format.keep_with_next, note = True, ""
        table = self._grid(_widths(block, self.width), ("bottom", "insideH"))
        styles = ["Table Number" if each["kind"] == "number" else "Table Text" for each in block["columns"]]
        head = _row(table)
        head._tr.trPr.append(_element("tblHeader"))
        for cell, column, style in zip(head.cells, block["columns"], styles, strict=True):
            cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="EEF2F7"))
            paragraph = self.say(column["title"], style, cell)
            paragraph.runs[0].bold = paragraph.paragraph_format.keep_with_next = True
        for row in rows:
            for cell, each, style in zip(_row(table).cells, row, styles, strict=True):
                paragraph = self.say(each["text"], style, cell, tone=each["tone"])
                if block["total"] and row is rows[-1]:
                    paragraph.runs[0].bold = True
                if len(rows) < 10 and (note or row is not rows[-1]):  # a short table stays whole
                    paragraph.paragraph_format.keep_with_next = True
        if note:
            self.say(note, "Note")
        else:
            self._gap()

    def _grid(self, widths: list[float], lines: tuple[str, ...]) -> Any:
        table = self.file.add_table(0, len(widths))
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(width)
        borders, margins = _element("tblBorders"), _element("tblCellMar")
        borders.extend(_element(side, val="single", sz="4", color=HAIR) for side in lines)
        margins.extend(_element(side, w="70", type="dxa") for side in ("left", "right"))
        layout = table._tbl.tblPr.find(qn("w:tblLayout"))  # Word insists on the order of these
        layout.addprevious(borders)
        layout.addnext(margins)
        return table

    def _box(self, tone: str) -> Any:
        cell = _row(self._grid([self.width], ())).cells[0]
        borders = _element("tcBorders")
        borders.append(_element("left", val="single", sz="24", color=TONES[tone][0]))
        cell._tc.get_or_add_tcPr().extend([borders, _element("shd", val="clear", fill=TONES[tone][1])])
        self._gap()
        return cell

    def _gap(self) -> None:
        """Two tables with nothing between them would become one."""
        look = self.file.add_paragraph().paragraph_format
        look.line_spacing, look.space_after = Pt(7), Pt(0)


def _row(table: Any) -> Any:
    row = table.add_row()
    row._tr.get_or_add_trPr().append(_element("cantSplit"))
    return row


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _widths(table: dict[str, Any], whole: float) -> list[float]:
    """In mm, judged from the texts. Figures, dates and a heading's words get their room first."""

    def needs(texts: list[str], letter: float) -> float:
        wide = (sum(1 + (east_asian_width(each) == "W") for each in text[:80]) for text in texts)
        return 3.2 + letter * max(wide, default=0)

    least, wanted = [], []
    for n, column in enumerate(table["columns"]):
        wraps = column["kind"] in ("prose", "name")
        body = needs([row[n]["text"] for row in table["rows"]], 1.45 if wraps else 1.6)
        least.append(max(min(body, 24) if wraps else body, needs(column["title"].split(), 1.7)))
        wanted.append(max(0.0, body - least[-1]))
    spare = whole - sum(least)
    if spare < 0:
        return [width * whole / sum(least) for width in least]
    share = min(1.0, spare / (sum(wanted) or 1))
    even = (spare - share * sum(wanted)) / len(least)
    return [width + share * more + even for width, more in zip(least, wanted, strict=True)]
