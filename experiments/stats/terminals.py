"""What each alternative does to each terminal."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import BOTTOM_LINES, TERMINAL_METRICS
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.intervals import estimate
from draysim.experiments.stats.verdicts import paired, tabulate

ByTerminal = Mapping[str, Mapping[str, float]]
"""One run's metrics, by terminal and then by name."""

_OWN_LABELS = {"empties_redirected_percent": "Empties taken for another terminal"}
MEASURES: Mapping[str, Metric] = {
    name: replace(metric, label=_OWN_LABELS.get(name, metric.label))
    for name, metric in TERMINAL_METRICS.items()
}
"""`TERMINAL_METRICS` as they read for one terminal, which counts the empties that it receives."""


def terminal_differences(block: Block, runs: Iterable[tuple[int, int, ByTerminal]]) -> pd.DataFrame:
    """Each other cell less the baseline. A run is its replication from 1, its row of the block, and metrics.

    A terminal that only one side has gets that side's mean, and no difference.
    """
    runs = sorted(runs, key=lambda run: (run[1] != block.baseline, run[1]))
    names = list(dict.fromkeys(name for _, _, measured in runs for name in measured))
    metrics = list(TERMINAL_METRICS)
    values = np.full((len(block.values), len(block.cells), len(names), len(metrics)), np.nan)
    exists = np.zeros((len(block.cells), len(names)), dtype=bool)
    for replication, cell, measured in runs:
        for name, own in measured.items():
            values[replication - 1, cell, names.index(name)] = [own.get(m, np.nan) for m in metrics]
            exists[cell, names.index(name)] = True

    is_other = np.arange(len(block.cells)) != block.baseline
    cells, terminals = np.nonzero((exists | exists[block.baseline]) & is_other[:, None])
    sides = {"value": cells, "baseline": np.full_like(cells, block.baseline)}
    found, means = paired(*(values[:, side, terminals] for side in sides.values()))
    for name, side in sides.items():
        means[name] = np.where(found.count > 0, means[name], estimate(values[:, side, terminals]).mean)
    table = tabulate(
        block.cells.iloc[cells].assign(terminal=[names[terminal] for terminal in terminals]),
        found,
        means,
        metrics,
        money=[BOTTOM_LINES["terminal"].name],
        overloaded={name: block.overloaded_share[side] for name, side in sides.items()},
    )
    return table.assign(label=[MEASURES[name].label for name in table["metric"]])
