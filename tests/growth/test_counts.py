"""Failures that were only counted, as a system's stored record."""

import pytest
from django.core.exceptions import ValidationError

from fracas.models import Failure, Reading
from growth.methods import crow_amsaa_grouped

from ..rig import edit, errors


def count(rig, meter, failures, unit="A"):
    when = rig.day(meter / 10).strftime("%Y-%m-%dT%H:%M")
    return rig.submit("crew", rig.url("log_count"), unit=unit, meter=meter, count=failures, occurred_at=when)


def test_counts_give_the_grouped_estimate(rig):
    ends, counts = [62, 100, 187, 210, 350, 500], [12, 6, 15, 3, 18, 16]
    for end, failures in zip(ends, counts, strict=True):
        count(rig, end, failures)
    expected = crow_amsaa_grouped(ends, counts).demonstrated_mtbf
    assert rig.judged().assessment.demonstrated_mtbf == pytest.approx(expected, rel=1e-8)
    assert "approximate for grouped data" in rig.page("dashboard")
    assert "62–100 h" in rig.page("failure", 13)
    rows = {row.model.key: row for row in rig.client("viewer").get(rig.url("analysis")).context["rows"]}
    assert rows["crow_amsaa_grouped"].result["counts"] == counts
    assert rows["crow_amsaa_grouped"].of_verdict


def test_a_window_is_put_on_the_clock_of_all_units(rig):
    other = rig.unit("B")
    rig.read(600, 30, other)
    count(rig, 100, 0)
    count(rig, 200, 2)
    reported = rig.record().reported
    assert (reported.earliest.tolist(), reported.times.tolist()) == ([300, 300], [600, 600])


def test_a_count_obeys_the_meter_rules_and_stores_all_or_nothing(rig):
    rig.read(100, 1)
    assert "backwards" in errors(count(rig, 50, 2))["meter"]
    assert "not moved" in errors(count(rig, 100, 2))["meter"]
    assert (Reading.objects.count(), Failure.objects.count()) == (1, 0)


def test_a_window_cannot_be_edited_past_its_end(rig):
    count(rig, 100, 1)
    with pytest.raises(ValidationError, match="below the meter"):
        edit(Failure.objects.get(), since_meter=100)
