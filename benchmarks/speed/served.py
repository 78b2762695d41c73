"""A real server under crews' saves."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from django.contrib.auth.models import User
from django.test import Client
from playwright.sync_api import sync_playwright

from fracas.models import ApiToken, System

from ..simulation import Report
from .programmes import HOURS, stored
from .timing import ms, percentile

CREWS, SAVES = 50, 5_000
WATCHED_SAVES = 40


def latency(report: Report) -> None:
    """From sending a failure until an open dashboard has painted the figures that count it."""
    system, waits = stored(10_000, 20), []
    user, counted = User.objects.get(username="manager"), system.failure_set.count()
    token, client = ApiToken.issue(user), Client()
    client.force_login(user)
    with _server() as port, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        address = f"http://127.0.0.1:{port}"
        page.context.add_cookies(
            [{"name": "sessionid", "value": client.cookies["sessionid"].value, "url": address}]
        )
        page.goto(f"{address}/systems/{system.key}/")
        for number in range(1, WATCHED_SAVES + 1):
            page.wait_for_selector(".chart[data-drawn]")
            page.wait_for_timeout(500 + 97 * number % 400)  # so that saves fall anywhere between two polls
            began = time.perf_counter()
            with closing(HTTPConnection("127.0.0.1", port)) as connection:
                assert _save(connection, system, token, "U-0", HOURS + number) == 201
            page.evaluate(_SHOWN, f"{counted + number} failures counted")
            waits.append(time.perf_counter() - began)
    report.table("Save to verdict on screen", "Median", "95th percentile")
    report.row(
        f"10,000 failures, {WATCHED_SAVES} saves", ms(percentile(waits, 0.5)), ms(percentile(waits, 0.95))
    )
    report.target(percentile(waits, 0.95) <= 1, "a verdict on screen within a second")


_SHOWN = """words => new Promise(done => {
    const shown = () => document.querySelector("#progress").textContent.includes(words);
    const look = () => (shown() ? done() : requestAnimationFrame(look));
    look();
})"""


def crews(report: Report) -> None:
    """Every crew saves to the same system, with no pause between saves."""
    system = stored(100, CREWS)
    token = ApiToken.issue(User.objects.get(username="manager"))

    def crew(number: int) -> list[tuple[int, float]]:
        answers = []
        with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
            for save in range(1, SAVES // CREWS + 1):
                began = time.perf_counter()
                status = _save(connection, system, token, f"U-{number}", HOURS + save)
                answers.append((status, time.perf_counter() - began))
        return answers

    with _server() as port, ThreadPoolExecutor(CREWS) as pool:
        began = time.perf_counter()
        answers = [answer for each in pool.map(crew, range(CREWS)) for answer in each]
        seconds = time.perf_counter() - began
    kept = list(system.failure_set.filter(meter__gt=HOURS).values_list("unit", "meter"))
    errors, lost, doubled = (
        sum(status != 201 for status, _ in answers),
        SAVES - len(set(kept)),
        len(kept) - len(set(kept)),
    )
    report.table(f"{CREWS} crews at once", "Errors", "Lost", "Doubled", "Saves a second", "95th percentile")
    slow = percentile([wait for _status, wait in answers], 0.95)
    report.row(f"{SAVES:,} saves", str(errors), str(lost), str(doubled), f"{SAVES / seconds:.0f}", ms(slow))
    report.target(errors == lost == doubled == 0, "no save refused, lost or doubled")


def _save(connection: HTTPConnection, system: System, token: str, unit: str, meter: float) -> int:
    body = json.dumps({"unit": unit, "meter": meter, "description": "It stopped"})
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    connection.request("POST", f"/api/v1/systems/{system.key}/failures/", body, headers)
    with connection.getresponse() as response:
        response.read()
        return response.status


@contextmanager
def _server() -> Iterator[int]:
    command = [sys.executable, "-m", "fracas_site", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield int(server.stdout.readline().strip().rstrip("/").rpartition(":")[2])
        finally:
            server.terminate()
