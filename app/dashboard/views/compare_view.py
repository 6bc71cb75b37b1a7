"""The Compare view: the scenarios side by side, the run's progress, and then who gains and who pays."""

from collections.abc import Iterator
from math import ceil, prod
from pathlib import Path
from typing import Any

from draysim.dashboard.controls import MAIN_LEVERS
from draysim.dashboard.scenarios import LONGEST_NAME, Lineup, SavedScenarios
from draysim.dashboard.snapshot import policy_changes
from draysim.dashboard.studies import GRID, Compared, StudyJob, StudyRunner, StudySize
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Drawing,
    Json,
    View,
    answer_cards,
    button,
    download,
    note_cards,
    section_card,
    select,
    table,
    text,
)
from draysim.dashboard.views.charts import chart, line
from draysim.dashboard.views.grid_cards import heat_cards
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import days_of_change, key_named, on_day
from draysim.environment.scenario.timeline import Change, Shock
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.output.labels import change_label, full_label, value_label
from draysim.experiments.output.palette import GREY, SERIES_COLOURS
from draysim.experiments.report.detail import cell_sections, gain_sections
from draysim.experiments.runs.differences import differences

_MODES = {"pair": "Your scenarios", "grid": "Chassis \N{MULTIPLICATION SIGN} quota grid"}
_DAYS = (14, 28, 42, 60, 90, 180, 365)
_SEEDS = (2, 3, 5, 10, 20, 30)
_STARTS = {0: "Empty port", 91: "Settled for 13 weeks", 182: "Settled for 26 weeks"}
_NO_RESULT_YET = (
    "The result will appear here: for each stakeholder, what changes, by how much, and how sure that is. "
    "More seeds make it surer. For the long run, once prices have adjusted, "
    "settle the port and choose 365 days."
)
_DEFAULT_SIZES = {"pair": (42, 5), "grid": (28, 3)}

_ENTRIES_SPELT_OUT = 3


def study_size(choices: Choices, mode: str, seed: int) -> StudySize:
    days, seeds = _DEFAULT_SIZES[mode]
    days, seeds = (
        choices.among(f"{mode} days", (days, *_DAYS)),
        choices.among(f"{mode} seeds", (seeds, *_SEEDS)),
    )
    return StudySize(days, seeds, seed, choices.among("settle", _STARTS))


def compare(
    runner: StudyRunner, saved: SavedScenarios, lineup: Lineup, choices: Choices, link_note: str
) -> View:
    """Draw the Compare view. It opens on the grid until the user has something to compare."""
    mode = choices.among("mode", _MODES if lineup.alternatives else reversed(_MODES))
    asked = days, seeds, _, settle_days = study_size(choices, mode, 0)
    pickers = [
        select("mode", "", mode, _MODES) | {"kind": "segments"},
        select(f"{mode} days", "Days", days, {n: str(n) for n in _DAYS}),
        select(f"{mode} seeds", "Seeds", seeds, {n: str(n) for n in _SEEDS}),
        select("settle", "Start", settle_days, _STARTS),
    ]
    if mode == "pair":
        obstacle = _obstacle(lineup) if settle_days else ""
        is_ready = bool(lineup.alternatives) and not obstacle
        start = button("compare", "Run the comparison", primary=True, enabled=is_ready)
        cards = [
            *customer_cards(lineup),
            _scenarios(saved, lineup, settle_days, link_note),
            *_results(runner, lineup, choices),
        ]
        note = obstacle or _extent(max(2, len(lineup.scenarios)) * seeds, lineup, asked)
    else:
        start = button("grid", "Run the grid", primary=True)
        cards = heat_cards(runner, choices)
        note = _extent(seeds * prod(map(len, GRID.values())), lineup, asked)
    if job := runner.job:
        return View(
            cards, [*pickers, button("cancel", "Cancel", enabled=not job.cancel.is_set()), _progress(job)]
        )
    return View(cards, [*pickers, start], note)


