import json

from django.utils import timezone

from reviews.models import Report, ReportFile
from reviews.reports.editions import worked_out
from reviews.reports.reading import read


def routes(rig, records):
    """A draft with its web page and no other form, which would take seconds to write."""
    report = Report(system=rig.system, number=1, cut_off=timezone.localdate(), requested_by=rig.manager)
    report.occasion = report.decision = report.remarks = rig.system.name
    edition, _figures = worked_out(read(report))
    report.state, report.verdict = "built", "extend"
    report.save()
    ReportFile.objects.create(report=report, name="document.json", data=json.dumps(edition.plain).encode())
    Report.objects.create(system=rig.system, number=2, cut_off=report.cut_off, requested_by=rig.manager)
    return {
        rig.url("reports"): "viewer",
        rig.url("review_report", 1): "viewer",
        rig.url("review_report_pulse", 1): "viewer",
        rig.url("review_report_file", 1, "document.json"): "viewer",
        rig.url("new_review_report"): "manager",
        rig.url("edit_review_report", 1): "manager",
        **{"*" + rig.url(f"{step}_review_report", 2): "manager" for step in ("issue", "retry", "discard")},
    }
