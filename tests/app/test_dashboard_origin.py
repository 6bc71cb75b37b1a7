"""Another site in the user's browser can link to the dashboard, and do nothing else with it."""

from urllib.parse import urlsplit

import pytest
from browser import fetch, isolated_server, open_socket
from ports import tiny
from websockets.exceptions import InvalidStatus

pytestmark = pytest.mark.slow

ASSET = "/static/assets/favicon.svg"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with isolated_server(tiny(), tmp_path_factory.mktemp("origin")) as server:
        yield server


def sent_by(site, destination):
    return {"Sec-Fetch-Site": site, "Sec-Fetch-Dest": destination}


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/", sent_by("none", "document"), 200),
        ("/", sent_by("cross-site", "document"), 200),
        ("/", {"Referer": "http://other.test/"}, 200),
        (ASSET, sent_by("same-origin", "image"), 200),
        ("/", {"Origin": "http://other.test"}, 403),
        ("/", {"Origin": "null"}, 403),
        ("/", {"Host": "other.test"}, 403),
        ("/", {"Host": "["}, 403),
        ("/", sent_by("cross-site", "iframe"), 403),
        ("/", sent_by("cross-site", "image"), 403),
        (ASSET, sent_by("cross-site", "image"), 403),
        (ASSET, sent_by("cross-site", "document"), 403),
        (ASSET, sent_by("same-site", "script"), 403),  # Another port of this machine.
        (ASSET, {"Referer": "http://other.test/"}, 403),
        (ASSET, {"Referer": "http://["}, 403),
    ],
)
def test_it_answers_its_own_pages_and_links_to_the_page(server, path, headers, status):
    assert fetch(server.address, path, headers).status == status


def test_it_listens_on_loopback_and_knows_its_own_page_by_the_referrer(server):
    assert urlsplit(server.address).hostname == "127.0.0.1"
    assert fetch(server.address, ASSET, {"Referer": f"{server.address}/"}).status == 200


def test_another_site_cannot_open_the_socket(server):
    with (
        pytest.raises(InvalidStatus, match="403"),
        open_socket(server.address, {"Origin": "http://other.test"}),
    ):
        pass


@pytest.mark.parametrize("path", ["/", ASSET, "/missing"])
def test_every_answer_forbids_framing_and_embedding(server, path):
    headers = fetch(server.address, path).headers
    assert headers["X-Frame-Options"] == "DENY"
    assert headers["Content-Security-Policy"] == "frame-ancestors 'none'"
    assert headers["Cross-Origin-Resource-Policy"] == "same-origin"
