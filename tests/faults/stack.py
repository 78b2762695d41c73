"""The services of docker-compose.yml as plain processes, from its own commands and environment.

Only the places differ: a service's name becomes a loopback port, and the volume a folder.
"""

import json
import os
import secrets
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from ..compose import compose
from ..listeners import Mailbox, Webhook, free_port
from ..server import PATIENCE, ROOT, Server, eventually
from .services import Cluster, Redis, postgres_programs


class Stack(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.processes, self.port = folder, {}, free_port()

    def up(self):
        self.mailbox, self.webhook = Mailbox(), Webhook()
        self.callback(self.webhook.stop)
        self.callback(self.mailbox.stop)
        self.mailbox.start()
        self.services = compose(
            POSTGRES_PASSWORD=secrets.token_hex(12) + "@/:#",
            FRACAS_URL="https://fracas.example.org",
            FRACAS_SUBNET="127.0.0.0/8",
            FRACAS_SMTP_URL=f"smtp://127.0.0.1:{self.mailbox.port}",
            FRACAS_WEBHOOK_URL=self.webhook.url,
        )["services"]
        self.redis = Redis(self.folder, self.services["redis"]["command"])
        self.callback(self.redis.kill)
        given = self.services["postgres"]["environment"]
        self.postgres = Cluster(given["POSTGRES_USER"], given["POSTGRES_PASSWORD"], given["POSTGRES_DB"])
        self.callback(self.postgres.remove)
        self.callback(self._kill_all)
        self.redis.start()
        self.postgres.create()
        self.web = Server(self.folder / "data", **self._environment("web"))
        self.web.url = f"http://127.0.0.1:{self.port}"
        for name in ("worker", "beat", "web"):  # the web server last, so that the others must wait for it
            self.start(name)
        self.wait_for(*self.processes)
        found = json.loads(self.web.shell("from tests.faults.seed import seed; seed()"))
        self.web.tokens["crew"], self.session, self.unused = found["token"], found["session"], found["keys"]

    def _here(self, text):
        places = {
            "postgres:5432": f"127.0.0.1:{self.postgres.port}",
            "redis:6379": f"127.0.0.1:{self.redis.port}",
            "127.0.0.1:8000": f"127.0.0.1:{self.port}",
        }
        for there, here in places.items():
            text = text.replace(there, here)
        whole = {
            "0.0.0.0": "127.0.0.1",
            "8000": self.port,
            "5432": self.postgres.port,
            "6379": self.redis.port,
        }
        return str(whole.get(text, text))

    def _environment(self, service):
        return {name: self._here(value) for name, value in self.services[service]["environment"].items()}

    def _popen(self, service, command, name, **options):
        path = os.pathsep.join(
            [str(Path(sys.executable).parent), str(postgres_programs()), os.environ["PATH"]]
        )
        environment = {"PATH": path, "PYTHONPATH": str(ROOT), "FRACAS_DATA": str(self.folder / "data")}
        environment["PGAPPNAME"] = name  # so that a test can tell whose query is waiting
        if "build" in self.services[service]:
            environment |= self._environment(service)
        return subprocess.Popen(list(map(self._here, command)), cwd=self.folder, env=environment, **options)

    def start(self, name):
        """A service by its name, or a further one as `worker-2`."""
        service = name.partition("-")[0]
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = self._popen(
                service, self.services[service]["command"], name, stdout=log, stderr=log
            )

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def wait_for(self, *names):
        for name in names:
            eventually(
                lambda name=name: "Ctrl-C" in self.log(name) or self.processes[name].poll() is not None
            )
            assert self.processes[name].poll() is None, self.log(name)

    def stop(self, name, how=signal.SIGTERM):
        self.processes[name].send_signal(how)
        return self.processes[name].wait(PATIENCE)

    def healthy(self, *services):
        """What each one's own health check says."""
        checks = {}
        for service in services:
            form, *command = self.services[service]["healthcheck"]["test"]
            assert form == "CMD"
            checks[service] = self._popen(
                service, command, "check", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
        return {service: check.wait(PATIENCE) == 0 for service, check in checks.items()}

    def mend(self):
        """Start whatever a test has left stopped."""
        for service in (self.postgres, self.redis):
            if service.process.poll() is not None:
                service.start()
        if not self.mailbox.server:
            self.mailbox.start()
        if "worker-2" in self.processes:
            self.stop("worker-2")
        stopped = [name for name in ("web", "worker", "beat") if self.processes[name].poll() is not None]
        for name in stopped:
            self.start(name)
        self.wait_for(*stopped)

    def rows(self, query, *values):
        with self.postgres.connect() as connection:
            return connection.execute(query, values).fetchall()

    def blocked(self):
        """The processes that are waiting for a lock."""
        waiting = self.rows("SELECT application_name FROM pg_stat_activity WHERE wait_event_type = 'Lock'")
        return {name for (name,) in waiting}

    def _kill_all(self):
        for process in self.processes.values():
            process.kill()
            process.wait()
