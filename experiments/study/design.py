"""From what the user asks for to the cells of a sweep or a comparison, every one of them checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic_core import to_jsonable_python

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError, blaming, suggest
from draysim.environment.records.rows import TABLES
from draysim.environment.scenario.keys import flatten, own_key
from draysim.environment.scenario.quick_start import SETTLING_DAYS
from draysim.environment.scenario.scenario import TIMELINE, describe, plain_value
from draysim.environment.scenario.terminal import HOLDABLE
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.execution.cases import (
    LASTING_DAYS,
    SHORT_DAYS,
    CannotTakeOverError,
    Case,
    Entry,
    after_settling,
    as_case,
    as_cases,
    branch_of,
    check_warmup,
    holding,
    new_decisions,
    postponed,
)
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
from draysim.experiments.runs.differences import differences
from draysim.experiments.runs.window import warmup_left
from draysim.experiments.stats.stopping import FIRST_REPLICATIONS, FIXED_REPLICATIONS, MOST_REPLICATIONS
from draysim.experiments.study.axes import SCENARIO, Axis, Span, as_axis, grid, hypercube
from draysim.experiments.study.rule_axes import RuleAxes, is_of_rules, with_rules_dotted

Bases = Entry | Mapping[str, Entry] | list[Entry]


@dataclass(frozen=True, kw_only=True)
class StudyRequest:
    """A study as it is asked for, by flags, a file or a call."""

    base: Bases
    vary: Mapping[str, Any] = field(default_factory=dict)
    set: Mapping[str, Any] = field(default_factory=dict)
    """Values for every base scenario."""
    days: int | None = None
    settle_days: int | None = None
    replications: int | None = None
    seed: int = 1
    warmup_days: int | None = None
    samples: int | None = None
    keep: Sequence[str] = ("daily",)
    rules: Rules | None = None
    baseline: str | None = None
    """It makes a comparison: all the base scenarios go on from this one's settling, and share a warm-up."""


@dataclass(frozen=True)
class DesignCell:
    values: Mapping[str, Any]
    """Of the varied keys, as JSON would hold them."""
    inputs: RunInputs
    settling: Settling | None = None
    new_decisions: tuple[str, ...] = ()
    """Those in which its rules take over from the base's after the settling."""


