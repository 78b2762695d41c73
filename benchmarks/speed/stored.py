"""The recompute, the pages and the report, on stored programmes of rising size."""

import resource
from functools import partial
from itertools import count

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fracas.models import System
from growth.models import Standing
from growth.recompute import recompute
from reviews.models import Report as ReviewReport
from reviews.reports.editions import worked_out
from reviews.reports.reading import read

from ..simulation import Report
from .programmes import HOURS, stored
from .timing import Work, in_turn, megabytes, ms

UNITS = 200


def recomputing(report: Report) -> None:
    small, large = stored(10_000, UNITS), stored(100_000, UNITS)
    tenth, whole, bare = in_turn(
        partial(_recompute, small), partial(_recompute, large), partial(_fetch, large)
    )
    less, more = (megabytes(partial(_recompute, each)) for each in (small, large))
    process = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    report.table("Recompute on 200 units", "Time", "Allocated", "÷ a bare fetch")
    report.row("10,000 failures", ms(tenth), f"{less:.0f} MB", "")
    report.row(
        "100,000 failures", ms(whole), f"{more:.0f} MB; process {process:.0f} MB", f"{whole / bare:.1f}"
    )
    report.target(whole <= 5 * bare, "a recompute within five times a bare fetch")
    report.target(more < 300, "a recompute under 300 MB")
    report.target(whole <= 12 * tenth and more <= 12 * less, "ten times the data at twelve times the cost")


def pages(report: Report) -> None:
    client = Client(headers={"Host": "127.0.0.1"})
    systems = [stored(100, 20), stored(100_000, 20)]
    client.force_login(User.objects.get(username="manager"))
    meters = count(int(HOURS) * 1000 + 1)

    def page(system: System, path: str) -> None:
        assert client.get(f"/systems/{system.key}/{path}").status_code == 200

    def save(system: System) -> None:
        typed = {"unit": "U-1", "meter": next(meters) / 1000, "description": "It stopped"}
        assert client.post(f"/systems/{system.key}/report/", typed).status_code == 302

    report.table("Page", "100 failures", "100,000", "Ratio", "Queries")
    works = {"Dashboard": partial(page, path=""), "Failure list": partial(page, path="failures/")}
    for name, work in {**works, "Save": partial(save)}.items():
        few, many = in_turn(*(partial(work, each) for each in systems), rounds=21)
        queries = [_queries(partial(work, each)) for each in systems]
        report.row(name, ms(few), ms(many), f"{many / few:.1f}", f"{queries[0]} and {queries[1]}")
        report.target(
            many <= 3 * few and queries[0] == queries[1], f"{name} within three times, in as many queries"
        )


def reporting(report: Report) -> None:
    """As the worker builds it, with the libraries loaded."""

    def pdf(system: System) -> None:
        worked_out(read(ReviewReport(system=system, cut_off=timezone.localdate())), whole=False)[0].pdf()

    works = [partial(pdf, stored(each, 20)) for each in (1_000, 10_000)]
    (tenth, whole), (less, more) = in_turn(*works, rounds=3), map(megabytes, works)
    report.table("PDF report", "1,000 failures", "10,000")
    report.row("Time", ms(tenth), ms(whole))
    report.row("Allocated", f"{less:.1f} MB", f"{more:.1f} MB")
    report.target(whole <= 5, "a PDF of 10,000 failures within 5 s")
    report.target(whole <= 12 * tenth and more <= 12 * less, "ten times the report at twelve times the cost")


def _recompute(system: System) -> None:
    Standing.objects.filter(system=system).update(revision=-1)
    recompute(system.pk)


def _fetch(system: System) -> None:
    with connection.cursor() as cursor:
        query = "SELECT unit_id, occurred_at, meter, mode_id FROM fracas_failure WHERE system_id = %s"
        cursor.execute(query, [system.pk])
        cursor.fetchall()


def _queries(work: Work) -> int:
    with CaptureQueriesContext(connection) as queries:
        work()
    return len(queries)
