"""From what the user asks for to the cells of a sweep, every one of them checked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from pydantic_core import to_jsonable_python

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError, suggest
from draysim.environment.records.rows import TABLES
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.values import describe, plain_value
from draysim.experiments.execution.branches import branch_of, new_decisions
from draysim.experiments.execution.cases import Case, Entry, as_case, as_cases, check_warmup
from draysim.experiments.execution.inputs import InputPacker, RunInputs
from draysim.experiments.execution.task import Settling
from draysim.experiments.limits import (
    MAX_CELLS,
    MAX_RUNS,
    MAX_SEED,
    check_count,
    check_days,
    check_settle_days,
    check_size,
)
from draysim.experiments.runs.window import warmup_left
from draysim.experiments.sweeps.axes import RULES, SCENARIO, Axis, Span, as_axis, grid, hypercube
from draysim.experiments.sweeps.rule_axis import NamedRules, as_named_rules, check_own_are_used

Bases = Entry | Mapping[str, Entry] | list[Entry]


@dataclass(frozen=True, kw_only=True)
class Request:
    """A sweep as it is asked for, by flags, a file or a call."""

    base: Bases
    vary: Mapping[str, Any]
    set: Mapping[str, Any]
    """Values for every base scenario."""
    days: int = 60
    settle_days: int = 0
    replications: int = 10
    seed: int = 1
    warmup_days: int | None = None
    samples: int | None = None
    keep: Sequence[str] = ("daily",)
    rules: Rules | None = None


@dataclass(frozen=True)
class Cell:
    values: Mapping[str, Any]
    """Of the varied keys, as JSON would hold them."""
    inputs: RunInputs
    settling: Settling | None = None
    new_decisions: tuple[str, ...] = ()
    """Those in which its rules take over from the base's after the settling."""


@dataclass(frozen=True)
class Design:
    request: Request
    bases: Mapping[str, Case]
    axes: Mapping[str, Axis]
    cells: Sequence[Cell]
    keep: tuple[str, ...]
    input_hashes: Mapping[str, str]
    """SHA-256, by path."""
    varied_rules: NamedRules = field(default_factory=dict)
    """Their names are the values of the axis `rules`."""
    baseline: str | None = None
    """The base scenario with which the others are compared if nothing else is varied; or else the first."""


def design(request: Request) -> Design:
    check_days(request.days)
    check_settle_days(request.settle_days, request.days)
    check_count("replications", request.replications, 1, MAX_RUNS)
    check_count("the seed", request.seed, 0, MAX_SEED)
    keep = _tables(request.keep)
    if not isinstance(request.vary, Mapping):
        raise InputError(f'vary is {request.vary!r}. Give keys and values: {{"chassis.fleet": [600, 900]}}.')
    vary = dict(request.vary)
    bases, named = _bases(vary.pop(SCENARIO, request.base), request)
    rules = as_named_rules(vary[RULES]) if RULES in vary else {}
    if rules:
        vary[RULES] = tuple(rules)
    axes = {name: values if name == RULES else as_axis(name, values) for name, values in flatten(vary)}
    if not axes and (not named or request.samples is not None):
        raise InputError("nothing is varied. Name a key and its values, as in --vary chassis.fleet=600,900.")
    if fixed := [name for name, _ in flatten(request.set) if name in axes]:
        raise InputError(f"{fixed[0]} is both set and varied. Leave out one of the two.")

    if request.samples is None:
        points = grid(axes, len(bases))
    else:
        points = hypercube(axes, check_count("samples", request.samples, 2, MAX_CELLS), request.seed)
    check_size(len(bases) * len(points), request.replications)

    packer, cells = InputPacker(), {}
    for name, base in bases.items():
        label = {SCENARIO: name} if named else {}
        if rules and not request.settle_days:
            check_own_are_used(base, rules)
        # Fingerprints are slow to take, and many cells have the same rules.
        switches = cache(partial(_switches, base, rules))
        cell_at = partial(_cell, label, base, rules, switches, _settling(base, request, packer), packer)
        for point in points:
            cell = cell_at(point)
            # A hypercube over few values may draw a point twice, and one run of it says all.
            if describe(cell.values) in cells and request.samples is None:
                raise InputError(
                    f"the combination {describe(cell.values)} occurs twice. List each value once."
                )
            cells[describe(cell.values)] = cell
        if request.samples is not None:
            _check_undrawn(cell_at, points[0], axes)
    hashes = {str(path): file.sha256 for path, file in packer.files.items()}
    return Design(request, bases, axes, list(cells.values()), keep, hashes, rules)


