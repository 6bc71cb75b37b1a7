"""A scenario as a file to edit, in which a comment explains each key."""

from itertools import groupby
from pathlib import Path
from textwrap import wrap
from typing import Any

import tomli_w

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key, flatten, put
from draysim.environment.scenario.named_terminals import OWN_KEYS, TERMINAL_KEYS, NamedTerminal
from draysim.environment.scenario.scenario import FORMAT, KEYS, files_of, value_of
from draysim.environment.scenario.section import ASSUMPTION, PlausibleRange

_WIDTH = 100
_OPENING = """\
A DraySim scenario. Edit the values, and delete any key to keep the preset's. \
A value with no source is an assumption. Paths are taken from this file's folder; "none" leaves a key unset.

"Plausible" is the range in which the true value is assumed to lie, about nine times in ten. \
Ends with a sign are counted from the value.

Check it with `draysim check FILE`, and run it with `draysim run FILE`."""
_TERMINAL_EXAMPLE = """\
For example:
[terminals.north]
site = [33.766, -118.274]
share = 0.4
quota.policy = "fixed"

A terminal of the preset stays even if its entry is deleted. To take it away, write under a line \
[terminals]: north = "none\""""
_TIMELINE_EXAMPLES = {
    "changes": '[[changes]]\nday = 30\nset = { "terminal.quota.policy" = "adaptive" }',
    "shocks": '[[shocks]]\nkind = "demand-surge"\nday = 30\ndays = 14\nfactor = 1.3',
}


def commented_toml(scenario: Scenario, preset: str, folder: Path) -> str:
    """Every key with its value, meaning, unit, range and source, for a file in `folder`."""
    values = scenario.model_dump(mode="json", exclude_none=True)
    for name, path in files_of(scenario).items():
        # So that the folder can be moved, or sent to a colleague.
        if path.is_relative_to(folder):
            put(values, name, path.relative_to(folder).as_posix())
    blocks = [_comment(_OPENING), f'format = "{FORMAT}"\npreset = "{preset}"']
    keys = [key for name, key in KEYS.items() if name not in _TIMELINE_EXAMPLES]
    tables = list(dict.fromkeys(map(_table, keys)))
    keys.sort(key=lambda key: _place(_table(key), tables))
    for table, members in groupby(keys, _table):
        if table:
            purpose = (type(value_of(scenario, table)).__doc__ or "").strip()
            blocks.append(f"\n[{table}]\n{_comment(purpose)}")
        blocks += [f"{_comment(_about(key))}\n{_assignment(key, values)}" for key in members]
    blocks += _terminals(scenario, Scenario.load(preset))
    for name, example in _TIMELINE_EXAMPLES.items():
        blocks.append("\n" + _comment(f"{KEYS[name].help}. For example:\n{example}"))
        blocks += [f"[[{name}]]\n{_inline_entries(entry)}" for entry in values[name]]
    return "\n\n".join(blocks) + "\n"


def _terminals(scenario: Scenario, preset: Scenario) -> list[str]:
    own = "\n".join(f"{name}: {_about(TERMINAL_KEYS[name])}" for name in OWN_KEYS)
    blocks = ["\n" + _comment(f"{NamedTerminal.__doc__}\n{own}\n\n{_TERMINAL_EXAMPLE}")]
    if gone := [name for name in preset.terminals if name not in scenario.terminals]:
        blocks.append("\n".join(["[terminals]", *(f'{inline_toml(name)} = "none"' for name in gone)]))
    for name, entry in scenario.terminals.items():
        blocks.append(f"[terminals.{inline_toml(name)}]\n{_inline_entries(dict(flatten(entry)))}")
    return blocks


def _table(key: Key) -> str:
    return key.name.rpartition(".")[0]


def _place(table: str, tables: list[str]) -> tuple[int, int]:
    """The place of a table in the file: just before the tables inside it."""
    top = table.partition(".")[0]
    family = [k for k, other in enumerate(tables) if other.partition(".")[0] == top]
    return family[0], -1 if table == top else tables.index(table)


def _comment(text: str) -> str:
    lines = [
        line
        for paragraph in text.split("\n")
        for line in wrap(paragraph, _WIDTH - 2, break_on_hyphens=False) or [""]
    ]
    return "\n".join(f"# {line}".rstrip() for line in lines)


def _about(key: Key) -> str:
    facts = [fact for fact in (key.unit, key.limits) if fact]
    text = key.help.rstrip(".") + (f" ({'; '.join(facts)})." if facts else ".")
    if key.choices:
        text += f" One of: {', '.join(key.choices)}."
    if isinstance(key.plausible, PlausibleRange):
        text += f" Plausible: {key.plausible}."
    return text if key.source == ASSUMPTION else f"{text} Source: {key.source}."


def _assignment(key: Key, values: Any) -> str:
    *tables, name = key.name.split(".")
    for table in tables:
        values = values[table]
    return f"{name} = {inline_toml(values.get(name, 'none'))}"


def _inline_entries(entry: dict[str, Any]) -> str:
    return "\n".join(f"{name} = {inline_toml(value)}" for name, value in entry.items())


def inline_toml(value: Any) -> str:
    """A value as TOML on one line. tomli-w would give each item a line, and each table a heading."""
    if isinstance(value, list):
        return f"[{', '.join(map(inline_toml, value))}]"
    if isinstance(value, dict):
        return (
            f"{{ {', '.join(f'{inline_toml(name)} = {inline_toml(item)}' for name, item in value.items())} }}"
        )
    return tomli_w.dumps({"value": "none" if value is None else value}).removeprefix("value = ").strip()
