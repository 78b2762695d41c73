import gc
import os
import signal
import sqlite3
import uuid
from contextlib import closing
from urllib.parse import urlsplit

import psycopg
import pytest

from .listeners import Mailbox, Webhook
from .rig import Rig
from .server import PATIENCE, Server


def strictly(report):
    if report.skipped and os.environ.get("FRACAS_TEST_STRICT"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped here. {report.longrepr}"
        vars(report).pop("wasxfail", None)  # or pytest would not count the failure
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return strictly((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return strictly((yield))


def pytest_itemcollected(item):
    uses = item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames)
    if uses and not item.path.name.startswith("test_calculator"):  # which store nothing but a sign-in
        item.add_marker("database")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The tests with real servers go first. One worker then starts each server, and others fill its waits."""
    items.sort(key=lambda item: bool(item.get_closest_marker("database")) or not starts_servers(item))


def starts_servers(item):
    return "first_start" in item.fixturenames or item.path.parent.name == "faults"


def pytest_collection_finish():
    """The collector would otherwise go through every imported module and test, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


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
    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "demo"
    shared.mkdir(exist_ok=True)
    server, ended = Server(shared / "data"), shared / "exit-status"
    # The first worker to get here makes it, while the others wait.
    with closing(sqlite3.connect(shared / "lock", timeout=3 * PATIENCE)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        if not ended.exists():
            try:
                server.start("--demo")
                (shared / "token").write_text(server.fracas("token", "crew").stdout.strip())
            finally:
                status = server.stop(signal.SIGINT)
            ended.write_text(str(status))
    server.exit_status, server.tokens["crew"] = int(ended.read_text()), (shared / "token").read_text()
    return server


@pytest.fixture
def demo(first_start, tmp_path):
    """The demo, not yet started."""
    server = first_start.copy(tmp_path / "data")
    yield server
    server.stop()


@pytest.fixture
def postgres(request):
    """The address of an empty database. An indirect parameter gives it other options."""
    url = os.environ.get("FRACAS_TEST_POSTGRES")
    if not url:
        pytest.skip(
            "PostgreSQL: set FRACAS_TEST_POSTGRES to a server on which a scratch database may be made"
        )
    name = f"fracas_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as connection:
        options = getattr(request, "param", "ENCODING 'UTF8'")
        connection.execute(f"CREATE DATABASE {name} {options} TEMPLATE template0")
        yield urlsplit(url)._replace(path=f"/{name}").geturl()
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
