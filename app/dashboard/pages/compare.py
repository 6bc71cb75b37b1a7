"""The Compare view: what to run, and how far it has got. Its results are in `verdicts` and `heat`."""

from math import ceil, prod

from draysim.dashboard.data.trends import policy_changes
from draysim.dashboard.experiment_runner import GRID, ExperimentRunner, Job, Trial
from draysim.dashboard.lineup import LONGEST_NAME, Lineup, SavedScenarios
from draysim.dashboard.pages.cards import Card, Choices, Json, View, button, select, text
from draysim.dashboard.pages.heat import heat_cards
from draysim.dashboard.pages.notices import customer_cards
from draysim.dashboard.pages.settings import settings_table
from draysim.dashboard.pages.verdicts import colours, verdict_cards
from draysim.environment.scenario.scenario import key_named
from draysim.experiments.output.labels import full_label
from draysim.experiments.runs.differences import differences

_MODES = {"pair": "Your scenarios", "grid": "Chassis \N{MULTIPLICATION SIGN} quota grid"}
_DAYS = (14, 28, 42, 60, 90, 180, 365)
_SEEDS = (2, 3, 5, 10, 20, 30)
_STARTS = {0: "Empty port", 91: "Settled for 13 weeks", 182: "Settled for 26 weeks"}
_PROMISE = (
    "The result will appear here: for each stakeholder, what changes, by how much, and how sure that is. "
    "More seeds make it surer. For the long run, once prices have adjusted, "
    "settle the port and choose 365 days."
)
_USUAL = {"pair": (42, 5), "grid": (28, 3)}


def trial(choices: Choices, mode: str, seed: int) -> Trial:
    days, seeds = _USUAL[mode]
    days, seeds = (
        choices.among(f"{mode} days", (days, *_DAYS)),
        choices.among(f"{mode} seeds", (seeds, *_SEEDS)),
    )
    return Trial(days, seeds, seed, choices.among("settle", _STARTS))


def compare(
    runner: ExperimentRunner, saved: SavedScenarios, lineup: Lineup, choices: Choices, link_note: str
) -> View:
    """It opens on the grid until the user has something to compare."""
    mode = choices.among("mode", _MODES if lineup.alternatives else reversed(_MODES))
    asked = days, seeds, _, settle_days = trial(choices, mode, 0)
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
    """A row for each scenario, to name, load or remove it, and below them their settings."""
    swatches, keys = colours(lineup), [*saved.by_name, None]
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


def _results(runner: ExperimentRunner, lineup: Lineup, choices: Choices) -> list[Card]:
    if not (compared := runner.follow_names(lineup)):
        return [Card("Winners and losers", text(_PROMISE), width=12)]
    cards = verdict_cards(compared, choices)
    if compared.lineup.runs_as(lineup):
        return cards
    title, note = (
        "The results below are for earlier settings",
        "Run the comparison again to bring them up to date",
    )
    return [Card(title, settings_table(compared.lineup), note, 12, "auto"), *cards]


def _obstacle(lineup: Lineup) -> str:
    """Why the scenarios cannot all go on from the baseline's settled port; empty if they can."""
    baseline = lineup.scenarios[lineup.baseline]
    keys = (d.key for scenario in lineup.scenarios.values() for d in differences(baseline, scenario))
    fixed = next((key for key in keys if key_named(key).restart and key != "warmup_days"), "")
    return fixed and f"'{full_label(fixed)}' cannot change in a settled port. Start from an empty one"


def _extent(runs: int, lineup: Lineup, asked: Trial) -> str:
    extent, last_day = f"{runs} runs of {asked.days} days", asked.settle_days + asked.days
    scenarios = lineup.scenarios.values()
    if later := [day for scenario in scenarios for day in policy_changes(scenario) if day > last_day]:
        return f"{extent}: they end before the change on day {min(later)}"
    is_short = last_day < 2 * max(scenario.warmup_days for scenario in scenarios)
    return extent + ": too short for the port to fill" * is_short


def _progress(job: Job) -> Json:
    label = f"{job.title}: {job.ended} of {job.runs} runs" if job.runs else job.title
    if job.seconds_left:
        minutes = job.seconds_left / 60
        label += f", about {ceil(minutes)} minutes left" if minutes > 1 else ", under a minute left"
    share = job.ended / job.runs if job.ended else None
    return {"kind": "progress", "name": "progress", "label": label, "value": share}