def _settling(base: Case, request: Request, packer: InputPacker) -> Settling | None:
    if not request.settle_days:
        return None
    return Settling(packer.pack(base.scenario, base.rules), int(request.settle_days))


def _switches(base: Case, varied: NamedRules, name: str) -> tuple[str, ...]:
    return new_decisions(base.rules, varied[name])


def _cell(
    label: Mapping[str, str],
    base: Case,
    varied: NamedRules,
    switches: Callable[[str], tuple[str, ...]],
    settling: Settling | None,
    packer: InputPacker,
    point: Mapping[str, Any],
) -> Cell:
    try:
        keys = {key: value for key, value in point.items() if key != RULES}
        scenario = base.scenario.replace(keys)
        values = {**label, **point, **{key: plain_value(scenario, key) for key in keys}}
        if settling:
            scenario = branch_of(base.scenario, scenario, settling.days, keys)
        inputs = packer.pack(scenario, varied[point[RULES]] if varied else base.rules)
        return Cell(values, inputs, settling, switches(point[RULES]) if varied and settling else ())
    except InputError as mistake:
        where = describe(to_jsonable_python({**label, **point}, fallback=repr, inf_nan_mode="strings"))
        raise InputError(f"with {where}: {mistake}") from None


def _check_undrawn(
    cell_at: Callable[[Mapping[str, Any]], Cell], point: Mapping[str, Any], axes: Mapping[str, Axis]
) -> None:
    """A hypercube's draws may all miss the end of a range that lies out of bounds, or a misspelt value."""
    for name, axis in axes.items():
        for value in (axis.low, axis.high) if isinstance(axis, Span) else axis:
            cell_at({**point, name: value})


def _bases(given: Bases, request: Request) -> tuple[dict[str, Case], bool]:
    """The base scenarios by name, and whether they make an axis."""
    if not isinstance(request.rules, Rules | None):
        raise InputError(f"rules is {request.rules!r}. Give Rules(...), such as Rules(quota=my_policy).")
    if isinstance(given, Mapping):
        cases = as_cases(given)
    else:
        listed = [as_case(entry) for entry in (given if isinstance(given, list) else [given])]
        cases = {case.scenario.name: case for case in listed}
        if len(cases) < len(listed):
            raise InputError('two base scenarios have one name. Name them: {"first": ..., "second": ...}.')
    if not cases:
        raise InputError("the list of base scenarios is empty. Name one or more.")
    values = dict(request.set)
    if request.warmup_days is not None:
        values["warmup_days"] = request.settle_days + check_warmup(request.warmup_days, request.days)
    bases = {
        name: Case(
            _warming_while_it_settles(case.scenario.replace(values), request), case.rules or request.rules
        )
        for name, case in cases.items()
    }
    return bases, isinstance(given, Mapping | list)


def _warming_while_it_settles(base: Scenario, request: Request) -> Scenario:
    """So that a run of its own leaves the settling out of its metrics too."""
    if not (settle_days := request.settle_days):
        return base
    return base.replace(
        {"warmup_days": settle_days + warmup_left(request.days, base.warmup_days, settle_days)}
    )


def _tables(keep: Sequence[str]) -> tuple[str, ...]:
    names = [keep] if isinstance(keep, str) else keep
    if not isinstance(names, list | tuple | set):
        raise InputError(f'keep is {keep!r}. Give a list of tables, such as ["daily"], or "all", or "none".')
    for name in names:
        if name not in (*TABLES, "all", "none"):
            raise InputError(
                f"keep: there is no table '{name}'. {suggest(str(name), [*TABLES, 'all', 'none'])}"
            )
    return tuple(name for name in TABLES if name in names or "all" in names)
