"""Building in the worker, issuing, and confirming an issued report."""

import hashlib
import io
import json
import zipfile
from datetime import timedelta

import pytest
from django.utils import timezone

from fracas.models import Notice
from fracas_site.cli import main
from reviews.models import Report, ReportFile
from reviews.reports import building
from reviews.reports.editions import Edition, sha256, sums
from reviews.reports.verifying import verify
from reviews.tasks import build_reports

from ...rig import Rig, edit, errors, fresh, words
from .reports import asked, built, frozen, issued

pytestmark = pytest.mark.usefixtures("unprinted")


@pytest.fixture
def rig(rig):
    rig.radar()
    return rig


def press(rig, step, report, **values):
    return words(
        rig.client("manager").post(rig.url(f"{step}_review_report", report.number), values, follow=True)
    )


def files(report):
    return {file.name: bytes(file.data) for file in report.files.all()}


def test_one_click_builds_and_issues_it(rig, django_capture_on_commit_callbacks):
    shown = rig.client("manager").get(rig.url("reports"))
    with django_capture_on_commit_callbacks(execute=True):
        response = rig.submit("manager", rig.url("new_review_report"), shown, issue="")
    report = Report.objects.get()
    assert response.url == report.get_absolute_url()
    assert (report.issued_by, report.verdict, report.plans) == (rig.manager, "on_track", "Plan 1 (MTBF)")
    assert report.checksum in rig.page("review_report", 1, role="viewer")
    assert "Issued by manager" in rig.page("reports", role="viewer")
    assert Notice.objects.get(text__contains="issued review report 1").user == rig.engineer
    answer = rig.client("viewer").get(rig.url("review_report_file", 1, "report.pdf"))
    assert answer["Content-Disposition"] == 'attachment; filename="rig-report-1.pdf"'
    assert rig.client("viewer").get(rig.url("review_report_file", 1, "other.pdf")).status_code == 404


def test_a_day_that_cannot_be_reported_is_refused_at_its_field(rig):
    answer = rig.submit("manager", rig.url("new_review_report"), cut_off="2001-01-01", known="then")
    assert "held nothing on 2001-01-01" in errors(answer)["cut_off"]
    assert not Report.objects.exists()


def test_the_draft_that_was_read_is_what_is_issued(rig):
    draft = built(rig)
    assert b"Draft, not issued" in draft.file("report.pdf")
    assert "has changed since" not in rig.page("reports")
    rig.fail(1200)
    assert "Draft The record has changed since." in rig.page("reports")
    assert "The record has changed since it was built." in rig.page("review_report", 1)
    assert "has changed since you opened it" in press(rig, "issue", draft, checksum="another draft's")
    assert "Waiting for the worker" in press(rig, "issue", draft, checksum=draft.checksum)
    build_reports()
    assert b"Report 1" in draft.file("report.pdf")
    assert (frozen(draft)["summary"]["failures"], verify(fresh(draft)).problems) == (8, [])


def test_a_draft_can_be_built_again_or_discarded(rig):
    draft = built(rig)
    rig.fail(1200)
    rig.submit("manager", rig.url("edit_review_report", 1), remarks="Second thoughts")
    build_reports()
    assert frozen(draft)["summary"]["failures"] == 9
    assert "Second thoughts" in rig.page("review_report", 1)
    assert "There is no review report yet." in press(rig, "discard", draft)
    assert not ReportFile.objects.exists()


def test_nothing_changes_an_issued_report(rig, settings):
    report = issued(rig)
    before, page = files(report), rig.page("review_report", 1)
    rig.score(*rig.system.failure_set.all(), score="not_relevant")
    edit(rig.requirement, target_mtbf=10)
    rig.plan()
    settings.FRACAS_EXTENSION_LIMIT = 2
    assert "An issued report is never removed." in press(rig, "discard", report)
    assert "An issued report never changes." in press(rig, "edit", report, cut_off="2020-01-01", known="now")
    for step in ("issue", "retry"):
        assert "Nothing was done." in press(rig, step, report, checksum=report.checksum)
    for change in (report.save, report.delete, report.files.first().save, report.files.first().delete):
        with pytest.raises(TypeError, match="never changes"):
            change()
    build_reports()
    assert (files(report), rig.page("review_report", 1)) == (before, page)
    assert verify(fresh(report)).problems == []


