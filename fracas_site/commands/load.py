"""Load an archive from `fracas export` as a new system. Its authors keep their names, and gain no access."""

import argparse
from pathlib import Path

from ..installation import installation, require_installation
from . import Refusal


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas load", description=__doc__, allow_abbrev=False)
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "--manager", required=True, metavar="USERNAME", help="the account that will manage it"
    )
    parser.add_argument("--key", default="", help="another key, if a system here has the archive's")
    parser.add_argument("--limit", type=int, metavar="GB", help="the most that it may unpack to (20)")
    options = parser.parse_args(arguments)
    with installation():
        from django.contrib.auth.models import User

        from reviews.archive.format import GB, MOST_UNPACKED, ArchiveError, KeyRefused
        from reviews.archive.loading import load_archive

        require_installation()
        manager = User.objects.filter(username=options.manager, is_active=True).first()
        if manager is None:
            raise Refusal(f"There is no active account called {options.manager!r}.")
        limit = MOST_UNPACKED if options.limit is None else options.limit * GB
        try:
            with options.file.open("rb") as file:
                print(load_archive(file, manager, options.key, limit).message)
        except OSError as error:
            raise Refusal(f"{options.file} cannot be loaded: {error.strerror or error}.") from None
        except KeyRefused as error:
            raise Refusal(f"{error} Use --key.") from None
        except ArchiveError as error:
            raise Refusal(str(error)) from None
    return 0
