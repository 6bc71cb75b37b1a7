"""Files from a browser. They are data: limited in size, and unable to name a path on the server."""

import re
import tomllib
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from draysim.dashboard.limits import SCENARIO_KB, TIMELINE_ENTRIES, UPLOAD_MB, check_size
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.scenario import KEYS, value_of
from draysim.environment.text import decode

_TABLES_KEPT = 20


def safe_name(name: str) -> str:
    """The last part of a file's name, fit for any file system."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[^\w .()-]", "_", last)[-60:].strip(". ") or "upload"


def files_of(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by key."""
    return {name: path for name, key in KEYS.items() if key.is_file and (path := value_of(scenario, name))}


class Uploads:
    """One tab's files, in a private folder that goes when the tab does."""

    def __init__(self, opened_with: Scenario) -> None:
        """An uploaded scenario may name the files of that with which the server was started."""
        self._home = TemporaryDirectory(prefix="draysim-", ignore_cleanup_errors=True)
        self.folder = Path(self._home.name)
        given = files_of(opened_with).values()
        self._latest = {spelling: path for path in given for spelling in (path.name, str(path))}
        self._stored: set[Path] = set()

    def close(self) -> None:
        self._home.cleanup()

    def holds(self, path: Path | None) -> bool:
        return path in self._stored

    def without_folder(self, text: str) -> str:
        """A message as the user should read it: with their name for a file, not the server's."""
        folder = re.escape(str(self.folder)).replace(r"\\", r"\\+")  # TOML doubles a backslash.
        return re.sub(folder + r"[/\\]+\w+[/\\]+", "", text)

    def table(self, name: str, data: bytes) -> Path:
        """Store a table. One of the same name is not overwritten, since a baseline may still use it."""
        _check_length(name, data, UPLOAD_MB * 2**20, f"{UPLOAD_MB} MB")
        path = self.folder / sha256(data).hexdigest()[:16] / safe_name(name)
        if path not in self._stored and len(self._stored) >= _TABLES_KEPT:
            raise InputError(f"This tab holds {_TABLES_KEPT} tables, and takes no more. Open a new tab.")
        if path not in self._stored:
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(data)
        self._stored.add(path)
        self._latest[path.name] = path
        return path

    def scenario(self, name: str, data: bytes) -> Scenario:
        """A scenario may name no file but those that this tab already has."""
        name = safe_name(name)
        _check_length(name, data, SCENARIO_KB * 2**10, f"{SCENARIO_KB} kB for a scenario")
        text = decode(data, Path(name))[0]
        named = self._screen(name, text)
        path = self.folder / "scenarios" / name
        path.parent.mkdir(exist_ok=True)
        try:
            path.write_bytes(data)
            scenario = Scenario.load(path).replace(named)
        finally:
            path.unlink(missing_ok=True)
        try:
            check_size(scenario)
        except InputError as mistake:
            raise InputError(f"{name}: {mistake}") from None
        return scenario

    def _screen(self, name: str, text: str) -> dict[str, Path]:
        """The uploaded tables that it names. A file's key needs a restart, so no change can hold one."""
        try:
            values = dict(flatten(tomllib.loads(text)))
        except (tomllib.TOMLDecodeError, RecursionError):
            return {}  # The parser proper words the complaint.
        for key in ("changes", "shocks"):
            if isinstance(values.get(key), list) and len(values[key]) > TIMELINE_ENTRIES:
                raise InputError(
                    f"{name} has {len(values[key]):,} {key}, but the dashboard takes at most "
                    f"{TIMELINE_ENTRIES}. Use `draysim run`."
                )
        named = {}
        for key, value in values.items():
            if key in KEYS and KEYS[key].is_file and str(value).lower() not in ("none", ""):
                if str(value) not in self._latest:
                    raise InputError(
                        f"{name}: {key} names the file '{value}', but an upload cannot make the server open "
                        "a file. Upload a customer table first and give its bare name, remove the key, "
                        f"or start the dashboard with `draysim app {name}`."
                    )
                named[key] = self._latest[str(value)]
        return named


def _check_length(name: str, data: bytes, limit: int, in_words: str) -> None:
    if len(data) > limit:
        raise InputError(f"{safe_name(name)} is larger than the limit of {in_words}. Choose a smaller file.")
    if not data:
        raise InputError(f"{safe_name(name)} is empty. Choose another file.")
