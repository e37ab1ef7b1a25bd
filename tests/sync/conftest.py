import pytest

from tests.support.services import Services, closed_port
from tests.support.services.nights import publish_made_up


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    """Should a default address slip through, its request ends at a closed port of this machine."""
    for name in ("http_proxy", "https_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{closed_port()}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def bare_services():
    with Services.running() as running:
        yield running


@pytest.fixture
def services(bare_services, demo_archive):
    publish_made_up(bare_services, demo_archive)
    return bare_services
