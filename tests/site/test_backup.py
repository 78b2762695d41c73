"""`fracas backup` and `fracas restore`."""

import base64
import gzip
import io
import itertools
import os
import shutil
import subprocess
import sys
import threading
from contextlib import suppress

import pytest
from django.apps import apps
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection

from fracas.models import Attachment, Failure
from fracas_site.backups.file import check
from fracas_site.backups.restoring import migrations_of
from fracas_site.backups.writing import write_backup
from fracas_site.commands import Refusal

from ..crews import Crews
from ..rig import Rig
from ..server import PATIENCE, ROOT, Server
from .backups import lines_of, lost, packed, tables_of

ATTACH = """
from django.core.files.uploadedfile import SimpleUploadedFile
Attachment.add(Failure.objects.earliest('pk'), [SimpleUploadedFile('bytes.bin', bytes(range(256)) * 4096)])
"""
COMMENT = """
comment = Comment.objects.create(system_id=1, kind='failure', record_id=1, author_id=1, text='Gone')
print(comment.pk)
comment.delete()
"""
LATER_MIGRATION = """
from django.db import migrations

def shout(apps, editor):
    apps.get_model("growth", "Assessment").objects.update(renamed="CHANGED")

class Migration(migrations.Migration):
    dependencies = [("growth", "{latest}")]
    operations = [migrations.RenameField("assessment", "method", "renamed"), migrations.RunPython(shout)]
"""


@pytest.fixture(scope="module")
def backup(first_start, tmp_path_factory):
    folder = tmp_path_factory.mktemp("backup")
    first_start.copy(folder / "data").succeeds("backup", folder / "demo.backup")
    return (folder / "demo.backup").read_bytes()


def refused(server, *arguments, **environment):
    answer = server.fracas(*arguments, **environment)
    assert (answer.returncode, answer.stdout, answer.stderr.count("\n")) == (2, "", 1), answer.stderr
    return answer.stderr


def backed_up_amid_saves(server, file):
    """Gives the crews, and those of their saves that the backup holds."""
    with Crews(server, "radar", "R-1", count=1, prefix=file.stem) as crews:
        crews.save_more(2)
        before = list(crews.acknowledged)
        server.succeeds("backup", file)
    assert not crews.refusals
    tables = tables_of(file.read_bytes())
    held = [
        row["description"] for row in tables["fracas.failure"] if row["description"].startswith(file.stem)
    ]
    assert held[: len(before)] == before
    assert held == crews.acknowledged[: len(held)]
    created = [row["id"] for row in tables["fracas.historicalfailure"] if row["history_type"] == "+"]
    assert sorted(created) == [row["id"] for row in tables["fracas.failure"]]
    return crews, held


def test_a_running_installation_moves_to_postgresql_and_back(demo, postgres, tmp_path):
    deleted = int(demo.shell(ATTACH + COMMENT))
    servers = [demo, Server(tmp_path / "moved", DATABASE_URL=postgres), Server(tmp_path / "back")]
    demo.start()
    try:
        for source, target in itertools.pairwise(servers):
            file = tmp_path / f"{target.folder.name}.backup"
            crews, held = backed_up_amid_saves(source, file)
            source.stop()
            assert file.stat().st_mode & 0o077 == 0
            target.succeeds("restore", file)
            target.succeeds("backup", tmp_path / "again")
            assert tables_of((tmp_path / "again").read_bytes()) == tables_of(file.read_bytes())
            (tmp_path / "again").unlink()
            assert int(target.shell(COMMENT)) == (deleted := deleted + 1)  # no id is given out twice
            crews.server, target.tokens = target.start(), source.tokens
            assert crews.send(held[0]) == 201  # still known as a repeat
            assert crews.stored() == sorted(held)
            assert "There is data in" in refused(source, "restore", file)
    finally:
        for server in servers:
            server.stop()
    content = tables_of(file.read_bytes())["fracas.attachmentcontent"][-1]["data"]
    assert base64.b64decode(content) == bytes(range(256)) * 4096


class Meanwhile(io.BytesIO):
    """A backup's file. Once the backup has begun, another thread does something."""

    def __init__(self, action):
        self.thread = threading.Thread(target=action)

    def write(self, data):
        if not self.tell():
            self.thread.start()
            self.thread.join(PATIENCE)
        return super().write(data)


def test_an_upgrade_that_rewrites_a_table_meanwhile_cannot_empty_it_in_the_backup(transactional_db):
    Rig().fail(10)
    rewrite = {
        "sqlite": "VACUUM",
        "postgresql": "SET lock_timeout = 50; ALTER TABLE fracas_failure ALTER meter TYPE real",
    }

    def upgrade():
        with suppress(OperationalError), connection.cursor() as cursor:  # being made to wait will do
            cursor.execute(rewrite[connection.vendor])
        connection.close()

    write_backup(file := Meanwhile(upgrade))
    assert [row["meter"] for row in tables_of(file.getvalue())["fracas.failure"]] == [10]