def _scenarios(saved: SavedScenarios, lineup: Lineup, settle_days: int, link_note: str) -> Card:
    """Draw a row for each scenario, to name, load or remove it, and below them their settings."""
    swatches, keys = _scenario_colours(lineup), [*saved.by_name, None]
    rows = [
        {
            "kind": "scenario",
            "name": f"scenario {key!r}",
            "savedAs": key,
            "label": name,
            "colour": swatches[name],
            "isBaseline": name == lineup.baseline,
            "isCurrent": name == lineup.current,
            "longest": LONGEST_NAME,
        }
        for key, name in zip(keys, lineup.scenarios, strict=False)
    ]
    start = f"goes on from {settle_days} days of the baseline" if settle_days else "runs from day 1"
    note = f"Each {start}, and meets the same cargo and the same chance events. {link_note}"
    lone = "Change the chassis supply, the quota or any other setting, and it is compared with this baseline."
    return Card(
        "Scenarios", settings_table(lineup) if lineup.alternatives else text(lone), note, 12, "auto", rows
    )


def _results(runner: StudyRunner, lineup: Lineup, choices: Choices) -> list[Card]:
    if not (compared := runner.follow_names(lineup)):
        return [Card("Winners and losers", text(_NO_RESULT_YET), width=12)]
    cards = verdict_cards(compared, choices)
    if compared.lineup.has_same_scenarios(lineup):
        return cards
    title, note = (
        "The results below are for earlier settings",
        "Run the comparison again to bring them up to date",
    )
    return [Card(title, settings_table(compared.lineup), note, 12, "auto"), *cards]


def _obstacle(lineup: Lineup) -> str:
    """Say why the scenarios cannot all go on from the baseline's settled port. It is empty if they can."""
    baseline = lineup.scenarios[lineup.baseline]
    keys = (d.key for scenario in lineup.scenarios.values() for d in differences(baseline, scenario))
    fixed = next((key for key in keys if key_named(key).restart and key != "warmup_days"), "")
    return fixed and f"'{full_label(fixed)}' cannot change in a settled port. Start from an empty one"


def _extent(runs: int, lineup: Lineup, asked: StudySize) -> str:
    extent, last_day = f"{runs} runs of {asked.days} days", asked.settle_days + asked.days
    scenarios = lineup.scenarios.values()
    if later := [day for scenario in scenarios for day in policy_changes(scenario) if day > last_day]:
        return f"{extent}: they end before the change on day {min(later)}"
    is_short = last_day < 2 * max(scenario.warmup_days for scenario in scenarios)
    return extent + ": too short for the port to fill" * is_short


def _progress(job: StudyJob) -> Json:
    label = f"{job.title}: {job.ended} of {job.runs} runs" if job.runs else job.title
    if job.seconds_left:
        minutes = job.seconds_left / 60
        label += f", about {ceil(minutes)} minutes left" if minutes > 1 else ", under a minute left"
    share = job.ended / job.runs if job.ended else None
    return {"kind": "progress", "name": "progress", "label": label, "value": share}


def customer_cards(lineup: Lineup) -> list[Card]:
    """Warn if saved scenarios have other customers than the current one, which is easily overlooked."""
    file = lineup.scenarios[lineup.current].customers.file
    others = [name for name, scenario in lineup.scenarios.items() if scenario.customers.file != file]
    if not others:
        return []
    whose = f"those of {file.name}" if file else "generated ones"
    words = f"The current settings have {whose}. These have others: {'; '.join(others)}."
    share = button("share customers", "Give them the current customers")
    return [Card("The scenarios' customers differ", text(""), words, 12, "auto", [share])]


