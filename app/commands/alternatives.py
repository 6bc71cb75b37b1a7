"""The scenarios of `draysim compare`, each under a name that tells it from the others.

Its imports are slow, so the command imports it only when it runs.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from draysim.commands.options import DEFAULT_SCENARIO, read_scenario
from draysim.environment.errors import InputError, blaming
from draysim.environment.scenario.scenario import (
    Scenario,
    describe,
    parse_assignments,
    plain_value,
    preset_names,
)
from draysim.experiments.study.axes import (
    SCENARIO,
    Span,
    as_axis,
    baseline_cell,
    grid,
    parse_axes,
    split_at_commas,
    table_of_cells,
)
from draysim.experiments.study.manifest import own_values


class Alternatives(NamedTuple):
    scenarios: Mapping[str, Scenario]
    baseline: str | None


def read_alternatives(
    sources: Sequence[str], vary: Sequence[str], assignments: list[str], baseline: str | None
) -> Alternatives:
    if len(sources) > 1 and vary:
        raise InputError("give several scenarios or --vary, not both. `draysim sweep` crosses the two.")
    if len(sources) > 1:
        scenarios = [read_scenario(source, assignments) for source in sources]
        names = _names(sources)
        if baseline is not None and baseline not in names:
            baseline = dict(zip(map(_identity, sources), names, strict=True)).get(
                _identity(baseline), baseline
            )
        return Alternatives(dict(zip(names, scenarios, strict=True)), baseline)
    if not vary:
        raise InputError(
            "there is nothing to compare. Name two scenarios or more, or a key and its values, "
            "as in --vary chassis.model=coop,motor-carrier."
        )
    base = read_scenario(sources[0] if sources else DEFAULT_SCENARIO, assignments)
    with blaming("--vary"):
        scenarios_of, cells = _varied(base, parse_axes(vary), parse_assignments(assignments))
    if baseline not in scenarios_of:
        baseline = _baseline(base, cells, baseline)
    return Alternatives(scenarios_of, baseline)


def _identity(source: str) -> Path:
    return Path(source) if source in preset_names() else Path(source).expanduser().resolve()


def _names(sources: Sequence[str]) -> list[str]:
    """Name each scenario by its file's stem, or by as much of the end of its path as no other has."""
    paths = list(map(_identity, sources))
    for source, path in zip(sources, paths, strict=True):
        if paths.count(path) > 1:
            raise InputError(f"the scenario {source} is named twice. Name each once.")
    choices = [
        [path.stem, *(Path(*path.parts[-count:]).as_posix() for count in range(1, len(path.parts) + 1))]
        for path in paths
    ]
    # A preset has no longer name than its own.
    return [
        next((name for name in own if sum(name in other for other in choices) == 1), own[-1])
        for own in choices
    ]


def _varied(
    base: Scenario, vary: Mapping[str, Any], fixed: Mapping[str, Any]
) -> tuple[dict[str, Scenario], list[dict[str, Any]]]:
    """Return each combination's scenario by name, and a list of the combinations' values."""
    if SCENARIO in vary:
        raise InputError("scenarios need no flag here. Name them, as in `draysim compare a.toml b.toml`.")
    axes = {key: as_axis(key, values) for key, values in vary.items()}
    for key, axis in axes.items():
        if key in fixed:
            raise InputError(f"{key} is both set and varied. Leave out one of the two.")
        if isinstance(axis, Span):
            raise InputError(f"{key} has the range {axis} with no step. Write {axis}:STEP, or list values.")
    scenarios, cells = {}, []
    for point in grid(axes, 1):
        scenario = base.replace(point)
        cells.append({key: plain_value(scenario, key) for key in point})
        if (name := describe(cells[-1])) in scenarios:
            raise InputError(f"the combination {name} occurs twice. List each value once.")
        scenarios[name] = scenario
    if len(scenarios) < 2:
        raise InputError(f"{describe(cells[0])} is the only combination. Give a key two values or more.")
    return scenarios, cells


def _baseline(base: Scenario, cells: list[dict[str, Any]], flag: str | None) -> str:
    """Name the baseline. As in a sweep, a key left open has the base's own value, or else the first."""
    with blaming("--baseline"):
        chosen = parse_assignments([] if flag is None else split_at_commas(flag))
        return describe(cells[baseline_cell(table_of_cells(cells), chosen, own_values(base, cells[0], 0))])
