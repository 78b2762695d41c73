import os
import shutil
import signal

import pytest

from .listeners import Mailbox, Webhook
from .rig import Rig
from .server import Server


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("FRACAS_TEST_STRICT"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped here. {report.longrepr[2]}"
    return report


@pytest.fixture
def rig(db):
    return Rig()


@pytest.fixture
def mailbox():
    box = Mailbox()
    box.start()
    yield box
    box.stop()


@pytest.fixture
def webhook():
    hook = Webhook()
    yield hook
    hook.stop()


@pytest.fixture(scope="session")
def first_start(tmp_path_factory):
    """A server that has made the demo and stopped. Tests start from copies of its folder."""
    server = Server(tmp_path_factory.mktemp("demo") / "data").start("--demo")
    server.exit_status = server.stop(signal.SIGINT)
    return server


@pytest.fixture
def demo(first_start, tmp_path):
    """The demo, not yet started."""
    server = Server(shutil.copytree(first_start.folder, tmp_path / "data"))
    yield server
    server.stop()
