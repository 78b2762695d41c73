"""The `fracas` command. Each subcommand is a module of `commands`, loaded only when it is asked for."""

import argparse
import io
import keyword
import sys
from collections.abc import Sequence
from importlib import import_module

from fracas import __version__

from .collector import start_quickly
from .commands import Refusal

COMMANDS = {
    "serve": "Run the web server, the worker and beat.",
    "worker": "Run a worker by itself, on PostgreSQL and Redis.",
    "beat": "Run beat by itself, on PostgreSQL and Redis.",
    "backup": "Write a consistent copy of the whole installation, even while it runs.",
    "restore": "Bring a backup back, into an empty SQLite or PostgreSQL database.",
    "calc": "Run calculators on a JSON request.",
    "analyze": "Assess a failure log, without a database.",
    "import": "Import a spreadsheet into a system.",
    "export": "Write a system's records as a spreadsheet, or the whole system as an archive.",
    "load": "Load a system from an archive.",
    "report": "Write a system's review report.",
    "verify": "Recompute an issued report from its frozen inputs, and confirm its figures.",
    "token": "Print a new API token for a user.",
    "manage": "Run one of Django's management commands.",
}


def main(arguments: Sequence[str] | None = None) -> int:
    start_quickly()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a narrow console must not cost the result
    parser = argparse.ArgumentParser(prog="fracas", description="Failure reporting and reliability growth.")
    parser.add_argument("--version", action="version", version=f"fracas {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparsers.add_parser(name, help=summary)
    name = parser.parse_args(arguments[:1]).command
    module = f"{name}_" if keyword.iskeyword(name) else name
    try:
        status: int = import_module(f"{__package__}.commands.{module}").run(arguments[1:])
    except Refusal as refusal:
        print(f"fracas {name}: {refusal}", file=sys.stderr)
        return 2
    return status