def test_a_backup_is_of_one_instant_and_holds_up_no_save(transactional_db):
    rig = Rig()
    Attachment.add(rig.fail(10), [SimpleUploadedFile("empty", b"")])
    rig.client("crew")

    def save():
        rig.fail(20)
        connection.close()

    write_backup(file := Meanwhile(save))
    tables = tables_of(file.getvalue())
    assert [
        [row["meter"] for row in tables[f"fracas.{name}"]] for name in ("failure", "historicalfailure")
    ] == [[10]] * 2
    assert Failure.objects.count() == 2
    left_out = {model._meta.label_lower for model in apps.get_models(include_auto_created=True)} - set(tables)
    assert left_out == {"sessions.session", "fracas_site.heartbeat", "fracas_site.wait"}
    assert settings.SECRET_KEY.encode() not in gzip.decompress(file.getvalue())


def test_a_later_release_restores_it_through_its_migrations(backup, tmp_path):
    """The later release is this one with one more migration, which changes a table and its rows."""
    migrations = shutil.copytree(ROOT / "growth" / "migrations", tmp_path / "later_migrations")
    latest = max(path.stem for path in migrations.glob("0*.py"))
    (migrations / "9000_later.py").write_text(LATER_MIGRATION.format(latest=latest))
    (tmp_path / "later.py").write_text(
        "from fracas_site.settings import *\nMIGRATION_MODULES = {'growth': 'later_migrations'}"
    )
    server = Server(tmp_path / "data")
    later = server.environment | {
        "DJANGO_SETTINGS_MODULE": "later",
        "PYTHONPATH": f"{ROOT}{os.pathsep}{tmp_path}",
    }

    def piped(command, sent):
        done = subprocess.run(
            [sys.executable, "-m", "fracas_site", command, "-"], input=sent, env=later, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    piped("restore", backup)
    migrated = piped("backup", b"")
    assert lost(tables_of(backup), tables_of(migrated)) == {"growth.assessment.method"}
    assert {row["renamed"] for row in tables_of(migrated)["growth.assessment"]} == {"CHANGED"}
    with pytest.raises(Refusal, match=r"later release.*growth\.9000_later"):
        migrations_of(check(io.BytesIO(migrated)))
    assert "A later release has migrated" in refused(server, "serve", "--port", "0")


def test_a_damaged_or_foreign_or_newer_file_is_refused(backup):
    text, lines = gzip.decompress(backup), lines_of(backup)
    assert check(io.BytesIO(packed(lines))).rows["auth.user"] == 5
    without_a_row = text.splitlines(keepends=True)
    del without_a_row[-2]
    files = {
        "damaged or cut short": [
            *(backup[:end] for end in (len(backup) // 2, -30, -1)),
            *(backup[:at] + bytes([backup[at] ^ 1]) + backup[at + 1 :] for at in (len(backup) // 2, -6)),
            gzip.compress(text.replace(b"Transmitter", b"Transmitted", 1)),
            gzip.compress(b"".join(without_a_row)),
            gzip.compress(text[: text.rindex(b'{"sha256"')]),
            backup + backup,
        ],
        "not written by `fracas backup`": [b"", b"PK\x03\x04", gzip.compress(b"[1]"), gzip.compress(b"\xff")],
        "later release, 9.0.0": [packed([lines[0] | {"format": 2, "version": "9.0.0"}, *lines[1:]])],
    }
    for cause, wrong in files.items():
        for data in wrong:
            with pytest.raises(Refusal, match=cause):
                check(io.BytesIO(data))


def test_a_restore_that_fails_stores_nothing_and_can_be_run_again(backup, tmp_path):
    lines, file, server = lines_of(backup), tmp_path / "demo.backup", Server(tmp_path / "data")
    users = next(
        n for n, line in enumerate(lines) if isinstance(line, dict) and line.get("table") == "auth.user"
    )
    file.write_bytes(packed(lines[: users + 1] + lines[users + 6 :]))
    assert "Nothing was restored, because the database refuses its links" in refused(server, "restore", file)
    assert server.sql("SELECT count(*) FROM fracas_system") == [(0,)]
    file.write_bytes(backup)
    assert "Restored into" in server.succeeds("restore", file)


def test_what_an_operator_can_mend_gets_one_clear_line(demo, backup, tmp_path):
    file, nothing = tmp_path / "demo.backup", Server(tmp_path / "nothing")
    file.write_bytes(backup)
    assert "The backup is whole" in demo.succeeds("restore", "--check", file)
    assert "exists already" in refused(demo, "backup", file)
    assert "Cannot write" in refused(demo, "backup", tmp_path / "missing" / "demo.backup")
    assert "Cannot read" in refused(nothing, "restore", tmp_path / "missing")
    assert "There is no installation" in refused(nothing, "backup", tmp_path / "other.backup")
    assert (file.read_bytes(), list(tmp_path.glob("*.partial"))) == (backup, [])
