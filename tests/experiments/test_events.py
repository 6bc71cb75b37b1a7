"""An event costs what it costs once, however long the runs are."""

import numpy as np
import pandas as pd
import pytest
from sweeping import Inline, said, small_sweep, speck

import draysim as ds
from draysim.experiments.runs.events import aftermath
from draysim.experiments.runs.sums import Days

BASE = speck({"warmup_days": 7, "owner_operators.count": 8})
STRIKE = {"kind": "closed-gate", "day": 15, "days": 10}


def compare(days, values, base=BASE, **options):
    scenarios = {"calm": base, "struck": base.replace(values)}
    return ds.compare(scenarios, days=days, executor=Inline(), **{"replications": 1} | options)


def days(backlog, shippers_usd=0.0):
    figures = {"backlog": backlog, "orders_arrived": 100, "orders_delivered": 100, "orders_completed": 100}
    return pd.DataFrame(
        figures | {"orders_diverted": 0, "emissions_usd": 5.0, "roads_usd": 3.0, "shipper": shippers_usd},
        index=range(1, 1 + len(backlog)),
    )


def test_the_port_has_recovered_when_its_backlog_stays_near_its_twins():
    twin, backlog = days([50] * 40), [50] * 4 + [300, 600, 900, 700, 80, 500, 200, 70] + [50] * 28
    found = aftermath(Days(5, 7), days(backlog, -np.ones(40)), lambda day: twin.loc[:day])
    assert (found.peak_backlog, found.days_to_recover) == (900, 5)
    assert (found.cost_usd["shippers"], found.cost_usd["port"], found.cost_usd["public"]) == (22, 22, 0)
    assert aftermath(Days(5, 7), days(backlog[:8]), lambda day: twin.loc[:day])[1:3] == (None, {})


def test_a_fee_for_a_week_costs_its_payer_that_weeks_fees_and_the_port_nothing():
    week = {"day": 8, "until_day": 14, "set": {"terminal.fees.handling_usd": 220}}
    ledger = ds.run(BASE, days=14).ledger.query("item == 'handling' and day >= 8")
    usd = 100 * ledger["usd"].sum() / BASE.terminal.fees.handling_usd
    costs = compare(21, {"changes": [week]}).events.set_index("stakeholder")["cost_usd"]
    assert usd > 1000 and costs[["ocean carriers", "terminal", "port"]].tolist() == pytest.approx(
        [usd, -usd, 0], abs=1e-6
    )


@pytest.mark.slow
def test_a_strike_costs_the_same_however_long_the_runs_are():
    base = BASE.replace(
        {"demand.orders_per_day": 24, "owner_operators.count": 24, "terminal.yard_capacity": 150}
    )
    short, long = (compare(days, {"shocks": [STRIKE]}, base, replications=4) for days in (84, 126))
    port, *others = long.events["cost_usd"]
    assert port > 0 and sum(others) == pytest.approx(port)
    columns = ["scenario", "stakeholder", "cost_usd", "peak_backlog", "days_to_recover"]
    pd.testing.assert_frame_equal(short.events[columns], long.events[columns])
    totals = short.summary.groupby("scenario")["total_cost_usd_per_year"].mean() * 77 / 365
    assert port == pytest.approx(totals["struck"] - totals["calm"], rel=0.2)
    assert (
        long.events["peak_backlog"].iloc[0]
        == long.daily.query("scenario == 'struck'").groupby("replication")["backlog"].max().mean()
    )
    assert set(long.gains["verdict"]) <= {"one-off", "same"}
    assert (
        "the event costs the port about $" in said(long)
        and "a year" not in said(long)
        and "a week" not in said(long).replace("gate hours a week", "")
    )


def test_a_run_that_ends_first_says_so_and_gives_no_cost():
    found = compare(26, {"shocks": [STRIKE]})
    assert "not recovered by day 26" in said(found) and "$" not in str(found)
    assert found.events[["cost_usd", "days_to_recover"]].isna().all(axis=None)
    assert found.events["peak_backlog"].iloc[0] > 40


def test_each_cell_of_a_sweep_has_the_cost_of_an_event_that_all_share(tmp_path):
    week = {"day": 2, "until_day": 3, "set": {"terminal.lane_usd_per_hour": 1000}}
    base = speck({"changes": [week], "adaptation.manning": False})
    small_sweep(tmp_path, base, {"terminal.lanes": [1, 3]}, days=5)
    one, three = ds.load(tmp_path).events().query("stakeholder == 'terminal'")["cost_usd"]
    assert one > 10_000 and three == pytest.approx(3 * one, rel=0.05)


def test_an_event_that_changes_the_cargo_says_so_first_and_has_no_winners():
    lull = {"kind": "demand-surge", "day": 8, "days": 7, "factor": 0.2}
    found = compare(35, {"shocks": [lull]}, replications=3)
    orders = found.daily.groupby("scenario")["orders_arrived"].sum() / 3
    fewer = orders["calm"] - orders["struck"]
    assert fewer > 10 and found.events["extra_orders"].iloc[0] == pytest.approx(-fewer)
    assert said(found).startswith(f"The event changes the cargo: {fewer:.0f} fewer orders under “struck”.")
    assert "saves" not in str(found) and "▲ +" not in str(found)
