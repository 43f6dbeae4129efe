import os

import pytest
from playwright.sync_api import expect

from benchmarks.harness import chromium, find_chromium, serve

from tab import Tab

expect.set_options(timeout=30_000)  # a busy machine must fail nothing


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium on PATH or in $CHROMIUM.")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    with serve() as running:
        yield running


@pytest.fixture
def open_tab(browser, request):
    """Each tab is a fresh browser profile. None may crash, show a traceback or leave this machine."""
    tabs = []

    def open_one(path="", url=None, **options):
        tabs.append(Tab(browser, url or request.getfixturevalue("server").url, **options))
        return tabs[-1].go(path)

    yield open_one
    faults = [fault for tab in tabs for fault in tab.close()]
    assert not faults
