"""Installs the product in a new environment outside the checkout, runs the main job there and writes a PDF.

With no argument it builds and installs the wheel. Otherwise it installs what is named, such as a git address.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from urllib import request

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 120


def run(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stdout}{done.stderr}")
    return str(done.stdout)


def wheel(pip: Path, folder: Path) -> str:
    """From a copy of the tracked files, so that nothing stale or untracked gets in."""
    tracked = run("git", "ls-files", "-z", cwd=ROOT).split("\0")[:-1]
    for name in tracked:
        (folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / "source" / name)
    run(pip, "wheel", "--no-deps", "--wheel-dir", folder, folder / "source")
    shutil.rmtree(folder / "source")
    return str(next(folder.glob("*.whl")))


def main_job(fracas: Path, folder: Path) -> None:
    apart: dict[str, Any] = {"cwd": folder, "env": {"PATH": os.defpath, "FRACAS_DATA": str(folder / "data")}}
    command = [fracas, "serve", "--demo", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **apart) as server:
        try:
            address = (server.stdout.readline() or sys.exit("The server did not start.")).split()[-1]
            token = run(fracas, "token", "crew", **apart).strip()

            def api(route: str, body: object = None) -> Any:
                headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
                sent = body and json.dumps(body).encode()
                url = f"{address}api/v1/systems/radar/{route}/"
                return json.load(request.urlopen(request.Request(url, sent, headers), timeout=PATIENCE))

            for page in ("sign-in/", "static/fracas/fracas.css", "static/reviews/live.js"):
                request.urlopen(address + page, timeout=PATIENCE).close()
            api("failures", {"unit": "R-1", "meter": 1200, "description": "It tripped"})
            deadline = time.monotonic() + PATIENCE
            while not (status := api("status"))["current"] and time.monotonic() < deadline:
                time.sleep(0.1)
        finally:
            server.terminate()
    if (status["verdict"], round(status["required_end"] or 0)) != ("extend", 1513):
        sys.exit(f"The ninth failure gave {status}.")
    run(fracas, "report", "radar", "--out", "radar.pdf", **apart)
    if not (folder / "radar.pdf").read_bytes().startswith(b"%PDF"):
        sys.exit("The report is no PDF.")


with tempfile.TemporaryDirectory() as name:
    scratch = Path(name)
    run(sys.executable, "-m", "venv", scratch / "venv")
    pip = scratch / "venv/bin/pip"
    source = sys.argv[1] if sys.argv[1:] else wheel(pip, scratch)
    run(pip, "install", "--no-compile", "--constraint", ROOT / "requirements.txt", source)
    main_job(scratch / "venv/bin/fracas", scratch)
print("Installed apart, it gives the verdict and writes the report.")
