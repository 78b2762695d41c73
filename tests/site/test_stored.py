"""Whatever a release has stored opens whole in this one, on both databases."""

import json

import pytest

from fracas import __version__

from ..server import Server
from ..stored import FOLDER
from .backups import lost, tables_of

RELEASES = sorted(path.stem for path in FOLDER.glob("*.backup"))
# By release: the tables and columns that a later migration moves on purpose. Test each such move as well.
MOVED = {}


def test_this_release_has_stored_its_own():
    assert __version__ in RELEASES, "Run `python -m tests.stored`."


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
@pytest.mark.parametrize("release", RELEASES)
def test_it_opens_whole(release, database, tmp_path, request):
    server = Server(
        tmp_path / "data", DATABASE_URL=request.getfixturevalue(database) if database == "postgres" else ""
    )
    stored, again = FOLDER / f"{release}.backup", tmp_path / "again.backup"
    expected = json.loads(stored.with_suffix(".json").read_text())
    server.succeeds("restore", stored)
    server.succeeds("backup", again)
    assert lost(tables_of(stored.read_bytes()), tables_of(again.read_bytes())) == MOVED.get(release, set())
    opening = f"from tests.stored.opening import open_whole; open_whole({expected['token']!r})"
    assert json.loads(server.shell(opening)) == {
        name: pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
        for name, value in expected["shown"].items()
    }
