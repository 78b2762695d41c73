"""How long an import takes beside a bare bulk insert, and how long it keeps crews from saving.

`python -m benchmarks.importing` runs it alone. Each measurement has its own process and SQLite database.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
import tracemalloc
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .simulation import Report

ROWS, MOST_ROWS = 100_000, 500_000
UNITS, MODES = 20, 200
SLOWEST = 2.0  # times the bare insert
MOST_MEGABYTES = 500
MOST_GROWTH = 12  # in time and in memory, for ten times the rows
LONGEST_LOCK = 5.0  # seconds, of the 30 for which a save waits on SQLite
START = datetime(2015, 1, 1, tzinfo=UTC)


def run(report: "Report") -> None:
    runs = (("bare", ROWS), ("alone", ROWS // 10), ("alone", ROWS), ("busy", MOST_ROWS))
    bare, tenth, imported, largest = (_apart(*each) for each in runs)
    report.table("Work", "Rows", "Seconds", "CPU seconds", "Peak MB")
    for name, rows, result in (
        ("bulk_create_with_history", ROWS, bare),
        ("Import", ROWS // 10, tenth),
        ("Import", ROWS, imported),
        ("Import, while a crew saves", MOST_ROWS, largest),
    ):
        report.row(name, f"{rows:,}", *(f"{result[each]:.1f}" for each in ("seconds", "cpu", "megabytes")))
    report.table("Publishing holds the lock", "Crew's saves", "Their median", "Their slowest")
    waits = (f"{largest[each]:.2f} s" for each in ("median", "slowest"))
    report.row(f"{largest['lock']:.2f} s", f"{largest['saves']:.0f}", *waits)
    small, large = (_apart("traced", rows)["allocated"] for rows in (ROWS // 10, ROWS))
    growth = [imported["seconds"] / tenth["seconds"], large / small]
    report.table("Ten times the rows", "Time", "Memory allocated")
    report.row("Import", *(f"{each:.1f}×" for each in growth))
    report.target(max(growth) <= MOST_GROWTH, f"ten times the rows within {MOST_GROWTH} times the cost")
    report.target(imported["seconds"] <= SLOWEST * bare["seconds"], "an import within twice a bare insert")
    report.target(imported["megabytes"] <= MOST_MEGABYTES, f"an import within {MOST_MEGABYTES} MB")
    report.target(largest["lock"] <= LONGEST_LOCK, "a short publishing transaction")


def _apart(what: str, rows: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        inherited = {
            name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")
        }
        environment = inherited | {"FRACAS_DATA": folder, "DJANGO_SETTINGS_MODULE": "fracas_site.settings"}
        command = [sys.executable, "-m", "benchmarks.importing", what, str(rows)]
        result: dict[str, float] = json.loads(subprocess.check_output(command, env=environment))
    return result


def _failure(number: int) -> tuple[int, datetime, float, str]:
    """Its unit, time, meter and description."""
    words = f"Pressure fell below the limit in run {number}"
    return number % UNITS, START + timedelta(minutes=5 * number), (number // UNITS + 1) / 2, words


def _measure(what: str, rows: int) -> dict[str, float]:
    import django

    django.setup()
    from django.contrib.auth.models import User
    from django.core.management import call_command

    from fracas.models import Failure, Requirement, System, Unit

    call_command("migrate", verbosity=0)
    system, user = System(key="rig", name="Rig"), User.objects.create_user("engineer")
    system.found(user, Requirement(target_mtbf=100))
    units = [Unit(system=system, serial=f"U-{number}", entered_at=START) for number in range(UNITS)]
    for unit in units:
        unit.save()
    work = (
        _bare(units, rows) if what == "bare" else _import(system, rows, units[0] if what == "busy" else None)
    )
    if what == "traced":  # the process's peak is mostly Django's own, and tracing is too slow to be timed
        tracemalloc.start()
    began, cpu = time.perf_counter(), time.process_time()
    more = work()
    result = {"seconds": time.perf_counter() - began, "cpu": time.process_time() - cpu}
    if Failure.objects.count() != rows + more.get("saves", 0) or Failure.history.count() < rows:
        raise AssertionError("Not every row was stored.")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return result | more | {"megabytes": peak, "allocated": tracemalloc.get_traced_memory()[1]}


def _bare(units: list[Any], rows: int) -> Any:
    from django.db.models import Manager
    from simple_history.utils import bulk_create_with_history

    from fracas.models import Failure

    plain: Any = Manager()
    plain.model = Failure
    vars(Failure._meta)["default_manager"] = plain  # the record's own refuses bulk writes
    failures = [
        Failure(
            system=units[0].system,
            number=n + 1,
            unit=units[unit],
            occurred_at=at,
            meter=meter,
            description=words,
        )
        for n, (unit, at, meter, words) in enumerate(map(_failure, range(rows)))
    ]

    def work() -> dict[str, float]:
        bulk_create_with_history(failures, Failure, batch_size=2_000)
        return {}

    return work


def _import(system: Any, rows: int, crews_unit: Any) -> Any:
    from fracas.importing import jobs, publishing
    from fracas.models import changing
    from fracas.reading import Choices

    lines = (
        f"U-{unit},{at:%Y-%m-%d %H:%M},{meter},{words},Mode {n % MODES},P-{n % 977},major,Replaced the seal\n"
        for n, (unit, at, meter, words) in enumerate(map(_failure, range(rows)))
    )
    content = ("Unit,Date,Meter,Description,Mode,Part,Severity,Repair\n" + "".join(lines)).encode()
    member, found = system.member_set.get(), dict[str, float]()

    @contextmanager
    def timed(system_id: int) -> Iterator[None]:
        with changing(system_id):
            locked = time.perf_counter()
            yield
        found["lock"] = max(found.get("lock", 0), time.perf_counter() - locked)

    vars(publishing)["changing"] = timed

    def work() -> dict[str, float]:
        done, waits = threading.Event(), list[float]()
        with ThreadPoolExecutor() as pool:
            crew = pool.submit(_report_failures, crews_unit, done, waits) if crews_unit else None
            try:
                jobs.work(jobs.receive(member, "log.csv", content, Choices(), store=True).pk)
            finally:
                done.set()
        if crew:
            crew.result()  # a save that was locked out ends the benchmark
            found.update(saves=len(waits), median=sorted(waits)[len(waits) // 2], slowest=max(waits))
        return found

    return work


def _report_failures(unit: Any, done: threading.Event, waits: list[float]) -> None:
    """One a second, on a unit that the import has rows for."""
    from fracas.models import Failure

    while not done.wait(1):
        now, began = datetime.now(UTC), time.perf_counter()
        Failure(
            system=unit.system, unit=unit, meter=20_000 + len(waits), occurred_at=now, description="Leak"
        ).save()
        waits.append(time.perf_counter() - began)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(_measure(sys.argv[1], int(sys.argv[2]))))
    else:
        from . import simulation

        run(own := simulation.Report())
        sys.exit(own.exit_code())
