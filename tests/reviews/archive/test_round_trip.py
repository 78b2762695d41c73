import json
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import models
from django.test import Client

from fracas import history
from fracas.models import ApiToken, Import, Notice, System
from fracas.views.records import KINDS
from planning.choices import AlertKind
from reviews.archive import cells
from reviews.archive.tables import _SUBJECTS, LEFT_OUT, tables
from reviews.models import Report
from reviews.reports import building
from reviews.reports.verifying import verify
from tests.rig import edit, errors, fresh, words

from .systems import (
    PNG,
    archive_of,
    as_read,
    load,
    parts,
    random_system,
    rows_of,
    with_manifest,
    with_rows,
    zipped,
)


def test_every_model_is_archived_or_deliberately_left_out():
    ours = {
        m for m in apps.get_models(True) if m._meta.app_label in ("fracas", "growth", "planning", "reviews")
    }
    archived = {table.model for table in tables()}
    assert {model._meta.label_lower for model in ours - archived} == set(LEFT_OUT)
    assert {kind.model for kind in KINDS.values()} <= archived  # any of them may have comments
    assert set(_SUBJECTS) == set(AlertKind.values)


@pytest.mark.parametrize("table", tables(), ids=lambda table: table.name)
def test_every_column_that_could_hide_an_id_has_been_looked_at(table):
    plain = [field for field in table.fields if field.attname not in table.links()]
    suspect = {
        field.name
        for field in plain
        if isinstance(field, models.JSONField | models.BigIntegerField)
        or field.name.endswith(("_id", "path", "url"))
    }
    assert suspect == {*table.hidden, *table.verbatim}
    assert all(isinstance(field, models.BinaryField) or cells.unpacker(field) for field in plain)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_system_survives_whole(db, seed):
    rig = random_system(seed)
    data = archive_of(rig.system)
    loaded = load(data, rig.outsider)
    assert loaded.agrees is True
    assert as_read(loaded.system) == as_read(rig.system)
    assert not Notice.objects.filter(system=loaded.system).exists()  # no alert opened a second time
    if seed == 0:
        empty = {
            name
            for name, table in json.loads(parts(data)["manifest.json"])["tables"].items()
            if not table["rows"]
        }
        assert empty == {"trial", "trial.history"}

    # Archived again, every cell is the same, but for its arrival and the stand-in's name in an alert.
    again = archive_of(loaded.system)
    for table in tables():
        if table.name.partition(".")[0] not in ("system", "member", "revision"):
            assert by_name(again, table) == by_name(data, table)


def by_name(data, table):
    names = {person["id"]: person["username"] for person in rows_of(data, "people")}
    people = [column for column, to in table.links().items() if to == "people"]
    rows = [row | {column: names.get(row[column]) for column in people} for row in rows_of(data, table.name)]
    return repr(rows).replace(" (copy archive)", "")


def test_no_account_is_credited_and_no_one_gains_access(rig):
    rig.crew.set_password("a long secret")
    rig.crew.save()
    ApiToken.issue(rig.crew)
    rig.fail(10)
    data = archive_of(rig.system)
    everything = b"".join(parts(data).values()).decode()
    assert "crew" in everything
    for secret in (rig.crew.password, ApiToken.objects.get().digest, "example.org"):
        assert secret not in everything

    system = load(data, rig.viewer).system
    author = system.failure_set.get().reported_by
    assert (author.username, author.is_active, author.has_usable_password()) == (
        "crew (copy archive)",
        False,
        False,
    )
    assert [(each.user, each.role) for each in system.member_set.filter(active=True)] == [
        (rig.viewer, "manager")
    ]
    assert rig.client("manager").get(system.get_absolute_url()).status_code == 404
    arrival, founding = history.entries(system)
    assert (arrival.who, founding.who) == ("viewer", "manager (copy archive)")
    assert arrival.reason.startswith("Loaded from an archive made at")
    assert arrival.changes == [history.Change("Key", "rig", "copy")]


