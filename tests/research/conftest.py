import pytest

from tests.support import known_depths
from tests.support.archive import ingest, solve
from tests.support.command import InProcess


@pytest.fixture(scope="package")
def known_once(server):
    """The table of `known_depths`, for tests that only read."""
    with server.new_database() as database:
        known_depths.fill(database)
        yield database


@pytest.fixture
def known(server, known_once):
    with server.new_database(known_once) as copy:
        yield copy


@pytest.fixture(scope="package")
def solved_once(server, demo_archive):
    """The demonstration's first four earthquakes, solved by every method."""
    with server.new_database() as database:
        ingest(database, demo_archive)
        solve(database)
        yield database


@pytest.fixture
def solved(server, solved_once):
    with server.new_database(solved_once) as copy:
        yield copy


@pytest.fixture
def on(home, monkeypatch, capfd):
    """`on(database)` gives the command for that database, and points the Python API at it."""
    return lambda database=None: InProcess(home, database, monkeypatch, capfd)
