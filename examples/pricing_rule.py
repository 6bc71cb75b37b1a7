"""Your own pricing rule: a rental pool whose rent follows how busy it is. A rule may be an object."""

from dataclasses import dataclass

import draysim as ds
from draysim.agents.rules import PoolView


@dataclass
class RentByUtilisation:
    idle_usd: float
    busy_usd: float

    def __call__(self, pool: PoolView) -> float:
        return self.idle_usd + (self.busy_usd - self.idle_usd) * pool.utilisation


def main(port: ds.Scenario, days: int = 42) -> None:
    rental = port.replace({"chassis.model": "rental-on-terminal", "adaptation.memory_days": 7})
    for name, rules in {"built-in": None, "by use": ds.Rules(pricing=RentByUtilisation(5, 35))}.items():
        results = ds.run(rental, days=days, rules=rules)
        rent, profit = results.pools["rate_usd"].iloc[-1], results.summary["provider_profit_usd_per_day"]
        print(f"{name}: last rent ${rent:.2f} a day, pool's profit ${profit:,.0f} a day")


if __name__ == "__main__":
    main(ds.Scenario.load("san-pedro-bay"))
