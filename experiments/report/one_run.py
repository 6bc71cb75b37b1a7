"""What is said of a single run, in the console and in its report."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import pandas as pd

from draysim.environment.scenario.scenario import Scenario, days_of_change
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.phrases import event_phrase, itemised
from draysim.experiments.report.policies import DOLLARS, Policy, port_in_words
from draysim.experiments.report.sections import Cell, Section, number
from draysim.experiments.runs.differences import port_name
from draysim.experiments.runs.metrics import (
    BOTTOM_LINES,
    METRICS,
    RESPONSES,
    TERMINAL_MEASURES,
    YEARLY_UNIT,
    summarise,
)
from draysim.experiments.runs.overload import BACKLOG_STATES
from draysim.experiments.runs.results import Results
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import days_to_settle

_MAIN = {"visit_minutes", "queue_minutes", "backlog", "terminal_dwell_days"} | {
    metric.name for metric in BOTTOM_LINES.values()
}
_MOST_SPELLS = 8


def spells(scenario: Scenario, measured: Days) -> list[Days]:
    """The measured days, divided wherever the settings change. Too many are left as one."""
    firsts = [
        measured.first,
        *(day for day in days_of_change(scenario) if measured.first < day <= measured.last),
    ]
    found = [Days(first, after - 1) for first, after in pairwise([*firsts, measured.last + 1])]
    return found if len(found) <= _MOST_SPELLS else [measured]


def run_sections(results: Results) -> Iterator[Section]:
    """The dozen measures that matter most and any responses, the others, and each of several terminals."""
    scenario, measured = results.scenario, Days(results.warmup_days + 1, results.days)
    columns = {
        f"Days\n{days.first} to {days.last}": summarise(results._sums_of(days))
        for days in spells(scenario, measured)
    }

    main = _MAIN | {name for name in RESPONSES if any(values[name] for values in columns.values())}

    def rows(names: Iterable[str]) -> list[dict[str, Cell | str]]:
        return [
            {"": f"{metric.stakeholder.capitalize()}: {metric.label}, {metric.unit}"}
            | {heading: number(format_number(values[metric.name])) for heading, values in columns.items()}
            for metric in map(METRICS.__getitem__, names)
        ]

    policy = Policy(scenario, {}, 1, results.days)
    text = [port_in_words(policy)]
    if policy.events:
        text.append(f"On the way: {itemised([*map(event_phrase, policy.events)])}.")
    if len(columns) == 1 and any(measured.first < day <= measured.last for day in days_of_change(scenario)):
        text.append("The figures blend the days before and after those changes.")
    is_short = measured.first <= days_to_settle(scenario) and results.days < 2 * days_to_settle(scenario)
    heading = f"{port_name(scenario)}, seed {results.seed}" + ": a short run, before prices adjust" * is_short
    yield Section(heading, " ".join([*text, DOLLARS]), rows(name for name in METRICS if name in main))
    left_out = {*main, *BACKLOG_STATES, *(name for name, m in METRICS.items() if m.unit == YEARLY_UNIT)}
    yield Section("Other measures", "", rows(name for name in METRICS if name not in left_out))
    if len(terminals := results.by_terminal) > 1:
        own = [
            {"": f"{metric.label}, {metric.unit}"}
            | {str(terminal): number(format_number(value)) for terminal, value in terminals[name].items()}
            for name, metric in TERMINAL_MEASURES.items()
        ]
        yield Section("Each terminal", f"All of days {measured.first} to {measured.last}.", own)


def terminal_tables(by_terminal: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """To download. A lone terminal's figures are the port's, and need no table."""
    return {"by-terminal": by_terminal} if by_terminal["terminal"].nunique() > 1 else {}


def run_tables(results: Results) -> dict[str, pd.DataFrame]:
    by_terminal = terminal_tables(results.by_terminal.reset_index())
    return {"scorecards": results.scorecards, **by_terminal, "daily": results.daily}
