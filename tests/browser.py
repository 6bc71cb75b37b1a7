"""A dashboard server and a real Chromium, driven as a user would. Every wait is for a condition."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from types import SimpleNamespace
from urllib.parse import urlsplit
from uuid import uuid4

from ports import tiny
from websockets.sync.client import connect

from draysim.dashboard.session import first_typical_day

PORT = tiny({"name": "tiny", "chassis.model": "coop", "terminal.quota.policy": "capacity"})
OPENING_DAYS = first_typical_day(PORT)

PATIENCE_MS = 600_000
"""Enough for a loaded machine to compile the search."""

DRAYSIM = [sys.executable, "-c", "from draysim.cli import main; main()"]
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

SIZES = ((768, 1024), (1024, 768), (1920, 1080), (1280, 720))
"""A tablet both ways up, and two desktops. A tab opens at the last."""

# What sticks out of its card or off the page, text that is cut short, and parts of the bar that meet.
_MISFITS = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const spills = (e) => e.scrollWidth > e.clientWidth + 1;
  const [a, b] = all(".ds-bar nav, .ds-run").map((part) => part.getBoundingClientRect());
  const meet = a.right > b.left && a.top < b.bottom;
  return [
    ...all("html, .ds-bar, .ds main, .ds-side, .ds-card, .ds-table, .ds-tile > *").filter(spills),
    ...all(".ds-card").filter((card) => card.scrollHeight > card.clientHeight + 1),
    ...(meet ? all(".ds-bar") : []),
  ].map((element) => element.className + ": " + element.innerText.slice(0, 40));
}"""
_TWO_FRAMES = "new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))"


def find_browser(playwright):
    """DRAYSIM_BROWSER, or one on the PATH, or the one that `playwright install chromium` fetches."""
    candidates = (os.environ.get("DRAYSIM_BROWSER"), *_BROWSERS, playwright.chromium.executable_path)
    return next(filter(None, (shutil.which(name) for name in candidates if name)), None)


def launch(playwright, path):
    return playwright.chromium.launch(executable_path=path, args=_QUIET, timeout=PATIENCE_MS)


@contextmanager
def serving(scenario, folder, environment=None, options=()):
    """Run `draysim app` in a folder, and give its address. What it complains of goes to server.log."""
    (folder / "port.toml").write_text(scenario.to_toml(), "utf-8")
    command = [*DRAYSIM, "app", "port.toml", "--port", "0", "--no-browser", *options]
    variables = {name: value for name, value in os.environ.items() if name != "DRAYSIM_TOKEN"}
    variables |= environment or {}
    with (
        (folder / "server.log").open("w") as log,
        subprocess.Popen(command, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=log) as server,
    ):
        try:
            announced = re.search(r"http://\S+", server.stdout.readline().decode())
            assert announced, (folder / "server.log").read_text()
            yield announced[0]
        finally:
            server.terminate()


@contextmanager
def other_site():
    """A web server on loopback that answers everything with an empty page, and notes what it is asked."""
    asked = []

    class Stub(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(b"<!doctype html>")

    with ThreadingHTTPServer(("127.0.0.1", 0), Stub) as stub:
        Thread(target=stub.serve_forever, daemon=True).start()
        try:
            yield SimpleNamespace(port=stub.server_port, asked=asked)
        finally:
            stub.shutdown()


@contextmanager
def isolated_server(scenario, folder, environment=None, options=()):
    """Solara's own asset route fetches and deletes. Should it come back, it finds a stub and a mock cache."""
    cache = folder / "cache"
    with other_site() as cdn:
        mocks = {
            "SOLARA_ASSETS_CDN": f"http://127.0.0.1:{cdn.port}/",
            "SOLARA_ASSETS_PROXY_CACHE_DIR": str(cache),
        }
        with serving(scenario, folder, mocks | (environment or {}), options) as address:
            log = folder / "server.log"
            yield SimpleNamespace(address=address, folder=folder, cache=cache, asked=cdn.asked, log=log)
        assert cdn.asked == []


def fetch(address, path, headers=None, method="GET"):
    """One request, with its path as it is written. A redirect is not followed."""
    connection = HTTPConnection(urlsplit(address).netloc, timeout=PATIENCE_MS / 1000)
    try:
        connection.request(method, path, headers=headers or {})
        response = connection.getresponse()
        return SimpleNamespace(status=response.status, headers=response.headers, body=response.read())
    finally:
        connection.close()


def open_socket(address, headers=None):
    """The WebSocket that a tab opens, to a kernel of its own. It goes through no proxy."""
    parts, seconds = urlsplit(address), PATIENCE_MS / 1000
    return connect(
        f"ws://{parts.netloc}/jupyter/api/kernels/{uuid4()}/channels?session_id={uuid4()}",
        sock=socket.create_connection((parts.hostname, parts.port)),
        additional_headers=headers,
        open_timeout=seconds,
        max_size=None,
        max_queue=None,
    )


class Planner:
    """One tab. `faults` gathers console errors, and requests to anywhere but the server."""

    def __init__(self, context, address):
        self.page = page = context.new_page()
        self.faults = []
        page.set_default_timeout(PATIENCE_MS)
        home = urlsplit(address).netloc

        def watch(request):
            if not request.url.startswith((f"http://{home}/", f"ws://{home}/", "blob:", "data:")):
                self.faults.append(request.url)

        page.on("request", watch)
        page.on("websocket", watch)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.goto(address)
        self.wait()

    def wait(self):
        """Until the server has answered every request, finished its work and drawn it."""
        self.page.wait_for_selector(".ds[data-settled=true]")

    @property
    def day(self):
        return int(self.page.get_attribute(".ds", "data-day"))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        self.wait()

    def visit(self, view):
        self.page.get_by_role("tab", name=view).click()
        self.wait()

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.evaluate(_TWO_FRAMES)  # In the first, charts and maps learn of their new size.

    @property
    def misfits(self):
        return self.page.evaluate(_MISFITS)

    def run(self, days):
        self.page.get_by_label("Days to run").fill(str(days))
        self.press("Run")

    def pick(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=str(option))
        self.wait()

    def control(self, key):
        if not self.page.locator(f'[data-key="{key}"]').count():
            self.page.get_by_label("Find a setting").fill(key)
        return self.page.locator(f'[data-key="{key}"]').first

    def choose(self, key, value):
        self.control(key).locator("select").select_option(value)
        self.wait()

    def type(self, key, text):
        field = self.control(key).locator("input")
        field.fill(text)
        field.blur()
        self.wait()

    def upload(self, label, files):
        """`files` are contents by name."""
        asked = self.page.get_attribute(".ds", "data-asked")
        chosen = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
        self.page.get_by_label(label).set_input_files(chosen)
        self.page.wait_for_selector(f'.ds:not([data-asked="{asked}"])[data-settled=true]')

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.press(name)
        path = Path(folder) / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def card(self, title):
        return self.page.locator(f'section[aria-label^="{title}"]')

    def rows(self, title):
        cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
        return self.card(title).locator("tbody tr").evaluate_all(cells)

    @property
    def alerts(self):
        return " ".join(self.page.get_by_role("alert").all_inner_texts())

    @property
    def headlines(self):
        return self.page.locator(".ds-tile b").all_inner_texts()

    @property
    def scorecards(self):
        pairs = "rows => rows.map(row => [row.dataset.metric, row.cells[1].innerText])"
        return dict(self.page.locator("[data-metric]").evaluate_all(pairs))
