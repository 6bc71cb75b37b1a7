"""Write the reference pages from the code that they describe: python docs/generate.py"""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from api import python_reference

from draysim.environment.records.ledger import Item
from draysim.environment.records.rows import TABLES
from draysim.environment.records.store import columns_of
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key, keys_of
from draysim.environment.scenario.named_terminals import OWN_KEYS, TERMINAL_KEYS, NamedTerminal
from draysim.environment.scenario.scenario import FORMAT, KEYS, value_of
from draysim.environment.scenario.template import inline_toml
from draysim.environment.scenario.timeline import Change, Shock
from draysim.experiments.runs import store as run_store
from draysim.experiments.runs.metrics import METRICS, TERMINAL_METRICS

MADE = "<!-- Made by docs/generate.py. Edit that, or the code that it reads. -->"

SCENARIO_OPENING = f"""# Scenario reference

A scenario is a TOML file that starts from a preset and changes some keys. `draysim init` writes one with
every key explained.

```toml
format = "{FORMAT}"
preset = "san-pedro-bay"

[chassis]
model = "rental-off-terminal"

[[changes]]
day = 30
set = {{ terminal.quota.policy = "adaptive" }}

[[shocks]]
kind = "demand-surge"
day = 45
days = 14
factor = 1.3
```

| Preset | Port |
|---|---|
| `san-pedro-bay` | The default: one small terminal, on a schematic map of the freeways of Los Angeles |
| `san-pedro-bay-full` | The same at a real terminal's size, with 60 firms |
| `three-terminals` | [Three terminals](terminals.md) of unequal size, with twice the default's cargo |
| `la-long-beach` | The thirteen terminals of Los Angeles and Long Beach, as [a sample](sampling.md) |
| `surge-2021` | The default, with six weeks of the causes of the congestion of 2021 from day 29 |
| `dissertation` | The square network and the times of Shiri (2018), chapter 4 |

A relative path is taken from the scenario file's folder, or from the working folder when it comes from
`--set` or `replace`. `"none"` unsets an optional key. The defaults below are those of `san-pedro-bay`.
A key marked † is fixed at the start; any other can change in mid-run. A default with no source is an
assumption. [The model](model.md#terms) defines the terms.

A value outside a key's limits is refused. Its plausible range is where the true value is assumed to lie,
about nine times in ten. These ranges are assumptions, even where the default has a source.

| Plausible | Meaning |
|---|---|
| -15% to +15% | A share of your scenario's value, so 0 stays 0 |
| -1 to +1 | A step from your scenario's value, in the key's unit |
| 0.1 to 0.5 | This range, widened to include your scenario's value |
| lever | No range: a policy that the planner chooses |
| fact | No range: a fact about the port that the planner knows |
| condition | No range: shocks set it |
| method | No range: a setting of the simulation |"""

TABLES_OPENING = f"""# Data dictionary

`ds.run` returns these tables as pandas frames: `results.daily`, `results.visits`, and so on. Times of day
are minutes from that day's midnight, and run past 1440 when a truck is out overnight. A column's name
ends in its unit. `daily` and `terminals` are of the whole port. The others hold what was simulated, with
its `weight`, which is 1 unless the port is [sampled](sampling.md).

`results.save(DIR)` and `draysim run --out DIR` write one Parquet file for each table, `scenario.toml` with
every key, and `{run_store.MANIFEST}` with the format (`{run_store.FORMAT}`), the seed, the versions of
DraySim, its model and the libraries, and a hash of each input file. `ds.load(DIR)` reads it all back.
The command [keeps its rows on disk](performance.md#memory) as it goes, so use it for runs of years.
An overwrite is all or nothing. If it fails or is killed, `ds.load` gives the earlier run, some of whose files
may then lie in `DIR/.replaced` until the next save."""

METRICS_OPENING = """## Metrics

`results.summary` holds these, over the days after the warm-up, and `results.scorecards` adds the labels.
`results.summary_from(day)` measures from any other day.
[The accounts](accounts.md) say how they are made. A day is a calendar day unless called open. The first
metric of each stakeholder is its main one, or bottom line. Large firms are the largest that together have
half of all orders.
`results.by_terminal` has those marked ‡ for each terminal."""


def table(headings: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [f"| {headings} |", "|---" * (headings.count("|") + 1) + "|"]
    return "\n".join([*lines, *("| " + " | ".join(map(str, row)) + " |" for row in rows)])


def meaning(key: Key) -> str:
    choices = ": " + ", ".join(f"`{choice}`" for choice in key.choices) if key.choices else ""
    return key.help.rstrip(".") + choices


def scenario_reference() -> str:
    preset = Scenario.load()
    values = preset.model_dump(mode="json")

    def row(key: Key) -> tuple[str, ...]:
        *path, name = key.name.split(".")
        value = values
        for step in (*path, name):
            value = value[step]
        default = f"`{inline_toml(value)}` {key.unit}".strip()
        label = f"`{name}`" + " †" * key.restart
        return label, default, meaning(key), key.limits, str(key.plausible or ""), key.source

    def section(key: Key) -> str:
        return key.name.rpartition(".")[0]

    timeline = {"changes": Change, "shocks": Shock}
    keys = [key for key in KEYS.values() if key.name not in timeline]
    order = list(dict.fromkeys(map(section, keys)))
    blocks = [MADE, SCENARIO_OPENING]
    for name, members in groupby(sorted(keys, key=lambda key: order.index(section(key))), section):
        blocks += [f"## `[{name}]`", value_of(preset, name).__doc__] if name else ["## Top level"]
        blocks.append(table("Key | Default | Meaning | Limits | Plausible | Source", map(row, members)))
    own = (TERMINAL_KEYS[name] for name in OWN_KEYS)
    rows = ((f"`{key.name}`" + " †" * key.restart, meaning(key), key.limits) for key in own)
    blocks += ["## `[terminals.NAME]`", NamedTerminal.__doc__, table("Key | Meaning | Limits", rows)]
    for name, entry in timeline.items():
        rows = ((f"`{key.name}`", meaning(key)) for key in keys_of(entry).values())
        blocks += [f"## `[[{name}]]`", entry.__doc__, table("Key | Meaning", rows)]
    return "\n\n".join(blocks) + "\n"


def data_dictionary() -> str:
    blocks = [MADE, TABLES_OPENING]
    for name, row_type in TABLES.items():
        rows = ((f"`{c.name}`", c.type.__name__, c.meaning) for c in columns_of(row_type))
        blocks += [f"## `{name}`", row_type.__doc__, table("Column | Type | Meaning", rows)]
        if name == "ledger":
            blocks.append("The items are " + ", ".join(f"`{item}`" for item in Item) + ".")
    rows = (
        (m.stakeholder, f"`{m.name}`" + " ‡" * (m.name in TERMINAL_METRICS), m.label, m.unit, m.better)
        for m in METRICS.values()
    )
    blocks += [METRICS_OPENING, table("Stakeholder | Metric | Meaning | Unit | Better if", rows)]
    return "\n\n".join(blocks) + "\n"


PAGES = {
    "api.md": lambda: f"{MADE}\n\n{python_reference()}",
    "scenario-reference.md": scenario_reference,
    "data-dictionary.md": data_dictionary,
}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (Path(__file__).parent / page).write_text(write(), "utf-8")
