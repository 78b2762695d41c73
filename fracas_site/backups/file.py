"""A backup's file: gzipped JSON lines. A header, each table's heading and rows, then a checksum of it all."""

import base64
import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from typing import IO, Any
from uuid import UUID

from django.utils.duration import duration_iso_string

from fracas import __version__

from ..commands import Refusal

KIND = "open-fracas-backup"
FORMAT = 1  # raise it when an earlier release would misread the file; every earlier format stays readable
LONGEST_HEADER = 2**20
LONGEST_LINE = 2**30  # the most that either database keeps in a row

Line = dict[str, Any] | list[Any] | tuple[Any, ...]


@dataclass(frozen=True)
class Contents:
    version: str
    created_at: str
    migrations: set[tuple[str, str]]
    rows: dict[str, int]  # by table

    def __str__(self) -> str:
        return f"{sum(self.rows.values()):,} rows in {len(self.rows)} tables"


def write(file: IO[bytes], header: dict[str, Any], lines: Iterable[Line]) -> None:
    digest = hashlib.sha256()
    encoder = json.JSONEncoder(default=_plain, separators=(",", ":"))
    with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0) as packed:

        def put(line: Line) -> None:
            data = encoder.encode(line).encode() + b"\n"
            digest.update(data)
            packed.write(data)

        put({"kind": KIND, "format": FORMAT, "version": __version__, **header})
        for line in lines:
            put(line)
        put({"sha256": digest.hexdigest()})


def _plain(value: object) -> str:
    """As text that the field's `to_python` reads back exactly."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, UUID | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def check(file: IO[bytes]) -> Contents:
    """Read the whole file, and refuse it unless it is as it was written."""
    file.seek(0)
    packed = gzip.GzipFile(fileobj=file, mode="rb")
    try:
        first = packed.readline(LONGEST_HEADER)
        header = _header(first)
        digest, table, closed = hashlib.sha256(first), "", False
        rows: dict[str, int] = {}
        while line := packed.readline(LONGEST_LINE):
            if line.startswith(b"["):
                rows[table] += 1
            elif "sha256" in (heading := json.loads(line)):
                closed = heading["sha256"] == digest.hexdigest() and not packed.read(1)
                break
            else:
                rows[table := heading["table"]] = 0
            digest.update(line)
        if closed:
            migrations = {(app, name) for app, name in header["migrations"]}
            return Contents(header["version"], header["created_at"], migrations, rows)
    except gzip.BadGzipFile:
        if not packed.tell():
            raise _not_a_backup() from None
    except (EOFError, zlib.error, ValueError, KeyError, TypeError, RecursionError):
        pass
    raise Refusal("The backup is damaged or cut short: it does not match its checksum. Use another copy.")


def _header(line: bytes) -> dict[str, Any]:
    try:
        header = json.loads(line)
    except ValueError:
        raise _not_a_backup() from None
    if not isinstance(header, dict) or header.get("kind") != KIND:
        raise _not_a_backup()
    if header["format"] > FORMAT:
        raise too_new(header["version"])
    return header


def _not_a_backup() -> Refusal:
    return Refusal("That file was not written by `fracas backup`. One system's archive is for `fracas load`.")


def too_new(version: str, detail: str = "") -> Refusal:
    return Refusal(
        f"The backup was made by a later release, {version}{detail}; this is {__version__}. Upgrade first."
    )


def tables(file: IO[bytes], contents: Contents) -> Iterator[tuple[dict[str, Any], Iterator[list[Any]]]]:
    """Each table's heading and rows, of a file that has passed `check`. Read all the rows before going on."""
    file.seek(0)
    lines = map(json.loads, gzip.GzipFile(fileobj=file, mode="rb"))
    next(lines)
    for count in contents.rows.values():
        yield next(lines), (next(lines) for _row in range(count))
