"""Bytes to text. Statistical detectors go wrong on short files, so a fixed order of tests decides."""

import codecs
import re
from typing import Literal

from .errors import ReadError, gettext_noop

# The last three are never detected, only chosen.
Encoding = Literal["utf-8", "utf-16", "cp949", "cp1252", "cp932", "gbk", "cp1251"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # ahead of UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 65_536


def decode(content: bytes, encoding: str) -> str:
    # A byte that fits no character stays visible, so that two names never become one.
    text = content.decode(encoding, "backslashreplace")
    start = text[:_SAMPLE]
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50 or start.startswith("%PDF"):
        raise ReadError(gettext_noop("This is neither text nor a workbook. Save the log as CSV or XLSX."))
    for invisible in "\0\ufeff\u200b":
        text = text.replace(invisible, "")
    return text.removesuffix("\x1a")


def encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _mostly(content.decode("utf-8", "replace"), "[^\ufffd]", 0.75):
        return "utf-8"
    # Western accents also pair up into CP949, but into its rare syllables, which EUC-KR lacks.
    if _mostly(content.decode("euc-kr", "replace"), "[가-힣]", 0.5):
        return "cp949"
    return "cp1252"


def not_western(text: str) -> str | None:
    """A piece that shows another script read as CP1252: no Western word has so many accents so close."""
    found = re.search(r"[^\x00-\x7f\xa0](?:[!-~]?[^\x00-\x7f\xa0]){5,}", text)
    return found[0] if found else None


def _mostly(text: str, pattern: str, share: float) -> bool:
    """Whether that share of the characters beyond ASCII match."""
    beyond = "" if text.isascii() else re.sub(r"[\x00-\x7f]+", "", text)[:_SAMPLE]
    return len(re.findall(pattern, beyond)) >= share * len(beyond)
