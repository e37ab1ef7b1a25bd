import os

import pytest

from teledepth.reports.site import write_report
from tests.reports import known
from tests.reports.browser import QUIET, Reader, find_chromium


@pytest.fixture(scope="session")
def known_database(server):
    with server.new_database() as database:
        known.put_all(database)
        yield database


@pytest.fixture
def filled(server, known_database):
    """A copy of the known table, for a test to change."""
    with server.new_database(known_database) as database:
        yield database


@pytest.fixture(scope="session")
def known_report(known_database, tmp_path_factory):
    return write_report(known_database, tmp_path_factory.mktemp("a report"))


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    if not (path := find_chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def reader(chromium):
    """A browser tab. The test fails if a page logs anything, or asks for more than files."""
    with chromium.new_context(offline=True, timezone_id="Pacific/Auckland") as context:
        opened = Reader(context.new_page())
        yield opened
    assert opened.complaints == []
