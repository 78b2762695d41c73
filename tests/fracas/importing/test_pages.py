import io
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fracas.importing import forms, views, wording
from fracas.models import Import
from fracas.reading.fields import FIELDS

from ...rig import OneShotRig, Rig, errors, words
from .sheets import day, live, load, notes, receive, stored


def upload(rig, content=None, **data):
    if content is not None:
        data["file"] = SimpleUploadedFile("log.csv", content.encode())
    return rig.client("engineer").post(rig.url("imports"), data)


def page(rig, url):
    return words(rig.client("engineer").get(url))


def test_paste_answer_correct_confirm_and_undo(rig):
    url = upload(rig, cells="times\tText\n10\tLeak\n30\tFuse\n").url
    assert "cumulative test times or the gaps" in page(rig, url)
    rig.submit("engineer", url, times="gaps", column_B="description")
    assert "Ready to store: 2 failures." in page(rig, url)
    assert not rig.system.failure_set.exists()
    rig.submit("engineer", url, store="")
    assert live(rig.system.failure_set, "meter", "description") == [(10, "Leak"), (40, "Fuse")]
    assert "pasted cells 2 failures Imported engineer" in page(rig, rig.url("imports"))
    assert errors(rig.submit("engineer", url + "undo/")) == {"reason": "This field is required."}
    rig.submit("engineer", url + "undo/", reason="Wrong rig")
    assert (live(rig.system.failure_set, "pk"), "Wrong rig" in page(rig, url)) == ([], True)


def test_only_what_was_previewed_is_stored(rig):
    url = upload(rig, "Hours\n10\n30\n").url
    shown = rig.client("engineer").get(url)
    rig.submit("engineer", url, times="gaps", store="")
    assert "changed while you had it open" in words(rig.submit("engineer", url, shown, store=""))
    rig.submit("manager", url, store="")  # another role may store other things
    assert not rig.system.failure_set.exists()
    shown = rig.client("manager").get(url)
    for _click in range(2):
        rig.submit("manager", url, shown, store="")
    assert live(rig.system.failure_set, "meter") == [10, 40]


def test_event_codes_are_asked_together(rig):
    url = upload(rig, "Hours,Event\n10,Leak\n20,Fuse\n25,Belt\n90,Done\n").url
    rig.submit("engineer", url, event_3="end", event_4="failure")
    rig.submit("engineer", url, store="")
    assert (live(rig.system.failure_set, "meter"), rig.record().now) == ([10, 20, 25], 90)


def test_the_time_can_be_moved_to_another_column(rig):
    url = upload(rig, "Hours,Run,Description\n10,15,Leak\n").url
    rig.submit("engineer", url, column_A="", column_B="time")
    rig.submit("engineer", url, store="")
    assert live(rig.system.failure_set, "meter") == [15]


def test_problems_download_as_text(rig):
    url = upload(rig, "Hours,=1+1\nten,soon\n20,later\n").url
    rig.submit("engineer", url, column_B="date")
    assert "3 problems" in page(rig, url)
    content = b"".join(rig.client("engineer").get(url + "problems.xlsx").streaming_content)
    cells = [row[:2] for row in openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows(min_row=2)]
    assert [(row.value, column.value) for row, column in cells] == [(2, "=1+1"), (2, "Hours"), (3, "=1+1")]
    assert {column.data_type for _row, column in cells} == {"s"}


def test_a_draft_can_be_discarded(rig):
    rig.client("engineer").post(upload(rig, "Hours\n10\n").url + "discard/")
    assert not Import.objects.exists()


def test_an_upload_needs_one_source_within_the_limit(rig, monkeypatch):
    assert "Either" in errors(upload(rig))["__all__"]
    assert "Either" in errors(upload(rig, "Hours\n10\n", cells="10"))["__all__"]
    monkeypatch.setattr(forms, "LARGEST_UPLOAD", 5)
    assert "larger than" in errors(upload(rig, "Hours\n10\n"))["file"]


def test_a_long_file_waits_for_the_worker_with_a_progress_bar(rig, monkeypatch):
    monkeypatch.setattr(views, "SMALL_FILE", 0)
    assert "Ready to store" in page(rig, upload(rig, "Hours\n10\n").url)
    job = receive(rig, "Hours\n10\n")
    assert b"<progress" in rig.client("engineer").get(job.get_absolute_url()).content
    assert rig.client("engineer").get(rig.url("import_progress", job.pk)).json()["state"] == "storing"


def test_another_systems_import_cannot_be_reached(rig):
    theirs = load(Rig("theirs"), "Hours\n10\n")
    for name in ("import", "import_progress", "import_problems", "undo_import"):
        assert rig.client("engineer").get(rig.url(name, theirs.pk)).status_code == 404


def test_every_field_has_a_label():
    assert {name for names in FIELDS.values() for name in names} == wording.FIELDS.keys()


WHEN = datetime.now(UTC).replace(tzinfo=None, microsecond=0) - timedelta(days=1)


def filled_template(rig, **rows):
    response = rig.client("engineer").get(rig.url("import_template"))
    book = openpyxl.load_workbook(io.BytesIO(b"".join(response.streaming_content)))
    for name, row in rows.items():
        book[name].append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("sheet", "row", "expected"),
    [
        ("Failures", ["A", WHEN, 10, "Failure", "Leak", None, None, None, None, "yes"], {"failure": 1}),
        ("Readings", ["A", WHEN, 10], {"reading": 1}),
        ("Counts", ["A", WHEN, 10, 2], {"reading": 1, "failure": 2}),
        ("Modes", ["Leak", "BC"], {"mode": 1}),
        ("Actions", ["Leak", "New seal"], {"mode": 1, "correctiveaction": 1}),
        ("Trials", ["A", None, "Failure"], {"trial": 1, "failure": 1}),
    ],
)
def test_each_sheet_of_the_template_imports_with_every_column_matched(db, sheet, row, expected):
    rig = OneShotRig() if sheet == "Trials" else Rig()
    content = filled_template(rig, **{sheet: row})
    assert stored(rig, content) == expected
    assert all(each["field"] for each in Import.objects.get().preview["columns"])


def test_a_sheet_that_is_left_unread_is_named(rig):
    content = filled_template(rig, Failures=["A", day(rig, 1), 10], Modes=["Leak", "BC"])
    assert "Sheets not read: Modes" in notes(load(rig, content))
