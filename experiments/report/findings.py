"""What the report says of one base scenario, as plain text for the template to escape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.runs.metrics import BOTTOM_LINES, METRICS, Metric
from draysim.experiments.stats.block import Block, label
from draysim.experiments.stats.effects import interactions
from draysim.experiments.stats.intervals import estimate, subtract
from draysim.experiments.stats.verdicts import BOTTOM_NAMES, CLEAR, SAME

MOST_ROWS = 200
_MOST_NAMED = 4


@dataclass(frozen=True)
class Standing:
    """How the alternatives treat one stakeholder."""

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
    others = [cell for cell in range(len(block.cells)) if cell != block.baseline]
    found = []
    for metric in BOTTOM_LINES.values():
        rows = block.differences[block.differences["metric"] == metric.name]
        if rows["difference"].isna().all():
            continue
        best = int(np.nanargmax(rows["difference"] * (1 if metric.better == "higher" else -1)))
        values = block.values[:, :, block.metrics.index(metric.name)]
        gaps = estimate(subtract(values[:, others], values[:, [others[best]]]))
        verdicts = rows["verdict"]
        found.append(
            Standing(
                metric,
                baseline=format_number(float(estimate(values[:, block.baseline]).mean)),
                best="" if (verdicts == SAME).all() else block.labels[others[best]],
                verdict=verdicts.iloc[best],
                words=rows["words"].iloc[best],
                ties=max(0, int(((gaps.low <= 0) & (gaps.high >= 0)).sum()) - 1),
                better=int((verdicts == "better").sum()),
                worse=int((verdicts == "worse").sum()),
            )
        )
    return found


def scoreboard(block: Block) -> list[tuple[str, list[Any]]]:
    """Each alternative, with its rows of `differences` for the bottom lines."""
    rows = list(block.differences[block.differences["metric"].isin(BOTTOM_NAMES)].to_dict("records"))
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
    if block.differences["replications"].max() < 2:
        return f"{against} nothing can be told yet: intervals need two replications or more."
    if not any(gains.values()) and not any(losses.values()):
        return f"{against} no stakeholder is clearly better or worse off in these replications."
    if len(board) == 1:
        name = board[0][0]
        return (
            f"{against} {name} is clearly better for {_who(gains[name])}, and worse for {_who(losses[name])}."
        )
    pure = [name for name in gains if gains[name] and not losses[name]]
    traded = sum(bool(gains[name] and losses[name]) for name in gains)
    harmful = sum(bool(losses[name] and not gains[name]) for name in gains)
    named = f" ({'; '.join(pure[:_MOST_NAMED])}{'; …' * (len(pure) > _MOST_NAMED)})" if pure else ""
    kinds = (
        (len(pure), f"clear winners and no clear loser{named}"),
        (traded, "both winners and losers"),
        (harmful, "losers and no clear winner"),
        (len(board) - len(pure) - traded - harmful, "no clear effect"),
    )
    clauses = [f"{count:,} {'has' if count == 1 else 'have'} {what}" for count, what in kinds if count]
    return f"Of {len(board):,} alternatives to {block.labels[block.baseline]}, {'; '.join(clauses)}."


def _who(stakeholders: list[str]) -> str:
    names = [f"the {name}" if name in ("port", "terminal", "public") else name for name in stakeholders]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names) or "no one"


def clear_interactions(block: Block) -> tuple[list[tuple[str, str, str, str, str]], int]:
    """Those on the bottom lines that stand out, the surest first, and how many were tested."""
    table = interactions(block)
    tested = table[table["metric"].isin(BOTTOM_NAMES) & table["q_value"].notna()]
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
