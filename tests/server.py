"""The real product in its own process: `fracas serve`, with its worker and beat."""

import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from urllib import error, parse, request

ROOT = Path(__file__).parents[1]
PATIENCE = 120


def eventually(check):
    """Wait for `check` to give something true, and return it. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + PATIENCE
    while not (result := check()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return result


class Server:
    def __init__(self, folder, **environment):
        self.folder, self.process, self.port, self.tokens = folder, None, 0, {}
        inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        self.environment = {**inherited, "FRACAS_DATA": str(folder), "PYTHONPATH": str(ROOT), **environment}
        self.log = folder.with_suffix(".log")
        self.working_directory = folder.with_suffix(".cwd")
        self.working_directory.mkdir(exist_ok=True)

    def copy(self, folder):
        """Another installation with the same data, not yet started."""
        other = Server(shutil.copytree(self.folder, folder))
        other.tokens = dict(self.tokens)
        return other

    @property
    def running(self):
        return bool(self.process) and self.process.poll() is None

    def said(self):
        return self.log.read_text()

    def database(self):
        return closing(sqlite3.connect(self.folder / "fracas.sqlite3", timeout=30))

    def sql(self, query, *values):
        with self.database() as database, database:
            return database.execute(query, values).fetchall()

    def fracas(self, *arguments, **environment):
        command = [sys.executable, "-m", "fracas_site", *arguments]
        env = self.environment | environment
        return subprocess.run(
            command, cwd=self.working_directory, env=env, capture_output=True, text=True, timeout=PATIENCE
        )

    def succeeds(self, *arguments):
        done = self.fracas(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def shell(self, code):
        """What the code prints, run inside the installation with its models at hand."""
        return self.succeeds("manage", "shell", "--verbosity=0", "-c", code)

    def start(self, *options):
        """On a free port the first time, and on the same one again after that."""
        return self.launch(*options).ready()

    def launch(self, *options):
        assert not self.running
        with self.log.open("w") as log:
            command = [sys.executable, "-m", "fracas_site", "serve", "--port", str(self.port), *options]
            self.process = subprocess.Popen(
                command, cwd=self.working_directory, env=self.environment, stdout=log, stderr=log
            )
        return self

    def ready(self):
        eventually(lambda: "Ctrl-C" in self.said() or not self.running)
        assert self.running, self.said()
        self.port = int(re.search(r"running at http://127.0.0.1:(\d+)/", self.said())[1])
        self.url = f"http://127.0.0.1:{self.port}"
        return self

    def stop(self, how=signal.SIGTERM):
        if self.running:
            self.process.send_signal(how)
        try:
            return self.process and self.process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            self.process.kill()
            raise

    def password(self, username):
        return dict(line.split() for line in (self.folder / "first-passwords.txt").read_text().splitlines())[
            username
        ]

    def api(self, path, body=None, user="crew", **query):
        if user not in self.tokens:
            self.tokens[user] = self.fracas("token", user).stdout.strip()
        headers = {"Authorization": f"Bearer {self.tokens[user]}", "Content-Type": "application/json"}
        address = f"{self.url}/api/v1/systems/{path}/?{parse.urlencode(query)}"
        sent = request.Request(address, body and json.dumps(body).encode(), headers)
        try:
            with request.urlopen(sent, timeout=PATIENCE) as response:
                return json.load(response)
        except error.HTTPError as refusal:
            raise AssertionError(refusal.read()) from None

    def status(self, key):
        return eventually(lambda: (found := self.api(f"{key}/status"))["current"] and found)
