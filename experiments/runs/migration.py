"""The tables of a run in format 1, with the columns that format 2 added."""

from collections.abc import Mapping

import pandas as pd

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.parties import Role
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
