"""A tab as the text after `#link=` in its address: a version, a dot, and JSON, deflated and in base 64.

A link comes from anyone. It holds scenarios as a preset and the keys that differ, and so can name no file.
"""

import json
import zlib
from base64 import b64decode, urlsafe_b64encode
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from hashlib import sha256
from importlib.metadata import version
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import to_jsonable_python

from draysim.dashboard.scenarios import MOST_SAVED, UNNAMED, SavedScenarios, ScenarioDraft, checked_name
from draysim.dashboard.size_limits import (
    LAST_DAY,
    LAST_SEED,
    LINK_CHARACTERS,
    SCENARIO_KB,
    TIMELINE_ENTRIES,
    check_size,
)
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.places import TABLE_FILES
from draysim.environment.scenario.scenario import KEYS, files_of, key_named, preset_names
from draysim.experiments.runs.closing import hash_inputs

_FORMAT = "1"
_CHOICES = (
    *("view", "day", "gate", "firm", "truck", "role", "window", "settings of"),
    *("mode", "metric", "settle", "details", "pair days", "pair seeds", "grid days", "grid seeds"),
    "finding",
)
"""The pickers whose choices a link carries. None of them names a file or a folder."""
_DAMAGED = "it is damaged, or was cut short on its way. Ask for it again."
_KINDS_OF_TABLE = {key: kind for kind, key in reversed(TABLE_FILES.items())}


class Bookmark(NamedTuple):
    """All that a link brings back: a tab's scenarios, its seed, its day and its choices."""

    draft: ScenarioDraft
    saved: SavedScenarios
    seed: int
    day: int
    choices: Mapping[str, Any]

    @property
    def scenarios(self) -> list[Scenario]:
        return [self.draft.start, *self.saved.by_name.values()]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class _Recipe(_Strict):
    """A scenario as a link holds it: a starting point, and the keys that differ from that."""

    preset: str | None = None
    """The preset to start from. None stands for the server's own scenario, which may have tables."""
    without: list[str] = []
    """The kinds of table that the server's scenario has and this one does not use."""
    set: dict[str, Any] = {}


class _Link(_Strict):
    release: str = Field(pattern=r"^[\w.+]{1,30}$")
    served: str = ""
    """A digest of the server's scenario, if any recipe starts from it."""
    had_uploads: bool = False
    start: _Recipe
    moves: dict[Annotated[int, Field(ge=1, le=LAST_DAY + 1)], dict[str, Any]] = {}
    waiting: dict[str, Any] = {}
    saved: list[tuple[str, _Recipe]] = Field(min_length=1, max_length=MOST_SAVED)
    baseline: str = UNNAMED
    is_pinned: bool = False
    seed: int = Field(ge=0, le=LAST_SEED)
    day: int = Field(ge=0, le=LAST_DAY)
    choices: dict[str, str | int] = {}


class Permalinks:
    """Writes and reads the links of a server that was started with the scenario `served`."""

    def __init__(self, served: Scenario) -> None:
        self._served, self._files = served, files_of(served)
        contents = json.dumps([_edits(Scenario(), served), hash_inputs(served)])
        self._digest = sha256(contents.encode()).hexdigest()[:16]

    def leaves_out_tables(self, scenarios: Iterable[Scenario]) -> bool:
        return any(files_of(scenario).items() - self._files.items() for scenario in scenarios)

    def write(self, bookmark: Bookmark) -> str:
        """Write a bookmark as a link. Raise `InputError` if it would be too long to be read back."""
        draft, saved = bookmark.draft, bookmark.saved
        start, *recipes = (_recipe(scenario, self._served) for scenario in bookmark.scenarios)
        link = _Link.model_construct(
            release=_release(),
            served=self._digest if any(recipe.preset is None for recipe in (start, *recipes)) else "",
            had_uploads=self.leaves_out_tables(bookmark.scenarios),
            start=start,
            moves={day: dict(values) for day, values in draft.moves.items()},
            waiting={key: value for key, value in draft.waiting.items() if key not in _KINDS_OF_TABLE},
            saved=list(zip(saved.by_name, recipes, strict=True)),
            baseline=saved.baseline_name,
            is_pinned=saved.is_pinned,
            seed=bookmark.seed,
            day=bookmark.day,
            choices={k: v for k in _CHOICES if type(v := bookmark.choices.get(k)) in (str, int)},
        )
        data = link.model_dump_json(exclude_defaults=True).encode()
        text = f"{_FORMAT}.{urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip('=')}"
        entries = max(len(scenario.changes) for scenario in (draft.scenario, *bookmark.scenarios))
        if len(text) > LINK_CHARACTERS or len(data) > SCENARIO_KB * 2**10 or entries > TIMELINE_ENTRIES:
            raise InputError("These settings are too many for a link, so a reload would lose them.")
        return text

    def read(self, text: str) -> tuple[Bookmark, list[str]]:
        """Return a link's bookmark, and notes for its reader. An `InputError` is worded to follow a colon."""
        link = _unpack(text)
        notes = []
        if link.had_uploads:
            notes.append("The link was made with uploaded tables, which it cannot carry. Upload them again.")
        if link.release != _release():
            notes.append(f"The link was made with DraySim {link.release}, whose figures may differ.")
        try:
            return self._bookmark(link), notes
        except InputError as mistake:
            raise InputError(" ".join([str(mistake)[:500], *notes])) from None

    def _bookmark(self, link: _Link) -> Bookmark:
        start = self._scenario(link.start, link.served)
        for values in (link.waiting, *link.moves.values()):
            _check_link_values(values)
        _check_length("changes", [*start.changes, *link.moves])
        moves = {day: dict(flatten(values)) for day, values in sorted(link.moves.items())}
        draft = ScenarioDraft(start, moves, dict(flatten(link.waiting)))
        if not all(key_named(key).restart for key in draft.waiting):
            raise InputError(_DAMAGED)
        for scenario in (draft.scenario, draft.policy):
            check_size(scenario, allowed=self._served)
        saved = {
            name and checked_name(name): self._scenario(recipe, link.served) for name, recipe in link.saved
        }
        if len(saved) < len(link.saved) or link.baseline not in saved or (link.baseline and UNNAMED in saved):
            raise InputError(_DAMAGED)
        choices = {name: value for name, value in link.choices.items() if name in _CHOICES}
        return Bookmark(
            draft, SavedScenarios(saved, link.baseline, link.is_pinned), link.seed, link.day, choices
        )

    def _scenario(self, recipe: _Recipe, digest: str) -> Scenario:
        if recipe.preset is None and digest != self._digest:
            raise InputError(
                "it needs the scenario and the tables with which its dashboard was started, and this one "
                "was started with others."
            )
        if recipe.preset is not None and recipe.preset not in _presets():
            raise InputError(f"it starts from no preset of this DraySim, which has {', '.join(_presets())}.")
        _check_link_values(recipe.set)
        base = self._served if recipe.preset is None else _presets()[recipe.preset]
        dropped = {key: None for key, kind in _KINDS_OF_TABLE.items() if kind in recipe.without}
        scenario = base.replace(dropped | recipe.set)
        check_size(scenario, allowed=self._served)
        return scenario


