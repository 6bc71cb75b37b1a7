"""The one answer of a comparison or a sweep. The console, the report and the dashboard all show its words."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import pandas as pd

from draysim.environment.errors import InputError
from draysim.environment.scenario.timeline import Change
from draysim.experiments.output.formatting import (
    format_dollars,
    format_gain,
    format_margin,
    format_number,
)
from draysim.experiments.output.phrases import capitalised, counted, itemised, listed, quoted
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.events import cargo_alerts, event_in_words, event_sections
from draysim.experiments.report.policies import (
    DOLLARS,
    Policy,
    alternative_phrases,
    baseline_phrases,
    differs_only_in,
    other_sample_in_words,
    port_in_words,
)
from draysim.experiments.report.sections import MARKS, WHO, Cell, Section
from draysim.experiments.runs.metrics import CARGO, DIVERTED, RESPONSES, TOTAL_COST, YEARLY
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.runs.window import ADAPTING_DAYS, LONG_RUN, LONG_RUN_NEEDS_DAYS
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.events import COLUMNS, Episode
from draysim.experiments.stats.intervals import CONFIDENCE, estimate, subtract
from draysim.experiments.stats.verdicts import (
    FEW_SEEDS,
    LEAST_SEEDS,
    NO_DATA,
    ONE_OFF,
    OTHER_CARGO,
    SAME,
    UNCLEAR,
    has_other_cargo,
    to_settle,
)

_MOST_SHOWN, _MOST_NAMED, _MOST_PHRASES = 4, 3, 5
_COST = "the port's total cost"
_ADDED = {
    "hours_added_per_week": "{} gate hour{s} a week",
    "lanes_added": "{} lane{s}",
    "cranes_added": "{} crane{s}",
    "yard_added": "room for {} container{s}",
}


class Start(Enum):
    """Under what the port settled, if it did."""

    BASELINE = auto()
    BASE_SCENARIO = auto()
    """Which is not the baseline."""
    OWN_POLICY = auto()


def _run(period: Block) -> str:
    return "long run" if period.is_lasting else "short run"


def _response_in_words(means: Mapping[str, float]) -> str:
    """From a policy's mean metrics. A mean over seeds may be a fraction of a lane."""
    sizes = {name: round(means[name], 1) for name in _ADDED if means[name] >= 0.05}
    added = listed([_ADDED[name].format(f"{size:,g}", s="s" * (size != 1)) for name, size in sizes.items()])
    percent = means[DIVERTED]
    cargo = (
        f"{percent:.1f}% of the cargo" if percent >= 0.05 else "almost no cargo" if percent else "no cargo"
    )
    return f"the terminals added {added or 'nothing'}, and {cargo} went to other ports"


def verdict_cell(row: Mapping[Any, Any], size: str, interval: str, marks: Mapping[str, str] = MARKS) -> Cell:
    """A row of differences. It shows its size only if that can be relied on."""
    verdict, mark = row["verdict"], marks.get(row["verdict"], "")
    style = f"number {verdict if mark else OVERLOADED * (verdict == OVERLOADED)}".strip()
    if verdict in (SAME, NO_DATA):
        return Cell("no change" if verdict == SAME else "no figure", "", style)
    if row["caveat"]:
        return Cell(f"{mark} {verdict}" if mark else "", row["caveat"], style)
    return Cell(
        f"{mark} {size}".strip(), interval, style, f"{verdict.capitalize()}. {to_settle(row['more_seeds'])}"
    )


