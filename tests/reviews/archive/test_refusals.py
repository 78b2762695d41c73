"""An archive that cannot be loaded is refused with its cause, and leaves nothing behind."""

from random import Random

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from fracas.models import Attachment, Failure, Subsystem, System
from reviews.archive import format as container
from reviews.archive.format import ArchiveError
from tests.rig import errors

from .systems import PNG, archive_of, load, parts, rows_of, with_manifest, with_rows, zipped


@pytest.fixture
def data(rig):
    rig.plan()
    rig.run([10, 20, 30], 40)
    rig.add(Subsystem, name="Pump")
    rig.action(rig.mode(), due_on=rig.day(1).date())
    Attachment.add(rig.system.failure_set.first(), [SimpleUploadedFile("a.png", PNG)])
    rig.judged()
    return archive_of(rig.system)


@pytest.fixture
def refusal(rig):
    def attempt(data, **options):
        before = [model.objects.count() for model in (System, User, Failure, Failure.history.model)]
        with pytest.raises(ArchiveError) as refused:
            load(data, rig.outsider, **options)
        assert [model.objects.count() for model in (System, User, Failure, Failure.history.model)] == before
        return str(refused.value)

    return attempt


def test_another_kind_of_file(data, refusal, rig):
    for other in (b"", b"Unit,Meter\n", zipped({"xl/workbook.xml": ""}), with_manifest(data, format="other")):
        assert "not an Open FRACAS archive" in refusal(other)
    sent = rig.client("crew").post("/load-system/", {"archive": SimpleUploadedFile("a.csv", b"Unit")})
    assert "not an Open FRACAS archive" in errors(sent)["archive"]


def test_a_newer_archive(data, refusal):
    assert "of version 2, and this release reads up to 1" in refusal(
        with_manifest(data, version=2, tables=None)
    )
    wider = [row | {"colour": "red"} for row in rows_of(data, "unit")]
    assert "needs a newer Open FRACAS: it holds unit.colour" in refusal(with_rows(data, "unit", wider))
    assert "it holds spares.id" in refusal(with_rows(data, "spares", [{"id": 1}]))


def test_an_archive_that_was_cut_short(data, refusal):
    for length in (2, 100, len(data) // 2, len(data) - 1):
        assert "its end is missing" in refusal(data[:length])


def test_a_changed_or_missing_part(data, refusal):
    contents = parts(data)
    changed = contents["tables/failure.jsonl"].replace(b"20.0", b"21.0")
    assert "failure.jsonl does not match its checksum" in refusal(
        zipped(contents | {"tables/failure.jsonl": changed})
    )
    assert "files/1 does not match its checksum" in refusal(zipped(contents | {"files/1": b"other"}))
    for name in ("files/1", "tables/reading.jsonl"):
        assert f"{name} is missing" in refusal(zipped({n: part for n, part in contents.items() if n != name}))
    assert "manifest.json" in refusal(zipped(contents | {"manifest.json": b"{"}))
    assert "manifest.json" in refusal(with_manifest(data, tables={"system": {"rows": "1"}}))


def test_a_flipped_bit_is_refused_or_changes_nothing(data, rig):
    random, refused = Random(0), 0
    for attempt in range(40):
        spoiled = bytearray(data)
        spoiled[random.randrange(len(data))] ^= 1 << random.randrange(8)
        try:
            system = load(bytes(spoiled), rig.outsider, f"copy{attempt}").system
        except ArchiveError:
            refused += 1
        else:  # it hit a part of the container that says nothing, such as a date
            assert rows_of(archive_of(system), "failure") == rows_of(data, "failure")
    assert refused > 15


def test_size_is_judged_unpacked(data, refusal, monkeypatch):
    padded = zipped(parts(data) | {"files/2": bytes(3 * 2**20)})
    assert len(padded) < 2**20
    assert "more than the limit of 2.0\xa0MB" in refusal(padded, most_unpacked=2 * 2**20)
    monkeypatch.setattr(container, "LONGEST_ROW", 100)
    assert "is damaged (tables/" in refusal(data)  # a row that is too long


def test_rows_that_no_installation_could_have_written(data, refusal):
    for table, column, value in [
        ("failure", "meter", -1),
        ("failure", "meter", "10"),
        ("failure", "meter", None),
        ("failure", "meter", 10**400),
        ("failure", "score", "maybe"),
        ("failure", "part", "x" * 201),
        ("failure", "occurred_at", "2024-01-01T00:00:00"),
        ("failure", "unit_id", 2),
        ("failure", "unit_id", 0),
        ("failure", "id", 2),
        ("failure", "found_during_id", 1),
        ("failure.history", "history_user_id", 99),
        ("subsystem", "parent_id", 1),
        ("system", "time_zone", "Mars/Olympus"),
        ("attachment", "picture_type", "text/html"),
        ("alert", "path", "https://example.org/"),
        ("alert", "subject", 5),
        ("plan", "curve", {}),
    ]:
        first, *others = rows_of(data, table)
        assert f"row 1 of {table} is not valid" in refusal(
            with_rows(data, table, [first | {column: value}, *others])
        )
    assert "failure.jsonl" in refusal(with_rows(data, "failure", [{"meter": float("nan")}]))
    assert "exactly one system" in refusal(with_rows(data, "system", rows_of(data, "system") * 2))
    assert "has no file" in refusal(with_rows(data, "attachmentcontent", []))


def test_what_only_the_database_refuses_is_rolled_back(data, refusal):
    assert "damaged" in refusal(
        with_rows(data, "failure", [row | {"number": 1} for row in rows_of(data, "failure")])
    )
    voided = [row | {"voided": True} for row in rows_of(data, "requirement")]
    assert "at least one requirement" in refusal(with_rows(data, "requirement", voided))
