"""The figures and the text, read back out of each form."""

import io
import re
import zipfile

import docx
import numpy as np
import pypdfium2
import pytest

from fracas.models import Failure, Requirement, Subsystem
from planning.models import PlannedPhase
from reviews.reports.editions import Edition, bundle
from reviews.reports.portfolio import summary

from ...rig import OneShotRig, Rig, edit, words
from .reports import docx_text, drafted, issued, pdf_pages, sheets, squeezed, table, tiles

MARKUP = '=1+1 #panic("x") *b* _i_ $x$ <b>a</b> &amp; {{ 7|add:7 }} %(x)s @r \\n 누유 발생'


def continuous(db):
    rig = Rig(marking="Company confidential")
    rig.plan(
        [PlannedPhase("Growth", 1500, strategy="test-fix-test"), PlannedPhase("OT", 3000, "operational")]
    )
    modes = [rig.mode("Leak"), rig.mode("Crack"), rig.mode("Wear", "A")]
    for number, meter in enumerate([30, 60, 100, 150, 300, 600, 750, 1000]):
        rig.fail(meter, mode=modes[number % 3])
    rig.read(1100)
    return rig


def one_shot(db):
    rig = OneShotRig()
    edit(rig.system, marking="Company confidential")
    rig.plan()
    for outcomes, name in (("FS", "Pin"), ("FSS", "Dome"), ("FSSSS", "Cable")):
        rig.fire(outcomes, mode=rig.mode(name))
    return rig


@pytest.mark.parametrize("make", [continuous, one_shot])
def test_every_form_has_the_dashboards_figures(db, make):
    rig = make(db)
    report, judgement = issued(rig), rig.judged()
    dashboard, estimates = rig.page("dashboard"), rig.page("estimates")
    level = r"([\d.,]+(?: h)?)"
    shown = {
        "Demonstrated": re.search(rf"Demonstrated \w+ {level}", dashboard)[1],
        "Projected": re.search(rf"Projected \w+ {level}", dashboard)[1],
        "Planned for now": re.search(r"here is (\d+\.\d+(?: h)?)", dashboard)[1],
        "Lower bound": re.search(rf"{level} A period is", estimates)[1],
        "Chance of meeting the target": re.search(r"(\d+%) chance of meeting", dashboard)[1],
    }
    pages = pdf_pages(report.file("report.pdf"))
    for text in (
        pages[0],
        docx_text(report.file("report.docx")),
        rig.page("review_report", 1, role="viewer"),
    ):
        assert judgement.sentence in text
        assert "Decision asked of the board" in text
        assert {name: re.search(rf"{name} ([\d.,]+(?: h|%)?)", text)[1] for name in shown} == shown

    book, measured = sheets(report.file("report.xlsx")), rig.system.measured
    stored, result = judgement.assessment.estimates, judgement.figures
    exact = {
        "Demonstrated": measured(judgement.assessment.demonstrated_mtbf),
        "Projected": measured(stored["projection"]["projected_mtbf"]),
        "Planned for now": measured(result["planned_mtbf"]),
        "Lower bound": measured(stored["current"]["demonstrated"]["at_least"]),
        "Chance of meeting the target": judgement.forecast["chance"],
    }
    assert {row[0]: row[1] for row in book["Key figures"] if row[0] in exact} == pytest.approx(
        exact, rel=1e-14
    )
    track = [measured(point["mtbf"]) for point in judgement.assessment.details["track"]]
    assert [row[2] for row in book["Plan against actual"] if row[0] == "Estimate"] == pytest.approx(track)

    for number, page in enumerate(pages, 1):
        assert page.count("Company confidential") == 2
        assert f"Cut-off {report.cut_off} · Report 1 Page {number} of {len(pages)}" in page
    margins = docx.Document(io.BytesIO(report.file("report.docx"))).sections[0]
    assert margins.header.paragraphs[0].text == margins.footer.paragraphs[-1].text == "Company confidential"
    assert f"Cut-off {report.cut_off}" in margins.footer.paragraphs[0].text
    assert "PAGE" in margins.footer._element.xml
    first = pypdfium2.PdfDocument(report.file("report.pdf"))[0]
    assert not list(first.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])), (
        "the chart is not drawn in vectors"
    )
    assert report.file("charts/plan-against-actual.png").startswith(b"\x89PNG")
    assert f"Demonstrated {shown['Demonstrated']}" in report.file("charts/plan-against-actual.svg").decode()


def test_markup_stays_text_in_every_form(rig):
    edit(rig.system, name=MARKUP, marking=MARKUP)
    edit(rig.requirement, name=MARKUP)
    rig.add(Requirement, name="Second", target_mtbf=500)
    rig.phase(1000, name="<i>#P</i> 시험")
    mode = rig.mode(MARKUP, subsystem=rig.add(Subsystem, name=MARKUP))
    rig.fail(10, description=f"Begin {MARKUP}\x0b end", mode=mode)
    report = issued(rig, remarks=f"Said {MARKUP}", decision=f"Do {MARKUP}")

    pages, word = pdf_pages(report.file("report.pdf")), docx_text(report.file("report.docx"))
    response = rig.client("viewer").get(report.get_absolute_url())
    for text in (" ".join(pages), word, words(response)):
        for typed in (f"Begin {MARKUP} end", f"Said {MARKUP}", f"Do {MARKUP}"):
            assert typed.replace(" ", "") in text.replace(" ", "")
    assert "<i>#P</i> 시험" in pages[0], "the chart has lost its Korean"
    for page in (response.content, report.file("report.html"), report.file("charts/modes.svg")):
        assert b"<b>a" not in page
    book = sheets(report.file("report.xlsx"))
    assert book["Where each requirement stands"][1][0] == MARKUP
    assert book["Failures reported"][1][7].startswith(f"Begin {MARKUP}")
    assert b"hyperlink" not in zipfile.ZipFile(io.BytesIO(report.file("report.docx"))).read(
        "word/document.xml"
    )


