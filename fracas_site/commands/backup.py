"""Write a consistent copy of the whole installation, attachments included, even while it runs."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from ..installation import installation, require_installation, unapplied_migrations, whereabouts
from . import Refusal, interrupt_on_signals


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas backup", description=__doc__)
    parser.add_argument(
        "file", metavar="FILE", help="a file that does not exist yet, or - for standard output"
    )
    name = parser.parse_args(arguments).file
    if name == "-" and sys.stdout.isatty():
        raise Refusal("A backup is not for a terminal. Name a file, or redirect the output.")
    if name != "-" and os.path.lexists(name):
        raise Refusal(f"{name} exists already, and a backup overwrites nothing. Give a new file's name.")
    interrupt_on_signals()
    with installation():
        from ..backups.writing import write_backup

        require_installation()
        unapplied_migrations()
        try:
            if name == "-":
                write_backup(sys.stdout.buffer)
                sys.stdout.buffer.flush()
            else:
                print(f"Wrote {name}: {_write(Path(name))} of {whereabouts()}.")
        except OSError as error:
            raise Refusal(f"Cannot write {name}: {error.strerror}.") from None
        except KeyboardInterrupt:
            raise Refusal("Stopped, so there is no backup.") from None
    return 0


def _write(path: Path) -> str:
    """Under another name until it is on the disk and has been read back, so a file by this name is whole."""
    from ..backups.file import check
    from ..backups.writing import write_backup

    handle, partial = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)  # for its owner's eyes only
    try:
        with open(handle, "w+b") as file:
            write_backup(file)
            file.flush()
            os.fsync(handle)
            contents = check(file)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return str(contents)