@dataclass(frozen=True, kw_only=True)
class Design:
    request: StudyRequest
    days: int
    settle_days: int
    bases: Mapping[str, Case]
    is_named: bool
    """Whether the base scenarios make an axis."""
    axes: Mapping[str, Axis]
    rule_axes: RuleAxes
    keep: tuple[str, ...]
    settles_alone: bool = False
    """Each cell settles under its own policy, since some cannot go on from another's port."""
    cells: Sequence[DesignCell] = ()
    packer: InputPacker = field(default_factory=InputPacker)

    @property
    def most_replications(self) -> int | None:
        """Up to which seeds are added. None if their number is fixed."""
        if self.request.replications is not None or self.request.samples or len(self.cells) < 2:
            return None
        return min(MOST_REPLICATIONS, MAX_RUNS // len(self.cells))

    @property
    def replications(self) -> int:
        """Those with which it begins."""
        unasked = FIRST_REPLICATIONS if self.most_replications else FIXED_REPLICATIONS
        return int(self.request.replications or unasked)


def place_of(values: Mapping[str, Any]) -> str:
    """A cell, as an error names it."""
    if list(values) == [SCENARIO]:
        return f"scenario '{values[SCENARIO]}'"
    return f"with {describe(to_jsonable_python(values, fallback=repr, inf_nan_mode='strings'))}"


def design(request: StudyRequest) -> Design:
    if request.replications is not None:
        check_count("replications", request.replications, 1, MAX_RUNS)
    check_count("the seed", request.seed, 0, MAX_SEED)
    if not isinstance(request.vary, Mapping):
        raise InputError(f'vary is {request.vary!r}. Give keys and values: {{"chassis.fleet": [600, 900]}}.')
    vary = with_rules_dotted(request.vary)
    bases, is_named = _bases(vary.pop(SCENARIO, request.base), request)
    rule_axes = RuleAxes.checked(vary)
    vary |= {key: tuple(levels) for key, levels in rule_axes.levels.items()}
    axes = {key: values if is_of_rules(key) else as_axis(key, values) for key, values in flatten(vary)}
    if not axes and (not is_named or request.samples is not None):
        raise InputError("nothing is varied. Name a key and its values, as in --vary chassis.fleet=600,900.")
    if fixed := [name for name, _ in flatten(request.set) if name in axes]:
        raise InputError(f"{fixed[0]} is both set and varied. Leave out one of the two.")

    bases = _holding_what_varies(bases, axes)
    # A table of dated orders ends, and would run out while the port settled.
    is_dated = "demand.file" in axes or any(case.scenario.demand.file for case in bases.values())
    days = (SHORT_DAYS if is_dated else LASTING_DAYS) if request.days is None else request.days
    settles_unasked = request.days is None and request.settle_days is None and not is_dated
    check_days(days)
    settle_days = check_settle_days(
        SETTLING_DAYS * settles_unasked if request.settle_days is None else request.settle_days, days
    )
    if settles_unasked and not axes and request.baseline is None:
        request = replace(request, baseline=next(iter(bases)))
    if settles_unasked:
        bases, axes = _after_settling(bases, axes, request.baseline)
    planned = Design(
        request=request,
        days=int(days),
        settle_days=settle_days,
        bases=_with_warmups(bases, request, days, settle_days),
        is_named=is_named,
        axes=axes,
        rule_axes=rule_axes,
        keep=_tables(request.keep),
    )
    try:
        return _with_cells(planned)
    except CannotTakeOverError:
        if not settles_unasked:
            raise
        return _with_cells(replace(planned, settles_alone=True))


def _bases(given: Bases, request: StudyRequest) -> tuple[dict[str, Case], bool]:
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
    if (baseline := request.baseline) is not None and baseline not in cases:
        raise InputError(f"the baseline '{baseline}' is not among the scenarios. {suggest(baseline, cases)}")
    bases = {
        name: Case(c.scenario.replace(request.set), c.rules or request.rules) for name, c in cases.items()
    }
    return bases, isinstance(given, Mapping | list)


def _holding_what_varies(bases: Mapping[str, Case], axes: Mapping[str, Axis]) -> dict[str, Case]:
    """The keys that are varied or, if none is, those in which the scenarios differ: held in all alike."""
    first, *others = scenarios = [case.scenario for case in bases.values()]
    keys = [*axes] or [each.key for other in others for each in differences(first, other)]
    keys = [key for key in keys if own_key(key) in HOLDABLE]
    for scenario in scenarios:  # Less the keys of a terminal that one lacks.
        keys = list(values_in_force(scenario, keys))
    return {name: replace(case, scenario=holding(case.scenario, keys)) for name, case in bases.items()}


def _after_settling(
    bases: Mapping[str, Case], axes: Mapping[str, Axis], baseline: str | None
) -> tuple[dict[str, Case], dict[str, Axis]]:
    """With all dates counted from the end of the settling, so that no shock is lost in it."""
    first, later = next(iter(bases.values())).scenario, dict(axes)
    for key in (key for key in TIMELINE if key in axes):
        timelines = axes[key]
        assert not isinstance(timelines, Span)
        later[key] = tuple(postponed(getattr(first.replace({key: each}), key), first) for each in timelines)
    return {
        name: replace(case, scenario=after_settling(case.scenario, bases[baseline or name].scenario))
        for name, case in bases.items()
    }, later


def _with_warmups(
    bases: Mapping[str, Case], request: StudyRequest, days: int, settle_days: int
) -> dict[str, Case]:
    """Each takes in the settling, so that a run of its own leaves out the same days."""
    left = {name: warmup_left(days, case.scenario.warmup_days, settle_days) for name, case in bases.items()}
    if request.warmup_days is not None:
        left = dict.fromkeys(bases, check_warmup(request.warmup_days, days))
    elif request.baseline is not None:
        left = dict.fromkeys(bases, max(left.values()))
    elif not settle_days:
        return dict(bases)
    return {
        name: replace(case, scenario=case.scenario.replace({"warmup_days": settle_days + left[name]}))
        for name, case in bases.items()
    }


def _with_cells(planned: Design) -> Design:
    request, axes, cells = planned.request, planned.axes, {}
    if request.samples is None:
        points = grid(axes, len(planned.bases))
    else:
        points = hypercube(axes, check_count("samples", request.samples, 2, MAX_CELLS), request.seed)
    check_size(len(planned.bases) * len(points), request.replications or FIXED_REPLICATIONS)
    maker = _CellMaker(planned)
    for name, base in planned.bases.items():
        if not planned.settle_days:
            planned.rule_axes.check_used(base.rules)
        for cell in (maker.cell(name, point) for point in points):
            # A hypercube over few values may draw a point twice, and one run of it says all.
            if describe(cell.values) in cells and request.samples is None:
                raise InputError(
                    f"the combination {describe(cell.values)} occurs twice. List each value once."
                )
            cells[describe(cell.values)] = cell
        # A hypercube's draws may all miss the end of a range that lies out of bounds, or a misspelt value.
        for key, axis in axes.items() if request.samples else ():
            for value in (axis.low, axis.high) if isinstance(axis, Span) else axis:
                maker.cell(name, {**points[0], key: value})
    bases = dict(planned.bases)
    if request.baseline is not None:  # As they are run: the baseline, with a scheduled change.
        for (name, base), cell in zip(planned.bases.items(), cells.values(), strict=True):
            bases[name] = replace(base, scenario=cell.inputs.scenario())
    return replace(planned, bases=bases, cells=list(cells.values()))


class _CellMaker:
    """The cells that it makes share their settlings."""

    def __init__(self, planned: Design) -> None:
        self._planned = planned
        self._settlings: dict[str, Settling] = {}
        self._switches: dict[tuple[Any, ...], tuple[str, ...]] = {}
        """Fingerprints are slow to take, and many cells have the same rules."""

    def cell(self, name: str, point: Mapping[str, Any]) -> DesignCell:
        planned, pack = self._planned, self._planned.packer.pack
        values = {**({SCENARIO: name} if planned.is_named else {}), **point}
        with blaming(place_of(values)):
            keys = {key: value for key, value in point.items() if not is_of_rules(key)}
            scenario = planned.bases[name].scenario.replace(keys)
            rules = planned.rule_axes.at(point, planned.bases[name].rules)
            values |= {key: plain_value(scenario, key) for key in keys}
            if not planned.settle_days or planned.settles_alone:
                inputs = pack(scenario, rules)
                return DesignCell(
                    values, inputs, Settling(inputs, planned.settle_days) if planned.settle_days else None
                )
            base = planned.bases[first := planned.request.baseline or name]
            inputs = pack(branch_of(base.scenario, scenario, planned.settle_days, keys), rules)
            if first not in self._settlings:
                self._settlings[first] = Settling(pack(base.scenario, base.rules), planned.settle_days)
            if (which := (name, *map(point.get, planned.rule_axes.levels))) not in self._switches:
                self._switches[which] = new_decisions(base.rules, rules)
            return DesignCell(values, inputs, self._settlings[first], self._switches[which])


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
