"""Crews that keep reporting failures to a real server, whatever happens to it."""

import itertools
import json
import threading
from collections import Counter
from http.client import HTTPException
from urllib import error, request

from .server import PATIENCE, eventually


class Crews:
    """Like the crew's page, each sends a report until it is answered, always under the same key.

    All report at one meter, so that the order of arrival cannot matter.
    """

    def __init__(self, server, key, unit, meter=1200, count=3, prefix="Report"):
        self.server, self.key, self.report = server, key, {"unit": unit, "meter": meter}
        self.prefix = prefix
        self.before = server.status(key)["failures"]
        self.acknowledged, self.refusals = [], Counter()
        self._numbers, self._ending, self._abandoned = itertools.count(), threading.Event(), threading.Event()
        self._threads = [threading.Thread(target=self._work, daemon=True) for _each in range(count)]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, kind, *_more):
        self._ending.set()
        for thread in self._threads:
            thread.join(0 if kind else PATIENCE)
        self._abandoned.set()
        assert kind or not any(thread.is_alive() for thread in self._threads), self.refusals

    def _work(self):
        while not self._ending.is_set():
            name = f"{self.prefix} {next(self._numbers)}"
            while (answer := self.send(name)) != 201:
                self.refusals[answer] += 1
                if self._abandoned.wait(0.1):
                    return
            self.acknowledged.append(name)

    def send(self, name):
        headers = {
            "Authorization": f"Bearer {self.server.tokens['crew']}",
            "Content-Type": "application/json",
            "Idempotency-Key": name,
        }
        body = json.dumps({**self.report, "description": name}).encode()
        address = f"{self.server.url}/api/v1/systems/{self.key}/failures/"
        try:
            with request.urlopen(request.Request(address, body, headers), timeout=PATIENCE) as response:
                return response.status
        except error.HTTPError as refusal:
            refusal.close()
            return refusal.code
        except (OSError, HTTPException):
            return "no answer"

    def save_more(self, count=5):
        wanted = len(self.acknowledged) + count
        eventually(lambda: len(self.acknowledged) >= wanted)

    def stored(self):
        found, page = [], 1
        while page:
            listed = self.server.api(f"{self.key}/failures", page=page)
            found += listed["results"]
            page = listed["next"] and page + 1
        assert sorted(each["number"] for each in found) == list(range(1, len(found) + 1))
        return sorted(each["description"] for each in found if each["description"].startswith(self.prefix))

    def check(self):
        """Each save is there once, the verdict has counted them all, and one alert stands."""
        assert self.stored() == sorted(self.acknowledged)
        status = self.server.status(self.key)
        assert status["failures"] == self.before + len(self.acknowledged)
        alerts = self.server.api(f"{self.key}/alerts")["results"]
        assert [(each["verdict"], each["state"]) for each in alerts] == [(status["verdict"], "open")]
