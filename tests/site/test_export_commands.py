import json
import zipfile

import pytest

from fracas.models import System
from fracas_site.cli import main
from tests.reviews.archive.systems import load


@pytest.fixture
def fracas(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return err if status else out

    return run


def test_a_system_leaves_and_comes_back(rig, fracas):
    rig.radar()
    rig.judged()
    fracas("export rig --out rig.zip")
    assert "such as rig-2. Use --key." in fracas("load rig.zip --manager outsider", 2)
    assert "more than the limit" in fracas("load rig.zip --manager outsider --key two --limit 0", 2)
    assert "assessment here is the same" in fracas("load rig.zip --manager outsider --key two")
    assert System.objects.get(key="two").people() == [rig.outsider]


def test_tables_by_command(rig, fracas, tmp_path):
    rig.radar()
    rig.mode()
    lines = {
        "failures": 9,
        "readings": 2,
        "units": 2,
        "modes": 2,
        "trials": 1,
        "actions": 1,
        "alerts": 1,
        "jmp": 10,
    }
    for table, count in lines.items():
        fracas(f"export rig {table} --out out.csv")
        assert (tmp_path / "out.csv").read_bytes().count(b"\r\n") == count
    fracas("export rig reliasoft --requirement mtbf --current-period --out out.xlsx")
    assert json.loads(fracas("analyze out.xlsx --json"))["test_time"] == 1100
    assert {each.name for each in tmp_path.iterdir()} == {"out.csv", "out.xlsx"}


def test_each_mistake_is_named(rig, fracas):
    for line, cause in {
        "export other --out a.zip": "no system with the key 'other'",
        "export rig --out a.csv": "name a table",
        "export rig failures --out a.zip": ".csv or .xlsx",
        "export rig failures --current-period --out a.csv": "are for the tables",
        "export rig jmp --requirement Aborts --out a.csv": "only MTBF",
        "export rig --out missing/a.zip": "cannot be written",
        "load missing.zip --manager crew": "No such file",
        "load missing.zip --manager nobody": "no active account",
    }.items():
        assert cause in fracas(line, 2)


def test_the_demo_crosses_from_another_installation(rig, demo):
    """Its database is SQLite, whichever this test's is."""
    assert demo.fracas("export", "vehicle", "--out", "vehicle.zip").returncode == 0
    path = demo.working_directory / "vehicle.zip"
    assert len(json.loads(zipfile.Path(path, "manifest.json").read_bytes())["assessment"]) == 2
    assert load(path.read_bytes(), rig.outsider, "").agrees is True


@pytest.mark.parametrize(
    "arguments", ["export rig jmp --out a.csv --cur", "load a.zip --manager crew --k two"]
)
def test_options_cannot_be_shortened(arguments, capsys):
    """A later option with the same beginning would break the script that did."""
    with pytest.raises(SystemExit):
        main(arguments.split())
    assert "unrecognized arguments: --" in capsys.readouterr().err
