"""The tables behind a report."""

import pandas as pd

from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.runs.results import Results
from draysim.experiments.sweeps.results import Sweep, Values


def tables_of(
    source: Results | Comparison | Sweep, baseline: Values | None = None
) -> dict[str, pd.DataFrame]:
    """By file name, less `.csv`."""
    if isinstance(source, Results):
        return {"scorecards": source.scorecards, "daily": source.daily}
    if isinstance(source, Comparison):
        return {"summary": source.summary, "differences": source.differences}
    tables = {"summary": source.summary, "means": source.means(), "failures": source.failures}
    if source._blocks():
        tables |= {
            "differences": source.differences(baseline),
            "main-effects": source.main_effects(baseline),
            "interactions": source.interactions(baseline),
        }
    return {name: table for name, table in tables.items() if len(table)}
