"""The archive's container: a ZIP file with a manifest. docs/exporting.md describes it for other readers.

This is a stored format. Every later release must load every earlier version.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, NoReturn

from django.template.defaultfilters import filesizeformat
from django.utils.translation import gettext as _

FORMAT = "open-fracas-archive"
VERSION = 1
MANIFEST = "manifest.json"

MB, GB = 2**20, 2**30
MOST_UNPACKED = 20 * GB
LARGEST_FILE = GB  # about the most that either database holds in one cell
LONGEST_ROW = 16 * MB
_LARGEST_MANIFEST = MB


class ArchiveError(Exception):
    """The archive cannot be written or loaded. Nothing of it has been stored."""


class KeyRefused(ArchiveError):
    """Another key would do."""


def damaged(detail: object) -> ArchiveError:
    message = _("The archive is damaged (%(detail)s). Nothing was loaded. Copy it again, or make a new one.")
    return ArchiveError(message % {"detail": str(detail)[:200].rstrip(".")})


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.zip = archive
        self.tables: dict[str, dict[str, Any]] = {}
        self.files = 0

    def table(self, name: str, columns: list[str], rows: Iterable[list[Any]]) -> None:
        digest, count = hashlib.sha256(), 0
        with self.zip.open(_path(name), "w", force_zip64=True) as part:
            for row in rows:
                line = json.dumps(row, ensure_ascii=False, allow_nan=False).encode() + b"\n"
                digest.update(line)
                part.write(line)
                count += 1
        self.tables[name] = {"columns": columns, "rows": count, "sha256": digest.hexdigest()}

    def file(self, data: bytes) -> dict[str, str]:
        """Store a file, and give the cell that stands for it. No table may be being written."""
        self.files += 1
        self.zip.writestr(f"files/{self.files}", data, compresslevel=1)
        return {"file": f"files/{self.files}", "sha256": hashlib.sha256(data).hexdigest()}

    def finish(self, **about: Any) -> None:
        manifest = {"format": FORMAT, "version": VERSION, **about, "tables": self.tables}
        self.zip.writestr(MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))


class Reader:
    """Opening one reads only the directory and the manifest, so the wrong file is refused at once."""

    def __init__(self, file: IO[bytes], most_unpacked: int = MOST_UNPACKED) -> None:
        foreign = ArchiveError(_("That is not an Open FRACAS archive. A spreadsheet goes in through Import."))
        if file.read(2) != b"PK":
            raise foreign
        with _unpacking(_("its end is missing or unreadable")):
            self.zip = zipfile.ZipFile(file)
        # Some browsers unpack a download, and packing that folder again puts its name in front.
        manifests = [name for name in self.zip.namelist() if name.rpartition("/")[2] == MANIFEST]
        folder = manifests[0].removesuffix(MANIFEST) if len(manifests) == 1 else ""
        self.unread = {each.filename.removeprefix(folder): each for each in self.zip.infolist()}
        if MANIFEST not in self.unread:
            raise foreign
        if (size := sum(each.file_size for each in self.zip.infolist())) > most_unpacked:
            message = _("The archive unpacks to %(size)s, which is more than the limit of %(limit)s.")
            raise ArchiveError(
                message % {"size": filesizeformat(size), "limit": filesizeformat(most_unpacked)}
            )
        with _unpacking(MANIFEST), self._open(MANIFEST, _LARGEST_MANIFEST) as part:
            self.manifest: dict[str, Any] = _parsed(part.read(_LARGEST_MANIFEST))
        if not isinstance(self.manifest, dict) or self.manifest.get("format") != FORMAT:
            raise foreign
        version = self.manifest.get("version")
        if type(version) is not int or version < 1:
            raise damaged(MANIFEST)
        if version > VERSION:
            raise self.too_new(
                _("it is of version %(its)d, and this release reads up to %(ours)d")
                % {"its": version, "ours": VERSION}
            )
        match self.manifest:
            case {"tables": dict(tables), "key": str(), "made_at": str(), "product_version": str()}:
                self.tables: dict[str, dict[str, Any]] = tables
            case _:
                raise damaged(MANIFEST)
        if not all(map(_describes_a_table, self.tables.values())):
            raise damaged(MANIFEST)

    def too_new(self, detail: str) -> ArchiveError:
        message = _("The archive needs a newer Open FRACAS: %(detail)s. It was made by release %(release)s.")
        return ArchiveError(
            message % {"detail": detail[:200], "release": str(self.manifest.get("product_version"))[:40]}
        )

    def check_sums(self) -> None:
        for name, table in self.tables.items():
            digest, lines = hashlib.sha256(), 0
            with _unpacking(_path(name)), self._open(_path(name)) as part:
                while chunk := part.read(MB):
                    digest.update(chunk)
                    lines += chunk.count(b"\n")
            if (digest.hexdigest(), lines) != (table["sha256"], table["rows"]):
                raise _wrong_sum(_path(name))

    def rows(self, name: str) -> Iterator[Any]:
        with _unpacking(_path(name)), self._open(_path(name)) as part:
            while line := part.readline(LONGEST_ROW):
                if not line.endswith(b"\n"):
                    raise damaged(_path(name))
                yield _parsed(line)

    def file(self, cell: Any) -> bytes:
        name = cell["file"]
        with _unpacking(name), self._open(name, LARGEST_FILE) as part:
            data = part.read(self.unread[name].file_size + 1)
        del self.unread[name]  # used once, so that what is stored is no more than the unpacked size
        if hashlib.sha256(data).hexdigest() != cell["sha256"]:
            raise _wrong_sum(name)
        return data

    def _open(self, name: str, largest: int | None = None) -> IO[bytes]:
        info = self.unread.get(name)
        if info is None:
            raise damaged(_("%(part)s is missing") % {"part": name})
        if largest and info.file_size > largest:
            message = _("%(part)s in the archive is larger than the limit of %(limit)s.")
            raise ArchiveError(message % {"part": name, "limit": filesizeformat(largest)})
        # Only these are unpacked piece by piece, and never beyond the size that the directory states.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(name)
        return self.zip.open(info)


def _path(table: str) -> str:
    return f"tables/{table}.jsonl"


def _wrong_sum(name: str) -> ArchiveError:
    return damaged(_("%(part)s does not match its checksum") % {"part": name})


def _describes_a_table(table: Any) -> bool:
    match table:
        case {"columns": list(columns), "rows": int(), "sha256": str()}:
            return all(isinstance(each, str) for each in columns) and len(set(columns)) == len(columns)
    return False


def _parsed(text: bytes) -> Any:
    def refuse(constant: str) -> NoReturn:
        raise ValueError(constant)

    return json.loads(text, parse_constant=refuse)


@contextmanager
def _unpacking(what: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError):
        raise damaged(what) from None
