import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from fracas.models.imports import BUSY

from ..server import eventually
from .people import PATIENCE, Visitors

# The headless shell is Chromium without its windows and toolbars, which cost as much as the pages do.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # a stray request is seen, but never leaves
]
WORK_IN_HAND = f"""
SELECT 1 FROM fracas_revision LEFT JOIN growth_standing USING (system_id) WHERE revision IS NOT number
UNION SELECT 1 FROM fracas_import WHERE state IN {tuple(map(str, BUSY))}
UNION SELECT 1 FROM reviews_report WHERE state IN ('queued', 'building')
"""


# Not for the whole session: Django refuses its database while Playwright's event loop runs.
@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.skip(f"Browser: none of {', '.join(NAMES)} is on the PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="package")
def made(browser, first_start, tmp_path_factory):
    """A copy to read from, since SQLite adds files to a folder that other workers may be copying."""
    return first_start.copy(tmp_path_factory.mktemp("made") / "data")


@pytest.fixture(scope="package")
def shared_server(made, tmp_path_factory):
    server = made.copy(tmp_path_factory.mktemp("browser") / "data")
    yield server
    server.stop()


@pytest.fixture
def demo(shared_server, made):
    """The demo, running. The tests share a server, and each gets the database as it was first made."""
    server = shared_server
    # The last test's work, or its fault, must not show in this one.
    if server.running and "Traceback" in server.said():
        server.stop()
    eventually(lambda: not (server.running and server.sql(WORK_IN_HAND)))
    with server.database() as database, made.database() as first:
        first.backup(database)
    yield server if server.running else server.start()
    assert "Traceback" not in server.said(), server.said()


@pytest.fixture(autouse=True)
def visitors(browser, demo, tmp_path):
    """People at the running demo. An error in a console or the log, or another host, fails the test."""
    visitors = Visitors(browser, demo)
    yield visitors
    visitors.leave(pictures=tmp_path)
    assert visitors.faults == []
