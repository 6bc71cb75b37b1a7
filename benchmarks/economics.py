"""What economics says of markets, held against long runs. Start them through validate.py."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from trends import RESPONSES, every, measure, over_seeds, show

import draysim as ds
from draysim.environment.port import Port

SMALL = {
    "demand.orders_per_day": 100,
    "customers.count": 200,
    "firms.count": 5,
    "firms.trucks": 15,
    "owner_operators.count": 60,
    "chassis.fleet": "auto",
    "terminal.lanes": 1,
    "terminal.cranes": 3,
    "terminal.yard_capacity": 600,
}
"""A third of the default port, for checks that need many long runs."""

MARKET = {
    "haul_usd_per_order": "price",
    "firm_margin_percent": "margin %",
    "pay_share": "pay",
    "firms": "firms",
    "company_trucks": "trucks",
    "owner_operators": "drivers",
    "owner_operator_net_usd_per_hour": "USD/h",
    "chassis_total": "chassis",
    "cranes": "cranes",
    "visit_minutes": "turn",
    "backlog": "backlog",
    "total_cost_usd_per_order": "total cost",
}
IMPORTS_KTEU = {
    2019: (754, 651, 544, 679, 718, 728, 790, 760, 757, 730, 665, 697),
    2020: (725, 519, 455, 624, 619, 670, 757, 881, 877, 909, 847, 867),
    2021: (802, 787, 898, 857, 980, 825, 852, 893, 838, 852, 766, 744),
    2022: (817, 814, 922, 857, 937, 860, 862, 788, 686, 630, 567, 594),
}
"""Loaded, at Los Angeles and Long Beach together, by month (US Bureau of Transportation Statistics)."""

PUBLISHED_DWELL_DAYS = {
    "2021-05": 4.0,
    "2021-07": 5.2,
    "2021-09": 5.9,
    "2021-11": 8.4,
    "2022-01": 6.8,
    "2022-06": 5.5,
    "2022-10": 3.5,
}
"""Of imports that left by truck (Pacific Merchant Shipping Association)."""

FAILED: list[str] = []
"""The claims that have not held."""

_SWITCH_DAY, _MONDAY = 183, date(2018, 12, 31)
_HORIZONS = {"first quarter": (183, 273), "long run": (365, 546)}


def verdict(claim: str, holds: object) -> None:
    print(f"{'holds' if holds else 'FAILS'}: {claim}", flush=True)
    FAILED.extend([claim] * (not holds))


def _later(port: ds.Scenario, values: dict[str, object]) -> ds.Scenario:
    return port.replace({"changes": [{"day": _SWITCH_DAY, "set": values}]})


def incidence(preset: str, seeds: Sequence[int]) -> None:
    """Each change comes to a port that has settled for half a year."""
    port = ds.Scenario.load(preset).replace(SMALL | {"chassis.model": "rental-on-terminal"})
    ports = {
        "as it was": port,
        "50 USD more overhead": _later(port, {"firms.overhead_usd_per_order": 130}),
        "shippers get the rent bill": _later(port, {"chassis.rent_billed_to": "shippers"}),
    }
    figures = over_seeds(measure(ports, seeds, _HORIZONS))
    figures["profit"] = figures["firm_margin_percent"] / 100 * figures["haul_usd_per_order"]
    change = figures - figures.loc["as it was"].reindex(figures.index, level="days")
    columns = {
        "haul_usd_per_order": "price",
        "shipper_cost_usd_per_order": "shippers pay",
        "profit": "profit",
    }
    show("USD an order, less the unchanged port's", change.drop("as it was"), columns)
    verdict(
        "a cost on all is mostly passed on", change["haul_usd_per_order"]["50 USD more overhead"].iloc[1] > 35
    )
    rent, spared = (
        figures["firm_chassis_usd_per_order"]["as it was"],
        change["profit"]["shippers get the rent bill"],
    )
    early, late = spared / rent
    verdict(
        f"firms keep {early:.0%} of {rent.iloc[0]:.0f} USD of rent at first, and then {late:.0%}",
        early > 0.4 > 0.15 > abs(late),
    )


def one_firm(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset).replace(SMALL)
    with TemporaryDirectory() as folder:
        ports = {}
        for name, overhead in (("alike", ""), ("50 USD more at firm-2", "130")):
            rows = [
                f"{f.name},33.82,-118.22,{f.trucks},{f.owner_operators},{overhead * (f.name == 'firm-2')}"
                for f in Port(port, 1).firms.values()
            ]
            table = Path(folder, f"{name}.csv")
            table.write_text("\n".join(["name,lat,lon,trucks,owner operators,overhead per order", *rows]))
            ports[name] = port.replace({"firms.file": table})
        figures = over_seeds(measure(ports, seeds, {"long run": (183, 364)})).droplevel("days")
    columns = {"second_firm_percent": "its share %", "second_firm_usd_per_day": "its profit a day"}
    show("A cost on one firm", figures, columns | MARKET)
    before, after = (row for _, row in figures.iterrows())
    verdict("it loses share", after["second_firm_percent"] < 0.8 * before["second_firm_percent"])
    verdict(
        "shippers pay little of it", after["haul_usd_per_order"] - before["haul_usd_per_order"] < 0.35 * 50
    )


def rivalry(preset: str, seeds: Sequence[int]) -> None:
    held = ds.Scenario.load(preset).replace(SMALL | {"adaptation": {"firm_entry": False, "firm_exit": False}})
    ports = {f"{count} firms": held.replace({"firms.count": count}) for count in (2, 4, 8)}
    ports["2, with entry"] = ds.Scenario.load(preset).replace(SMALL | {"firms.count": 2})
    figures = over_seeds(measure(ports, seeds, {"long run": (183, 364)}))
    figures["before offices %"] = figures["firm_margin_percent"] + 100 * figures["firms"] * (
        held.firms.office_usd_per_day
        / figures["orders_completed_per_open_day"]
        / figures["haul_usd_per_order"]
    )
    show("By the number of firms", figures, MARKET | {"before offices %": "before offices %"})
    verdict(
        "more firms, thinner margins",
        all(a > b for a, b in pairwise(figures["firm_margin_percent"].iloc[:3])),
    )


def opening(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset)
    tariff = port.tariffs
    ports = {
        f"{k:.0%}": port.replace(
            {"tariffs": {"haul_usd": k * tariff.haul_usd, "haul_usd_per_km": k * tariff.haul_usd_per_km}}
        )
        for k in (0.7, 1, 1.3)
    }
    figures = over_seeds(measure(ports, seeds, {**every(28, 364), "last half": (183, 364)}))
    show(
        "Price, by opening price",
        figures["haul_usd_per_order"].unstack("port").loc[figures.loc["100%"].index],
    )
    show("The last half year", late := figures.xs("last half", level="days"), MARKET)
    verdict(
        "prices meet within 3%", late["haul_usd_per_order"].max() < 1.03 * late["haul_usd_per_order"].min()
    )


def years(preset: str, seeds: Sequence[int]) -> None:
    figures = measure({preset: ds.Scenario.load(preset)}, seeds, every(364, 1820)).loc[preset]
    show("Five years", figures, MARKET | RESPONSES | {"spot_percent": "spot %", "overloaded": "overloaded"})
    means = figures.groupby("days", sort=False).mean()
    drift = means.iloc[3:].mean() / means.iloc[1:3].mean() - 1
    show("Years 4 and 5 against 2 and 3, %", 100 * drift.to_frame().T, MARKET)
    steady = ["haul_usd_per_order", "total_cost_usd_per_order", "owner_operators", "chassis_total"]
    verdict("price, cost, drivers and chassis drift by under 5%", (drift[steady].abs() < 0.05).all())
    verdict("so does the number of firms", abs(drift["firms"]) < 0.05)


def chassis(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset).replace(SMALL)
    models = ("coop", "ocean-carrier", "rental-on-terminal", "terminal", "motor-carrier", "mixed")
    ports = {model: port.replace({"chassis.model": model}) for model in models}
    ports["two lessors"] = ports["rental-on-terminal"].replace({"chassis.lessors": 2})
    figures = over_seeds(measure(ports, seeds, {"first week": (1, 7), "long run": (183, 364)}))
    columns = {"rent_usd": "rent", "own_chassis_percent": "own %", "rental_percent": "rental %"}
    show("From the automatic fleet", figures, MARKET | columns)


def manning(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset).replace({"terminal.lanes": 4, "terminal.cranes": 10})
    spread = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 42}
    ports = {
        "no appointments": (free := port.replace({"terminal.quota.policy": "none"})),
        "42 slots an hour": port.replace(spread),
        "slow-turn fee": free.replace(
            {"terminal.fees.slow_turn_usd": 200, "terminal.fees.slow_turn_minutes": 90}
        ),
    }
    ports |= {
        f"{name}, all manned": each.replace({"adaptation.manning": False}) for name, each in ports.items()
    }
    figures = over_seeds(measure(ports, seeds, {"manned": (57, 112)})).droplevel("days")
    show("A gate with room to spare", figures, MARKET | {"terminal_profit_usd_per_day": "terminal USD/day"})


def _day(of: date) -> int:
    return (of - _MONDAY).days + 1


def imports(preset: str, seeds: Sequence[int]) -> None:
    """The imports are published. How slow warehouses were, and when, is an assumption."""
    firsts = [date(year, month + 1, 1) for year in IMPORTS_KTEU for month in range(12)] + [date(2023, 1, 1)]
    months = {f"{a:%Y-%m}": (_day(a), _day(b - timedelta(1))) for a, b in pairwise(firsts)}
    usual, volumes = sum(IMPORTS_KTEU[2019]) / 365, [k for year in IMPORTS_KTEU.values() for k in year]
    by_month = [
        {"day": first, "set": {"conditions.import_factor": kteu / (last - first + 1) / usual}}
        for (first, last), kteu in zip(months.values(), volumes, strict=True)
    ]
    # Holding times climb evenly from July 2020 to twice the usual in December 2021, and fall for a year.
    hold_factors = np.interp(range(len(months)), [18, 35, 47], [1, 2, 1]).tolist()
    slower = [
        {"day": first, "set": {"conditions.hold_factor": factor}}
        for (first, _), factor in zip(months.values(), hold_factors, strict=True)
    ]
    port = ds.Scenario.load(preset).replace({"adaptation.quick_start": True})
    no_supply = {"adaptation": {"chassis_fleets": False, "chassis_hire": False}}
    frozen = {"day": months["2021-05"][0], "until_day": months["2022-04"][1], "set": no_supply}
    ports = {
        "chassis as needed": port.replace({"changes": [*by_month, *slower]}),
        "no more chassis from May 2021 to April 2022": port.replace(
            {"changes": [*by_month, *slower, frozen]}
        ),
    }
    days = list(months.values())
    quarters = {f"{2019 + k // 12} Q{k % 12 // 3 + 1}": (days[k][0], days[k + 2][1]) for k in range(0, 48, 3)}
    figures = over_seeds(
        measure(ports, seeds, quarters | {name: months[name] for name in PUBLISHED_DWELL_DAYS})
    )
    dwell = {
        "ashore_days": "dwell ashore",
        "terminal_dwell_days": "with offshore",
        "street_dwell_days": "street",
    }
    columns = {"agreed_usd": "agreed"} | MARKET | dwell | RESPONSES
    for name in ports:
        found = figures.loc[name].assign(published=pd.Series(PUBLISHED_DWELL_DAYS))
        show(f"2019 to 2022: {name}", found.loc[list(quarters)], columns)
        show("Dwell, days", found.loc[list(PUBLISHED_DWELL_DAYS)], dwell | {"published": "published"})
        before, during, after = (
            found.loc[found.index.str.startswith(q), "agreed_usd"].mean()
            for q in ("2019 Q", "2021 Q", "2022 Q4")
        )
        verdict("prices rise in the surge and fall after it", during > 1.05 * max(before, after))


def prices(preset: str, seeds: Sequence[int]) -> None:
    """What settled contracts charge, by the distance from the terminal."""
    rows = []
    for seed in seeds:
        model = ds.PortModel(ds.Scenario.load(preset), seed=seed)
        for _ in range(238):
            model.step()
            port = model.port
            rows += [(port.haul_km(o) / 1.609, o.haul_usd) for o in port.turnover.arrived if port.day > 147]
    orders = pd.DataFrame(rows, columns=["miles", "usd"])
    bands = pd.cut(orders["miles"], [0, 10, 25, 50, 100])
    show("Days 148 to 238, by one-way miles", orders.groupby(bands, observed=True).agg(["median", "size"]))
    print(f"Median up to 25 miles: {orders.query('miles <= 25')['usd'].median():.0f}")
