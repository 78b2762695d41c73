"""A crew reports a failure or logs meters."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from fracas.models import Attachment, Failure, Reading, attachment

from ..rig import Rig, edit, errors, form_values, fresh, words

PNG = b"\x89PNG\r\n\x1a\n" + bytes(40)


def report(rig, shown=None, **values):
    typed = {"unit": "A", "meter": "120", "description": "유압 펌프 누유", **values}
    return rig.submit("crew", rig.url("report"), shown, **typed)


def test_three_fields_make_a_report(rig):
    assert report(rig).url == "/crew/"
    failure = Failure.objects.get()
    assert (failure.number, failure.meter, failure.description) == (1, 120, "유압 펌프 누유")
    assert (failure.reported_by, failure.history.get().history_user) == (rig.crew, rig.crew)
    assert timezone.now() - failure.occurred_at < timedelta(minutes=1)
    assert "F-1 유압 펌프 누유" in words(rig.client("crew").get("/", follow=True))


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("meter", "90", "cannot run backwards"),
        ("meter", "lots", "Enter a number"),
        ("meter", "nan", "Enter a number"),
        ("meter", "-1", "from 0"),
        ("meter", "", "required"),
        ("unit", "Z-9", "no such unit"),
        ("occurred_at", "2999-01-01T10:00", "in the future"),
        ("occurred_at", "yesterday", "valid date"),
        ("found_during", "F-77", "no failure with that number"),
        ("description", "x" * 10_001, "at most 10000"),
    ],
    ids=lambda value: value[:12],
)
def test_a_refusal_is_at_the_field_with_everything_typed_still_there(rig, field, value, message):
    rig.read(100)
    response = report(rig, symptoms="Smoke", **{field: value})
    assert list(errors(response)) == [field]
    assert message in errors(response)[field]
    kept = form_values(response)
    assert kept["symptoms"] == "Smoke"
    assert field == "unit" or kept[field] == value
    assert not Failure.objects.exists()


@pytest.mark.parametrize(
    ("typed", "meter"), [("1,200", 1200), ("1 200.5", 1200.5), ("12,5", 12.5), ("0,125", 0.125)]
)
def test_a_meter_reads_as_people_type_it(rig, typed, meter):
    report(rig, meter=typed)
    assert Failure.objects.get().meter == meter


def test_a_typed_time_is_in_the_systems_zone(db):
    rig = Rig(time_zone="Asia/Seoul")
    day = rig.day(500).date()
    report(rig, occurred_at=f"{day}T15:30")
    assert Failure.objects.get().occurred_at.isoformat() == f"{day}T06:30:00+00:00"
    assert f"{day} 15:30" in rig.page("failures")


def test_the_form_remembers_the_unit_and_shows_its_last_meter(rig):
    other = rig.unit("B")
    assert form_values(rig.client("crew").get(rig.url("report")))["unit"] == ""
    rig.fail(75, unit=other)
    page = rig.client("crew").get(rig.url("report"))
    assert form_values(page)["unit"] == "B"
    assert "Last meter: 75 h" in words(page)


def test_the_details_are_stored(rig):
    rig.fail(100)
    report(
        rig,
        part="Pump",
        reported_severity="critical",
        repair="Replaced",
        repair_hours="1,5",
        found_during="f-1",
    )
    failure = Failure.objects.get(number=2)
    assert (failure.repair_hours, failure.found_during.number, failure.severity) == (1.5, 1, "")
    assert "Led to finding F-2" in rig.page("failure", 1)


def test_sending_twice_stores_once_but_another_report_from_the_same_page_is_kept(rig):
    shown = rig.client("crew").get(rig.url("report"))
    report(rig, shown)
    rig.add(Reading, unit=rig.a, meter=121, occurred_at=timezone.now())
    assert report(rig, shown).status_code == 302
    assert Failure.objects.count() == 1
    report(rig, shown, meter="121", description="And another")
    assert Failure.objects.count() == 2


def test_a_draft_keeps_its_own_time(rig):
    rig.read(200, 999.9)
    report(rig, age=str(2 * 86_400))
    assert abs(Failure.objects.get().occurred_at - rig.day(998)) < timedelta(minutes=2)


def test_a_draft_is_not_sent_as_someone_else(rig):
    typed = {"unit": "A", "meter": "5", "description": "Mine"}
    response = rig.client("engineer").post(rig.url("report"), typed, headers={"X-Draft-Of": str(rig.crew.pk)})
    assert (response.status_code, Failure.objects.count()) == (401, 0)


def test_a_jump_needs_confirming_and_the_tick_holds_for_that_number_only(rig):
    rig.read(100, 999)
    asked = report(rig, meter="1000")
    assert "gained 900 h in the 24.0 hours" in errors(asked)["meter"]
    tick = asked.context["form"].fields["confirmed"].widget.attrs["value"]
    assert "meter" in errors(report(rig, asked, meter="10000", confirmed=tick))
    assert report(rig, asked, meter="1000", confirmed=tick).status_code == 302


def test_crew_correct_their_own_report_until_it_is_scored(rig):
    own, others = rig.fail(10), edit(rig.fail(20), reported_by=rig.engineer)
    crew = rig.client("crew")
    assert [crew.get(rig.url("edit", "failure", each.pk)).status_code for each in (own, others)] == [200, 403]
    rig.score(own)
    assert crew.get(rig.url("edit", "failure", own.pk)).status_code == 403


def test_crew_restore_what_they_voided_but_not_what_an_engineer_did(rig):
    own = rig.fail(10)
    Attachment.add(own, [SimpleUploadedFile("a.png", PNG)])
    for record in (own.attachment_set.get(), own, rig.read(20)):
        void, restore = (rig.url(step, record._meta.model_name, record.pk) for step in ("void", "restore"))
        assert [rig.submit("crew", url, reason="Oops").status_code for url in (void, restore)] == [302, 302]
        rig.submit("engineer", void, reason="Entered twice")
        assert rig.client("crew").get(restore).status_code == 403
        assert restore not in rig.client("crew").get(record.get_absolute_url()).text


class TestEndOfShift:
    @pytest.fixture
    def fields(self, rig):
        return [f"meter_{unit.pk}" for unit in (rig.a, rig.unit("B"), rig.unit("C"))]

    def test_one_screen_takes_every_unit_once(self, rig, fields):
        shown = rig.client("crew").get(rig.url("log_meters"))
        for _tap in range(2):
            rig.submit("crew", rig.url("log_meters"), shown, **{fields[0]: "10", fields[2]: "0"})
        assert sorted(Reading.objects.values_list("unit__serial", "meter")) == [("A", 10), ("C", 0)]

    def test_sent_again_after_the_units_have_changed_it_is_still_stored_once(self, rig, fields):
        typed = {"key": "k", fields[0]: "10", fields[1]: "", fields[2]: ""}
        rig.client("crew").post(rig.url("log_meters"), typed)
        rig.unit("D")
        edit(rig.system.unit_set.get(serial="B"), on_test=False)
        assert rig.client("crew").post(rig.url("log_meters"), typed).status_code == 302
        assert Reading.objects.count() == 1

    def test_the_receipt_repeats_the_meters_and_they_are_at_hand_to_correct(self, rig):
        b, crew = rig.unit("B"), rig.client("crew")
        typed = {f"meter_{rig.a.pk}": "1690", f"meter_{b.pk}": "20.5"}
        home = crew.post(rig.url("log_meters"), typed, follow=True)
        assert "The meters are stored: A 1,690 h; B 20.5 h." in words(home)
        link = f'href="{rig.a.reading_set.get().get_absolute_url()}"'
        assert link in home.text
        assert link in crew.post(rig.url("log_meters"), {f"meter_{rig.a.pk}": "1096"}).text

    def test_one_bad_meter_stores_none(self, rig, fields):
        rig.read(50)
        response = rig.submit("crew", rig.url("log_meters"), **{fields[0]: "40", fields[1]: "7"})
        assert list(errors(response)) == [fields[0]]
        assert (form_values(response)[fields[1]], Reading.objects.count()) == ("7", 1)

    def test_an_empty_screen_and_a_future_time_are_refused(self, rig, fields):
        assert "at least one" in errors(rig.submit("crew", rig.url("log_meters")))["__all__"]
        late = {fields[0]: "1", "occurred_at": "2999-01-01T00:00"}
        assert list(errors(rig.submit("crew", rig.url("log_meters"), **late))) == ["occurred_at"]

    def test_a_unit_that_has_left_the_test_since_keeps_its_meter(self, rig, fields):
        shown = rig.client("crew").get(rig.url("log_meters"))
        edit(rig.a, on_test=False)
        rig.submit("crew", rig.url("log_meters"), shown, **{fields[0]: "10", fields[1]: "5"})
        assert Reading.objects.count() == 2

    def test_a_meter_is_replaced(self, rig):
        rig.read(480)
        url = rig.url("replace_meter", rig.a.pk)
        assert "backwards" in errors(rig.submit("crew", url, meter="400", new_meter="0"))["meter"]
        rig.submit("crew", url, meter="500", new_meter="0")
        assert "Test time 500 h Last meter 0 h" in rig.page("unit", rig.a.pk)


def test_a_replacement_sent_again_does_not_double_the_test_time_unasked(db):
    rig = Rig(life_unit="km")
    url = rig.url("replace_meter", rig.a.pk)
    rig.submit("crew", url, meter="500", new_meter="0")
    asked = rig.submit("crew", url, meter="500", new_meter="0")
    assert "on record already" in errors(asked)["meter"]
    assert rig.record().now == 500
    rig.submit("crew", url, asked, confirmed=asked.context["form"].fields["confirmed"].widget.attrs["value"])
    assert rig.record().now == 1000


class TestAttachments:
    def test_they_come_back_whole(self, rig):
        files = [SimpleUploadedFile("사진.png", PNG), SimpleUploadedFile("log.txt", b"")]
        report(rig, attachments=files)
        picture, empty = (
            rig.client("viewer").get(rig.url("download", each.pk)) for each in Attachment.objects.all()
        )
        assert (picture.getvalue(), picture["Content-Type"], empty.getvalue()) == (PNG, "image/png", b"")

    @pytest.mark.parametrize("name", ["page.html", "drawing.svg", "photo.png", 'a";b=.js'])
    def test_the_browser_never_runs_one(self, rig, name):
        report(rig, attachments=SimpleUploadedFile(name, b"<script>alert(1)</script>", "image/png"))
        response = rig.client("viewer").get(rig.url("download", Attachment.objects.get().pk))
        assert response["Content-Type"] == "application/octet-stream"
        assert response["Content-Disposition"].startswith("attachment;")
        assert (response["X-Content-Type-Options"], "sandbox" in response["Content-Security-Policy"]) == (
            "nosniff",
            True,
        )

    def test_past_the_limits_nothing_is_stored(self, rig):
        large = SimpleUploadedFile("film.mp4", bytes(attachment.LARGEST_FILE + 1))
        assert (
            "film.mp4 is larger than the limit of 20 MB"
            in errors(report(rig, attachments=large))["attachments"]
        )
        many = [SimpleUploadedFile(f"{n}.txt", b"x") for n in range(11)]
        assert "at most 10 files" in errors(report(rig, attachments=many))["attachments"]
        assert not Failure.objects.exists()

    def test_more_can_be_added_later(self, rig):
        failure = rig.fail(10)
        assert list(errors(rig.submit("crew", rig.url("attach", 1)))) == ["attachments"]
        rig.submit("crew", rig.url("attach", 1), attachments=SimpleUploadedFile("late.png", PNG))
        assert fresh(failure).attachment_set.get().history.get().history_user == rig.crew


def test_a_voided_record_of_a_voided_unit_can_be_edited_beside_its_namesake(rig):
    failure = rig.fail(10)
    failure.set_voided(True, "Wrong system")
    rig.a.set_voided(True, "Wrong system")
    rig.unit("A")
    rig.submit("engineer", rig.url("edit", "failure", failure.pk), description="Noted", reason="Why")
    failure.refresh_from_db()
    assert (failure.description, failure.unit_id) == ("Noted", rig.a.pk)
