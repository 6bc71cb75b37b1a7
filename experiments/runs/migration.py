"""The tables of a run in an earlier format, with the columns and tables that the next one added."""

from collections.abc import Mapping
from math import nan

import pandas as pd

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.parties import TERMINAL, Role
from draysim.environment.records import rows
from draysim.environment.records.store import Table
from draysim.environment.scenario import Scenario


def from_format_1(tables: Mapping[str, pd.DataFrame], scenario: Scenario) -> dict[str, pd.DataFrame]:
    """Drivers' time is priced at their mean floor. What waiting cost was not recorded, and stays empty."""
    daily, tours, accounts = tables["daily"], tables["tours"], tables["stakeholders"]
    delivered = tables["containers"]["delivered_day"].value_counts()
    daily = daily.assign(
        emissions_usd=sum(scenario.emissions.harm_usd(name, 1) * daily[f"{name}_kg"] for name in POLLUTANTS),
        orders_delivered=[int(delivered.get(day, 0)) for day in daily["day"]],
    )
    hours = (tours["returned"] - tours["left"]).groupby([tours["day"], tours["owner"]]).sum() / 60
    worked = hours.reindex(pd.MultiIndex.from_frame(accounts[["day", "agent"]]), fill_value=0.0).to_numpy()
    time_usd = pd.Series(worked * scenario.owner_operators.floor_usd_per_hour, accounts.index)
    return {
        **tables,
        "daily": daily,
        "tours": tours.assign(night_minutes=0.0, shift=1),
        "stakeholders": accounts.assign(unbilled_usd=time_usd.where(accounts["role"] == Role.OWNER_OPERATOR)),
    }


def from_format_2(tables: Mapping[str, pd.DataFrame], _: Scenario) -> dict[str, pd.DataFrame]:
    """A port of one terminal. Splits, the places of chassis and where empties went were not recorded."""

    def unknown(table: str) -> "pd.Series[int]":
        return pd.Series(pd.NA, tables[table].index, "Int64")

    named = {name: tables[name].assign(terminal=TERMINAL) for name in ("visits", "appointments", "periods")}
    daily = tables["daily"].assign(
        empties_returned=unknown("daily"),
        empties_redirected=0,
        chassis_splits=unknown("daily"),
        chassis_repositioned=0,
    )
    return {
        **tables,
        **named,
        "daily": daily,
        "tours": tables["tours"].assign(splits=unknown("tours")),
        "containers": tables["containers"].assign(terminal=TERMINAL, returned_to=None),
        "terminals": daily.assign(terminal=TERMINAL)[list(rows.TerminalRow._fields)],
        "stocks": Table(rows.StockRow).frame(),
    }


def from_format_3(tables: Mapping[str, pd.DataFrame], _: Scenario) -> dict[str, pd.DataFrame]:
    """No firm came or went. Each order's price and each shift's manning were not recorded."""
    accounts, unknown = tables["stakeholders"], pd.Series(pd.NA, tables["periods"].index, "Int64")
    firms = accounts["agent"][accounts["role"] == Role.FIRM].nunique()
    return {
        **tables,
        "daily": tables["daily"].assign(firms=firms, haul_usd=nan),
        "containers": tables["containers"].assign(haul_usd=nan),
        "periods": tables["periods"].assign(lanes=unknown, cranes=unknown),
        "firms": Table(rows.FirmDay).frame(),
    }
