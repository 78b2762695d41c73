"""The lists' own exports come back in: as nothing new to their system, and as the same records to another."""

import io

import pytest

from fracas.exporting.lists import whole_list
from fracas.exporting.writers import FORMATS
from fracas.models import Subsystem

from ...rig import OneShotRig, Rig
from .sheets import live, load, stored

COMPARED = {
    "modes": ("mode_set", "name classification effectiveness root_cause subsystem__name"),
    "readings": ("reading_set", "unit__serial meter new_meter occurred_at"),
    "failures": (
        "failure_set",
        "unit__serial meter since_meter occurred_at description part repair_hours reported_severity score "
        "severity charged_to score_reason mode__name subsystem__name subsystem__parent__name",
    ),
    "actions": ("correctiveaction_set", "mode__name title description owner due_on state verification"),
    "trials": ("trial_set", "unit__serial count occurred_at article notes"),
}


def carry(source, target, name, ending):
    file = io.BytesIO()
    FORMATS[ending][0](file, whole_list(source.system, name))
    assert stored(source, file.getvalue(), role="manager") == {}
    load(target, file.getvalue(), role="manager")
    records, fields = COMPARED[name]
    first, second = (live(getattr(each.system, records), *fields.split()) for each in (source, target))
    assert first
    assert sorted(first, key=str) == sorted(second, key=str)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_system_on_meters(db, ending):
    rig, other = Rig(time_zone="Asia/Seoul"), Rig("other")
    pump = rig.add(Subsystem, name="Pump", parent=rig.add(Subsystem, name="Engine"))
    mode = rig.mode("=누유, 1", root_cause="Two\nlines", subsystem=pump)
    second = rig.unit("007")
    rig.score(rig.fail(10.25, description="End", mode=mode, subsystem=pump, repair_hours=0.5, part="-12"))
    rig.score(rig.fail(1200.125, description="'=1+1", unit=second), score="not_relevant")
    rig.read(500, 50, new_meter=5)
    rig.fail(30, 60, since_meter=5, reported_severity="minor")
    rig.read(40, 70)
    rig.action(mode, due_on=rig.day(2000).date(), description="Viton").approve(rig.manager)
    for name in ("modes", "readings", "failures", "actions"):
        carry(rig, other, name, ending)
    assert other.record().now == rig.record().now == 1735.125


@pytest.mark.parametrize("ending", FORMATS)
def test_a_one_shot_system(db, ending):
    shots, other = OneShotRig(), OneShotRig("other")
    shots.fire("SFS")
    shots.score(shots.group(10, 3).failure_set.first(), score="not_relevant")
    carry(shots, other, "trials", ending)
    assert other.record().programme(other.requirement).failures.times.tolist() == [2, 12, 12]


@pytest.mark.parametrize("ending", FORMATS)
def test_an_installed_fix_keeps_its_units_and_their_dates(db, ending):
    rig, other = Rig(time_zone="Asia/Seoul"), Rig("other")
    second = rig.unit("B, 2")
    other.unit("B, 2")
    rig.action(rig.mode("Leak"), [second], 5).install([rig.a], rig.day(9), rig.engineer)
    rig.action(rig.mode("Wear"), [rig.a, second], 7).verify(rig.engineer, "500 h clean")
    carry(rig, other, "actions", ending)
    fields = ("action__mode__name", "unit__serial", "installed_at")
    assert live(other.system.installation_set, *fields) == live(rig.system.installation_set, *fields)