def _unpack(text: str) -> _Link:
    if len(text) > LINK_CHARACTERS:
        raise InputError(f"it is over the limit of {LINK_CHARACTERS:,} characters.")
    form, _, packed = text.partition(".")
    if form != _FORMAT and form.isdecimal() and len(form) < 4:
        raise InputError(
            f"its format is {form}, and this DraySim reads format {_FORMAT}. Open it with the release that "
            "made it, and save the scenario."
        )
    try:
        inflater = zlib.decompressobj()
        data = inflater.decompress(b64decode(f"{packed}==", b"-_"), SCENARIO_KB * 2**10 + 1)
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None
    if len(data) > SCENARIO_KB * 2**10:
        raise InputError(f"it holds more than the limit of {SCENARIO_KB} kB.")
    if form != _FORMAT or not inflater.eof:
        raise InputError(_DAMAGED)
    try:
        return _Link.model_validate_json(data)
    except ValidationError as error:
        fault = error.errors()[0]
        part = ".".join(map(str, fault["loc"]))[:60]
        raise InputError(f"its '{part}' will not do. {fault['msg']}." if part else _DAMAGED) from None


def _check_link_values(values: Mapping[str, Any]) -> None:
    """Refuse a file's key at any depth, and a timeline that would take long to check."""
    for key, value in flatten(values):
        if any(key == name or key.endswith(f".{name}") for name in _KINDS_OF_TABLE):
            raise InputError(f"it sets {key[:60]}, but a link can name no file.")
        if key in ("changes", "shocks") and isinstance(value, list):
            _check_length(key, value)
            for entry in value:
                _check_link_values(entry if isinstance(entry, dict) else {})


def _check_length(what: str, entries: list[Any]) -> None:
    if len(entries) > TIMELINE_ENTRIES:
        raise InputError(
            f"it has {len(entries):,} {what}, but the dashboard takes at most {TIMELINE_ENTRIES}."
        )


@lru_cache(maxsize=32)
def _recipe(scenario: Scenario, served: Scenario) -> _Recipe:
    """Describe a scenario by its nearest preset, which any server has, unless it uses this one's tables."""
    own, given = files_of(scenario).items(), files_of(served).items()
    if own & given:
        without = sorted(_KINDS_OF_TABLE[key] for key, _ in given - own)
        return _Recipe(without=without, set=_edits(served, scenario))
    edits = {name: _edits(preset, scenario) for name, preset in _presets().items()}
    nearest = min(edits, key=lambda name: len(json.dumps(edits[name])))
    return _Recipe(preset=nearest, set=edits[nearest])


def _edits(base: Scenario, scenario: Scenario) -> dict[str, Any]:
    """Return the values with which `base.replace` gives the scenario, apart from their files."""
    before, after = (dict(flatten(s.model_dump(exclude={"terminals"}))) for s in (base, scenario))
    edits = {
        name: after[name] for name, key in KEYS.items() if after[name] != before[name] and not key.is_file
    }
    old, new = (dict(flatten({"terminals": _entries(s)})) for s in (base, scenario))
    if list(base.terminals) != list(scenario.terminals) or old.keys() - new.keys():
        edits, old = edits | {"terminals": None}, {}  # Takes them all away, to be given again in their order.
    edits |= {key: value for key, value in new.items() if key not in old or value != old[key]}
    plain: dict[str, Any] = to_jsonable_python(edits)
    return plain


def _entries(scenario: Scenario) -> dict[str, Any]:
    return {name: entry or {"site": None} for name, entry in scenario.terminals.items()}


@cache
def _presets() -> dict[str, Scenario]:
    return {name: Scenario.load(name) for name in preset_names()}


@cache
def _release() -> str:
    return version("draysim")
