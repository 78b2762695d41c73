"""Nothing shows before publishing, crews go on saving, and a death at any point is made good."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import Count
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fracas.importing import jobs, lease, staging
from fracas.models import Failure, Import, ImportFile, Mode, Revision, Unit
from fracas.usage import usage

from ...rig import OneShotRig, edit, fresh
from .sheets import attempt, day, finished, live, load, receive, undo


class Killed(BaseException):
    """Nothing handles it, as nothing would a kill -9."""


def log(rig, unit="A"):
    rows = "".join(f"{unit},{day(rig, n)},{10 * n},Leak,Part {n}\n" for n in range(1, 6))
    return "Unit,Date,Meter,Mode,Description\n" + rows


@pytest.fixture
def meanwhile(monkeypatch):
    """Runs something once, when everything is staged and nothing published."""

    def arrange(event):
        waiting, publish = [event], jobs.publish

        def interrupted(*arguments):
            while waiting:
                waiting.pop()()
            publish(*arguments)

        monkeypatch.setattr(jobs, "publish", interrupted)

    monkeypatch.setattr(staging, "BATCH", 2)
    return arrange


def test_staged_records_are_nowhere_to_be_seen(rig, meanwhile):
    mode, seen = rig.mode("Leak"), {}
    revision = Revision.objects.get(system=rig.system).number

    def look():
        seen["staged"] = Failure._base_manager.count(), Unit._base_manager.count()
        seen["revision"] = Revision.objects.get(system=rig.system).number - revision
        seen["records"] = Failure.objects.count(), Failure.history.count(), mode.failure_set.count()
        seen["joined"] = Mode.objects.annotate(count=Count("failure")).get().count
        seen["clock"] = rig.record().now, [(each.unit.serial, each.meter) for each in usage(rig.system)]
        seen["api"] = rig.api("viewer").get(f"/api/v1/systems/{rig.system.key}/failures/").json()["count"]
        pages = [
            rig.page(name, query=query) for name in ("failures", "units") for query in ("", "?voided=true")
        ]
        seen["pages"] = [page for page in pages if "Part 1" in page or "Newcomer" in page]

    meanwhile(look)
    load(rig, log(rig) + f"Newcomer,{day(rig, 1)},5,Leak,Part 1\n")
    assert seen == {
        "staged": (6, 2),
        "revision": 0,
        "records": (0, 0, 0),
        "joined": 0,
        "clock": (0, [("A", 0)]),
        "api": 0,
        "pages": [],
    }
    assert (mode.failure_set.count(), Failure.history.count(), rig.record().now) == (6, 6, 55)
    assert live(rig.system.unit_set, "serial") == ["A", "Newcomer"]


def test_a_crews_report_gets_the_next_number_and_the_import_goes_on(rig, meanwhile):
    reports = []
    meanwhile(lambda: reports.extend([rig.fail(60, 6), rig.fail(70, 7)]))
    job = load(rig, log(rig))
    assert [each.number for each in reports] == [1, 2]
    numbers = dict(Failure.objects.values_list("pk", "number"))
    assert sorted(numbers.values()) == [1, 2, 3, 4, 5, 6, 7]
    assert dict(Failure.history.values_list("id", "number")) == numbers
    assert max(Failure.objects.filter(import_key=job.key).values_list("pk", flat=True)) < reports[0].pk


def test_a_crews_trial_does_not_change_the_order_of_the_imports(db, meanwhile):
    shots = OneShotRig()
    meanwhile(lambda: shots.fire("S"))
    load(shots, "Date,Outcome\n2020-01-01,F\n2020-01-01,S\n2020-01-01,S\n")
    assert shots.record().reported.times.tolist() == [1]


@pytest.mark.parametrize(
    ("event", "said"),
    [
        (lambda rig: rig.read(15, 4.5), "stood at only 15"),
        (lambda rig: rig.read(25, 2.5, new_meter=1000), "already stood at 1,000"),
        (lambda rig: edit(rig.a, entry_meter=20), "already stood at 20"),
        (lambda rig: rig.fail(30, 3), "differ in words"),
        (lambda rig: edit(rig.system.member_set.get(user=rig.engineer), role="crew"), "Only an engineer"),
    ],
    ids=range(5),
)
def test_what_was_saved_meanwhile_can_stop_the_import(rig, meanwhile, event, said):
    meanwhile(lambda: event(rig))
    job = attempt(rig, log(rig))
    assert job.state == "draft"
    assert said in str(job.preview["problems"] + job.preview["questions"])
    assert not Failure._base_manager.filter(import_key=job.key).exists()
    assert not Failure.history.model.objects.filter(import_key=job.key).exists()
    assert not Mode._base_manager.exists()


def test_a_unit_and_a_mode_that_were_added_meanwhile_are_used(rig, meanwhile):
    added = []
    meanwhile(lambda: added.extend([rig.unit("B"), rig.mode("leak")]))
    load(rig, log(rig, "B"))
    assert set(live(rig.system.failure_set, "unit", "mode")) == {(added[0].pk, added[1].pk)}
    assert (added[1].number, Unit._base_manager.count(), Mode._base_manager.count()) == (1, 2, 1)


def test_a_fix_that_was_installed_meanwhile_is_reopened(rig, meanwhile):
    mode, made = rig.mode("Leak"), []
    meanwhile(lambda: made.append(rig.action(mode, [rig.a], 4.5)))
    load(rig, log(rig))
    assert fresh(made[0]).state == "reopened"


def dying(monkeypatch, writes):
    """Kills the worker at its write of that number."""
    write, count = lease.Lease.write, iter(range(1, 10_000))

    def mortal(self, **values):
        write(self, **values)
        if next(count) == writes:
            raise Killed

    monkeypatch.setattr(lease.Lease, "write", mortal)


def lapse():
    Import.objects.update(lease_until=timezone.now() - timedelta(seconds=1))


@pytest.mark.parametrize("writes", range(1, 10))
def test_the_sweep_finishes_an_import_whose_worker_died(rig, monkeypatch, writes):
    monkeypatch.setattr(staging, "BATCH", 2)
    job = receive(rig, log(rig, "B"))
    dying(monkeypatch, writes)
    with pytest.raises(Killed):
        jobs.work(job.pk)
    jobs.sweep()  # its lease has not run out
    assert (fresh(job).state, Failure.objects.count(), Unit.objects.count()) == ("storing", 0, 1)
    lapse()
    jobs.sweep()
    assert (fresh(job).state, live(Failure._base_manager, "number")) == ("done", [1, 2, 3, 4, 5])
    assert (Failure.history.count(), Unit._base_manager.count(), ImportFile.objects.count()) == (5, 2, 0)


def test_the_sweep_finishes_an_undo_whose_worker_died(rig, monkeypatch):
    job = load(rig, log(rig))
    monkeypatch.setattr("fracas.importing.undoing.BATCH", 2)
    jobs.undo(job, rig.engineer, "Wrong file")
    dying(monkeypatch, 2)
    with pytest.raises(Killed):
        jobs.work(job.pk)
    assert (rig.record().now, rig.fail(5, 9).number) == (0, 6)
    lapse()
    jobs.sweep()
    assert list(Failure.objects.filter(voided=True).values_list("version", flat=True)) == [2] * 5


def test_a_worker_that_has_lost_its_lease_publishes_nothing(rig, meanwhile):
    meanwhile(lambda: (lapse(), jobs.sweep()))
    load(rig, log(rig))
    assert live(Failure._base_manager, "meter") == [10, 20, 30, 40, 50]


def test_a_file_that_keeps_killing_its_worker_is_given_up(rig, monkeypatch):
    job = receive(rig, log(rig))
    for _attempt in range(jobs.MOST_ATTEMPTS):
        with monkeypatch.context() as patch:
            patch.setattr(jobs, "publish", lambda *_: (_ for _ in ()).throw(Killed))
            with pytest.raises(Killed):
                jobs.work(job.pk)
        lapse()
    assert "cut off" in finished(job).preview["problems"][0][2]
    assert not Failure._base_manager.exists()


def test_a_fault_leaves_nothing_behind(rig, meanwhile):
    meanwhile(lambda: 1 / 0)
    assert "nothing was imported" in attempt(rig, log(rig)).preview["problems"][0][2]
    assert not Failure._base_manager.exists()


def test_one_import_at_a_time_in_a_system(rig):
    receive(rig, log(rig))
    with pytest.raises(ValidationError, match="Another import"):
        receive(rig, log(rig))


def test_old_drafts_are_cleared(rig):
    old, new = (attempt(rig, log(rig), store=False) for _each in range(2))
    Import.objects.filter(pk=old.pk).update(created_at=timezone.now() - timedelta(days=8))
    jobs.sweep()
    assert list(ImportFile.objects.values_list("job", flat=True)) == [new.pk]


def test_undoing_voids_with_history_edited_records_too(rig):
    job = load(rig, log(rig, "B"))
    first = edit(Failure.objects.get(number=1), description="Corrected")
    undo(rig, job)
    assert (live(rig.system.failure_set, "pk"), live(rig.system.mode_set, "pk"), rig.record().now) == (
        [],
        [],
        0,
    )
    assert live(rig.system.unit_set, "serial") == ["A"]
    last = first.history.first()
    assert (last.voided, last.version, last.history_user) == (True, 3, rig.engineer)
    assert last.history_change_reason == "The import of log.csv was undone: Wrong file"
    with pytest.raises(ValidationError, match="undone already"):
        jobs.undo(job, rig.engineer, "Again")


def test_undoing_keeps_what_was_built_on(rig):
    job = load(rig, "Unit,Meter,Mode,Subsystem\nB,10,Leak,Hull › Door\nC,20,Wear,Mast\n")
    unit, mode = Unit.objects.get(serial="B"), Mode.objects.get(name="Leak")
    rig.fail(30, None, unit, subsystem=rig.system.subsystem_set.get(name="Door"))
    rig.action(mode)
    undo(rig, job)
    assert (live(rig.system.unit_set, "serial"), live(rig.system.mode_set, "name")) == (["A", "B"], ["Leak"])
    assert (live(rig.system.subsystem_set, "name"), rig.record().now) == (["Hull", "Door"], 30)


def test_undoing_reverts_changes_unless_they_were_changed_again(rig):
    leak, wear = rig.mode("Leak", "A"), rig.mode("Wear", "A")
    job = load(rig, "Mode,Class,FEF\nLeak,BD,0.6\nWear,BD,0.6\n")
    edit(fresh(wear), effectiveness=0.9)
    undo(rig, job)
    assert [(each.classification, each.effectiveness) for each in map(fresh, (leak, wear))] == [
        ("A", None),
        ("BD", 0.9),
    ]


def test_an_undo_that_would_make_a_meter_run_backwards_is_refused(rig):
    rig.read(400, 40)
    job = load(rig, f"When,Meter,New meter\n{day(rig, 50)},500,0\n")
    rig.read(30, 60)
    with pytest.raises(ValidationError, match="Without this replacement"):
        jobs.undo(job, rig.engineer, "Wrong file")
    assert (fresh(job).state, rig.record().now) == ("done", 530)


def test_publishing_takes_no_more_queries_for_more_saves(rig, monkeypatch):
    counts, publish = [], jobs.publish

    def counted(*arguments):
        for _each in range(1 + 9 * len(counts)):
            rig.fail(100 + Failure.objects.count(), 50)
        with CaptureQueriesContext(connection) as queries:
            publish(*arguments)
        counts.append(len(queries))

    monkeypatch.setattr(jobs, "publish", counted)
    for number in (1, 2):
        load(rig, f"Date,Failure time\n{day(rig, number)},{number}\n")
    assert counts[0] == counts[1]