def test_a_number_stays_with_its_unit_in_every_printed_form(db):
    rig = OneShotRig()
    rig.phase(20)
    rig.fire("F")
    edition, _figures = drafted(rig)
    word = zipfile.ZipFile(io.BytesIO(edition.docx())).read("word/document.xml").decode()
    for text in (word, re.sub(r"<img [^>]*>", "", edition.html().decode())):
        assert "1\u00a0trial" in text
        assert not re.findall(r"\d trials?\b", text)


def test_a_bundle_is_the_same_file_whenever_it_is_downloaded(monkeypatch):
    first = bundle({"report.pdf": b"frozen"})
    monkeypatch.setattr("time.time", lambda: 1e9)
    assert bundle({"report.pdf": b"frozen"}) == first


def test_page_one_stays_one_page_however_much_is_put_on_it(rig):
    edit(rig.system, name="Long name " * 12, marking="Handle with care " * 7)
    for number in range(4):
        rig.add(Requirement, name=f"{number} " + "requirement " * 9, target_mtbf=900)
    rig.phase(1000)
    rig.run([0.001, 30, 60, 100], 1000)
    edition, _figures = drafted(rig, decision="Approve it. " * 49 + "The end.")
    first, second, *_rest = pdf_pages(edition.pdf())
    assert "The end." in first
    assert "Further requirements, none of them worse off than these: 1." in first
    assert "Contents" in second


def test_a_system_with_no_failures_has_a_bound_and_no_estimate(rig):
    assert "No test time has been logged yet." in pdf_pages(drafted(rig)[0].pdf())[0]
    rig.plan()
    rig.read(700)
    edition, _figures = drafted(rig)
    assert (tiles(edition)["Demonstrated"], tiles(edition)["Lower bound"]) == ("–", "304 h")  # 700 ÷ ln 10
    text = " ".join(pdf_pages(edition.pdf()))
    assert "No failure in 700 h, so there is only a bound." in text
    assert not re.search(r"\bnan\b|\binf\b|None h|%\(", text)


def test_ten_thousand_failures_make_a_short_report_and_a_whole_workbook(rig):
    rig.phase(9000)
    modes = [rig.mode(f"Mode {number}") for number in range(3)]
    meters = (9000 * (np.arange(1, 10_001) / 10_000) ** 1.25).round(4).tolist()
    Failure._base_manager.bulk_create(
        Failure(
            system=rig.system,
            number=number,
            unit=rig.a,
            meter=meter,
            description=f"Leak {number}",
            mode=modes[number % 3],
            **dict.fromkeys(("occurred_at", "known_at"), rig.day(meter / 10)),
        )
        for number, meter in enumerate(meters, 1)
    )
    edition, _figures = drafted(rig)
    pages = pdf_pages(edition.pdf())
    assert f"Demonstrated {rig.system.level(rig.judged().assessment.demonstrated_mtbf)}" in pages[0]
    assert len(pages) < 15
    assert "These are the first 100 rows. The workbook has all 10,000." in " ".join(pages)
    assert table(edition, "Failures by phase and severity")[-1][-2] == "10,000"
    with zipfile.ZipFile(io.BytesIO(edition.xlsx())) as book:
        last = book.read(f"xl/worksheets/sheet{sum('sheets/sheet' in name for name in book.namelist())}.xml")
    assert last.count(b"Leak ") == 10_000


def test_the_portfolio_is_one_page_of_a_persons_own_systems_worst_first(db):
    good, bad, theirs = Rig("good", marking="Restricted"), Rig("bad"), Rig("theirs")
    good.radar()
    bad.radar()
    bad.fail(1200)
    edit(theirs.system.member_set.get(user=good.viewer), active=False)
    verdicts = [rig.judged() for rig in (bad, good)]
    client = good.client("viewer")
    (page,) = pdf_pages(client.get("/summary.pdf").getvalue())
    for text in (page, words(client.get("/summary/")), docx_text(client.get("/summary.docx").getvalue())):
        assert re.search("Bad Extend MTBF 300 h .* Good On track MTBF 300 h 228.3 h", squeezed(text))
        assert verdicts[0].sentence in text
        assert "Theirs" not in text
    assert "Restricted" in page
    rows = sheets(client.get("/summary.xlsx").getvalue())["Worst first"][1:]
    assert [row[4] for row in rows] == pytest.approx([each.assessment.demonstrated_mtbf for each in verdicts])
    assert "Systems: 0." in pdf_pages(Edition(summary(good.outsider)).pdf())[0]
