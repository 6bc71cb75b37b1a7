"""Files from a browser. They are limited in size, cannot name a path on the server, and get a receipt."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from markupsafe import escape

from draysim.dashboard.size_limits import SCENARIO_KB, TIMELINE_ENTRIES, UPLOAD_MB, check_size
from draysim.dashboard.snapshot import Snapshot
from draysim.environment.errors import InputError, blaming
from draysim.environment.inputs.companions import files_read
from draysim.environment.inputs.customers import read_customers
from draysim.environment.no_effect import no_effect_notes
from draysim.environment.own_tables import read_own_tables
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.scenario import KEYS, files_of
from draysim.environment.terminal.settings import port_degrees, terminal_table
from draysim.environment.text_files import open_text

_TABLES_KEPT = 50
_ROLES = {"roads.file": "the roads", "emissions.file": "the rates of emission"}


class File(NamedTuple):
    name: str
    data: bytes


def unpack(listed: Sequence[tuple[str, int]], data: bytes) -> list[File]:
    """The browser sends names and lengths, and the files end to end, cut off just past the limit."""
    if len(data) > UPLOAD_MB * 2**20:
        names = " with ".join(safe_name(name) for name, _ in listed[:3])
        raise InputError(
            f"{names} is over the limit of {UPLOAD_MB} MB. Use `draysim app SCENARIO` for large files."
        )
    stream = BytesIO(data)
    files = [File(safe_name(name), stream.read(length)) for name, length in listed]
    if empty := [file.name for file in files if not file.data]:
        raise InputError(f"{empty[0]} is empty. Choose another file.")
    return files


def safe_name(name: str) -> str:
    """The last part of a file's name, fit for any file system."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[^\w .()-]", "_", last)[-60:].strip(". ") or "upload"


def _spellings(folders: Iterable[Path]) -> str:
    """A pattern for any of them, also as escaped in TOML or HTML. The deepest comes first."""
    plain = [str(folder) for folder in folders if folder.name]
    quoted = [json.dumps(text, ensure_ascii=False)[1:-1] for text in plain]
    spellings = {*plain, *quoted, *(str(escape(text)) for text in (*plain, *quoted))}
    return "|".join(map(re.escape, sorted(spellings, key=len, reverse=True))) or "(?!)"


class Uploads:
    """One tab's files, in a private folder that goes when the tab does."""

    def __init__(self, opened_with: Scenario) -> None:
        """An uploaded scenario may name the files of that with which the server was started."""
        self._home = TemporaryDirectory(prefix="draysim-", ignore_cleanup_errors=True)
        self.folder = Path(self._home.name)
        given = files_of(opened_with).values()
        self._latest = {safe_name(path.name): path for path in given}
        self._stored: set[Path] = set()
        folders = {Path.cwd(), *(path.parent for path in files_read(opened_with).values())}
        self._own_folder = re.compile(f"(?:{_spellings([self.folder])})" + r"(?:[/\\]+\w+)?[/\\]+")
        self._other_folders = re.compile(rf"(?<![\w./])(?:{_spellings(folders)})[/\\]+")

    def close(self) -> None:
        self._home.cleanup()

    def holds(self, path: Path | None) -> bool:
        return path in self._stored

    def without_folder(self, text: str) -> str:
        """With the user's own name for each upload, in place of the server's."""
        return self._own_folder.sub("", text)

    def without_paths(self, text: str) -> str:
        """Plain text or HTML as a browser should get it: no file has the server's folder before it."""
        return self._other_folders.sub("", self.without_folder(text))

    def tables(self, files: Sequence[File]) -> list[Path]:
        """Store tables side by side, as links and their nodes must be.

        One of the same name is not overwritten, since a baseline may still use it.
        """
        folder = self.folder / sha256(b"".join(sha256(file.data).digest() for file in files)).hexdigest()[:16]
        paths = [folder / file.name for file in files]
        if len(self._stored.union(paths)) > _TABLES_KEPT:
            raise InputError(
                f"This tab holds at most {_TABLES_KEPT} tables, and takes no more. Open a new tab."
            )
        for path, file in zip(paths, files, strict=True):
            if path not in self._stored:
                folder.mkdir(exist_ok=True)
                path.write_bytes(file.data)
            self._stored.add(path)
            self._latest[path.name] = path
        return paths

    def scenario(self, file: File) -> Scenario:
        """A scenario may name no file but those that this tab already has."""
        name, data = file
        if len(data) > SCENARIO_KB * 2**10:
            raise InputError(
                f"{name} is over the limit of {SCENARIO_KB} kB for a scenario. Is it the right file?"
            )
        text = open_text(data, Path(name))[0].read()
        named = self._screen(name, text)
        path = self.folder / "scenarios" / name
        path.parent.mkdir(exist_ok=True)
        try:
            path.write_bytes(data)
            scenario = Scenario.load(path).replace(named)
        finally:
            path.unlink(missing_ok=True)
        with blaming(name):
            check_size(scenario)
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
                if safe_name(str(value)) not in self._latest:
                    raise InputError(
                        f"{name}: {key} names the file '{value}', but an upload cannot make the server open "
                        "a file. Choose the scenario and its tables together, "
                        f"or start the dashboard with `draysim app {name}`."
                    )
                named[key] = self._latest[safe_name(str(value))]
        return named


def table_receipts(snapshot: Snapshot, tables: Sequence[Path]) -> list[str]:
    """Say how a newly built port used each table, with the readers' notes on what they left out."""
    scenario, lines = snapshot.scenario, []
    keys = {path: key.partition(":")[0] for key, path in files_read(scenario).items()}
    for path in tables:
        if path not in keys:
            lines.append(f"{path.name} was ignored: the scenario does not name it.")
            continue
        lines.append(" ".join(_used(keys[path], path, scenario)))
        lines += [note for note in snapshot.notes if str(path) in note]
    return lines


def scenario_receipts(name: str, scenario: Scenario) -> list[str]:
    return [
        f"{name} was opened. Keys that it leaves out have its preset's values.",
        *no_effect_notes(scenario),
    ]


def _used(key: str, path: Path, scenario: Scenario) -> Iterator[str]:
    if key in _ROLES:
        yield f"{path.name} was used for {_ROLES[key]}."
    elif key == "customers.file":
        table = read_customers(path, scenario.customers.weight, scenario.tables, port_degrees(scenario))
        yield _count(path, len(table), "customer")
        if not table.notes:
            yield "No row or column was ignored."
        (north, east), weight = table.locations[0], table.weights[0]
        yield (
            f"The first, in row {table.row_numbers[0]}, is '{table.names[0][:60]}' at "
            f"{north:.8g}, {east:.8g}, with weight {weight:,.10g}."
        )
    elif key == "port.terminals_file":
        yield _count(path, len(terminal_table(scenario).sites), "terminal")
    elif key == "firms.file" and (firms := read_own_tables(scenario).firms):
        yield _count(path, len(firms.firms), "firm")
    elif path == scenario.demand.file and (orders := read_own_tables(scenario).orders):
        yield _count(path, len(orders.orders), "order")
    else:
        yield f"{path.name} was read with the orders."


def _count(path: Path, rows: int, thing: str) -> str:
    return f"{path.name}: {rows:,} {f'{thing} was' if rows == 1 else f'{thing}s were'} used."
