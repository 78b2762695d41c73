"""Write a whole system as an archive (.zip), or one of its tables as a spreadsheet (.csv or .xlsx)."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ..installation import installation, require_installation
from . import Refusal

if TYPE_CHECKING:
    from fracas.exporting import Sheet
    from fracas.models import System

LISTS = ("failures", "readings", "trials", "units", "modes", "actions", "alerts", "decisions")
FAILURE_TABLES = ("reliasoft", "jmp")


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas export", description=__doc__, allow_abbrev=False)
    parser.add_argument("key", help="the system's key")
    parser.add_argument("table", nargs="?", choices=[*LISTS, *FAILURE_TABLES], help="none for the archive")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE")
    parser.add_argument("--requirement", metavar="NAME", help="for reliasoft and jmp; the primary by default")
    parser.add_argument("--current-period", action="store_true", help="for those two; not the whole test")
    options = parser.parse_args(arguments)
    ending = options.out.suffix.lower().lstrip(".")
    if options.table and ending not in ("csv", "xlsx"):
        raise Refusal("A table is written to a file that ends in .csv or .xlsx.")
    if not options.table and ending != "zip":
        tables = ", ".join([*LISTS, *FAILURE_TABLES])
        raise Refusal(f"An archive's name ends in .zip. For a spreadsheet, name a table: {tables}.")
    if (options.requirement or options.current_period) and options.table not in FAILURE_TABLES:
        raise Refusal("--requirement and --current-period are for the tables reliasoft and jmp.")
    with installation():
        from fracas.exporting import FORMATS
        from fracas.models import System
        from reviews.archive.format import ArchiveError
        from reviews.archive.writing import write_archive

        require_installation()
        system = System.objects.filter(key=options.key.lower()).first()
        if system is None:
            raise Refusal(f"There is no system with the key {options.key!r}.")
        if options.table:
            sheet = _sheet(system, options)
            _write(options.out, lambda file: FORMATS[ending][0](file, sheet))
        else:
            try:
                _write(options.out, lambda file: write_archive(system, file))
            except ArchiveError as error:
                raise Refusal(str(error)) from None
    print(f"Wrote {options.out}")
    return 0


def _sheet(system: "System", options: argparse.Namespace) -> "Sheet":
    from fracas.exporting.lists import whole_list
    from planning.exporting import SHEETS
    from reviews.failure_table import failure_table

    if options.table in SHEETS:
        return SHEETS[options.table](system)
    if options.table in LISTS:
        return whole_list(system, options.table)
    requirements = list(system.requirements())
    named = [
        each for each in requirements if each.name.casefold() == (options.requirement or each.name).casefold()
    ]
    if not named:
        names = ", ".join(each.name for each in requirements)
        raise Refusal(f"There is no requirement {options.requirement!r}, only {names}.")
    return failure_table(named[0], options.table, current_period=options.current_period)


def _write(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """Under another name until it is whole, so that a full disk never costs an earlier export."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        file = partial.open("wb")
        try:
            with file:
                write(file)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror or error}.") from None
