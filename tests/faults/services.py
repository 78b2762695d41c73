"""A PostgreSQL cluster and a Redis of the tests' own, on spare loopback ports, for them to break."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from ..listeners import free_port
from ..server import PATIENCE, eventually


def postgres_programs():
    """Debian and Ubuntu keep them off the PATH."""
    installed = sorted(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3])
    )
    initdb = shutil.which("initdb") or (installed and installed[-1])
    if not initdb:
        pytest.skip("PostgreSQL: there is no initdb on the PATH or in /usr/lib/postgresql")
    return Path(initdb).resolve().parent


class Cluster:
    def __init__(self, user, password, database):
        self.programs, self.port, self.process = postgres_programs(), free_port(), None
        self.account = {"host": "127.0.0.1", "port": self.port, "user": user, "password": password}
        self.database = database
        # Not under pytest's own folder, which no other user may enter. PostgreSQL refuses to run as root.
        self.folder = Path(tempfile.mkdtemp(prefix="fracas-cluster-"))
        self.running_as = {"cwd": self.folder}
        (self.folder / "password").write_text(password)
        if os.geteuid() == 0:
            self.running_as |= {"user": "nobody", "extra_groups": []}
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, "nobody")

    def create(self):
        options = ["--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8", "--locale=C", "--no-sync"]
        command = [self.programs / "initdb", *options, "--username", self.account["user"], "data"]
        made = subprocess.run(command, capture_output=True, text=True, **self.running_as)
        assert made.returncode == 0, made.stderr
        self.start()
        with self.connect("postgres") as connection:
            connection.execute(f"CREATE DATABASE {self.database}")

    def start(self):
        command = [
            self.programs / "postgres",
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-k",
            "",
        ]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **self.running_as)
        eventually(self._ready)

    def _ready(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        try:
            self.connect("postgres").close()
        except psycopg.OperationalError:
            return False
        return True

    def connect(self, database=None):
        return psycopg.connect(**self.account, dbname=database or self.database, autocommit=True)

    def crash(self):
        """An immediate shutdown: no checkpoint, so the next start recovers from the log."""
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait(PATIENCE)

    def remove(self):
        self.crash()
        shutil.rmtree(self.folder)


class Redis:
    def __init__(self, folder, command):
        if not shutil.which(command[0]):
            pytest.skip("Redis: there is no redis-server on the PATH")
        self.port, self.process, self.log = free_port(), None, folder / "redis.log"
        self.command = [*command, "--bind", "127.0.0.1", "--port", str(self.port), "--dir", folder]

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log)
        eventually(lambda: "Ready to accept" in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