def test_the_inputs_hold_no_database_id(db):
    first, second = Rig("first"), Rig("second")
    links = []
    for rig in (first, second):
        rig.plan()
        mode = rig.mode()
        rig.fail(10, mode=mode)
        rig.action(mode, [rig.a], 5)
        record = json.loads(issued(rig).file("inputs.json"))["record"]
        links.append(
            {
                name: [[each for each in row if type(each) is int] for row in record[name]["rows"]]
                for name in record
            }
        )
    assert links[0] == links[1]
    assert links[0]["installations"] == [[1, 1, 1]]


def test_the_admin_lists_the_issued_reports_and_changes_none(rig, admin_client):
    report, draft = issued(rig), built(rig)
    listed = admin_client.get("/admin/reviews/report/").text
    assert (report.checksum in listed, draft.checksum in listed) == (True, False)
    assert admin_client.get(f"/admin/reviews/report/{report.pk}/change/").status_code == 200
    for step in ("change", "delete"):
        assert (
            admin_client.post(f"/admin/reviews/report/{report.pk}/{step}/", {"post": "yes"}).status_code
            == 403
        )


class TestWorker:
    def during(self, monkeypatch, what):
        """Do this once, in the middle of the next build."""
        usual = Edition.pdf

        def once(edition):
            monkeypatch.setattr(Edition, "pdf", usual)
            what()
            return usual(edition)

        monkeypatch.setattr(Edition, "pdf", once)

    def die(self):
        raise SystemExit

    def lapse(self):
        Report.objects.update(lease_until=timezone.now() - timedelta(seconds=1))

    def test_a_failed_build_says_why_and_can_be_retried(self, rig, monkeypatch):
        self.during(monkeypatch, lambda: 1 / 0)
        report = built(rig, issued_by=rig.manager)
        assert (report.state, report.issued_at, files(report)) == ("failed", None, {})
        assert "ZeroDivisionError: division by zero" in rig.page("review_report", 1)
        press(rig, "retry", report)
        build_reports()
        assert fresh(report).issued_at

    def test_a_killed_workers_build_shows_its_progress_and_is_taken_up_once_its_lease_ends(
        self, rig, monkeypatch
    ):
        self.during(monkeypatch, self.die)
        with pytest.raises(SystemExit):
            built(rig)
        build_reports()
        assert "Typesetting the PDF" in rig.page("review_report", 1)
        self.lapse()
        build_reports()
        assert Report.objects.values_list("state", "attempts").get() == ("built", 2)

    def test_a_build_that_keeps_killing_its_worker_is_given_up(self, rig, monkeypatch):
        building.ask(asked(rig))
        for _each in range(3):
            self.during(monkeypatch, self.die)
            with pytest.raises(SystemExit):
                build_reports()
            self.lapse()
        build_reports()
        assert "The worker stopped 3 times" in rig.page("review_report", 1)

    def test_a_slow_worker_does_not_overwrite_the_one_that_took_over(self, rig, monkeypatch):
        def overtaken():
            self.lapse()
            rig.fail(1200)
            building.build_due()

        self.during(monkeypatch, overtaken)
        report = built(rig, issued_by=rig.manager)
        assert (report.verdict, verify(report).problems) == ("extend", [])

    def test_a_draft_discarded_during_its_build_stays_gone(self, rig, monkeypatch):
        self.during(monkeypatch, lambda: building.discard(Report.objects.get()))
        building.ask(asked(rig))
        build_reports()
        assert (Report.objects.count(), ReportFile.objects.count()) == (0, 0)


def test_a_draft_is_issued_under_the_marking_of_that_day(rig):
    draft = built(rig)
    edit(rig.system, marking="Secret")
    building.issue(draft, rig.manager, draft.checksum)
    building.build_due()
    assert json.loads(draft.file("document.json"))["marking"] == "Secret"