def settings_table(lineup: Lineup) -> Drawing:
    """Draw the settings in which the scenarios differ, and mark those that have no effect."""
    baseline = lineup.scenarios[lineup.baseline]
    changed = {name: [d.key for d in differences(baseline, s)] for name, s in lineup.scenarios.items()}
    keys = list(dict.fromkeys(key for own in changed.values() for key in own))
    keys.sort(key=lambda key: key not in MAIN_LEVERS)
    values = {name: values_in_force(scenario, keys) for name, scenario in lineup.scenarios.items()}
    idle = {
        name: {key: _unmet_need_throughout(key, s) for key in keys} for name, s in lineup.scenarios.items()
    }

    def cell(name: str, key: str) -> Json:
        words = _value_words(key, values[name].get(key), values[lineup.baseline].get(key))
        if need := idle[name][key]:
            return {"text": words, "tone": "inert", "aside": f"no effect: applies only with {need}"}
        return {"text": words, "tone": "clear" if key in changed[name] else ""}

    def cautions() -> Iterator[str]:
        for name in lineup.alternatives:
            if not changed[name]:
                yield f"{name} has the same settings as the baseline."
            elif all(idle[name][key] and idle[lineup.baseline][key] for key in changed[name]):
                yield f"{name} differs from the baseline only in settings that have no effect."

    rows = [[full_label(key), *(cell(name, key) for name in lineup.scenarios)] for key in keys]
    headings = [f"{name} (baseline)" if name == lineup.baseline else name for name in lineup.scenarios]
    drawing = table(["Setting", *headings], rows, words=1 + len(headings))
    drawing.content.update(wide=True, lead=" ".join(cautions()))
    return drawing


def _unmet_need_throughout(key: str, scenario: Scenario) -> str:
    """Say what a key would need in order to have an effect, if it has none on any day."""
    needs = [unmet_need(key, on_day(scenario, day)) for day in {1, *days_of_change(scenario)}]
    return needs[0] if all(needs) else ""


def _value_words(key: str, value: Any, baseline: Any) -> str:
    if key in ("changes", "shocks"):
        more = [f"And {len(rest)} more"] if (rest := value[_ENTRIES_SPELT_OUT:]) else []
        return ". ".join([*map(_entry, value[:_ENTRIES_SPELT_OUT]), *more]) or "none"
    if isinstance(value, Path) and isinstance(baseline, Path) and value != baseline:
        return value.name + " (another file of that name)" * (value.name == baseline.name)
    return value_label(key, value)


def _entry(entry: Change | Shock) -> str:
    change = entry.as_change()
    days = f"Days {change.day} to {change.until_day}" if change.until_day else f"From day {change.day}"
    return f"{days}: {change_label(change.set)}"


def _scenario_colours(lineup: Lineup) -> dict[str, str]:
    """Give each scenario a colour, and the baseline grey."""
    return {lineup.baseline: GREY} | dict(zip(lineup.alternatives, SERIES_COLOURS, strict=False))


def verdict_cards(compared: Compared, choices: Choices) -> list[Card]:
    """Draw a comparison's brief, and then the details of one alternative."""
    (comparison, lineup), answer = compared, compared.comparison._answer
    name = choices.among("details", lineup.alternatives)
    first, *rest = map(section_card, cell_sections(answer, list(lineup.scenarios).index(name)))
    picker = select("details", "Details of", name, {each: each for each in lineup.alternatives})
    return [
        *answer_cards(answer, [download("comparison", "Save the report")]),
        *map(section_card, gain_sections(answer)),
        Card("Backlog", _daily_chart(compared, "backlog", "jobs"), "Mean of the seeds"),
        Card("Turn time", _daily_chart(compared, "visit_minutes", "minutes"), "Mean of the seeds"),
        first._replace(pickers=[picker] * (len(lineup.alternatives) > 1)),
        *rest,
        *note_cards(comparison.notes),
    ]


def _daily_chart(compared: Compared, column: str, unit: str) -> Drawing:
    comparison, first_day = compared.comparison, compared.comparison.settle_days + 1
    daily = comparison.daily[comparison.daily["open"]]
    means = daily.pivot_table(column, index="day", columns="scenario", aggfunc="mean", dropna=False).loc[
        first_day:
    ]
    series = [
        line(name, colour, means.index, means[name])
        for name, colour in _scenario_colours(compared.lineup).items()
    ]
    days = {"type": "value", "name": "Day", "min": first_day, "max": comparison.settle_days + comparison.days}
    return chart(days, unit, series)
