"""What DraySim offers to programs, one promise to a line. At a release:

python start.py python tests/released/surface.py > tests/released/VERSION/surface.txt
"""

import dataclasses
import inspect
from concurrent.futures import ThreadPoolExecutor

import typer.main
from pydantic import BaseModel

import draysim as ds
from draysim import solver
from draysim.agents import rules
from draysim.cli import cli
from draysim.dashboard import Dashboard

TINY = {"demand.orders_per_day": 10, "firms.count": 2, "firms.trucks": 4, "owner_operators.count": 4}


def parameters(name, function):
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # A cached property or an exception has no signature.
        return
    for position, p in enumerate(p for p in listed if p.name not in ("self", "cls")):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            continue
        yield f"parameter {name}({p.name})"
        if p.kind is not p.KEYWORD_ONLY:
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


def python_names():
    for module in (ds, solver):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield f"name {name}"
            if callable(value) and value not in (ds.Scenario, ds.Results):
                yield from parameters(name, value)
            if inspect.isclass(value):
                yield from members(name, value)
    for short in dir(rules):
        if short.endswith("View"):
            yield from members(f"draysim.agents.rules.{short}", getattr(rules, short))
    yield from parameters("draysim.dashboard.Dashboard", getattr(Dashboard, "f", Dashboard))


def commands():
    for word, command in typer.main.get_command(cli).commands.items():
        yield f"command {word}"
        for option in command.params:
            yield from (f"flag {word} {flag}" for flag in option.opts if flag.startswith("-"))


def inputs_and_results():
    tiny = ds.Scenario.load("san-pedro-bay").replace(TINY)
    yield from keys(tiny)
    results = ds.run(tiny, days=2, seed=1)
    for name, table in results.tables.items():
        yield from (f"column {name}.{column}" for column in table.columns)
    yield from (f"metric {metric}" for metric in results.summary.index)
    with ThreadPoolExecutor(1) as executor:
        brief = {"days": 1, "replications": 1, "executor": executor}
        yield from members("comparison", type(ds.compare({"a": tiny, "b": tiny}, **brief)))
        yield from members("sweep", type(ds.sweep(tiny, {"chassis.fleet": [50]}, **brief)))


def surface():
    return list(dict.fromkeys([*python_names(), *commands(), *inputs_and_results()]))


if __name__ == "__main__":
    print("\n".join(surface()))
