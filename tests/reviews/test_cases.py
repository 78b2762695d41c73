"""Worked examples. A value is `published` (printed in the source), `recalled` (from memory) or `computed`."""

import json
from pathlib import Path

import pytest

from reviews.calculators import CALCULATORS, calculate

CASES = [
    case
    for path in sorted((Path(__file__).parents[1] / "cases").glob("*.json"))
    for case in json.loads(path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['method']}: {case['name']}")
def test_reproduces_the_case(case):
    result = calculate(case["method"], case["inputs"])
    for name, expected in case["expected"].items():
        assert result[name] == pytest.approx(expected["value"], abs=expected["within"]), name


def test_every_growth_calculator_has_a_case():
    assert set(CALCULATORS) - {case["method"] for case in CASES} == {"constant_rate"}


def test_every_value_says_what_it_rests_on():
    for case in CASES:
        bases = {expected["basis"] for expected in case["expected"].values()}
        assert bases <= {"published", "recalled", "computed"}
        assert (bases == {"computed"}) == case["source"].startswith("No published result")
