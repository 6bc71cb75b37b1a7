"""What each cell of a stored sweep ran under, for its report."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.branches import branch_of
from draysim.experiments.report.contents import Start
from draysim.experiments.report.policies import Policy, given_name
from draysim.experiments.sweeps.axes import RULES, SCENARIO
from draysim.experiments.sweeps.manifest import Manifest

Cell = Mapping[str, Any]


def policy_of(manifest: Manifest, bases: Mapping[str, Scenario], cell: Cell) -> Policy:
    name, settle_days = _base_name(manifest, cell), manifest.settle_days
    values = {key: value for key, value in cell.items() if key not in (SCENARIO, RULES)}
    scenario = bases[name].replace(values)
    if settle_days and values:
        with suppress(InputError):  # Its table of terminals may have gone since the run.
            scenario = branch_of(bases[name], scenario, settle_days, values)
    rules = manifest.varied_rules[cell[RULES]] if RULES in cell else manifest.scenarios[name].rules
    return Policy(scenario, rules, settle_days + 1, settle_days + manifest.days, _name(manifest, cell))


def start_of(manifest: Manifest, cells: Sequence[Cell], baseline: int) -> Start:
    """A stored comparison names the scenario under which all settled. A sweep settles each by itself."""
    base = manifest.scenarios[_base_name(manifest, cells[baseline])]
    if SCENARIO not in base.own_values and len({cell.get(SCENARIO) for cell in cells}) > 1:
        return Start.OWN_POLICY
    settled = {SCENARIO: cells[baseline].get(SCENARIO)} | base.settings | base.own_values
    is_baseline = all(settled.get(key) == value for key, value in cells[baseline].items())
    return Start.BASELINE if is_baseline else Start.BASE_SCENARIO


def _base_name(manifest: Manifest, cell: Cell) -> str:
    return str(cell.get(SCENARIO, next(iter(manifest.scenarios))))


def _name(manifest: Manifest, cell: Cell) -> str:
    """A cell has one if only scenarios or only rules tell it from those that it is compared with."""
    varied = [key for key, values in manifest.vary.items() if isinstance(values, str) or len(values) > 1]
    if varied == [RULES]:
        return str(cell[RULES])
    return "" if varied else given_name(cell.get(SCENARIO, ""))
