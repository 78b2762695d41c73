import json

import pytest
from django.contrib.auth.models import User
from django.test import Client
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from jsonschema import Draft4Validator, Draft202012Validator

from fracas.api.formats import LARGEST_BODY
from fracas.models import ApiToken
from reviews.calculators import CALCULATORS, calculate

ROUTE = "/api/v1/calculators/"
JSON = "application/json"


@pytest.fixture
def api(db):
    return Client(
        headers={"Authorization": f"Bearer {ApiToken.issue(User.objects.create(username='outsider'))}"}
    )


@pytest.mark.parametrize("name", CALCULATORS)
def test_the_example_gives_what_calculate_gives(api, name):
    example = CALCULATORS[name].example
    answer = api.post(f"{ROUTE}{name}/", example, JSON)
    assert (answer.status_code, answer.json()) == (200, calculate(name, example))


def test_the_list_has_every_calculator_with_an_example_that_fits_its_schema(api):
    listed = api.get(ROUTE).json()
    assert [each["url"] for each in listed] == [f"{ROUTE}{name}/" for name in CALCULATORS]
    for each in listed:
        schema = Draft202012Validator(each["schema"])
        schema.validate(each["example"])
        assert not schema.is_valid({**each["example"], "misspelt": 1})


@pytest.mark.django_db
def test_it_needs_a_token():
    assert Client().get(ROUTE).status_code == 401
    assert Client().post(f"{ROUTE}constant_rate/", {"failures": 1, "test_time": 5}, JSON).status_code == 401


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ('{"times": [1, 2, 390], "end_time": 300}', 400, "times[2] is 390, after the end"),
        ('{"times": [1, 2, NaN]}', 400, "inputs.times[2]: Input should be a finite number"),
        ('{"times": [1, 2, 3], "end": 9}', 400, "inputs.end: this method has no such input"),
        ('{"times": [1, 2, 3], "end_time": 9, "end_time": 90}', 400, "end_time is there twice"),
        ('{"\\ud800": 1}', 400, "inputs"),
        ("[]", 400, "should be an object"),
        ("", 400, "inputs.times: Field required"),
        ('{"times": [1,', 400, "not JSON"),
        (b"\xff\xff\xff", 400, "not JSON"),
        ("[" * 100_000, 400, "nested too deeply"),
        (" " * LARGEST_BODY + "{}", 413, "limit is 2 MB"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_request_gets_its_cause(api, body, status, cause):
    answer = api.post(f"{ROUTE}crow_amsaa/", body, JSON)
    assert answer.status_code == status
    assert cause in answer.json()["error"]


def test_a_request_of_the_largest_size_is_answered(api):
    body = json.dumps({"failures": 2, "test_time": 500}).ljust(LARGEST_BODY)
    assert api.post(f"{ROUTE}constant_rate/", body, JSON).json()["demonstrated_mtbf"] == 250


def test_a_form_in_place_of_json_is_refused(api):
    answer = api.post(f"{ROUTE}constant_rate/", {"failures": 2})
    assert (answer.status_code, "media type" in answer.json()["error"]) == (415, True)


def test_an_unknown_method_gets_the_known_ones(api):
    answer = api.post(f"{ROUTE}weibull/", {}, JSON)
    assert (answer.status_code, "crow_amsaa" in answer.json()["error"]) == (404, True)


def with_null(node):
    """OpenAPI's `nullable`, as JSON Schema says it."""
    return {**node, "type": [node["type"], "null"]} if node.get("nullable") else node


def test_openapi_describes_every_calculator_without_a_warning():
    GENERATOR_STATS.reset()
    document = SchemaGenerator().get_schema(public=True)
    assert not GENERATOR_STATS
    validate_schema(document)
    for name, calculator in CALCULATORS.items():
        body = document["paths"][f"{ROUTE}{name}/"]["post"]["requestBody"]["content"][JSON]
        schema = Draft4Validator(json.loads(json.dumps(body["schema"]), object_hook=with_null))
        schema.validate(calculator.example)
        assert not schema.is_valid({**calculator.example, "misspelt": 1})