def test_two_people_of_one_name_stay_two_on_a_second_move(rig):
    first = load(archive_of(rig.system), rig.manager).system
    second = load(archive_of(first), rig.outsider, "third").system
    managers = second.member_set.filter(role="manager").values_list("user__username", flat=True)
    assert list(managers) == ["manager (third archive)", "manager (third archive 2)", "outsider"]


def test_new_records_follow_the_loaded_ones(rig):
    rig.run([10, 20], 30)
    rig.system = load(archive_of(rig.system), rig.manager).system
    assert rig.fail(40, unit=rig.system.unit_set.get()).number == 3
    assert User.objects.create(username="newcomer").pk > rig.system.failure_set.last().reported_by_id


def test_a_field_that_is_newer_than_the_archive_takes_its_default(rig):
    data = archive_of(rig.system)
    (row,) = rows_of(data, "system")
    del row["silent_after"]
    assert load(with_rows(data, "system", [row]), rig.manager).system.silent_after == 7


def test_an_archive_that_was_unpacked_and_packed_again_as_a_folder(rig):
    contents = {f"rig.fracas/{name}": part for name, part in parts(archive_of(rig.system)).items()}
    again = zipped(contents | {"__MACOSX/rig.fracas/._manifest.json": b"\0"})
    assert load(again, rig.manager).system.unit_set.get().serial == "A"


def test_another_assessment_is_pointed_out(rig):
    rig.radar()
    rig.judged()
    data = archive_of(rig.system)
    (stated,) = json.loads(parts(data)["manifest.json"])["assessment"]
    other = with_manifest(
        data, assessment=[stated | {"demonstrated_mtbf": stated["demonstrated_mtbf"] + 0.01}]
    )
    assert "differs" in load(other, rig.manager).message


def test_a_manager_downloads_and_anyone_signed_in_loads(rig):
    rig.radar()
    rig.judged()
    response = rig.client("manager").get(rig.url("archive"))
    assert response.filename.endswith(".fracas.zip")
    data, client = response.getvalue(), rig.client("outsider")

    def send(key):
        return client.post(
            "/load-system/", {"archive": SimpleUploadedFile("a.zip", data), "key": key}, follow=True
        )

    assert "such as rig-2" in errors(send(""))["key"]
    assert "letters" in errors(send("a b"))["key"]
    assert "Its assessment here is the same" in words(send("Rig-2"))
    assert System.objects.get(key="rig-2").people() == [rig.outsider]
    assert Client().post("/load-system/").url.startswith("/sign-in/")


def test_no_archive_is_made_half_way_through_an_import(rig):
    job = Import.objects.create(system=rig.system, user=rig.engineer, size=1, state="storing")
    assert "An import is being stored" in words(rig.client("manager").get(rig.url("archive"), follow=True))
    edit(job, state="done")
    rig.fail(5, import_key=job.key)
    copy = load(archive_of(rig.system), rig.manager).system
    edit(job, state="undoing")
    assert (rig.system.failure_set.count(), copy.failure_set.count()) == (0, 1)


def test_an_issued_report_still_verifies(rig):
    rig.radar()
    report = Report(
        system=rig.system, cut_off=rig.day(200).date(), requested_by=rig.manager, issued_by=rig.manager
    )
    building.ask(report)
    building.build_due()
    assert verify(fresh(report)).problems == []
    copy = load(archive_of(rig.system), rig.outsider).system.report_set.get()
    finding = verify(copy)
    assert (finding.problems, finding.checksum) == ([], fresh(report).checksum)
    assert rig.client("outsider").get(copy.get_absolute_url()).status_code == 200


def test_an_archive_of_version_1_still_loads(rig):
    """It holds an early random_system(0). Never make it again: archives like it are in people's hands."""
    loaded = load(Path(__file__).with_name("version-1.zip").read_bytes(), rig.manager, "")
    assert loaded.agrees is True
    assert bytes(loaded.system.attachment_set.first().content.data) == PNG
    assert history.entries(loaded.system.failure_set.last())[-1].who == "engineer (sample archive)"
