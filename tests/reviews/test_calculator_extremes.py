"""Extreme and senseless values in each place of a request: a sound result, or a reason."""

import copy
import json
import math
import random

import pytest

from growth.methods import MethodError
from reviews.calculator_pages.shapes import shape_of
from reviews.calculator_pages.views import outcome
from reviews.calculators import CALCULATORS, calculate
from tests.planning.methods import test_plan_calculators as plans
from tests.reviews import test_calculators as verdicts

pytestmark = pytest.mark.filterwarnings("error")

VALID = [*verdicts.VALID, *plans.VALID]
every_request = pytest.mark.parametrize(("method", "inputs"), VALID, ids=[method for method, _ in VALID])
EXTREME = [0, -0.0, 1, 1e-30, 1e30, 1e-9, 1e9, 0.0001, 0.9999, 1 - 1e-16]
NONSENSE = [-5, 5e-324, 1.7e308, 10**400, float("inf"), float("nan"), None, True, "", "\ud800", [], {}]


def places(value, path=()):
    """The path and value of everything in a request."""
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def changed(inputs, path, value):
    if not path:
        return value
    inputs = copy.copy(inputs)
    inputs[path[0]] = changed(inputs[path[0]], path[1:], value) if path[1:] else value
    return inputs


def assert_sound(method, inputs):
    """A result that strict JSON can hold and with no negative MTBF, or an error in a whole sentence."""
    try:
        result = calculate(method, inputs)
    except MethodError as error:
        result = {"error": str(error)}
    text = json.dumps(result)
    assert "error" in result or ("NaN" not in text and "Infinity" not in text), inputs
    assert result.get("error", ".").endswith("."), inputs
    assert all(value >= 0 for name, value in result.items() if "mtbf" in name and type(value) is float), (
        inputs
    )
    return None if "error" in result else result


def assert_sound_and_drawn(method, inputs):
    """A result never loses its plot, and a plan's has no point that is not finite."""
    if result := assert_sound(method, inputs):
        calculator = CALCULATORS[method]
        drawn = calculator.plots(calculator.schema.model_validate(inputs), result) if calculator.plots else []
        for series in (series for plot in drawn for series in plot.series):
            assert len(series.xs) == len(series.ys)
            assert method not in plans.METHODS or all(map(math.isfinite, [*series.xs, *series.ys])), inputs


def placed(shape, value, path=()):
    """The path of each input, given or not, with the first and last item standing for a list."""
    yield path
    if shape.kind == "record" and isinstance(value, dict):
        for part in shape.parts:
            yield from placed(part, value.get(part.name), (*path, part.name))
    elif isinstance(value, list | dict) and value:
        keys = list(value) if isinstance(value, dict) else range(len(value))
        for key in dict.fromkeys([keys[0], keys[-1]]):
            yield from placed(shape.item, value[key], (*path, key))


@pytest.mark.parametrize("method", CALCULATORS)
def test_every_input_of_every_calculator_takes_odd_values_and_the_page_can_show_the_answer(method):
    calculator, draw = CALCULATORS[method], random.Random(method)
    for path in placed(shape_of(calculator.schema), calculator.example):
        for value in [0, -0.0, [], *draw.sample(EXTREME[2:], 2), *draw.sample(NONSENSE, 2)]:
            inputs = changed(calculator.example, path, value)
            if result := assert_sound(method, inputs):
                json.dumps(outcome(calculator, inputs, result)["charts"], allow_nan=False)


@every_request
def test_in_each_place(method, inputs):
    assert calculate(method, inputs)
    for path, _ in places(inputs):
        for value in EXTREME + NONSENSE:
            assert_sound_and_drawn(method, changed(inputs, path, value))


@every_request
def test_in_several_places(method, inputs):
    draw = random.Random(method)
    numbers = [path for path, value in places(inputs) if type(value) in (int, float)]
    for _ in range(60 if method in plans.METHODS else 150):
        request = inputs
        for path in draw.sample(numbers, draw.randint(2, 3)):
            request = changed(request, path, draw.choice(EXTREME))
        assert_sound_and_drawn(method, request)


@every_request
def test_every_result_and_column_has_a_label(method, inputs):
    result = calculate(method, inputs)
    columns = {path[-1] for path, _ in places(result) if path and isinstance(path[-1], str)}
    assert columns <= CALCULATORS[method].labels.keys()
