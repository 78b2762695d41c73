"""Bring a backup back, into the empty SQLite or PostgreSQL database that the environment names."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from ..installation import installation, migrating, sole_server, whereabouts
from . import Refusal, interrupt_on_signals


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas restore", description=__doc__)
    parser.add_argument("file", metavar="FILE", help="written by `fracas backup`; - for standard input")
    parser.add_argument(
        "--check", action="store_true", help="only check that the file is whole and not too new"
    )
    options = parser.parse_args(arguments)
    interrupt_on_signals()
    with installation():
        from ..backups.file import check
        from ..backups.restoring import migrations_of, restore

        try:
            with _opened(options.file) as file:
                contents = check(file)
                migrations_of(contents)
                made = f"{contents}, as release {contents.version} had them at {contents.created_at}"
                if options.check:
                    print(f"The backup is whole: {made}.")
                    return 0
                with sole_server(), migrating():
                    restore(file, contents)
        except OSError as error:
            raise Refusal(f"Cannot read {options.file}: {error.strerror}.") from None
        except KeyboardInterrupt:
            raise Refusal(
                "Stopped. The rows go in all at once or not at all: run it again, "
                "and if it finds them there, `fracas serve` does the rest."
            ) from None
        print(f"Restored into {whereabouts()}: {made}. Passwords and API tokens are as they were.")
    return 0


@contextmanager
def _opened(name: str) -> Iterator[IO[bytes]]:
    """A pipe is copied first, since nothing is stored before the whole file has been checked."""
    with open(sys.stdin.fileno() if name == "-" else name, "rb") as file:
        if file.seekable():
            yield file
        else:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(file, copy)
                yield copy
