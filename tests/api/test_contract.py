"""The API against its own OpenAPI document. FRACAS_TEST_EXAMPLES and FRACAS_TEST_SEED make a longer run."""

import os
import random
from collections import Counter
from pathlib import Path

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from .world import document, fields_of, operations, record_operations, undone

EXAMPLES = int(os.environ.get("FRACAS_TEST_EXAMPLES", 3))
SEED = int(os.environ.get("FRACAS_TEST_SEED", 1))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
LONG = EXAMPLES > 3
TEXTS, NUMBERS = ["a\0b", "\ud800"], [10**30, "nan"]
AWKWARD = [*TEXTS, *NUMBERS]
AWKWARD += [10**400, -1, 0, 1e-320, 1e308, 1e9, "", None, True, [], {}, [None], ["\ud800"], [10**30], "²"]
AWKWARD += ["0001-01-01T00:00+14:00", "9999-12-31T23:59-12:00", "0001-01-01", "9999-12-31", "x" * 20_000]


@pytest.fixture
def call(world):
    """Sends a case to the real application, checks the answer, and undoes whatever it stored."""
    schema, handler, faults = schemathesis.openapi.from_dict(document()), WSGIHandler(), []
    headers = {"Authorization": world.manager.client.defaults["HTTP_AUTHORIZATION"], "Host": "127.0.0.1"}

    def application(environ, start):
        with undone():
            return [b"".join(handler(environ, start))]

    def call(case):
        response = case.call(headers=headers)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as fault:  # the run goes on, so that one finds them all
            print(fault.message)
            faults.append(case.operation.label)
        return response.status_code

    schema.app = application
    call.operation = lambda name: schema[operations()[name][1]][operations()[name][0]]
    signals.request_started.disconnect(close_old_connections)  # as Django's own test client does
    yield call
    signals.request_started.connect(close_old_connections)
    assert faults == []


def test_no_route_is_withdrawn_or_added_by_accident():
    listed = (Path(__file__).parent / "routes.txt").read_text().splitlines()
    names = record_operations("get", "post", "patch", "put", "delete")
    assert sorted(listed) == sorted("{} {}".format(*operations()[name]) for name in names)


def test_every_route_works_and_answers_as_described(world, call):
    answers = {}
    for name in record_operations("get", "post", "patch"):
        place, body = world.request(name)
        media = "multipart/form-data" if name == "attachments_create" else "application/json"
        sent = {} if body is None else {"body": body, "media_type": media}
        answers[name] = call(call.operation(name).Case(path_parameters=place, **sent))
    assert {name: status for name, status in answers.items() if status not in (200, 201)} == {}


def generate(call, operation, place, good):
    """The statuses that generated requests get. `place` and `good` are a path and a body that work."""
    statuses = []

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of([operation.as_strategy(mode) for mode in GenerationMode]), st.integers(0, 2**16))
    def try_one(case, number):
        # Generated values alone would seldom name a record, or get past the first check.
        chance = random.Random(f"{operation.label} {number}")
        if chance.random() < 0.9:
            case.path_parameters = dict(place)
        if good and isinstance(case.body, dict):
            kept = {name: value for name, value in case.body.items() if chance.random() < 0.4}
            case.body = good | kept | {name: good[name] for name in ("version", "seen") if name in good}
        statuses.append(call(case))

    try_one()
    return statuses


def test_generated_requests_find_no_server_error_or_mismatch(world, call):
    answers = Counter()
    for name in record_operations("get", "post", "patch"):
        answers.update(generate(call, call.operation(name), *world.request(name)))
    assert min(answers[200], answers[201], answers[400]) > 10
    assert answers[404] < answers.total() / 4
    print(answers)


def test_generated_calculations_find_no_server_error_or_mismatch(call):
    calculators = [name for name in operations() if name.startswith("calculate_")]
    for name in calculators[:: 1 if LONG else 12]:
        (example,) = operations()[name][2]["requestBody"]["content"]["application/json"]["examples"].values()
        assert set(generate(call, call.operation(name), {}, example["value"])) <= {200, 400}


def test_awkward_values_in_any_field_never_break_the_server(world):
    """These are beyond what JSON Schema's strings and numbers generate."""
    for name in record_operations("post", "patch"):
        shared = name.endswith(("_void", "_restore")) and not name.startswith("failures")
        for field in [] if shared or name == "attachments_create" else [*fields_of(name), "\ud800"]:
            numeric = fields_of(name).get(field, {}).get("type") in ("integer", "number")
            for value in AWKWARD if LONG else NUMBERS if numeric else TEXTS:
                with undone():
                    answer = world.call(name, **{field: value})
                allowed = {400, 409} if value in TEXTS else {200, 201, 400, 409}
                assert answer.status_code in allowed, (name, field, value)


def test_awkward_values_in_any_address_never_break_the_server(world):
    values = ["%00", "%ED%A0%80", "9" * 30, *["nan", "-1", "0001-01-01", "9999-12-31"] * LONG]
    for name in record_operations("get"):
        _method, path, said = operations()[name]
        place = world.request(name)[0]
        for parameter in said.get("parameters", []):
            field, in_path = parameter["name"], parameter["in"] == "path"
            usual = field in ("key", "page", "page_size") and name != "failures_list"
            for value in [] if usual else values:
                url = path.format(**place | {field: value}) + ("" if in_path else f"?{field}={value}")
                answer = world.manager.send("get", url)
                assert answer.status_code in ({404} if in_path else {200, 400, 404}), url
                assert answer["Content-Type"] == "application/json"
