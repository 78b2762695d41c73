"""Reads and rewrites a backup with nothing of the product's, from its description in the manual."""

import gzip
import hashlib
import json


def lines_of(data):
    return [json.loads(line) for line in gzip.decompress(data).splitlines()]


def packed(lines):
    """With the last line made anew, as the checksum of the rest."""
    body = "".join(json.dumps(line) + "\n" for line in lines[:-1]).encode()
    return gzip.compress(body + json.dumps({"sha256": hashlib.sha256(body).hexdigest()}).encode() + b"\n")


def tables_of(data):
    """Each table's rows, as dictionaries."""
    tables = {}
    for line in lines_of(data)[1:-1]:
        if isinstance(line, dict):
            columns, rows = line["columns"], tables.setdefault(line["table"], [])
        else:
            rows.append(dict(zip(columns, map(_canonical, line), strict=True)))
    return tables


def _canonical(value):
    """Each database writes JSON in its own way."""
    try:
        return json.loads(value) if isinstance(value, str) and value[:1] in "[{" else value
    except ValueError:
        return value


def lost(before, after):
    """The tables and columns of `before` that `after` does not hold in full. It may hold more."""
    found = set()
    for table, rows in before.items():
        kept = after.get(table, [])
        if len(kept) < len(rows):
            found.add(table)
            continue
        for row, now in zip(rows, kept, strict=False):
            found |= {f"{table}.{name}" for name in row if name not in now or now[name] != row[name]}
    return found
