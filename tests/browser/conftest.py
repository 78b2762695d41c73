import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from .people import PATIENCE, Visitors

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # a stray request is seen, but never leaves
]


# Not for the whole session: Django refuses its database while Playwright's event loop runs.
@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.skip(f"Browser: none of {', '.join(NAMES)} is on the PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visitors(browser, demo, tmp_path):
    """People at the running demo. An error in a console or the log, or another host, fails the test."""
    visitors = Visitors(browser, demo.start())
    yield visitors
    visitors.leave(pictures=tmp_path)
    assert visitors.faults == []
    assert "Traceback" not in demo.log.read_text(), demo.log.read_text()
