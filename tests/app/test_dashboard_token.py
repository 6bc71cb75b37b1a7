"""A token keeps out whoever has not been given the dashboard's address."""

from types import SimpleNamespace
from unittest.mock import MagicMock
from urllib.parse import urlsplit

import pytest
from browser import fetch, isolated_server, open_socket
from ports import tiny
from typer.testing import CliRunner
from websockets.exceptions import InvalidStatus

from draysim.cli import cli
from draysim.dashboard.server import web_server
from draysim.environment.errors import InputError

pytestmark = pytest.mark.slow

AWKWARD = 'a b+c/d=e&f;g,"h"#%41\\\N{SNOWMAN}.'
PATHS = [
    "/",
    "/readyz",
    "/static/assets/favicon.svg",
    "/_solara/cdn/requirejs@2.3.6/require.js",
    "/jupyter/nbextensions/jupyter-vue/nodeps.js",
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with isolated_server(tiny(), tmp_path_factory.mktemp("token"), options=["--token", AWKWARD]) as server:
        server.login = fetch(server.address, f"/?{urlsplit(server.address).query}")
        server.cookie = server.login.headers["Set-Cookie"].partition(";")[0]
        yield server


def test_the_printed_address_trades_its_token_for_a_cookie_that_scripts_cannot_read(server):
    assert (server.login.status, server.login.headers["Location"]) == (303, "./")
    assert {"HttpOnly", "SameSite=lax"} <= set(server.login.headers["Set-Cookie"].split("; "))


@pytest.mark.parametrize("path", PATHS)
def test_pages_and_assets_need_the_token(server, path):
    refused = fetch(server.address, path)
    assert refused.status == 403
    assert b"?token=" in refused.body
    assert fetch(server.address, path, {"Cookie": server.cookie}).status == 200


def test_the_socket_needs_the_token(server):
    with pytest.raises(InvalidStatus, match="403"), open_socket(server.address):
        pass
    with open_socket(server.address, {"Cookie": server.cookie}) as connection:
        assert connection.response.status_code == 101


@pytest.mark.parametrize("wrong", ["", "a", "%ff%00", "\xe9"])
def test_a_wrong_token_or_cookie_is_refused(server, wrong):
    name = server.cookie.partition("=")[0]
    assert fetch(server.address, "/", {"Cookie": f"{name}={wrong}"}).status == 403
    refused = fetch(server.address, f"/?token={wrong.encode('ascii', 'replace').decode()}")
    assert (refused.status, refused.headers["Set-Cookie"]) == (403, None)


def test_the_token_does_not_let_another_site_in(server):
    headers = {"Cookie": server.cookie, "Origin": "http://other.test"}
    with pytest.raises(InvalidStatus, match="403"), open_socket(server.address, headers):
        pass


def test_dashboards_on_two_ports_keep_separate_cookies(server):
    tunnelled = fetch(server.address, f"/?{urlsplit(server.address).query}", {"Host": "localhost:9000"})
    assert tunnelled.headers["Set-Cookie"].partition("=")[0] != server.cookie.partition("=")[0]


@pytest.fixture
def start(monkeypatch, tmp_path):
    """`draysim app` with a mock for its listener and its server, so that no port is opened."""
    scenario = tmp_path / "port.toml"
    scenario.write_text(tiny().to_toml(), "utf-8")

    def listen(host, port):
        listener = MagicMock(**{"getsockname.return_value": (host, port), "__exit__.return_value": False})
        listener.__enter__.return_value = listener
        return listener

    def start(*options, variable=None):
        tokens = []

        def serve(scenario, listener, ready, token=None):
            tokens.append(token)
            ready()

        monkeypatch.setattr(web_server, "serve", serve)
        command = ["app", str(scenario), "--no-browser", *options]
        result = CliRunner().invoke(cli, command, env={"DRAYSIM_TOKEN": variable}, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return SimpleNamespace(token=tokens[0], printed=result.output)

    monkeypatch.setattr(web_server, "listen", listen)
    return start


@pytest.mark.parametrize(("host", "shown"), [("127.0.0.1", "127.0.0.1"), ("::1", "[::1]")])
def test_loopback_needs_no_token(start, host, shown):
    started = start("--host", host)
    assert started.token is None
    assert started.printed == f"The dashboard is at http://{shown}:8765 (Ctrl+C stops it)\n"


@pytest.mark.parametrize(
    ("host", "shown"), [("0.0.0.0", "127.0.0.1"), ("::", "[::1]"), ("192.0.2.1", "192.0.2.1")]
)
def test_any_other_host_gets_a_new_token_each_time(start, host, shown):
    first, second = start("--host", host), start("--host", host)
    assert f" http://{shown}:8765/?token={first.token} " in first.printed
    assert len(first.token) >= 32
    assert first.token != second.token


def test_a_token_comes_from_the_option_or_else_from_the_environment(start):
    assert start("--host", "0.0.0.0", "--token", "given", variable="set").token == "given"
    assert start(variable="set").token == "set"


@pytest.mark.parametrize(
    ("token", "fault"), [("", "is empty"), (" ", "is empty"), ("x" * 201, "at most 200")]
)
def test_a_token_that_will_not_do_is_told(start, token, fault):
    with pytest.raises(InputError, match=f"--token .*{fault}"):
        start("--token", token)
    with pytest.raises(InputError, match=f"DRAYSIM_TOKEN .*{fault}"):
        start(variable=token)