class TestCommands:
    @pytest.fixture
    def fracas(self, capsys, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        return lambda line: (main(line.split()), "".join(capsys.readouterr()))

    def forge(self, report, name, old, new, *, resum=True):
        data = report.file(name).replace(old, new)
        assert data != report.file(name)
        report.files.filter(name=name).update(data=data, **({"sha256": sha256(data)} if resum else {}))

    def test_verify_confirms_the_figures_and_notices_each_kind_of_tampering(self, rig, fracas):
        issued(rig, 70)
        report = issued(rig)
        status, said = fracas("verify rig")
        assert (status, said.count(": confirmed"), report.checksum in said) == (0, 2, True)

        self.forge(report, "inputs.json", b"1100.0", b"1400.0")
        status, said = fracas("verify rig 2")
        assert (status, "does not give its checksum" in said) == (1, True)
        checksum = sha256(sums(dict(report.files.values_list("name", "sha256"))))
        Report.objects.filter(pk=report.pk).update(checksum=checksum)
        assert (
            "cases[0].summary.test_time was 1100.0, and now comes out as 1400.0."
            in verify(fresh(report)).problems
        )
        self.forge(report, "inputs.json", b'"version":1', b'"version":2')
        assert "in format 2; this version reads format 1" in fracas("verify rig 2")[1]
        self.forge(report, "report.pdf", b"Report", b"Repoot", resum=False)
        report.files.filter(name="report.docx").delete()
        assert "report.pdf is not the file that was frozen." in fracas("verify rig 2")[1]
        assert fracas("verify rig 1")[0] == 0

    def test_a_bundle_is_confirmed_with_no_database(self, rig, fracas, tmp_path, django_assert_num_queries):
        report = issued(rig)
        data = rig.client("viewer").get(rig.url("review_report_file", 1, "report.zip")).getvalue()
        assert (
            hashlib.sha256(zipfile.ZipFile(io.BytesIO(data)).read("SHA256SUMS")).hexdigest()
            == report.checksum
        )
        (tmp_path / "sent.zip").write_bytes(data)
        with django_assert_num_queries(0):
            status, said = fracas("verify sent.zip")
        assert (status, report.checksum in said, "issued by manager" in said) == (0, True, True)
        (tmp_path / "sent.zip").write_bytes(data[:-200])
        assert fracas("verify sent.zip") == (2, "fracas verify: sent.zip is not a review report's bundle.\n")

    def test_report_writes_each_form_by_its_ending_and_stores_nothing(self, rig, fracas, tmp_path):
        report = issued(rig)
        for ending in ("pdf", "docx", "xlsx", "html", "svg", "png", "json", "zip"):
            assert fracas(f"report rig --cut-off {rig.day(60).date()} --out a.{ending}")[0] == 0
            assert fracas(f"report rig --number 1 --out b.{ending}")[0] == 0
        assert (tmp_path / "a.pdf").read_text() == f"Cut-off {rig.day(60).date()} · Draft, not issued"
        assert (tmp_path / "b.html").read_bytes() == report.file("report.html")
        assert fracas("verify a.zip")[0] == fracas("verify b.zip")[0] == 0
        assert fracas("report --portfolio manager --out c.html")[0] == 0
        assert "228.3\u00a0h" in (tmp_path / "c.html").read_text("utf-8")
        assert Report.objects.count() == 1

    def test_bad_input_is_refused_with_its_cause(self, rig, fracas, tmp_path):
        for line, cause in [
            ("report other --out a.pdf", "no system with the key 'other'"),
            ("report rig --out a.txt", "Use one of .pdf"),
            ("report rig --out none/a.pdf", "no folder none"),
            ("report rig --out a.pdf --cut-off 2999-01-01", "cannot be after today"),
            ("report rig --out a.svg --chart pie", "only plan-against-actual"),
            ("report rig --out a.pdf --number 99999999999999999999", "no built report"),
            ("report rig --out a.pdf --number 1 --remarks x", "as it was frozen"),
            ("report --portfolio nobody --out a.pdf", "no active account"),
            ("verify rig", "no issued report"),
            ("verify none.zip", "No such file"),
        ]:
            status, said = fracas(line)
            assert (status, cause in said, list(tmp_path.iterdir())) == (2, True, []), (line, said)
