"""A real browser, and a real server for it."""

import os

import pytest
from browser import PORT, Planner, find_browser, isolated_server, launch
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        if not (path := find_browser(playwright)):
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up("no Chromium was found: install one, or name it in DRAYSIM_BROWSER")
        yield launch(playwright, path)


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    folder, scratch = tmp_path_factory.mktemp("dashboard"), tmp_path_factory.mktemp("scratch")
    with isolated_server(PORT, folder, {"TMPDIR": str(scratch)}) as server:
        # One context for all the tabs: they share cookies, as a user's do.
        server.context = chromium.new_context(viewport={"width": 1280, "height": 720})
        server.scratch = scratch
        yield server
        server.context.close()


@pytest.fixture
def planner(server):
    planner = Planner(server.context, server.address)
    yield planner
    planner.page.close()
    assert planner.faults == []
    assert server.asked == []
    assert "Traceback" not in server.log.read_text()
    assert "Ignored a message" not in server.log.read_text()
