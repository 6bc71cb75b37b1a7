"""Files for the browser to save."""

from collections.abc import Callable, Mapping
from io import BytesIO
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from draysim.dashboard.tab import Tab
from draysim.dashboard.uploads import files_of

_SCENARIO = "scenario.toml"


class Download(NamedTuple):
    name: str
    data: bytes


def scenario(tab: Tab) -> Download:
    """With the changes made on the way. Uploaded tables go when the tab does, so they come along in a zip."""
    files = _scenario_files(tab)
    return Download(_SCENARIO, files[_SCENARIO]) if len(files) == 1 else Download("scenario.zip", _zip(files))


def _scenario_files(tab: Tab) -> dict[str, bytes]:
    session = tab.session
    followed = session.draft.scenario
    uploaded = {key: path for key, path in files_of(followed).items() if tab.uploads.holds(path)}
    text = tab.uploads.without_folder(followed.to_toml())
    days = max(session.snapshot.day, 1)
    repeat = f"# To repeat the run: draysim run {_SCENARIO} --days {days} --seed {session.seed}\n"
    return {path.name: path.read_bytes() for path in uploaded.values()} | {
        _SCENARIO: (repeat + text).encode()
    }


def _zip(files: Mapping[str, bytes]) -> bytes:
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


DOWNLOADS: Mapping[str, Callable[[Tab], Download]] = {"scenario": scenario}
