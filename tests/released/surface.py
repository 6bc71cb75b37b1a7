"""List what the installed DraySim offers to programs. At a release, from the project's root:

    python start.py python tests/released/surface.py > tests/released/VERSION/surface.txt

One line is one thing that the manual shows: a name, a parameter, a flag, a key, a column or a metric.
A line may go if CHANGELOG.md gives its last name in backticks, with the upgrade step.
"""

import dataclasses
import inspect
import re
import tempfile
from pathlib import Path

import typer.main
from pydantic import BaseModel

import draysim as ds
from draysim import agents, solver
from draysim.agents import rules
from draysim.cli import cli
from draysim.dashboard import Dashboard

TINY = {"demand.orders_per_day": 10, "firms.count": 2, "firms.trucks": 4, "owner_operators.count": 4}
ROOT = Path(__file__).parents[2]


def parameters(name, function):
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for position, p in enumerate(p for p in listed if p.name not in ("self", "cls")):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            continue
        yield f"parameter {name}({p.name})"
        if p.kind is not p.KEYWORD_ONLY and inspect.isroutine(function):
            yield f"parameter {name}({p.name}) is number {position + 1}"
        if p.default is not p.empty:
            yield f"parameter {name}({p.name}) is optional"


def members(name, kind):
    names = set(getattr(kind, "_fields", ()))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    for base in kind.__mro__:
        if base.__module__.startswith("draysim"):
            names |= set(vars(base))
    for member in sorted(n for n in names if not n.startswith(("_", "model_"))):
        yield f"member {name}.{member}"
        if inspect.isroutine(value := getattr(kind, member, None)):
            yield from parameters(f"{name}.{member}", value)


def keys(section, prefix=""):
    for name in type(section).model_fields:
        if isinstance(value := getattr(section, name), BaseModel):
            yield from keys(value, f"{prefix}{name}.")
        else:
            yield f"key {prefix}{name}"


def surface():
    for module in (ds, solver, agents):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield f"name {name}"
            if callable(value) and module is not agents and value not in (ds.Scenario, ds.Results):
                yield from parameters(name, value)
            if inspect.isclass(value):
                yield from members(name, value)
    for short in dir(rules):
        if short.endswith("View"):
            yield from members(f"draysim.agents.rules.{short}", getattr(rules, short))
    yield from parameters("draysim.dashboard.Dashboard", getattr(Dashboard, "f", Dashboard))
    for word, command in typer.main.get_command(cli).commands.items():
        yield f"command {word}"
        for option in command.params:
            yield from (f"flag {word} {flag}" for flag in option.opts if flag.startswith("-"))

    tiny = ds.Scenario.load("san-pedro-bay").replace(TINY)
    yield from keys(tiny)
    results = ds.run(tiny, days=2, seed=1)
    for table in results.tables:
        yield from (f"column {table}.{column}" for column in getattr(results, table).columns)
    yield from (f"metric {metric}" for metric in results.summary.index)
    yield from members(
        "comparison", type(ds.compare({"a": tiny, "b": tiny}, days=2, replications=2, workers=1))
    )
    with tempfile.TemporaryDirectory() as folder:
        sweep = ds.sweep(
            tiny, {"chassis.fleet": [50, 60]}, days=2, replications=1, workers=1, out=f"{folder}/s"
        )
        yield from members("sweep", type(sweep))


def last_name(line):
    return re.findall(r"[\w-]+", line.split(" is ")[0])[-1]


def gone(promised):
    now = set(surface())
    return [line for line in promised.read_text("utf-8").splitlines() if line not in now]


def announced(line):
    quoted = re.findall(r"`([^`\n]+)`", (ROOT / "CHANGELOG.md").read_text("utf-8"))
    return last_name(line) in re.findall(r"[\w-]+", " ".join(quoted))


if __name__ == "__main__":
    manual = " ".join(page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    shown = set(re.findall(r"[\w-]+", manual))
    print("\n".join(line for line in dict.fromkeys(surface()) if last_name(line) in shown))
