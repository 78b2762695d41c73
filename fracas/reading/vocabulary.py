"""The record's fixed vocabularies, in the words of other tools and of Korean logs."""

from .words import Cell, key, keys, plain


def _by_key(**words: str) -> dict[str, str]:
    return {each: value for value, spellings in words.items() for each in keys(f"{value}, {spellings}")}


YES_OR_NO = _by_key(
    yes="y, true, 1, relevant, chargeable, 예, 유관",
    no="n, false, 0, non-relevant, not relevant, non-chargeable, not chargeable, 아니오, 아니요, 무관",
)

VOCABULARIES = {
    # B and C are the older names of BD and BC.
    "classification": _by_key(A="A mode", BC="C, BC mode", BD="B, BD mode"),
    "severity": _by_key(
        minor="NEFF, marginal, negligible, 경, 경미, 경결함",
        major="EFF, EMA, 중, 중대, 중결함",
        critical="SA, OMF, system abort, abort, catastrophic, 치명, 치명적, 치명 결함",
    ),
    "charged_to": _by_key(
        hardware="HW, 하드웨어",
        software="SW, 소프트웨어",
        crew="operator, 운용자",
        maintainer="maintenance, 정비사",
        manuals="manual, 교범",
        training="교육",
        support_equipment="지원 장비",
        furnished_equipment="GFE, customer-furnished equipment, government-furnished equipment, 관급 장비",
        accident="사고",
        unknown="미상",
    ),
    "state": _by_key(
        proposed="open, new, 제안",
        approved="승인",
        installed="implemented, 적용",
        reopened="재개",
        verified="검증",
        closed="done, complete, completed, 종결, 완료",
    ),
    "outcome": _by_key(
        success="S, succeeded, successful, pass, passed, hit, ok, 성공, 합격, 명중",
        failure="F, fail, failed, miss, dud, 실패, 불합격, 고장",
        excluded="X, no test, void, 제외, 무효",
    ),
    "voided": YES_OR_NO,
}
VOCABULARIES["reported_severity"] = VOCABULARIES["severity"]

_NOTHING = keys("n/a, none, unscored, information, info, TBD, 없음") | {""}


def meaning(field: str, cell: Cell) -> str | None:
    """The stored value; "" for none, and None for an unknown word. A label may go on after a colon."""
    word = key(plain(cell).partition(":")[0])
    return VOCABULARIES[field].get(word, "" if word in _NOTHING else None)
