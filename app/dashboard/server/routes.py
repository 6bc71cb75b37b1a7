"""The server's routes: those of Solara's that the page needs, and assets that are only ever read.

Importing this imports Solara, whose settings must be made first.
"""

import csv
import logging
import os
from importlib.metadata import distribution
from pathlib import Path

from solara.server import server as solara_server
from solara.server import starlette as solara_routes
from starlette.applications import Starlette
from starlette.routing import Mount, Route, WebSocketRoute

_EXTENSIONS = ("jupyter-vue", "jupyter-vuetify")


def _installed_assets() -> dict[Path, Path]:
    """List the assets in the installer's record. Their folder also holds whatever Solara has fetched."""
    package = distribution("solara-assets")
    assets = {}
    for path, *_ in filter(None, csv.reader((package.read_text("RECORD") or "").splitlines())):
        if name := path.partition("share/solara/cdn/")[2]:
            assets[Path(name)] = Path(str(package.locate_file(path)))
    return assets


class _InstalledAssets(solara_routes.StaticCdn):  # type: ignore[misc]
    """Serves installed assets only. Solara's route fetches missing files, and can delete a folder."""

    def __init__(self) -> None:
        super().__init__()
        self._files = _installed_assets()

    def lookup_path(self, path: str) -> tuple[str, os.stat_result | None]:
        if file := self._files.get(Path(path)):
            if file.is_file():
                return str(file), file.stat()
            logging.getLogger(__name__).error("%s is missing. Reinstall the package solara-assets.", file)
        return "", None


class _VueExtensions(solara_routes.StaticNbFiles):  # type: ignore[misc]
    """Serves the Vue extensions only. Solara's route serves all those in the user's home folder too."""

    def lookup_path(self, path: str) -> tuple[str, os.stat_result | None]:
        is_needed = path.partition(os.sep)[0] in _EXTENSIONS
        return super().lookup_path(path) if is_needed else ("", None)


def application() -> Starlette:
    # The page loads each extension on this list, which would otherwise come from the user's Jupyter settings.
    solara_server.get_nbextension_names = lambda: [f"{name}/extension" for name in _EXTENSIONS]
    routes = [
        Route("/", solara_routes.root),
        Route("/readyz", solara_routes.readyz),
        Route("/jupyter/api/kernels/{id}", solara_routes.kernels),
        WebSocketRoute("/jupyter/api/kernels/{kernel_id}/{name}", solara_routes.kernel_connection),
        Route("/_solara/api/close/{kernel_id}", solara_routes.close, methods=["POST"]),
        Mount("/_solara/cdn", _InstalledAssets()),
        Mount("/jupyter/nbextensions", _VueExtensions()),
        Mount("/static/assets", solara_routes.StaticAssets()),
        Mount("/static", solara_routes.StaticFilesOptionalAuth(directory=solara_server.solara_static)),
    ]
    return Starlette(routes=routes, middleware=solara_routes.middleware, lifespan=solara_routes.lifespan)
