"""A comparison's results: who gains, who pays, and how sure that is."""

from draysim.dashboard.experiment_runner import Compared
from draysim.dashboard.lineup import Lineup
from draysim.dashboard.pages.cards import Card, Choices, Drawing, download, note_cards, select
from draysim.dashboard.pages.charts import chart, line
from draysim.dashboard.pages.sections import answer_cards, section_card
from draysim.experiments.output.palette import GREY, SERIES_COLOURS
from draysim.experiments.report.detail import cell_sections, gain_sections


def colours(lineup: Lineup) -> dict[str, str]:
    """The baseline is grey."""
    return {lineup.baseline: GREY} | dict(zip(lineup.alternatives, SERIES_COLOURS, strict=False))


def verdict_cards(compared: Compared, choices: Choices) -> list[Card]:
    """The brief, and then the details of one alternative."""
    (comparison, lineup), answer = compared, compared.comparison._answer
    name = choices.among("details", lineup.alternatives)
    first, *rest = map(section_card, cell_sections(answer, list(lineup.scenarios).index(name)))
    picker = select("details", "Details of", name, {each: each for each in lineup.alternatives})
    return [
        *answer_cards(answer, [download("comparison", "Save the report")]),
        *map(section_card, gain_sections(answer)),
        Card("Backlog", _days(compared, "backlog", "jobs"), "Mean of the seeds"),
        Card("Turn time", _days(compared, "visit_minutes", "minutes"), "Mean of the seeds"),
        first._replace(pickers=[picker] * (len(lineup.alternatives) > 1)),
        *rest,
        *note_cards(comparison.notes),
    ]


def _days(compared: Compared, column: str, unit: str) -> Drawing:
    comparison, first_day = compared.comparison, compared.comparison.settle_days + 1
    daily = comparison.daily[comparison.daily["open"]]
    means = daily.pivot_table(column, index="day", columns="scenario", aggfunc="mean", dropna=False).loc[
        first_day:
    ]
    series = [
        line(name, colour, means.index, means[name]) for name, colour in colours(compared.lineup).items()
    ]
    days = {"type": "value", "name": "Day", "min": first_day, "max": comparison.settle_days + comparison.days}
    return chart(days, unit, series)
