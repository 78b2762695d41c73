import pytest
from django.core.management import call_command
from django.test import Client

from fracas.models import ApiToken, Failure, Reading

REPORT = {"unit": "A", "meter": 120, "description": "It stopped"}


def post(rig, route, body, key=None, role="crew"):
    headers = {"Idempotency-Key": key} if key else {}
    return rig.api(role).post(rig.url(f"api:{route}"), body, content_type="application/json", headers=headers)


def test_a_failure_and_a_reading_are_stored_with_their_author(rig):
    failure, reading = post(rig, "failures", REPORT), post(rig, "readings", {"unit": "a", "meter": 130})
    assert (failure.status_code, reading.status_code) == (201, 201)
    assert failure.json().items() >= {**REPORT, "number": 1, "reported_by": "crew", "mode": None}.items()
    assert Failure.objects.get().history.get().history_user == rig.crew
    assert Reading.objects.get().occurred_at >= Failure.objects.get().occurred_at


@pytest.mark.parametrize(
    ("change", "field", "message"),
    [
        ({"meter": 90}, "meter", "say when it happened"),
        ({"meter": "nan"}, "meter", "number"),
        ({"meter": True}, "meter", "number"),
        ({"meter": 10**400}, "meter", "large"),
        ({"unit": "Z"}, "unit", "no unit Z"),
        ({"occurred_at": "2999-01-01T00:00Z"}, "occurred_at", "future"),
        ({"occurred_at": "0001-01-01T00:00Z"}, "occurred_at", "1900"),
        ({"description": " "}, "description", "blank"),
        ({"description": "a\0b"}, "description", "Null"),
        ({"ocurred_at": "2020-01-01"}, "ocurred_at", "no such field"),
        ({"score": "not_relevant"}, "score", "no such field to set"),
    ],
)
def test_a_refusal_names_the_field(rig, change, field, message):
    rig.read(100)
    response = post(rig, "failures", {**REPORT, **change})
    assert (response.status_code, list(response.json())) == (400, [field])
    assert message in response.json()[field][0]
    assert not Failure.objects.exists()


@pytest.mark.parametrize("body", ["[1]", "{", "null", '"text"'])
def test_a_body_that_is_no_object_is_refused(rig, body):
    assert post(rig, "failures", body, key="k").status_code == 400


def test_a_late_report_gives_its_time(rig):
    rig.read(200)
    assert post(rig, "failures", {**REPORT, "occurred_at": rig.day(12).isoformat()}).status_code == 201


def test_a_repeat_with_the_same_key_stores_nothing_new(rig):
    first = post(rig, "failures", REPORT, "k1")
    post(rig, "readings", {"unit": "A", "meter": 500})
    again = post(rig, "failures", REPORT, "k1")
    assert (again.status_code, again.json()) == (201, first.json())
    assert post(rig, "failures", {**REPORT, "meter": 600}, "k1").status_code == 409
    assert Failure.objects.count() == 1


def test_identical_reports_with_no_key_or_from_another_person_are_separate(rig):
    for key, role in [(None, "crew"), (None, "crew"), ("k", "crew"), ("k", "engineer")]:
        post(rig, "failures", REPORT, key, role)
    assert Failure.objects.count() == 4


def test_a_refused_request_does_not_use_up_its_key(rig):
    assert post(rig, "failures", {**REPORT, "unit": "Z"}, "k").status_code == 400
    assert post(rig, "failures", REPORT, "k").status_code == 201


def test_lists_are_pages(rig):
    rig.run([10, 20, 30], 40)
    Failure.objects.get(number=2).set_voided(True, "Duplicate")
    page = rig.api("viewer").get(rig.url("api:failures") + "?page_size=1").json()
    assert (page["count"], [each["number"] for each in page["results"]]) == (2, [3])
    assert rig.api("viewer").get(rig.url("api:failures") + "?voided=true").json()["count"] == 1


def test_status_says_when_it_is_behind(rig):
    def status():
        found = rig.api("viewer").get(rig.url("api:status")).json()
        return [found[name] for name in ("verdict", "failures", "test_time", "required_end", "current")]

    assert status() == ["not_started", 0, 0, None, False]
    rig.radar()
    rig.judged()
    assert status() == ["on_track", 8, 1100, None, True]
    rig.fail(1200)
    assert status() == ["on_track", 8, 1100, None, False]
    rig.judged()
    assert status() == ["extend", 9, 1200, pytest.approx(1512.645, abs=0.001), True]
    (alert,) = rig.api("viewer").get(rig.url("api:alerts")).json()["results"]
    assert (alert["verdict"], alert["state"]) == ("extend", "open")


def test_a_token_is_stored_as_a_digest_and_dies_with_its_account(rig):
    token = ApiToken.issue(rig.crew)
    assert token not in ApiToken.objects.get().digest
    client = Client(headers={"Authorization": f"Bearer {token}"})
    assert client.get(rig.url("api:status")).status_code == 200
    rig.crew.is_active = False
    rig.crew.save()
    assert client.get(rig.url("api:status")).status_code == 401


def test_the_schema_is_valid_and_has_the_fixed_routes(rig, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    paths = rig.api("viewer").get("/api/v1/schema/?format=json").json()["paths"]
    assert {
        f"/api/v1/systems/{{key}}/{name}/" for name in ("status", "failures", "readings", "alerts")
    } <= set(paths)


def test_a_field_given_twice_is_refused(rig):
    body = '{"unit": "A", "meter": 10, "meter": 100}'
    answer = rig.api("crew").post(rig.url("api:readings"), body, "application/json")
    assert (answer.status_code, answer.json()) == (400, {"detail": "The field meter is given twice."})
    assert not rig.system.reading_set.exists()
