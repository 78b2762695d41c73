"""A system's analysis page."""

import json
from pathlib import Path

import pytest

from fracas.models import Observation
from reviews.calculators import calculate

from ..rig import EIGHT, OneShotRig


def case(method, number=0):
    return json.loads((Path(__file__).parents[1] / "cases" / f"{method}.json").read_text(encoding="utf-8"))[
        number
    ]


def rows(rig, query=""):
    response = rig.client("viewer").get(rig.url("analysis") + query)
    assert response.status_code == 200
    return {row.model.key: row for row in response.context["rows"]}


def test_the_model_that_gives_the_verdict_agrees_with_the_dashboard(rig):
    rig.radar()
    found = rows(rig)
    assert list(found) == ["constant_rate", "crow_amsaa", "duane"]
    assert [key for key, row in found.items() if row.of_verdict] == ["crow_amsaa"]
    assert found["crow_amsaa"].result["demonstrated_mtbf"] == pytest.approx(
        rig.judged().assessment.demonstrated_mtbf
    )
    charts = rig.client("viewer").get(rig.url("analysis")).context["charts"]
    assert [each["description"] for each in charts] == [
        "MTBF against test time",
        "Cumulative failures",
        "Failure intensity",
    ]


def test_a_gap_and_a_break_add_their_models_and_a_bad_one_says_why(rig):
    rig.radar()
    found = rows(rig, "?gap_start=200&gap_end=400&break_time=5000")
    inputs = {"times": EIGHT, "end_time": 1100, "gap": [200, 400], "confidence": 0.9}
    assert found["crow_amsaa_gap"].result == calculate("crow_amsaa_gap", inputs)
    assert found["crow_amsaa_change_of_slope"].problem
    assert "A gap needs both" in rig.page("analysis", query="?gap_start=3")


def test_too_little_data_is_said_beside_the_model(rig):
    rig.run([10], 100)
    found = rows(rig)
    assert (found["constant_rate"].cells["level"], bool(found["crow_amsaa"].problem)) == ("100 h", True)


def test_continuous_evaluation_takes_the_stored_fixes_across_phases(rig):
    rig.phase(200, "test-find-test", cap=True)
    rig.phase(400, "test-find-test")
    modes = [rig.mode(name) for name in "WXYZ"]
    failed = [(20, 0), (50, 1), (90, 0), (150, 2), (250, 1), (300, 3), (380, 2)]
    for meter, mode in failed:
        rig.fail(meter, mode=modes[mode])
    rig.read(200)
    rig.close(0, 20)
    rig.read(400)
    rig.action(modes[0], [rig.a], 20)
    rig.action(modes[1]).approve(rig.manager)
    inputs = {
        "events": [{"time": time, "class": "BD", "mode": mode} for time, mode in failed],
        "end_time": 400,
        "effectiveness": dict.fromkeys("0123", 0.7),
        "fixes": [{"time": 200, "mode": 0}],
        "fixed_at_phase_end": [1],
        "phase_ends": [200],
    }
    found = rows(rig)
    assert found["continuous_evaluation"].result == calculate("continuous_evaluation", inputs)
    assert found["phase_averages"].result["phase_mtbf"] == pytest.approx([50, 200 / 3])
    assert {"crow_extended", "ampm", "ampm_stein"} <= set(found)
    assert rows(rig, "?stretch=0")["constant_rate"].cells["level"] == "50 h"
    assert rows(rig, "?stretch=all")["constant_rate"].cells["level"] == "57.14 h"


def test_several_units_can_be_read_as_fielded_systems(rig):
    published = case("repairable_systems")
    for number, system in enumerate(published["inputs"]["systems"]):
        unit = rig.unit(f"U{number}")
        for time in system["times"]:
            rig.fail(time, unit=unit)
        rig.read(system["end"], unit=unit)
    beta = published["expected"]["beta"]
    assert rows(rig)["repairable_systems"].result["beta"] == pytest.approx(beta["value"], abs=beta["within"])
    assert rows(rig)["fleet"].result


def test_trials_by_configuration_give_the_handbooks_figures(db):
    shots, published = OneShotRig(), case("crow_discrete")
    for number, group in enumerate(
        zip(published["inputs"]["trials"], published["inputs"]["failures"], strict=True)
    ):
        shots.group(*group, shots.unit(f"C{number}"))
    found, expected = rows(shots), published["expected"]["reliability"]
    reliability = found["crow_discrete_by_configuration"].result["reliability"]
    assert reliability == pytest.approx(expected["value"], abs=expected["within"])
    assert shots.system.measured(shots.judged().assessment.demonstrated_mtbf) == pytest.approx(reliability)
    assert {"crow_mixed", "gompertz", "lloyd_lipow", "logistic"} <= set(found)


def test_trials_in_sequence_are_discounted_and_projected_by_their_modes(db):
    shots = OneShotRig()
    first, second = shots.mode("X"), shots.mode("Y")
    for outcomes, mode in [("FS", first), ("FSS", second), ("FSSSS", first), ("FSS", None)]:
        shots.fire(outcomes, mode=mode)
    found = rows(shots)
    results = ["F1", "S", "F2", "S", "S", "F1", "S", "S", "S", "S", "F3", "S", "S"]
    assert found["failure_discounting"].result == calculate(
        "failure_discounting", {"results": results, "confidence": 0.8}
    )
    assert found["crow_extended_discrete"].cells["projected"]
    assert found["continuous_evaluation_mixed"].result


def test_stored_reliability_values_are_fitted(rig):
    published = case("gompertz")
    for time, value in enumerate(published["inputs"]["reliability"]):
        rig.submit("engineer", rig.url("add", "observation"), time=time, reliability=value)
    assert Observation.objects.count() == len(published["inputs"]["reliability"])
    expected = published["expected"]["a"]
    assert rows(rig)["gompertz_values"].result["a"] == pytest.approx(
        expected["value"], abs=expected["within"]
    )


def test_no_row_claims_the_verdict_with_another_figure(rig):
    rig.run([5, 10], 10)
    for meter, since in [(200, 100), (200, 100), (600, 200)]:
        rig.fail(meter, since_meter=since)
    rig.read(1000)
    grouped = rows(rig)["crow_amsaa_grouped"]
    assert grouped.cells["level"] != rig.system.level(rig.judged().assessment.demonstrated_mtbf)
    assert not grouped.of_verdict
