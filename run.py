#!/usr/bin/env python3
"""Runs `fracas ARGS` from this checkout, making `.venv` and installing first when needed.

`run.py test [PYTEST ARGS]` runs the tests on every core; `-n 0` keeps them in one process. This
script reports on standard error only, so that the command's own output can be piped.
"""

from __future__ import annotations

import hashlib
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Capped for memory: a test may run a server and a browser.
IN_PARALLEL = ["--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal"]


def step(failure: str, *command: str | Path) -> None:
    # Standard input is left unread for the command that follows.
    done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(f"{done.stdout.decode(errors='replace')}{failure}")


def install(requirements: str) -> None:
    """Bring `.venv` up to a requirements file, unless a stamp shows that it already is."""
    sources = (ROOT / requirements).read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(sources).hexdigest()
    stamp = VENV / f"{requirements}.sha256"

    def installed() -> bool:
        return PYTHON.exists() and stamp.exists() and stamp.read_text() == digest

    if installed():
        return
    # SQLite is the standard library's one portable file lock: two first runs must not install at once.
    with closing(sqlite3.connect(ROOT / ".venv.lock", timeout=3600)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        if installed():
            return
        print(f"Installing {requirements} into {VENV}. This takes a minute or two, once.", file=sys.stderr)
        if not (PYTHON.exists() and any(VENV.glob("*.sha256"))):
            advice = "Could not make .venv. On Debian and Ubuntu, install the package python3-venv."
            step(advice, sys.executable, "-m", "venv", "--clear", VENV)
        pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        advice = "The installation failed; pip gives the cause above. Run the same command to try again."
        step(advice, *pip, "--requirement", ROOT / requirements)
        step(advice, *pip, "--no-deps", "--editable", ROOT)
        stamp.write_text(digest)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        sys.exit(f"Python 3.11 or newer is needed; this is {sys.version.split()[0]}.")
    install("requirements.txt")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *IN_PARALLEL, *arguments[1:]]
    else:
        command = [str(PYTHON), "-P", "-m", "fracas_site", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)  # The command takes over this process, so signals reach it.


if __name__ == "__main__":
    main(sys.argv[1:])
