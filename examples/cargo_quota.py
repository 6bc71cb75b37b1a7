"""A quota that follows the waiting cargo: slots for what can move today, and more for what is due."""

from math import ceil

import draysim as ds
from draysim.agents.rules import GateView


def follow_the_cargo(gate: GateView) -> list[int]:
    waiting = gate.imports_ready + (gate.exports_booked + gate.empties_out) / 2
    due = gate.imports_due + gate.exports_due + gate.empties_due
    share = min(1.0, (waiting + due) / max(1.0, sum(gate.capacity)))
    return [ceil(share * slots) for slots in gate.capacity]


def main(port: ds.Scenario, days: int = 30) -> None:
    for name, rules in {"built-in": None, "follow the cargo": ds.Rules(quota=follow_the_cargo)}.items():
        summary = ds.run(port, days=days, rules=rules).summary
        print(f"{name}: queue {summary['queue_minutes']:.1f} min, backlog {summary['backlog']:.0f} jobs")


if __name__ == "__main__":
    main(ds.Scenario.load("san-pedro-bay"))
