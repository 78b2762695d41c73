"""The fields that each kind of sheet may have besides a log's own columns, and the headers that name them."""

import re
from typing import Literal

from .words import key, keys, plain

Kind = Literal["failures", "readings", "trials", "modes", "actions"]

_DESCRIPTION = (
    "what happened, description, description incident, incident description, failure description, narrative, "
    "problem description, fault description, defect description, issue description, event description, "
    "description of failure, description of problem, failure details, problem details, failure summary, "
    "problem, issue, complaint, short text, original short text, 고장 내용, 고장 내역, 결함 내용, 내용"
)
_REMARKS = "notes, note, comments, comment, remarks, 비고"
_MODE = "mode, failure mode, BD mode, mode name, 고장 모드, 모드"

# Within a field, an earlier name wins over a later one.
_NAMES = {
    "description": f"{_DESCRIPTION}, {_REMARKS}",
    "subsystem": "subsystem, assembly, 하위 체계, 부체계, 계통",
    "part": "part, part number, part no, part name, component, 부품, 부품명, 품명",
    "reported_severity": "severity as reported, reported severity",
    "severity": "severity, sev, severity level, severity close out, criticality, 심각도, 치명도, 고장 등급",
    "symptoms": "symptoms, symptom, 증상, 고장 증상, 현상",
    "conditions": "conditions, test conditions, environment, 시험 조건",
    "repair": "repair, action taken, maintenance action, 조치 내용, 조치, 조치 사항, 정비 내용",
    "repair_hours": "repair time in hours, repair hours, repair time, time to repair, 수리 시간, 정비 시간",
    "charged_to": "charged to, chargeability, 귀책",
    "score_reason": "reason for the score",
    "mode": _MODE,
    "classification": "class, classification, mode class, 분류, 모드 분류",
    "effectiveness": "fix effectiveness, FEF, effectiveness factor, effectiveness, EF, 개선 효과",
    "root_cause": "root cause, 근본 원인, 고장 원인, 원인",
    "since": "it happened after the meter, since meter, interval start",
    "new_meter": "new meter",
    "voided": "voided",
    "date": "when",
    "number": "number, trial, trial no, trial number, run, shot, round, flight, 회차",
    "unit": "configuration, config, stage, 형상",
    "trials": "trials, number of trials, number of units, number tested, shots, 시험 횟수, 발사 수",
    "cumulative_trials": "cumulative trials, cumulative number of trials, 누적 시험 횟수",
    "outcome": "outcome, result, success/failure, S/F, pass/fail, status, event, 결과, 시험 결과, 성패",
    "failed": "failures, failed, number of failures, failures in interval, 실패 수, 고장 수",
    "no_tests": "no test, no tests",
    "article": "serial or lot number, serial number, serial, SN, lot, lot number, 일련 번호",
    "notes": _REMARKS,
    "name": f"name, {_MODE}, 명칭",
    "title": "fix, corrective action, action, title, 시정 조치, 개선 조치, 조치 내용",
    "details": "details, description, 상세 내용, 내용",
    "owner": "owner, responsible, assigned to, 담당자, 담당",
    "due": "due, due date, due on, deadline, 기한, 완료 예정일",
    "state": "state, status, 상태",
    "verification": "verification, 검증",
    "no_fix_reason": "reason for no fix",
    "closed": "closed, closed at, closed on, closing date, 종결일",
    "installed_on": "installed on, units, 적용 장비",
    "installed_at": "installed, installed at, installation date, 적용일",
}
NAMES = {name: [key(each) for each in spellings.split(",")] for name, spellings in _NAMES.items()}

_OF_A_MODE = ("classification", "effectiveness", "root_cause", "subsystem")
_OF_A_FAILURE = (
    *("description", "mode", *_OF_A_MODE, "part", "reported_severity", "severity", "symptoms", "conditions"),
    *("repair", "repair_hours", "charged_to", "score_reason"),
)
# Found by their headers alone. Where two fields know a header, the first has it.
DETAILS: dict[Kind, tuple[str, ...]] = {
    "failures": (*_OF_A_FAILURE, "since", "new_meter", "voided"),
    "readings": ("new_meter", "voided"),
    "trials": (
        *("unit", "date", "number", "outcome", "trials", "cumulative_trials", "failed", "no_tests"),
        *("article", "notes", *_OF_A_FAILURE, "voided"),
    ),
    "modes": ("name", *_OF_A_MODE, "voided"),
    "actions": (
        *("title", "mode", "details", "owner", "due", "state", "installed_on", "installed_at"),
        *("verification", "no_fix_reason", "closed", "voided"),
    ),
}
# Found by their values too. The last four count failures: see `counts`.
_OF_A_READING = ("time", "unit", "date", "time_of_day", "event", "life_unit")
_OF_A_LOG = (*_OF_A_READING, "number", "relevant", "count", "grouped", "running", "tally")
FIELDS = DETAILS | {
    "failures": (*_OF_A_LOG, *DETAILS["failures"]),
    "readings": (*_OF_A_READING, *DETAILS["readings"]),
}

KNOWN = frozenset(each for spellings in NAMES.values() for each in spellings)
# One of these makes a row a header, even with no time or date in it.
TELLING = keys(f"{_MODE}, classification, root cause, fix effectiveness, outcome, result, trials, 결과")


def spellings(name: str) -> set[str]:
    """A header's key, with and without what it has in brackets."""
    return {key(name), key(re.sub(r"[(\[].*?[)\]]", " ", plain(name)[:200]))}
