"""The Compare view: what to run, and how far it has got. Its results are in `verdicts` and `heat`."""

from math import ceil, prod

from draysim.dashboard.data.trends import policy_changes
from draysim.dashboard.experiment_runner import GRID, ExperimentRunner, Job, Trial
from draysim.dashboard.pages.cards import Card, Choices, Json, View, button, select, text
from draysim.dashboard.pages.heat import heat_cards
from draysim.dashboard.pages.verdicts import settings_table, verdict_cards
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.differences import differences

_MODES = {"pair": "Two policies", "grid": "Chassis \N{MULTIPLICATION SIGN} quota grid"}
_DAYS = (14, 28, 42, 60, 90, 180, 365)
_SEEDS = (2, 3, 5, 10, 20, 30)
_PROMISE = (
    "The result will appear here: for each stakeholder, what changes, by how much, and how sure that is. "
    "More seeds make it surer, and more days give fleets and drivers time to adapt."
)
_USUAL = {"pair": (42, 5), "grid": (28, 3)}


def trial(choices: Choices, mode: str, seed: int) -> Trial:
    days, seeds = _USUAL[mode]
    days, seeds = (
        choices.among(f"{mode} days", (days, *_DAYS)),
        choices.among(f"{mode} seeds", (seeds, *_SEEDS)),
    )
    return Trial(days, seeds, seed)


def compare(runner: ExperimentRunner, baseline: Scenario, current: Scenario, choices: Choices) -> View:
    mode = choices.among("mode", _MODES)
    days, seeds, _ = trial(choices, mode, 0)
    pickers = [
        select("mode", "", mode, _MODES) | {"kind": "segments"},
        select(f"{mode} days", "Days", days, {n: str(n) for n in _DAYS}),
        select(f"{mode} seeds", "Seeds", seeds, {n: str(n) for n in _SEEDS}),
    ]
    if mode == "pair":
        start = button(
            "compare", "Run the comparison", primary=True, enabled=bool(differences(baseline, current))
        )
        cards, runs = _pair(runner, baseline, current), 2 * seeds
    else:
        start = button("grid", "Run the grid", primary=True)
        cards, runs = heat_cards(runner, choices), seeds * prod(map(len, GRID.values()))
    if job := runner.job:
        return View(
            cards, [*pickers, button("cancel", "Cancel", enabled=not job.cancel.is_set()), _progress(job)]
        )
    return View(cards, [*pickers, start], f"{runs} runs of {days} days{_caveat(current, days)}")


def _pair(runner: ExperimentRunner, baseline: Scenario, current: Scenario) -> list[Card]:
    differs = bool(differences(baseline, current))
    drawing = text(
        "They are the same. Change the chassis supply, the quota or any other setting on the left."
    )
    pin = [button("pin", "Pin the current settings as the baseline")] if differs else []
    note = "Each runs from day 1, and meets the same cargo and the same chance events"
    settings = settings_table(baseline, current) if differs else drawing
    cards = [Card("Baseline and current settings", settings, note, 12, "auto", pin)]
    if runner.comparison and runner.compared:
        is_stale = runner.compared != (baseline, current)
        cards += verdict_cards(runner.comparison, runner.compared if is_stale else None)
    else:
        cards.append(Card("Winners and losers", text(_PROMISE), width=12))
    return cards


def _caveat(current: Scenario, days: int) -> str:
    if later := [day for day in policy_changes(current) if day > days]:
        return f": they end before the change on day {later[0]}"
    return ": too short for the port to fill" if days < 2 * current.warmup_days else ""


def _progress(job: Job) -> Json:
    label = f"{job.title}: {job.ended} of {job.runs} runs" if job.runs else job.title
    if job.seconds_left:
        minutes = job.seconds_left / 60
        label += f", about {ceil(minutes)} minutes left" if minutes > 1 else ", under a minute left"
    share = job.ended / job.runs if job.ended else None
    return {"kind": "progress", "name": "progress", "label": label, "value": share}
