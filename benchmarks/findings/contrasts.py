"""The few contrasts on which the findings rest. They were named before the study `year` was run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from draysim.experiments.stats.block import Block
from draysim.experiments.stats.intervals import Floats

TOTAL_COST = "total_cost_usd_per_order"


class Contrast(NamedTuple):
    weights: Mapping[tuple[str, str], int]
    """By chassis model and quota policy."""
    metric: str = TOTAL_COST

    def by_seed(self, block: Block) -> Floats:
        cells = list(block.cells.itertuples(index=False, name=None))
        weights = np.zeros(len(cells))
        weights[[cells.index(cell) for cell in self.weights]] = list(self.weights.values())
        return np.asarray(block.values[:, :, block.metrics.index(self.metric)] @ weights)


def quota_effect(model: str, quota: str = "capacity", metric: str = TOTAL_COST) -> Contrast:
    return Contrast({(model, quota): 1, (model, "none"): -1}, metric)


def model_effect(model: str, quota: str = "capacity", metric: str = TOTAL_COST) -> Contrast:
    return Contrast({(model, quota): 1, ("coop", quota): -1}, metric)


def interaction(model: str, quota: str = "capacity", metric: str = TOTAL_COST) -> Contrast:
    """What the quota adds under this model, less what it adds under the co-op."""
    return Contrast(
        {(model, quota): 1, (model, "none"): -1, ("coop", quota): -1, ("coop", "none"): 1}, metric
    )


NAMED = {
    "The quota, under the co-op": quota_effect("coop"),
    "Interaction: the quota and terminals' pools": interaction("terminal"),
    "Interaction: the quota and firms' own chassis": interaction("motor-carrier"),
    "Interaction: the quota and rental off the terminal": interaction("rental-off-terminal"),
    "Rental off the terminal, against the co-op": model_effect("rental-off-terminal"),
    "Firms' gain when they own the chassis": model_effect("motor-carrier", metric="firm_net_usd_per_year"),
    "Shippers' gain when firms own the chassis": model_effect(
        "motor-carrier", metric="shipper_net_usd_per_year"
    ),
}
"""Each is tested in the short run and in the long run."""
