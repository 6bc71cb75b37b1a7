"""What the report says of one base scenario, as plain text for the template to escape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.output.phrases import listed
from draysim.experiments.report.contents import Part
from draysim.experiments.report.policies import alternative_phrases, baseline_phrases
from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.stats.block import Block, label
from draysim.experiments.stats.effects import interactions
from draysim.experiments.stats.intervals import estimate, subtract
from draysim.experiments.stats.verdicts import CLEAR, OVERLOADED_SHARE, SAME

MOST_ROWS = 200
_MOST_NAMED, _MOST_PHRASES = 4, 20


@dataclass(frozen=True)
class Standing:
    """How the alternatives treat one stakeholder. One that is overloaded is never the best."""

    metric: Metric
    baseline: str
    best: str
    verdict: str
    words: str
    ties: int
    """Other alternatives whose paired interval against the best holds zero."""
    better: int
    worse: int


def standings(block: Block) -> list[Standing]:
    others = block.alternatives
    copes = block.overloaded_share[others] < OVERLOADED_SHARE
    found = []
    for metric in block.bottom_lines.values():
        rows = block.differences[block.differences["metric"] == metric.name]
        if rows["difference"].isna().all():
            continue
        gain = rows["difference"] * (1 if metric.better == "higher" else -1)
        is_ranked = gain[copes].notna().any()
        best = int(np.nanargmax(gain.where(copes) if is_ranked else gain))
        values = block.values[:, :, block.metrics.index(metric.name)]
        gaps = estimate(subtract(values[:, others], values[:, [others[best]]]))
        verdicts = rows["verdict"]
        found.append(
            Standing(
                metric,
                baseline=format_number(float(estimate(values[:, block.baseline]).mean)),
                best=block.labels[others[best]] if is_ranked and (verdicts != SAME).any() else "",
                verdict=verdicts.iloc[best],
                words=rows["words"].iloc[best],
                ties=max(0, int(((gaps.low <= 0) & (gaps.high >= 0) & copes).sum()) - 1),
                better=int((verdicts == "better").sum()),
                worse=int((verdicts == "worse").sum()),
            )
        )
    return found


def scoreboard(block: Block) -> list[tuple[str, list[Any]]]:
    """Each alternative, with its rows of `differences` for the bottom lines."""
    rows = block.on_bottom_lines(block.differences)
    return by_alternative(block, rows)


def by_alternative(block: Block, table: pd.DataFrame) -> list[tuple[str, list[Any]]]:
    rows = table.to_dict("records")
    names = [name for cell, name in enumerate(block.labels) if cell != block.baseline]
    width = len(rows) // len(names)
    return [(name, rows[k * width : (k + 1) * width]) for k, name in enumerate(names)]


def headline(block: Block) -> str:
    board = scoreboard(block)
    gains, losses = (
        {name: [row["stakeholder"] for row in rows if row["verdict"] == verdict] for name, rows in board}
        for verdict in ("better", "worse")
    )
    against = f"Against {block.labels[block.baseline]},"
    shares = block.overloaded_share
    if shares[block.baseline] >= OVERLOADED_SHARE:
        return f"{against} which is overloaded, no gain has a fixed size. Choose another baseline."
    overloaded = [name for name, share in zip(block.labels, shares, strict=True) if share >= OVERLOADED_SHARE]
    if len(overloaded) == len(board):
        return f"{against} {overloaded[0] if len(board) == 1 else 'every alternative'} overloads the port."
    if block.differences["replications"].max() < 2:
        return f"{against} nothing can be told yet: intervals need two replications or more."
    if not (overloaded or any(gains.values()) or any(losses.values())):
        return f"{against} no stakeholder is clearly better or worse off in these replications."
    if len(board) == 1:
        name = board[0][0]
        return (
            f"{against} {name} is clearly better for {_who(gains[name])}, and worse for {_who(losses[name])}."
        )
    gains = {name: winners for name, winners in gains.items() if name not in overloaded}
    pure = [name for name in gains if gains[name] and not losses[name]]
    traded = sum(bool(gains[name] and losses[name]) for name in gains)
    harmful = sum(bool(losses[name] and not gains[name]) for name in gains)
    named = f" ({'; '.join(pure[:_MOST_NAMED])}{'; …' * (len(pure) > _MOST_NAMED)})" if pure else ""
    kinds = (
        (len(overloaded), "an overloaded port"),
        (len(pure), f"clear winners and no clear loser{named}"),
        (traded, "both winners and losers"),
        (harmful, "losers and no clear winner"),
        (len(gains) - len(pure) - traded - harmful, "no clear effect"),
    )
    clauses = [f"{count:,} {'has' if count == 1 else 'have'} {what}" for count, what in kinds if count]
    return f"Of {len(board):,} alternatives to {block.labels[block.baseline]}, {'; '.join(clauses)}."


def _who(stakeholders: list[str]) -> str:
    names = [f"the {name}" if name in ("port", "terminal", "public") else name for name in stakeholders]
    return listed(names) or "no one"


def policies_in_words(part: Part, most: int) -> list[tuple[str, str]]:
    """The detail's labels for the baseline and the first alternatives, and what each stands for."""
    block, baseline = part.block, part.policy(part.block.baseline)
    others = {cell: part.policy(cell) for cell in block.alternatives[:most]}
    found = {block.baseline: baseline_phrases(baseline, list(others.values()))}
    found |= {cell: alternative_phrases(policy, baseline) for cell, policy in others.items()}
    return [(block.labels[cell], listed(phrases, _MOST_PHRASES)) for cell, phrases in found.items()]


def clear_interactions(block: Block) -> tuple[list[tuple[str, str, str, str, str]], int]:
    """Those on the bottom lines that stand out, the surest first, and how many were tested."""
    tested = block.on_bottom_lines(interactions(block)).dropna(subset="q_value")
    clear = tested[tested["verdict"].isin(CLEAR)].sort_values("q_value", kind="stable")
    rows = [
        (
            row["stakeholder"].capitalize(),
            label({row["key"]: row["level"], row["other_key"]: row["other_level"]}),
            f"{format_number(row['difference'], signed=True)} {row['unit']}",
            format_interval(row["low"], row["high"]),
            row["verdict"],
        )
        for row in clear.to_dict("records")
    ]
    return rows, len(tested)


def scorecards(values: "pd.Series[float]") -> dict[str, list[tuple[Metric, str]]]:
    """By stakeholder, the bottom line first."""
    cards: dict[str, list[tuple[Metric, str]]] = {}
    for name, metric in METRICS.items():
        cards.setdefault(metric.stakeholder, []).append((metric, format_number(values.get(name, np.nan))))
    return cards
