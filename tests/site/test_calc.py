import json
import subprocess
import sys
from pathlib import Path

import pytest

from fracas_site.cli import main
from fracas_site.commands import calc

REQUEST = {"title": "Générateur", "method": "crow_amsaa", "inputs": {"times": [10, 40, 90], "end_time": 300}}
GOOD = json.dumps(REQUEST, ensure_ascii=False)


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, encoding="utf-8"):
        path = tmp_path / "request.json"
        path.write_text(content, encoding=encoding)
        status = main(["calc", str(path)])
        printed = capsys.readouterr()
        assert printed.err == ""
        return status, json.loads(printed.out)

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_one_request_gives_one_object(run, encoding):
    status, result = run(GOOD, encoding)
    assert (status, round(result["demonstrated_mtbf"], 2)) == (0, 220.67)


def test_reads_standard_input_without_django():
    script = (
        "import sys; from fracas_site.cli import main; main(['calc', '-']); print('django' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        input=f"[{GOOD}]".encode(),
        capture_output=True,
        cwd=Path(__file__).parents[2],
        check=True,
    )
    *printed, django = done.stdout.decode().splitlines()
    assert (json.loads("".join(printed))[0]["failures"], django, done.stderr) == (3, "False", b"")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("5", "A request is an object"),
        ('{"method": ["crow_amsaa"], "inputs": {}}', "A request is an object"),
        ('{"method": "crow_amsaa"}', "A request is an object"),
        ('{"method": "\\ud800", "inputs": {}}', "There is no method"),
        ('{"method": "crow_amsaa", "inputs": {"times": [1, 2, 3], "\\ud800": 1}}', "inputs"),
        (GOOD.replace("40", "NaN"), "times[1]"),
        (GOOD.replace("40", "-Infinity"), "times[1]"),
        (GOOD.replace("40", "1e999"), "times[1]"),
        pytest.param(GOOD.replace("40", "9" * 5000), "times[1]", id="5,000 digits"),
    ],
)
def test_a_bad_request_does_not_cost_the_others(run, bad, cause):
    status, (first, second, third) = run(f"[{GOOD}, {bad}, {GOOD}]")
    assert (status, list(second), first["failures"], third) == (2, ["error"], 3, first)
    assert cause in second["error"]


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        ("", "utf-8", "not JSON"),
        ('{\n"method": crow}', "utf-8", "line 2, column 11"),
        (f"\n{GOOD}", "cp1252", "Line 2 of the request is not UTF-8"),
        pytest.param("[" * 200_000, "utf-8", "nested too deeply", id="deep"),
        pytest.param(str([0] * 10_001), "utf-8", "limit of 10,000 requests", id="long"),
    ],
)
def test_an_unreadable_file_is_one_error(run, content, encoding, cause):
    status, result = run(content, encoding)
    assert status == 2
    assert cause in result["error"]


def test_a_file_past_the_limit_is_refused(run, monkeypatch):
    monkeypatch.setattr(calc, "LARGEST_REQUEST", 2**20)
    assert run(GOOD + " " * 2**20) == (2, {"error": "The request is larger than the limit of 1 MB."})


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["calc", str(tmp_path / "absent.json")]) == 2
    assert "absent.json" in json.loads(capsys.readouterr().out)["error"]


def test_an_input_given_twice_is_refused(run):
    assert run(GOOD.replace('"end_time": 300', '"end_time": 300, "end_time": 90')) == (
        2,
        {"error": "end_time is there twice."},
    )
