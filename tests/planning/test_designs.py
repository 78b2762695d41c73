"""Any test design can be accepted, and is then monitored against its allowed failures."""

import pytest

from ..rig import OneShotRig, edit
from .test_decisions import decide

LATER = 1000.002  # than the decision


@pytest.fixture(autouse=True)
def developed(rig):
    edit(rig.requirement, target_reliability=0.9, mission_time=100)
    rig.phase(500)
    rig.read(500)


def terms(rig, query):
    return rig.page("designs", query="?" + query)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        # 949.1 h × χ²(0.9, 2) ÷ 2
        ("design=exponential_design&allowed=0", "of 2,186 h starts now"),
        # ln 0.1 ÷ ln 0.9 is 21.9, and half that at twice the stress
        ("design=nonparametric_binomial&allowed=0", "Units needed: 22, each running 100 h"),
        ("design=nonparametric_binomial&allowed=0&acceleration=2", "Units needed: 11, each running 100 h"),
        # 100 h × √(21.85 ÷ 2)
        ("design=parametric_binomial&allowed=0&units=2&shape=2", "Units needed: 2, each running 330.6 h"),
        ("design=repairable_design&allowed=0&units=2&shape=2", "Units needed: 2, each running 330.6 h"),
        ("design=bayesian_design&allowed=0&expert=0.85+0.92+0.97", "(Bayesian)"),
        ("design=bayesian_design&allowed=0&subsystems=20+0;+30+1", "(Bayesian)"),
        ("design=bayesian_design&allowed=0&expert=0.9", "Give three reliabilities"),
        ("design=parametric_binomial&allowed=0&units=2", "This design needs it."),
        ("design=parametric_binomial&allowed=2&units=2&shape=2", "must be fewer than the units, 2"),
        ("design=exponential_design&allowed=0&confidence=0.8", "asks for 90% confidence"),
    ],
)
def test_the_terms(rig, query, expected):
    assert expected in terms(rig, query)


class TestUnitByUnit:
    @pytest.fixture(autouse=True)
    def units(self, rig):
        self.b = rig.unit("B")

    def accept(self, rig, design, allowed=0, units=2):
        decide(rig, f"course=demonstrate&design={design}&allowed={allowed}&units={units}&shape=2")
        return rig.system.phases().last().time_per_unit

    def test_one_units_time_cannot_stand_in_for_anothers(self, rig):
        each = self.accept(rig, "parametric_binomial")
        rig.read(500 + 2 * each, LATER)
        assert rig.judged().verdict == "on_track"
        rig.read(each, LATER, self.b)
        assert rig.judged().verdict == "met"

    def test_only_a_failure_within_a_units_share_counts(self, rig):
        each = self.accept(rig, "parametric_binomial")
        rig.fail(501 + each, LATER)
        assert rig.judged().verdict == "on_track"
        rig.fail(each, LATER, self.b)
        assert rig.judged().verdict == "redesign"

    @pytest.mark.parametrize(("before_its_end", "verdict"), [(1, "redesign"), (0, "met")])
    def test_a_count_whose_window_holds_the_end_of_a_share_counts(self, rig, before_its_end, verdict):
        each = self.accept(rig, "parametric_binomial")
        rig.fail(510 + each, LATER, since_meter=500 + each - before_its_end)
        rig.read(each, LATER, self.b)
        assert rig.judged().verdict == verdict

    @pytest.mark.parametrize(
        ("design", "verdict"), [("parametric_binomial", "met"), ("repairable_design", "redesign")]
    )
    def test_a_unit_that_passes_or_fails_is_done_at_its_first_failure(self, rig, design, verdict):
        each = self.accept(rig, design, allowed=1)
        rig.fail(510, LATER)
        rig.fail(520, LATER)
        rig.read(each, LATER, self.b)
        assert rig.judged().verdict == verdict


def test_a_one_shot_system_is_offered_the_designs_that_count_trials(db):
    shots = OneShotRig()
    shots.phase(10)
    page = terms(shots, "design=nonparametric_binomial&allowed=1")
    assert "A demonstration of 14 trials" in page
    assert "Weibull" not in page
