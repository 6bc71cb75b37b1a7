"""What a report says of each of several terminals, as plain text for the template to escape."""

from typing import Any, NamedTuple

import pandas as pd

from draysim.experiments.output.formatting import format_number
from draysim.experiments.runs.metrics import TERMINAL_METRICS
from draysim.experiments.stats.block import Block, label
from draysim.experiments.stats.verdicts import CLEAR

TerminalRows = list[tuple[str, list[Any]]]
"""Each terminal's name, and something for each of `TERMINAL_METRICS`."""


class Alternative(NamedTuple):
    name: str
    terminals: TerminalRows
    """Their rows of differences."""
    changed: list[str]
    """The terminals at which some difference is clear."""


def figures_by_terminal(by_terminal: pd.DataFrame) -> TerminalRows:
    """Of one run. Empty for a lone terminal, whose figures are the port's."""
    rows = by_terminal[list(TERMINAL_METRICS)].iterrows() if len(by_terminal) > 1 else ()
    return [(str(name), [format_number(value) for value in values]) for name, values in rows]


def alternatives(block: Block, differences: pd.DataFrame, most: int) -> list[Alternative]:
    """The first so many. Empty for a lone terminal."""
    if differences["terminal"].nunique() < 2:
        return []
    keys, found = list(block.cells.columns), []
    for _, rows in list(differences.groupby(keys, sort=False))[:most]:
        terminals = [
            (str(name), own.to_dict("records")) for name, own in rows.groupby("terminal", sort=False)
        ]
        changed = rows["terminal"][rows["verdict"].isin(CLEAR)].unique().tolist()
        found.append(Alternative(label(rows[keys].to_dict("records")[0]), terminals, changed))
    return found
