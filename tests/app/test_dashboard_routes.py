"""The dashboard's server gives out what its page needs, and neither fetches nor deletes."""

import json
import sys
from pathlib import Path

import pytest
from browser import fetch, isolated_server
from ports import tiny

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its cache holds a package that was never installed, and its user has a notebook extension."""
    folder = tmp_path_factory.mktemp("routes")
    files = {
        "cache/stray@1.0.0/dist/stray.js": "stray",
        "cache/kept@1.0.0/dist/kept.js": "kept",
        "jupyter/nbextensions/private/main.js": "private",
        "jupyter/nbconfig/notebook.json": json.dumps({"load_extensions": {"private/main": True}}),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    jupyter = dict.fromkeys(("JUPYTER_PATH", "JUPYTER_CONFIG_PATH"), str(folder / "jupyter"))
    with isolated_server(tiny(), folder, jupyter) as server:
        # Solara believes its first visitor about where the page's scripts are.
        server.first_page = fetch(server.address, "/", {"X-Script-Name": "//other.test"}).body
        yield server


def test_an_installed_asset_is_served_and_may_be_cached(server):
    name = "requirejs@2.3.6/require.js"
    answer = fetch(server.address, f"/_solara/cdn/{name}")
    assert answer.body == Path(sys.prefix, "share/solara/cdn", name).read_bytes()
    assert "immutable" in answer.headers["Cache-Control"]


def test_a_package_that_is_not_installed_is_not_fetched(server):
    assert fetch(server.address, "/_solara/cdn/foreign@1.0.0/index.js").status == 404
    assert server.asked == []
    assert not (server.cache / "foreign@1.0.0").exists()


def test_a_folder_that_is_asked_for_as_a_file_is_not_deleted(server):
    status = fetch(server.address, "/_solara/cdn/kept@1.0.0/dist").status
    assert (server.cache / "kept@1.0.0/dist/kept.js").is_file()
    assert status == 404


@pytest.mark.parametrize(
    "path",
    [
        "/_solara/cdn/stray@1.0.0/dist/stray.js",
        "/_solara/cdn/../port.toml",
        "/_solara/cdn/%2e%2e/port.toml",
        "/_solara/cdn/a%00b",
        "/jupyter/nbextensions/private/main.js",
        "/jupyter/nbextensions/jupyter-vue/../private/main.js",
        "/resourcez?verbose",
    ],
)
def test_what_the_page_does_not_need_is_not_found(server, path):
    assert fetch(server.address, path).status == 404


def test_the_page_loads_none_of_the_users_notebook_extensions(server):
    page = fetch(server.address, "/").body
    assert b"jupyter-vue/nodeps" in page
    assert b"private/main" not in page


def test_a_visitor_cannot_choose_where_the_pages_scripts_come_from(server):
    for page in (server.first_page, fetch(server.address, "/").body):
        assert b'src="/_solara/cdn/requirejs' in page
        assert b"other.test" not in page


def test_it_says_that_it_is_ready(server):
    assert json.loads(fetch(server.address, "/readyz").body) == {"status": "ok"}


def test_an_installed_asset_that_has_gone_is_told_with_its_remedy(tmp_path):
    record = tmp_path / "solara_assets-1.0.dist-info" / "RECORD"
    record.parent.mkdir()
    record.write_text("share/solara/cdn/gone@1.0.0/gone.js,,\n")
    with isolated_server(tiny(), tmp_path, {"PYTHONPATH": str(tmp_path)}) as server:
        assert fetch(server.address, "/_solara/cdn/gone@1.0.0/gone.js").status == 404
        assert "gone.js is missing. Reinstall the package solara-assets." in server.log.read_text()
