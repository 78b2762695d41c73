"""`fracas import`, in this process and against a running server."""

import json
import signal
import subprocess
import sys

import openpyxl
import pytest

from fracas.models import Import
from fracas_site.cli import main

from ..server import eventually


@pytest.fixture
def command(rig, tmp_path, capsys):
    def run(text, *options, status=0, user="engineer", key="rig"):
        (path := tmp_path / "log.csv").write_text(text, encoding="utf-8")
        assert main(["import", key, str(path), "--user", user, *options]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in options else out

    return run


def test_a_dry_run_then_the_import_then_the_same_again(rig, command):
    log = "Hours,Text\n10,Leak\n40,Fuse\n"
    assert "Would store: 2 failures." in command(log, "--dry-run")
    assert (rig.system.failure_set.count(), Import.objects.count()) == (0, 0)
    result = command(log, "--column", "Text=description", "--end", "300", "--json")
    assert (result["stored"], result["records"]) == (True, {"failure": 2, "reading": 1})
    assert "Stored: nothing new." in command(log)
    assert (rig.system.failure_set.first().description, rig.record().now) == ("Fuse", 300)


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ("times\n10\n30\n", "--gaps"),
        ("Unit,Date,Failure time\nB,02/03/2024,10\n", "--dates day-first"),
        ("time,status\n10,1\n", "--event 1=failure"),
        ("Unit,Meter\nB,10\n", "--kind readings"),
        ("Hours,Mode,Class\n10,Leak,BD\n", "--effectiveness 0.7"),
        ("Failure time (km)\n10\n", "--ignore-life-unit"),
        ("Unit,Meter,Event\nP-1,10,F\nP1,40,F\n", "--similar-units same"),
        ("Hours,Severity\n10,High\n", "--severity High=major"),
        ("Date,Meter,Event\n2020-03-10 12:00,48,F\n", "--entered 2020-03-08"),
    ],
)
def test_a_doubt_stops_it_and_names_the_option_that_settles_it(command, log, options):
    assert options in command(log, status=2)
    assert not Import.objects.exists()
    assert "Stored: " in command(log, *options.split())


def test_every_problem_can_be_written_out(command, tmp_path):
    log = "Hours,Description\n10,Leak\n" + "ten,Leak\n" * 30
    said = command(log, "--problems", str(tmp_path / "problems.xlsx"), status=2)
    assert "Row 3, column Hours" in said
    assert "10 more" in said
    assert openpyxl.load_workbook(tmp_path / "problems.xlsx").active.max_row == 31


def test_only_an_engineer_or_a_manager_of_a_real_system(command):
    assert "not an engineer" in command("Hours\n10\n", user="crew", status=2)
    assert "no system" in command("Hours\n10\n", key="other", status=2)


def test_a_server_finishes_an_import_that_was_killed_while_a_crew_goes_on(demo, tmp_path):
    sql, rows = demo.sql, 8_000
    log = tmp_path / "log.csv"
    log.write_text("Unit,Meter\n" + "".join(f"Z,{n + 1}\n" for n in range(rows)))
    arguments = ["import", "radar", str(log), "--user", "engineer", "--kind", "readings"]
    # It stops itself after the first batch, so that the kill cannot come too late.
    script = (
        "import os, sys; from fracas_site.cli import main; from fracas_site.installation import *\n"
        "with installation(): from fracas.importing import staging\n"
        "insert, calls = staging._Table.insert, iter(range(9))\n"
        "staging._Table.insert = lambda *a: (insert(*a), next(calls) == 2 and os.kill(os.getpid(), 9))[0]\n"
        "main(sys.argv[1:])"
    )
    done = subprocess.run([sys.executable, "-c", script, *arguments], env=demo.environment)
    assert (done.returncode, sql("SELECT state, rows_done FROM fracas_import")) == (
        -signal.SIGKILL,
        [("storing", 2001)],
    )

    demo.start()
    demo.api("radar/failures", {"unit": "R-1", "meter": 1200, "description": "It stopped"})
    eventually(lambda: sql("SELECT state FROM fracas_import") == [("done",)])
    assert demo.status("radar")["test_time"] == 1200 + rows
    assert sql("SELECT COUNT(*) FROM fracas_reading WHERE import_key IS NOT NULL") == [(rows,)]
