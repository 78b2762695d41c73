"""Random lists leave as files, and are imported into an empty system with no choice made."""

import io
from random import Random

import pytest

from fracas.exporting import FORMATS
from fracas.exporting.lists import whole_list
from fracas.importing import jobs
from fracas.models import Subsystem
from fracas.reading import Choices
from tests.reviews.archive.systems import archive_of, as_read, load
from tests.rig import OneShotRig, Rig

TEXTS = [
    *("=1+1", "-20 °C", "+82", "@rig", "'=quoted", "'tis", "＝1", "007", "1/2", "End", "no", "펌프 누유"),
    *('a, "b"; c\td', "two\nlines", "<r>x</r>", "🔧"),
]
SEEDS = 3
ZONES = ["UTC", "Asia/Seoul", "America/New_York", "Europe/Berlin"]
NOT_IMPORTED = ("Reported by",)  # the person who imports is


def random_record(random, rig):
    def text(chance=0.5):
        return random.choice(TEXTS) if random.random() < chance else ""

    units = [
        rig.a,
        *(rig.unit(name) for name in random.sample(["1호기", "007", "-B", "R 2"], random.randint(0, 2))),
    ]
    tree = [None, rig.add(Subsystem, name="Engine")]
    tree.append(rig.add(Subsystem, name="Pump", parent=tree[1]))
    modes = [
        None,
        *(rig.mode(name, random.choice(["A", "BC", "BD"])) for name in random.sample(TEXTS[:6], 3)),
    ]
    meters, day = dict.fromkeys(units, 0.0), 0.0
    for _record in range(random.randint(8, 20)):
        unit, day = random.choice(units), day + random.randint(90_000, 3_000_000) / 86_400
        since = meters[unit]
        meters[unit] = round(since + random.uniform(1, 20), random.choice([0, 1, 3, 6]))
        if _record % 3 == 1:
            replaced = {"new_meter": 0.0} if random.random() < 0.2 else {}
            rig.read(meters[unit], day, unit, **replaced)
            meters[unit] = replaced.get("new_meter", meters[unit])
            continue
        failure = rig.fail(
            meters[unit],
            day,
            unit,
            text(1),
            since_meter=since if random.random() < 0.15 else None,
            mode=random.choice(modes),
            subsystem=random.choice(tree),
            reported_severity=random.choice(["", "minor", "critical"]),
            repair_hours=random.choice([None, 0, 1.125]),
            part=text().replace("\n", " "),
            **{name: text() for name in ("symptoms", "conditions", "repair")},
        )
        if score := random.choice([None, "relevant", "not_relevant"]):
            rig.score(failure, score=score, severity=random.choice(["minor", "major"]))


def carry(source, target, name, file_format):
    file = io.BytesIO()
    FORMATS[file_format][0](file, whole_list(source.system, name))
    member = target.system.member_set.get(user=target.engineer)
    job = jobs.receive(member, f"{name}.{file_format}", file.getvalue(), Choices(), store=True)
    jobs.work(job.pk)
    job.refresh_from_db()
    assert job.state == "done", (job.preview.get("problems"), job.preview.get("questions"))


def listed(rig, name):
    sheet = whole_list(rig.system, name)
    rows = [dict(zip(sheet.headers, row, strict=True)) for row in sheet.rows]
    return [{header: value for header, value in row.items() if header not in NOT_IMPORTED} for row in rows]


def emptied(rig):
    rig.a.set_voided(True, "Not needed")
    return rig


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_failures_and_readings_survive(db, seed, file_format):
    random = Random(seed)
    settings = {"time_zone": random.choice(ZONES), "life_unit": random.choice(["hours", "km", "cycles"])}
    source, target = Rig("source", **settings), emptied(Rig("target", **settings))
    random_record(random, source)
    for name in ("readings", "failures"):
        carry(source, target, name, file_format)
    for name in ("readings", "failures"):
        for arrived, left in zip(listed(target, name), listed(source, name), strict=True):
            assert arrived == left
    assert target.record().now == source.record().now


@pytest.mark.parametrize("file_format", FORMATS)
def test_modes_and_trials_survive(db, file_format):
    source, target = OneShotRig("source"), emptied(OneShotRig("target"))
    source.mode("=Fuze", root_cause="-20 °C")
    source.fire("SF")
    source.group(10, 3, source.unit("Block 2"))
    for name in ("modes", "trials"):
        carry(source, target, name, file_format)
        assert listed(target, name) == listed(source, name)


def test_what_was_imported_or_undone_crosses_in_an_archive(db):
    source, target = Rig("source"), emptied(Rig("target"))
    random_record(Random(0), source)
    for name in ("readings", "failures"):
        carry(source, target, name, "csv")
    last = target.system.import_set.first()
    jobs.undo(last, target.engineer, "The wrong file")
    jobs.work(last.pk)
    carry(source, target, "failures", "xlsx")
    read = as_read(target.system)
    assert "The wrong file" in read["failure"]
    assert as_read(load(archive_of(target.system), target.outsider).system) == read
