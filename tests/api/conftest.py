import pytest

from .world import Caller, World


@pytest.fixture
def world(db):
    return World()


@pytest.fixture
def api(rig):
    return Caller(rig)
