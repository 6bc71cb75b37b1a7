"""Your own quota policy: hold back slots in the hour before the meal break, when queues are longest."""

import draysim as ds
from draysim.agents.rules import GateView


def ease_off_before_lunch(gate: GateView) -> list[int]:
    lunch = gate.settings.break_hour * 60
    return [
        round(slots * (0.6 if end == lunch else 1.0))
        for (_, end), slots in zip(gate.periods, gate.capacity, strict=True)
    ]


def main(port: ds.Scenario, days: int = 30) -> None:
    for name, rules in {"built-in": None, "ease off": ds.Rules(quota=ease_off_before_lunch)}.items():
        summary = ds.run(port, days=days, rules=rules).summary
        print(f"{name}: queue {summary['queue_minutes']:.1f} min, backlog {summary['backlog']:.0f} jobs")


if __name__ == "__main__":
    main(ds.Scenario.load("san-pedro-bay"))
