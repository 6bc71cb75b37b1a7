"""How each stakeholder has fared from some day on."""

import pandas as pd

from draysim.dashboard.data.snapshot import Snapshot
from draysim.environment.parties import SUPPLIERS, Role
from draysim.experiments.output.stakeholders import STAKEHOLDER_OF
from draysim.experiments.runs.metrics import summarise
from draysim.experiments.runs.sums import Sums

RECENT_DAYS = 28


class Accounts:
    """From the end of the warm-up. Unless it is of the `whole_run`, only the last four weeks count."""

    def __init__(self, snapshot: Snapshot, *, whole_run: bool) -> None:
        self.first_day = max(snapshot.warmup_days + 1, 1 if whole_run else snapshot.day - RECENT_DAYS + 1)
        self._days = snapshot.day - self.first_day + 1
        self._tables = snapshot.tables(self.first_day, snapshot.day)
        is_whole = self.first_day == snapshot.warmup_days + 1
        orders = snapshot.orders_since(1 if is_whole else self.first_day)
        tables = self._tables | {"containers": orders, "daily": snapshot.daily}
        self.summary = summarise(Sums.of(tables, self.first_day))

    def agents(self, role: str) -> pd.DataFrame:
        """Each agent's revenue, cost and net for a day in the trade, and its tours; the best off first."""
        accounts, tours = self._tables["stakeholders"], self._tables["tours"]
        agents = accounts[accounts["role"] == role].groupby("agent")[["revenue_usd", "cost_usd"]].mean()
        agents["net_usd"] = agents["revenue_usd"] - agents["cost_usd"]
        made = tours["owner" if role == Role.OWNER_OPERATOR else "firm"].value_counts()
        agents["tours"] = made.reindex(agents.index, fill_value=0)
        return agents.sort_values("net_usd", ascending=False).reset_index()

    def payments(self) -> pd.DataFrame:
        """USD a day from each kind of stakeholder to each other, by item; the largest first."""
        accounts = self._tables["stakeholders"].drop_duplicates("agent")
        kinds = {a: STAKEHOLDER_OF[r] for a, r in zip(accounts["agent"], accounts["role"], strict=True)}
        ledger = self._tables["ledger"]
        parties = {side: ledger[side].map(kinds).fillna(SUPPLIERS) for side in ("payer", "payee")}
        usd = ledger.assign(**parties).groupby(["payer", "payee", "item"])["usd"].sum() / self._days
        return usd.sort_values(ascending=False).reset_index()

    def hourly_earnings(self) -> pd.DataFrame:
        """The owner-operators' net earnings for an hour of work, on each day on which any worked."""
        accounts, tours = (
            table[table["role"] == Role.OWNER_OPERATOR]
            for table in (self._tables["stakeholders"], self._tables["tours"])
        )
        net_usd = (accounts["revenue_usd"] - accounts["cost_usd"]).groupby(accounts["day"]).sum()
        hours = (tours["returned"] - tours["left"]).groupby(tours["day"]).sum() / 60
        return (net_usd / hours[hours > 0]).dropna().rename("usd_per_hour").reset_index()
