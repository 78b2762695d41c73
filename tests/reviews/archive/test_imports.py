"""What was imported, or imported and undone, means the same in a loaded system."""

import pytest

from reviews.archive.format import ArchiveError
from tests.fracas.importing import sheets
from tests.reviews.reports.reports import drafted, table
from tests.rig import OneShotRig, edit

from .systems import archive_of, load, rows_of, with_rows

LOG = "Unit,Hours,Description\nPump 7,10,Leak\nPump 7,20,Crack\n"


def move(rig):
    rig.system = load(archive_of(rig.system), rig.engineer).system
    rig.requirement = rig.system.requirements()[0]


def test_a_log_whose_import_was_undone_can_be_imported_again(rig):
    rig.unit("Pump 7", day=None)
    sheets.undo(rig, sheets.load(rig, LOG))
    move(rig)
    assert sheets.stored(rig, LOG)["failure"] == 2


def test_an_undone_import_stays_out_of_reports_and_keeps_its_page(rig):
    rig.fail(5)
    sheets.undo(rig, sheets.load(rig, LOG))
    move(rig)
    assert [row[0] for row in table(drafted(rig)[0], "Failures reported")] == ["F-1"]
    page = rig.page("import", rig.system.import_set.get().pk, role="engineer")
    assert "Undone. It had stored 2 failures" in page
    assert "Undone by engineer (copy archive)" in page


def test_a_log_sent_again_still_finds_its_renamed_unit(rig):
    sheets.load(rig, LOG)
    edit(rig.system.unit_set.get(serial="Pump 7"), serial="SN-0042")
    move(rig)
    assert sheets.stored(rig, LOG + "Pump 7,30,Wear\n") == {"failure": 1}
    assert rig.judged().assessment.test_time == 30


def test_a_trial_restored_from_an_undone_import_brings_back_its_failure(db):
    rig = OneShotRig()
    sheets.undo(rig, sheets.load(rig, "Outcome\nfailure\nsuccess\n"))
    move(rig)
    rig.system.trial_set.get(number=1).set_voided(False, "This one was real", rig.engineer)
    assert rig.judged().assessment.failures == 1


@pytest.mark.parametrize("change", [{"state": "storing"}, {"preview": {"records": [{"kind": "other"}]}}])
def test_an_import_that_would_run_or_cannot_be_shown_is_refused(rig, change):
    sheets.undo(rig, sheets.load(rig, LOG))
    data = archive_of(rig.system)
    (row,) = rows_of(data, "import")
    with pytest.raises(ArchiveError, match="row 1 of import"):
        load(with_rows(data, "import", [row | change]), rig.manager)
