"""Hold the verdicts of `draysim check` against simulated runs: python benchmarks/check_against_runs.py

Each case takes a port with room everywhere, and cuts one resource until the check puts it at a given load.
"""

import draysim as ds
from draysim.environment.scenario.scenario import value_of
from draysim.experiments.capacity import preview

ROOMY = {
    "demand.orders_per_day": 80,
    "firms.count": 3,
    "firms.trucks": 90,
    "owner_operators.count": 0,
    "chassis.fleet": 600,
    "chassis.repair_bay_share": 0.3,
    "chassis.km_between_defects": 1800,
    "terminal.lanes": 3,
    "terminal.cranes": 4,
    "terminal.yard_capacity": 2000,
    "terminal.quota.policy": "capacity",
    "planning.effort": 0.3,
    "adaptation.truck_fleets": False,
    "adaptation.chassis_fleets": False,
}
# The key that sets each resource, and whether more of it gives more room. Lanes and cranes come only whole.
LEVERS = {
    "gate lanes": ("terminal.handling.gate_minutes", False, {}),
    "yard cranes": ("terminal.handling.lift_minutes", False, {}),
    "appointment slots": ("terminal.quota.per_period", True, {"terminal.quota.policy": "fixed"}),
    "yard space": ("terminal.yard_capacity", True, {}),
    "trucks": ("firms.trucks", True, {}),
    "chassis": ("chassis.fleet", True, {}),
}
LOADS = (0.65, 0.9, 1.2)
DAYS = 42


def load_on(name, scenario):
    return next(resource.load for resource in preview(scenario).resources if resource.name == name)


def squeezed(name, load):
    key, gives_room, more = LEVERS[name]
    scenario = ds.Scenario.load("san-pedro-bay").replace(ROOMY | more)
    for _ in range(3):
        value = value_of(scenario, key)
        wanted = value * (load_on(name, scenario) / load) ** (1 if gives_room else -1)
        scenario = scenario.replace({key: round(wanted) if isinstance(value, int) else wanted})
    return scenario


def main():
    print("resource           load  verdict     bottleneck         waiting, week 3 and 6  chief reason")
    for name in LEVERS:
        for load in LOADS:
            scenario = squeezed(name, load)
            worst, results = preview(scenario).bottleneck, ds.run(scenario, days=DAYS, seed=1)
            daily, deferrals = results.daily[results.daily["open"]], results.deferrals
            waiting = (daily["backlog"] + daily["imports_offshore"]).groupby((daily["day"] + 6) // 7).mean()
            reasons = deferrals[deferrals["day"] > 21].groupby("reason")["jobs"].sum()
            print(
                f"{name:18} {load_on(name, scenario):4.0%}  {worst.verdict:11} {worst.name:18} "
                f"{waiting[3]:10.0f} {waiting[6]:10.0f}  {reasons.idxmax() if len(reasons) else ''}",
                flush=True,
            )


if __name__ == "__main__":
    main()
