"""A chart for each kind of stored answer."""

from draysim.dashboard.pages.cards import Card, Choices, select
from draysim.dashboard.pages.charts import bars, categories, chart, line, names_axis
from draysim.experiments.decisions.answer import Decision
from draysim.experiments.decisions.calibration.calibrate import Calibration
from draysim.experiments.decisions.calibration.observations import MEASURES
from draysim.experiments.decisions.optimization.optimize import Optimization
from draysim.experiments.decisions.sensitivity.sensitivity import Sensitivity
from draysim.experiments.output.palette import BLUE, GREY, SERIES_COLOURS, VERMILION
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.overload import OVERLOADED

_DASHED = {"lineStyle": {"type": "dashed", "width": 1}, "showSymbol": False}
_MILLION, _THOUSAND = 1e6, 1e3
_SHARE_DRAWN = 0.995
"""A few very long visits would squeeze all the others."""


def chart_cards(answer: Decision, choices: Choices) -> list[Card]:
    match answer:
        case Calibration() if len(answer.distributions):
            return [_distribution(answer, choices)]
        case Optimization():
            return _gains(answer)
        case Sensitivity() if len(answer.responses) and len(answer.cases):
            return [_response(answer, choices), _cases(answer)]
    return []


def _distribution(found: Calibration, choices: Choices) -> Card:
    measures = {name: MEASURES[name].label for name in found.distributions["measure"].unique()}
    name = choices.among("decision measure", measures)
    own = found.distributions[found.distributions["measure"] == name].sort_values("value")
    series = []
    for source, label, colour, style in (
        ("observed", "The log's days held back", GREY, {}),
        ("before", "Before the fit", VERMILION, _DASHED),
        ("simulated", "The fitted port", BLUE, {}),
    ):
        rows = own[own["source"] == source]
        shares = rows["share"].cumsum()
        drawn = shares - rows["share"] < _SHARE_DRAWN
        series.append(line(label, colour, rows["value"][drawn], 100 * shares[drawn], step="end", **style))
    x_axis = {"type": "value", "name": MEASURES[name].unit.capitalize(), "scale": True}
    drawing = chart(x_axis, "%", series)
    drawing.content["yAxis"].update(max=100, interval=25)
    return Card(
        "The log against the model",
        drawing,
        "The share that is no more than each value",
        12,
        "tall",
        [select("decision measure", "Measure", name, measures)],
    )


def _gains(found: Optimization) -> list[Card]:
    """A gain that depends on the run's length is left out."""
    from draysim.experiments.decisions.optimization.sections import as_told  # It brings in matplotlib.

    gains, rate = as_told(found.gains, is_lasting="gains" in found.lasting)
    gains = gains.assign(usd=gains["gain_usd_per_year"].mask(gains["verdict"] == OVERLOADED))
    if not (largest := gains["usd"].abs().max()) > 0:
        return []
    scale, unit = (_MILLION, "million USD") if largest >= _MILLION else (_THOUSAND, "thousand USD")
    series = [
        bars(f"Finalist {place}", colour, own["usd"] / scale)
        for (place, (_, own)), colour in zip(
            enumerate(gains.groupby("policy", sort=False), 1), SERIES_COLOURS, strict=False
        )
    ]
    groups = names_axis("", (group.capitalize() for group in gains["stakeholder"].unique()))
    note = f"In {rate}, against the baseline. The table of gains says which are clear"
    return [Card("Each group's gain", chart(groups, unit, series), note, 12)]


def _response(found: Sensitivity, choices: Choices) -> Card:
    units = dict(zip(found.ranking["key"], found.ranking["unit"], strict=True))
    keys = {key: key for key in units if key in set(found.responses["key"])}
    key = choices.among("decision assumption", keys)
    tried = found.responses[found.responses["key"] == key]
    zero = {"symbol": "none", "silent": True, "label": {"show": False}, "lineStyle": {"color": VERMILION}}
    series = [
        line("Lead", BLUE, tried["value"], tried["lead"], markLine=zero | {"data": [{"yAxis": 0}]}),
        line("95% interval, low", GREY, tried["value"], tried["low"], **_DASHED),
        line("95% interval, high", GREY, tried["value"], tried["high"], **_DASHED),
    ]
    x_axis = {"type": "value", "name": units[key] or "Value", "scale": True}
    return Card(
        "The lead, as one assumption varies",
        chart(x_axis, METRICS[found.metric].unit, series),
        "Below zero, the other policy leads",
        height="tall",
        pickers=[select("decision assumption", "Assumption", key, keys)],
    )


def _cases(found: Sensitivity) -> Card:
    cases = found.cases.sort_values("lead")
    series = [
        bars(name, colour, cases["lead"].where(cases["holds"] == holds), barGap="-100%")
        for name, colour, holds in (("It holds", BLUE, True), ("It fails", VERMILION, False))
    ]
    ranks = categories("Cases, from the least lead to the most", map(str, range(1, len(cases) + 1)))
    note = "Each case draws every assumption from its range"
    return Card(
        "The lead, as all vary at once", chart(ranks, METRICS[found.metric].unit, series), note, 6, "tall"
    )
