"""Hold the model against published figures and against economics: python benchmarks/validate.py --help"""

import argparse
import sys
from collections.abc import Callable, Sequence

import economics
import pandas as pd
import self_help
from trends import RESPONSES, between, every, measure, over_seeds, run_all, show

import draysim as ds
from draysim.experiments.runs.metrics import METRICS

LONG_RUN = (211, 392)
"""The second half year after a quick start."""

# A metric, the published figure, and the range taken to agree with it: "about" is read as within a quarter.
PUBLISHED = [
    ("visit_minutes", "62 to 92", 62, 92),
    ("queue_minutes", "about 20", 15, 25),
    ("dual_percent", "about 20", 15, 25),
    ("dual_moves_percent", "about 20", 15, 25),
    ("missed_percent", "5 to 15", 5, 15),
    ("gate_moves_per_truck", "about 2.1", 1.575, 2.625),
    ("terminal_dwell_days", "under 3", 0, 3),
    ("street_dwell_days", "under 4", 0, 4),
    ("chassis_in_repair_percent", "6 to 13", 6, 13),
    ("firm_margin_percent", "-5 to 18", -5, 18),
]
TRENDS = {
    "orders_completed_per_open_day": "orders/day",
    "backlog": "backlog",
    "visit_minutes": "visit min",
    "missed_percent": "missed %",
    "terminal_dwell_days": "terminal dwell",
    "street_dwell_days": "street dwell",
    "chassis_refused_per_open_day": "no chassis",
    "yard_fill_percent": "yard %",
    "imports_offshore": "offshore",
    "chassis_total": "chassis",
    "company_trucks": "trucks",
    "owner_operators": "drivers",
    "owner_operator_net_usd_per_hour": "USD/h",
    "haul_usd_per_order": "price",
}
COST = {"total_cost_usd_per_order": "total cost"} | RESPONSES


def normal(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset).replace({"adaptation.quick_start": True})
    runs = run_all((port, LONG_RUN[1], seed) for seed in seeds)
    figures = pd.DataFrame([between(results, *LONG_RUN) for results in runs])
    rows = {
        f"{METRICS[name].label} ({METRICS[name].unit})": {
            "model": figures[name].mean(),
            "least seed": figures[name].min(),
            "most seed": figures[name].max(),
            "published": published,
            "verdict": "agrees" if least <= figures[name].mean() <= most else "differs",
        }
        for name, published, least, most in PUBLISHED
    }
    show("Days {} to {}".format(*LONG_RUN), pd.DataFrame(rows).T.infer_objects())
    show("By seed", figures, economics.MARKET | RESPONSES | {"gate_moves_per_open_day": "moves"})
    show("By terminal", (sum(results.by_terminal for results in runs) / len(runs)).T)

    def pooled(table: str) -> pd.DataFrame:
        tables = (r.tables[table].assign(seed=r.seed) for r in runs)
        return pd.concat(tables).query(f"day >= {LONG_RUN[0]}")

    visits, tours = pooled("visits"), pooled("tours").set_index(["seed", "day", "truck"])
    minutes = visits["left"] - visits["arrived"]
    moves = visits.groupby(["seed", "day", "truck"])["moves"].sum().reindex(tours.index, fill_value=0)
    spreads = {
        "Visit (minutes)": minutes,
        "Gate moves by a truck in a day": moves,
        "Hours out": (tours["returned"] - tours["left"]) / 60,
        "Km by a truck in a day": tours["km"],
    }
    percentiles = [0.1, 0.5, 0.9, 0.99]
    show("Percentiles", pd.DataFrame({name: s.quantile(percentiles) for name, s in spreads.items()}).T)
    imports = pd.concat(r.containers for r in runs).query("direction == 'import' and done_day > 0")
    print(f"Visits over two hours: {(minutes > 120).mean():.1%}")
    print(f"Import empties reused in a street turn: {(imports['status'] == 'street-turned').mean():.1%}")


def surge(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset)
    show("The surge", over_seeds(measure({preset: port}, seeds, every(14, 364))).loc[preset], TRENDS | COST)

    imports, warehouses = port.shocks
    variants = {
        "all three causes": port,
        "no more imports": port.replace({"shocks": [warehouses]}),
        "no slower warehouses": port.replace({"shocks": [imports]}),
        "no limit on empties": port.replace({"changes": []}),
        "all three, and no spare slots": port.replace({"adaptation.spare_bookings": False}),
        "all three, and chassis reserved": port.replace({"chassis.reservations": True}),
        **{
            f"all three, and no {name}": port.replace(self_help.OFF[name])
            for name in ("hours", "diversion", "hired chassis", "earlier returns")
        },
        "none of them": port.replace({"shocks": [], "changes": []}),
    }
    last_day = imports.day + imports.days - 1
    ends = over_seeds(measure(variants, seeds, {"end": (last_day - 13, last_day)})).droplevel("days")
    show(f"Each cause removed in turn, days {last_day - 13} to {last_day}", ends, TRENDS | COST)


CHECKS: dict[str, tuple[Callable[[str, Sequence[int]], None], str, int]] = {
    "normal": (normal, "la-long-beach", 4),
    "surge": (surge, "surge-2021", 2),
    "years": (economics.years, "san-pedro-bay", 2),
    "imports": (economics.imports, "la-long-beach", 1),
    "prices": (economics.prices, "la-long-beach", 1),
    "pairs": (self_help.pairs, "san-pedro-bay", 1),
    **{
        check.__name__.replace("_", "-"): (check, "san-pedro-bay", 2)
        for check in (
            self_help.remedies,
            self_help.building,
            self_help.fines,
            economics.incidence,
            economics.one_firm,
            economics.rivalry,
            economics.opening,
            economics.chassis,
            economics.manning,
        )
    },
}
"""Each with its port, and the number of its seeds."""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", nargs="?", choices=CHECKS, default="normal")
    parser.add_argument("--preset", help="Another port, but not for `surge`")
    parser.add_argument("--seeds", type=int)
    options = parser.parse_args()
    check, preset, seeds = CHECKS[options.check]
    check(options.preset or preset, range(1, 1 + (options.seeds or seeds)))
    sys.exit(bool(economics.FAILED))
