"""Writes gate-log.csv as a terminal would export it, from a simulated port that differs from port.toml.

No real gate log is public. This one has the advantage that the right answer is known.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import draysim as ds

HIDDEN = {
    "demand.orders_per_day": 80,
    "terminal.opens_hour": 6,
    "terminal.handling.gate_minutes": 4.2,
    "terminal.handling.pick_loaded_minutes": 45,
}
DROPS, PICKS = {"loaded": "RE", "empty": "RM"}, {"loaded": "DI", "empty": "DM"}
TIMES = {"created": "arrived", "entered_yard": "entered", "exited_yard": "left"}


def gate_log(results):
    """A row for each transaction after the warm-up. Some are cancelled, and some lack an exit."""
    visits = results.visits.query("day > @results.warmup_days and moves > 0").sort_values("left")
    trips = results.trips[["day", "truck", "departed", "load"]].sort_values("departed")

    def load(direction, minute):
        """On the leg that began just before the visit, or just after it."""
        at = visits.assign(departed=minute).reset_index().sort_values("departed")
        legs = pd.merge_asof(at, trips, on="departed", by=["day", "truck"], direction=direction)
        return legs.set_index("index")["load"]

    drops = load("backward", visits["arrived"]).map(DROPS)
    picks = load("forward", visits["left"] - 0.01).map(PICKS)
    kinds = pd.concat([drops, picks]).dropna().rename("sub_type")
    rows = visits.join(kinds, how="inner").sort_values(["day", "arrived"])
    midnight = pd.Timestamp("2026-03-01") + pd.to_timedelta(rows["day"], "D")
    log = pd.DataFrame(
        {
            "truck_visit_gkey": 700_000 + rows.index,
            "truck_license_nbr": rows["truck"].str.upper(),
            "trkco_id": rows["firm"].str.upper(),
            "driver_name": "DRIVER OF " + rows["truck"].str.upper(),
            "sub_type": rows["sub_type"],
            "status": "COMPLETE",
            **{
                name: (midnight + pd.to_timedelta(rows[own], "min")).dt.round("s")
                for name, own in TIMES.items()
            },
        }
    )
    rng = np.random.default_rng(1)
    log.loc[rng.choice(visits.index.intersection(log.index), len(visits) // 50), "exited_yard"] = pd.NaT
    cancelled = log.sample(frac=0.03, random_state=rng).assign(status="CANCEL")
    return pd.concat([log, cancelled]).sort_values("created", kind="stable")


if __name__ == "__main__":
    port = ds.Scenario.load(Path(__file__).with_name("port.toml")).replace(HIDDEN)
    gate_log(ds.run(port, days=56, seed=2026)).to_csv("gate-log.csv", index=False)
