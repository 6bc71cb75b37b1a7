"""Switch off each suspected cause of a finding: python benchmarks/findings/causes.py [STUDY ...]"""

import argparse
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from contrasts import TOTAL_COST
from tables import MODEL, QUOTA, judged, show, with_intervals

import draysim as ds
from draysim.experiments.study.comparison import Comparison

SETTLE_DAYS = 182
RENTAL = "rental-off-terminal"
SHOWN = [TOTAL_COST, "overloaded", "backlog", "queue_minutes", "dual_percent", "chassis_total"]

SWITCHES: Mapping[str, Mapping[str, Any]] = {
    "nothing": {},
    "third lane": {"terminals.south.lanes": 3},
    "no extra visits": {"port.empty_returns": "anywhere", "port.shared_depot": "chassis"},
    "third lane, co-op's fleet": {
        "terminals.south.lanes": 3,
        "chassis.fleet": 1900,
        "adaptation.chassis_fleets": False,
    },
    "firms' fleet": {"chassis.fleet": 2100},
    "fixed prices": {"market.prices": "fixed"},
}
"""The two fleets are the means that those owners keep in the study `year`, rounded."""


class Cell(NamedTuple):
    switch: str
    model: str
    quota: str = "capacity"

    @property
    def name(self) -> str:
        return " / ".join(self)


Pair = tuple[Cell, Cell]
BASELINE = Cell("nothing", "coop")


class Study(NamedTuple):
    days: int
    seeds: int
    pairs: list[Pair]
    baseline: Cell = BASELINE
    """The port settles under it."""
    port: str | Path = "three-terminals"


def quota_effects(switch: str, *models: str) -> list[Pair]:
    return [(Cell(switch, model), Cell(switch, model, "none")) for model in models]


STUDIES = {
    "gate": Study(
        days=91,
        seeds=5,
        pairs=[
            *quota_effects("third lane", "coop", RENTAL, "motor-carrier", "terminal"),
            *quota_effects("no extra visits", "terminal"),
            (Cell("third lane", "coop"), BASELINE),
            (Cell("third lane", RENTAL), Cell("third lane", "coop")),
            (Cell("third lane, co-op's fleet", RENTAL), Cell("third lane", "coop")),
        ],
    ),
    "prices": Study(
        days=364,
        seeds=3,
        pairs=[(Cell("fixed prices", "motor-carrier"), Cell("fixed prices", "coop"))],
        baseline=Cell("fixed prices", "coop"),
    ),
    "surge": Study(
        days=91,
        seeds=3,
        pairs=[(Cell("firms' fleet", RENTAL), BASELINE), (Cell("third lane", "coop"), BASELINE)],
        port=Path(__file__).with_name("surge-port.toml"),
    ),
}


def run(study: Study) -> Comparison:
    port = ds.Scenario.load(study.port).replace({"chassis.fleet": "auto"})
    scenarios = {
        cell.name: port.replace({MODEL: cell.model, QUOTA: cell.quota, **SWITCHES[cell.switch]})
        for cell in (study.baseline, *chain(*study.pairs))
    }
    return ds.compare(scenarios, settle_days=SETTLE_DAYS, days=study.days, replications=study.seeds)


def differences(found: Comparison, pairs: Sequence[Pair]) -> pd.DataFrame:
    """The first of each pair less the second, seed by seed."""
    columns = {}
    for metric in (TOTAL_COST, "backlog"):
        runs = found.summary.pivot(index="seed", columns="scenario", values=metric)
        columns[metric] = with_intervals(judged(runs[one.name] - runs[other.name] for one, other in pairs))
    return pd.DataFrame(columns, index=[f"{one.name}, less {other.name}" for one, other in pairs])


def describe(found: Comparison, study: Study) -> None:
    show("Means", found.summary.groupby("scenario", sort=False)[SHOWN].mean().round(1))
    show("Differences", differences(found, study.pairs))
    columns = ["scenario", "horizon", "stakeholder", "gain_usd_per_year", "low", "high"]
    print(found.gains_by_horizon[columns].round(-3).to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES), metavar="|".join(STUDIES))
    for name in parser.parse_args().studies:
        describe(run(STUDIES[name]), STUDIES[name])