def gain_cell(period: Block, cell: int, stakeholder: str) -> Cell:
    row, (factor, _) = period.gain(cell, stakeholder), period.rate
    return verdict_cell(
        row,
        format_gain(factor * row["gain_usd_per_year"]),
        format_margin(factor * (row["high"] - row["low"]) / 2),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """Of the cells of one base scenario. A cell is its row in the blocks."""

    whole: Block
    horizons: Sequence[Block]
    policy: Callable[[int], Policy]
    episodes: Mapping[int, Episode]
    start: Start
    settle_days: int
    runs: Sequence[int]
    """Those that each cell has finished, which may be more than are compared."""
    planned: int
    """For each cell."""

    @cached_property
    def periods(self) -> list[Block]:
        """The short and the long run, or else all the measured days. The last is the one that decides."""
        if not any(each.horizon == LONG_RUN for each in self.horizons):
            return [self.whole]
        return [each for each in self.horizons if each.horizon == LONG_RUN or not each.is_lasting]

    @property
    def judged(self) -> Block:
        return self.periods[-1]

    def over(self, horizon: str | None) -> Block:
        """With none, all the measured days."""
        blocks = {None: self.whole} | {each.horizon: each for each in self.horizons}
        if horizon not in blocks:
            have = listed([each.horizon for each in self.horizons]) or "none, since they are too short"
            raise InputError(f"these runs have no horizon {horizon!r}. They have: {have}.")
        return blocks[horizon]

    @property
    def gains_by_horizon(self) -> pd.DataFrame:
        """For each cell but the baseline, and each horizon, a row for each stakeholder."""
        keys, tables = list(self.whole.cells.columns), []
        for each in self.horizons or [self.whole]:
            days: dict[str, Any] = {
                "horizon": each.horizon,
                "first_day": each.days.first,
                "last_day": each.days.last,
            }
            tables.append(each.gains.assign(**days)[[*keys, *days, *each.gains.columns.drop(keys)]])
        by_cell = pd.concat(tables).sort_index(
            key=lambda row: row // len(YEARLY), kind="stable", ignore_index=True
        )
        return by_cell if self.horizons else by_cell.iloc[:0]

    @property
    def events(self) -> pd.DataFrame:
        """For each cell that has any, a row for each stakeholder."""
        cells = self.whole.cells
        rows = [
            (*cells.iloc[[k]].to_dict("records")[0].values(), *row)
            for k, own in self.episodes.items()
            for row in own.rows()
        ]
        return pd.DataFrame(rows, columns=[*cells.columns, *COLUMNS])

    @cached_property
    def compared(self) -> list[int]:
        """The alternatives that differ from the baseline in more than an event."""
        return [cell for cell in self.whole.alternatives if not self._is_only_an_event(cell)]

    def _is_only_an_event(self, cell: int) -> bool:
        own, usual = (
            self.episodes[k].events if k in self.episodes else () for k in (cell, self.whole.baseline)
        )
        return own != usual and differs_only_in([*own, *usual], self.policy(cell), self._baseline)

    @cached_property
    def _baseline(self) -> Policy:
        return self.policy(self.whole.baseline)

    def _port_gain(self, cell: int) -> float:
        return float(self.judged.rate[0] * self.judged.gain(cell, PORT)["gain_usd_per_year"])

    @cached_property
    def _outcomes(self) -> Mapping[str, list[int]]:
        """The alternatives by their verdict on the total cost, or why there is none; the best first."""
        found = defaultdict(list)
        for cell in self.compared * self.judged.has_gains:
            row = self.judged.gain(cell, PORT)
            found[row["verdict"] if row["caveat"] in ("", FEW_SEEDS) else row["caveat"]].append(cell)
        return defaultdict(list, {k: sorted(v, key=self._port_gain, reverse=True) for k, v in found.items()})

    @cached_property
    def _ranked(self) -> list[int]:
        """Of those with equal figures, only the first."""
        cells = [cell for verdict in ("better", UNCLEAR, "worse") for cell in self._outcomes[verdict]]
        firsts = {self._port_gain(cell): cell for cell in reversed(cells)}
        return [firsts[gain] for gain in sorted(firsts, reverse=True)]

    @cached_property
    def shown(self) -> list[int]:
        """The few that fit a page: of many, the best for the port and the worst."""
        if len(self.compared) > _MOST_SHOWN <= len(self._ranked):
            return [*self._ranked[: _MOST_SHOWN - 1], self._ranked[-1]]
        return sorted(list(dict.fromkeys([*self._ranked, *self.compared]))[:_MOST_SHOWN])

    def _called(self, cells: Sequence[int]) -> str:
        most = _MOST_NAMED + (len(cells) == _MOST_NAMED + 1)
        names = [quoted(self.whole.labels[cell]) for cell in cells[:most]]
        return listed(names + [f"{len(cells) - most:,} more policies"] * (len(cells) > most))

    @property
    def title(self) -> str:
        return "Who gains and who loses" + " in the short run, before prices adjust" * (
            bool(self.compared) and not self.judged.is_lasting
        )

    @cached_property
    def alerts(self) -> list[str]:
        """To be read first: that the cargo differs, or that a port does not keep up."""
        return [*self._other_cargo(), *cargo_alerts(self._costed), *self.backlog_warnings]

    @property
    def backlog_warnings(self) -> list[str]:
        """For the whole run, and for a horizon in which other runs fall behind."""
        whole = self.whole.backlog_warnings
        return whole + [
            warning.replace(":", f" in the {each.horizon} run:", 1)
            for each in self.horizons
            for warning in each.backlog_warnings
            if warning not in whole
        ]

    def _other_cargo(self) -> Iterator[str]:
        period = self.judged
        cells = [
            cell
            for cell in self.compared * (CARGO in period.metrics)
            if cell not in period.one_off and has_other_cargo(period.difference(cell, CARGO))
        ]
        sizes = [
            (
                f"{self._called([cell])} has {format_number(abs(percent))}% "
                f"{'fewer' if percent < 0 else 'more'} orders"
            )
            for cell in cells
            for percent in [float(f"{period.difference(cell, CARGO)['percent']:.2g}")]
        ]
        if cells:
            yield (
                f"The cargo differs from the baseline's: {listed(sizes, _MOST_NAMED)}. Sums for different "
                "cargo cannot show who gains, so only the figures for one order are compared."
            )

    @cached_property
    def sections(self) -> list[Section]:
        """The brief, which fits one printed page."""
        found = [
            Section(self.title, self.conclusion),
            Section(
                "What was compared", "\n".join(self._covered([*dict.fromkeys(self.shown + self._struck)]))
            ),
            *self._gains(),
            *self._responses(),
            *event_sections(self._costed),
        ]
        return [*found, Section("How sure is this?", " ".join(self._certainty()))]

    @property
    def conclusion(self) -> str:
        return " ".join(map(capitalised, self._conclusion()))

    def _conclusion(self) -> Iterator[str]:
        period, outcomes = self.judged, self._outcomes
        if not period.seeds or not any(self.runs[cell] for cell in period.alternatives):
            yield (
                "nothing can be compared yet: "
                "no seed has finished under both the baseline and an alternative."
            )
            return
        for cell in self._struck:
            name, is_overloaded = self.whole.labels[cell], self.whole.is_overloaded(cell)
            yield event_in_words(name, self.episodes[cell], self.whole.days.last, is_overloaded=is_overloaded)
        if not period.has_gains:
            yield "an earlier release stored these runs, and measured neither gains in dollars nor overload."
        elif self.compared and period.is_overloaded(period.baseline):
            yield "the port does not cope under the baseline, so no gain against it has a fixed size."
        elif self.compared:
            yield from self._total_cost()
            for cell in (self._ranked or outcomes[SAME])[:1]:
                yield from filter(None, (self._who(each, cell) for each in self.periods))
        if period.has_gains and not self.backlog_warnings and not self.episodes:
            yield "the port keeps up with its cargo in every run."

    def _total_cost(self) -> Iterator[str]:
        period, outcomes, (_, rate) = self.judged, self._outcomes, self.judged.rate
        when, is_sized = f"in the {_run(period)}", period.seeds >= LEAST_SEEDS

        def they(cells: Sequence[int], verb: str) -> str:
            return f"{self._called(cells)} {verb}{'s' * (len(cells) == 1)}"

        def size(cell: int, how: str) -> str:
            return f" by {how} {format_dollars(self._port_gain(cell))} {rate}" * is_sized

        if not is_sized:
            yield (
                f"with {counted(period.seeds, 'seed')}, no gain or loss can be given a size: "
                f"run {LEAST_SEEDS} or more."
            )
        if savers := outcomes["better"]:
            best, *others = savers
            yield f"{when}, {they([best], 'lower')} {_COST}{size(best, 'about')}."
            costs = period.of(YEARLY[PORT].name)
            behind = estimate(subtract(costs[:, others], costs[:, [best]])).low > 0
            for is_behind, words in ((False, "about the same"), (True, "less")):
                if some := [cell for cell, own in zip(others, behind, strict=True) if own == is_behind]:
                    yield f"{they(some, 'save')} {words if is_sized else 'too'}."
        if dearer := outcomes["worse"][::-1]:
            yield (
                f"{when}, "
                f"{they(dearer, 'raise')} {_COST}{size(dearer[0], 'up to' if dearer[1:] else 'about')}."
            )
        if (some := outcomes[UNCLEAR]) and is_sized:
            yield f"these runs cannot tell whether {_COST} rises or falls {when} under {self._called(some)}."
        if some := outcomes[SAME]:
            yield f"{they(some, 'leave')} {_COST} as it is."
        if some := outcomes[OVERLOADED]:
            yield f"{they(some, 'overload')} the port, so no gain or loss there has a fixed size."
        if some := outcomes[ONE_OFF]:
            yield (
                f"under {self._called(some)}, an event hides what the policy does: "
                "give it to both sides or neither."
            )
        for cell in outcomes[OTHER_CARGO][:_MOST_NAMED]:
            row, cost = (
                period.difference(cell, TOTAL_COST),
                f"the total cost of one order under {self._called([cell])}",
            )
            if row["verdict"] in MARKS:
                how = f" by about {format_dollars(row['difference'])}" * (not row["caveat"])
                yield f"{when}, {cost} is {'higher' if row['difference'] > 0 else 'lower'}{how}."
            else:
                yield f"these runs cannot tell whether {cost} is higher or lower {when}."
        if some := outcomes[NO_DATA]:
            yield f"there is no figure for {self._called(some)}."

    def _who(self, period: Block, cell: int) -> str:
        rows = {group.words: period.gain(cell, name) for name, group in GROUPS.items()}
        sides = [
            f"{verdict} for {listed(names)}"
            for verdict in MARKS
            if (names := [words for words, row in rows.items() if row["verdict"] == verdict])
        ]
        if not sides and any(row["caveat"] for row in rows.values()):
            return ""
        opening = "in the long run" if period.is_lasting else "in the short run, before prices adjust"
        words = f"is {', and '.join(sides)}" if sides else "has no significant winner or loser"
        return f"{opening}, {self._called([cell])} {words}."

    def descriptions(self, cells: Sequence[int], most: int = _MOST_PHRASES) -> Iterator[str]:
        """The baseline, and how each of those cells differs from it, in at most so many phrases."""
        labels, baseline = self.whole.labels, self.whole.baseline
        others = {cell: self.policy(cell) for cell in cells if cell != baseline}
        words = itemised(baseline_phrases(self._baseline, list(others.values())), most)
        yield f"The baseline, {quoted(labels[baseline])}: {words}."
        for cell, policy in others.items():
            words = itemised(alternative_phrases(policy, self._baseline), most)
            yield f"{quoted(labels[cell])}: {words}.{other_sample_in_words(policy, self._baseline)}"

    def _covered(self, cells: Sequence[int]) -> Iterator[str]:
        yield port_in_words(self._baseline)
        yield from self.descriptions(cells)
        yield " ".join([*self._days(cells), DOLLARS])

    def _days(self, cells: Sequence[int]) -> Iterator[str]:
        if len(self.compared) > len(self.shown):
            is_ranked = len(self._ranked) >= _MOST_SHOWN
            which = "the best for the port and, last, the worst that has a size" if is_ranked else "some"
            yield f"Of {len(self.compared):,} alternatives, these are {which}."
        if not self.whole.is_grid:
            yield "All of them, the baseline too, are points drawn at random from the ranges given."
        first_ran = f"first ran for {counted(self.settle_days, 'day')}"
        if not self.settle_days:
            yield "Each run began from an empty port, with its policy in place."
        elif self.start is Start.OWN_POLICY:
            yield f"Each port {first_ran} with its own policy, so no change-over is shown."
        else:
            under = "the baseline" if self.start is Start.BASELINE else "the base scenario"
            yield f"The port {first_ran} under {under}. Each policy took over on day {self.settle_days + 1}."
        if not self.compared:
            yield f"The runs ended on day {self.whole.days.last}."
            return
        yield from (f"{period.heading}." for period in self.periods)
        if not self.judged.is_lasting:
            yield (
                "Prices, pay and fleets take half a year to adjust, "
                "and may then shift who pays. The long run "
                f"needs {LONG_RUN_NEEDS_DAYS} measured days. A command runs those if it is given no days."
            )
            return
        events = (event for cell in (self.whole.baseline, *cells) for event in self.policy(cell).events)
        begun = max(
            (e.day for e in events if isinstance(e, Change) and not e.until_day), default=-ADAPTING_DAYS
        )
        if self.judged.days.first - begun < ADAPTING_DAYS:
            yield f"Prices have had less than half a year to adjust to the change of day {begun}."

    def _gains(self) -> Iterator[Section]:
        if not (cells := [cell for cell in self.shown * self.judged.has_gains if self.runs[cell]]):
            return
        rows = [
            {"": label}
            | {
                f"{self.whole.labels[cell]}\n{_run(period)}, {period.rate[1]}": gain_cell(period, cell, who)
                for cell in cells
                for period in self.periods
            }
            for who, label in WHO.items()
        ]
        text = (
            f"{MARKS['better']} is a significant gain and {MARKS['worse']} a significant loss. Of a figure "
            "with no mark, these runs cannot tell. \N{PLUS-MINUS SIGN} gives the interval; k is thousand "
            f"and M million. The last row is the sum of the others: the fall in {_COST}."
        )
        period, (factor, rate) = self.judged, self.judged.rate
        cost = factor * float(estimate(period.of(YEARLY[PORT].name)[:, period.baseline]).mean)
        if cost > 0 and not period.is_overloaded(period.baseline):
            text += f" Under the baseline that cost is about {format_dollars(cost)} {rate}."
        yield Section("Gains and losses against the baseline", text, rows)

    def _responses(self) -> Iterator[Section]:
        """What the terminals and the shippers did of their own accord, on which the gains depend."""
        period = self.judged
        if DIVERTED not in period.metrics or not period.seeds:
            return
        cells = [
            cell for cell in dict.fromkeys([period.baseline, *self.shown, *self._struck]) if self.runs[cell]
        ]
        by_words = defaultdict(list)
        for cell in cells:
            means = {name: float(estimate(period.of(name)[:, cell]).mean) for name in RESPONSES}
            by_words[_response_in_words(means)].append(cell)
        text = [
            f"Under {'each policy' if own == cells else self._called(own)}, {words}."
            for words, own in by_words.items()
        ]
        if held := self._baseline.standing.adaptation.held_keys:
            text.append(f"No terminal could change {listed(held)} by itself.")
        yield Section(f"How the port responded, in the {_run(period)}", " ".join(text))

    @cached_property
    def _struck(self) -> list[int]:
        """The few cells whose events are shown."""
        first = [self.whole.baseline, *self.shown, *self.episodes]
        return [cell for cell in dict.fromkeys(first) if cell in self.episodes][: _MOST_SHOWN + 1]

    @property
    def _costed(self) -> dict[str, Episode]:
        """Those of them in which the port copes, by name."""
        return {
            self.whole.labels[k]: self.episodes[k] for k in self._struck if not self.whole.is_overloaded(k)
        }

    def _certainty(self) -> Iterator[str]:
        if seeds := self.whole.seeds:
            which = f"the same {seeds:,} seeds" if seeds > 1 else "one seed"
            yield (
                f"Every figure is of {which}. A seed is one draw of cargo and chance events, "
                "which all policies share."
            )
        if short := [cell for cell, runs in enumerate(self.runs) if runs < self.planned]:
            yield (
                f"Of the {counted(self.planned, 'seed')} planned, runs are missing for {self._called(short)}."
            )
        if seeds > 1:
            yield (
                f"A difference is significant if its interval, of {CONFIDENCE:.0%} or wider, leaves out "
                "zero. Where the runs cannot tell, there may still be a difference."
            )
        if len(self._ranked) > _MOST_SHOWN:
            yield "The best-looking of many owes part of its lead to chance."
        yield "These are a model's results under its assumptions, and the intervals allow for chance alone."
