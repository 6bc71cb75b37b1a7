"""Who gains and who loses in one unit, dollars a year, and how many within a group lose."""

import numpy as np
import pandas as pd

from draysim.experiments.output.formatting import NEGLIGIBLE
from draysim.experiments.output.stakeholders import STAKEHOLDER_OF
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.stats.block import Block

EXPLANATION = (
    "The port's gain is the fall in its total cost, and the sum of all the others. "
    "Chance alone makes about half of a group lose when a policy leaves the group as it was."
)


def gains(block: Block) -> pd.DataFrame:
    """For each cell but the baseline, a row for each stakeholder. Empty for a sweep of an earlier release."""
    table = block.differences[block.differences["metric"].isin([metric.name for metric in YEARLY.values()])]
    is_cost = (table["stakeholder"] == "port").to_numpy()
    baseline = block.agents(block.baseline) if block.agents and len(table) else None
    losing = [
        _losing_percent(block.agents(cell), baseline) if block.agents and baseline is not None else {}
        for cell in range(len(block.cells))
        if cell != block.baseline
    ]
    return (
        table[[*block.cells.columns, "stakeholder"]]
        .assign(
            gain_usd_per_year=np.where(is_cost, -table["difference"], table["difference"]),
            low=np.where(is_cost, -table["high"], table["low"]),
            high=np.where(is_cost, -table["low"], table["high"]),
            verdict=table["verdict"],
            more_seeds=table["more_seeds"],
            losing_percent=[
                losing[k // len(YEARLY)].get(who, np.nan) for k, who in enumerate(table["stakeholder"])
            ],
        )
        .reset_index(drop=True)
    )


def _losing_percent(agents: pd.DataFrame | None, baseline: pd.DataFrame) -> dict[str, float]:
    """Of the baseline's firms and drivers, over the seeds of both. One who has left nets nothing."""
    if agents is None:
        return {}
    shared = baseline[baseline["replication"].isin(agents["replication"])]
    pairs = shared.merge(agents, how="left", on=["replication", "role", "agent"], suffixes=("_before", ""))
    gain = pairs["net_usd_per_year"].fillna(0) - pairs["net_usd_per_year_before"]
    loses = gain.groupby([pairs["role"], pairs["agent"]]).mean() < -NEGLIGIBLE
    return {
        STAKEHOLDER_OF[str(role)]: 100 * share for role, share in loses.groupby(level="role").mean().items()
    }
