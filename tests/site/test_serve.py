"""`fracas serve` and `fracas token`, as real processes."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from urllib import request

import psycopg
import pytest

from ..server import PATIENCE, Server, eventually

NINTH = {"unit": "R-1", "meter": 1200, "description": "Transmitter tripped"}


def main_job(server):
    assert server.status("radar")["verdict"] == "on_track"
    server.api("radar/failures", NINTH)
    assert server.status("radar")["verdict"] == "extend"
    assert [(each["verdict"], each["state"]) for each in server.api("radar/alerts")["results"]] == [
        ("extend", "open")
    ]


def test_the_first_start_says_how_to_sign_in_and_ctrl_c_stops_it_cleanly(first_start):
    said = first_start.log.read_text()
    passwords = {first_start.password(name) for name in ("admin", "manager", "engineer", "crew", "viewer")}
    assert len(passwords) == 5
    assert all(password in said for password in passwords)
    assert (first_start.exit_status, "Traceback" in said, "WARNING" in said) == (0, False, False), said
    for name in ("secret_key", "first-passwords.txt", "fracas.sqlite3"):
        assert (first_start.folder / name).stat().st_mode & 0o077 == 0, name


def test_the_demo_and_the_main_job_with_mail_and_a_webhook(demo, mailbox, webhook):
    demo.environment |= {
        "FRACAS_SMTP_URL": f"smtp://127.0.0.1:{mailbox.port}",
        "FRACAS_WEBHOOK_URL": webhook.url,
    }
    demo.sql("UPDATE auth_user SET email = 'm@example.org' WHERE username = 'manager'")
    demo.start("--demo")  # a second time, which adds nothing
    assert json.load(request.urlopen(f"{demo.url}/healthz")) == {"status": "ok"}
    generator = demo.status("generator")
    assert [generator[name] for name in ("failures", "demonstrated_mtbf", "projected_mtbf")] == pytest.approx(
        [56, 7.84708, 11.29418], abs=1e-5
    )
    assert demo.status("vehicle")["verdict"] == "behind"
    main_job(demo)
    eventually(lambda: mailbox.messages and webhook.requests)
    assert f"{demo.url}/systems/radar/alerts/" in mailbox.messages[0].get_content()

    second = demo.fracas("serve", "--port", "0")
    assert (second.returncode, "Another server is using" in second.stderr) == (2, True)
    assert demo.stop(signal.SIGTERM) == 0
    assert list(demo.working_directory.iterdir()) == []  # beat has run by now, and has kept no file


def test_the_sweep_catches_up_with_what_other_processes_change(demo):
    demo.start().api("radar/failures", NINTH)
    assert demo.status("radar")["verdict"] == "extend"
    void = "Failure.objects.get(meter=1200, system__key='radar').set_voided(True, 'x')"
    assert demo.fracas("manage", "shell", "-c", void).returncode == 0
    assert demo.status("radar")["verdict"] == "on_track"


def test_without_the_demo_there_is_one_administrator(tmp_path):
    server = Server(tmp_path / "data")
    assert "Run `fracas serve`" in server.fracas("token", "admin").stderr
    try:
        assert server.start().password("admin") in server.log.read_text()
        assert len(server.fracas("token", "admin").stdout.split()) == 1
        refused = server.fracas("token", "crew")
        assert (refused.returncode, refused.stdout, "no active account" in refused.stderr) == (2, "", True)
    finally:
        server.stop()


def test_what_an_operator_can_mend_gets_one_clear_line(tmp_path):
    server = Server(tmp_path / "data")
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        attempts = {
            "Cannot listen on port": server.fracas("serve", "--port", str(taken.getsockname()[1])),
            "Cannot make the data folder": server.fracas(
                "serve", FRACAS_DATA=str(tmp_path / "file" / "data")
            ),
            "REDIS_URL must be": server.fracas("serve", REDIS_URL="localhost"),
            "set FRACAS_URL": server.fracas("serve", "--host", "127.0.0.2"),
        }
    for cause, attempt in attempts.items():
        assert (attempt.returncode, attempt.stderr.count("\n"), cause in attempt.stderr) == (2, 1, True), (
            attempt.stderr
        )


def test_an_unwritable_folder_or_database_gets_one_clear_line(demo, tmp_path):
    # Root may write anywhere, so it gives that power up.
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    if unprivileged and not shutil.which("setpriv"):
        pytest.skip("Nothing is unwritable for root, and there is no setpriv on the PATH")
    (tmp_path / "closed").mkdir(0o500)
    (demo.folder / "fracas.sqlite3").chmod(0o400)
    for folder, cause in (
        (tmp_path / "closed", "Cannot write to the data folder"),
        (demo.folder, "readonly database"),
    ):
        command = [*unprivileged, sys.executable, "-m", "fracas_site", "serve", "--port", "0"]
        environment = demo.environment | {"FRACAS_DATA": str(folder)}
        attempt = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE)
        assert (attempt.returncode, attempt.stderr.count("\n"), cause in attempt.stderr) == (2, 1, True), (
            attempt.stderr
        )


@pytest.mark.parametrize("postgres", ["ENCODING 'LATIN1' LOCALE 'C'"], indirect=True)
def test_a_database_that_cannot_hold_every_script_is_refused(tmp_path, postgres):
    refused = Server(tmp_path / "data", DATABASE_URL=postgres).fracas("serve", "--port", "0")
    assert (refused.returncode, "is LATIN1" in refused.stderr) == (2, True), refused.stderr


def test_two_servers_start_at_once_on_an_empty_postgresql_and_do_the_main_job(tmp_path, postgres):
    broker = os.environ.get("FRACAS_TEST_REDIS")
    if not broker:
        pytest.skip("Redis: set FRACAS_TEST_REDIS to a database that no installation uses")
    whole, web = (Server(tmp_path / "data", DATABASE_URL=postgres, REDIS_URL=broker) for _each in range(2))
    web.log = tmp_path / "web.log"
    waiting = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    try:
        with psycopg.connect(postgres) as gate, psycopg.connect(postgres, autocommit=True) as watcher:
            # The first table that a server makes. Until this is rolled back, it holds both at the start.
            gate.execute("CREATE TABLE django_migrations ()")
            whole.launch("--demo")
            web.launch("--demo", "--web-only")
            eventually(lambda: watcher.execute(waiting).rowcount == 2 or not (whole.running and web.running))
            gate.rollback()
            said = whole.ready().said() + web.ready().said()
            assert watcher.execute("SELECT count(*) FROM fracas_system").fetchall() == [(4,)]
        assert (said.count("Sign in as admin"), "Traceback" in said) == (1, False), said
        main_job(web)
        whole.tokens = web.tokens
        assert whole.status("radar")["verdict"] == "extend"
        assert not (whole.folder / "fracas.sqlite3").exists()
    finally:
        whole.stop()
        web.stop()
