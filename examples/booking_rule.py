"""Your own booking rule: every firm hoards a spare slot in each period that it uses."""

import draysim as ds
from draysim.agents.rules import BookingView


def hoard(firm: BookingView) -> list[int]:
    return [min(1, booked) for booked in firm.booked]


def main(port: ds.Scenario, days: int = 30) -> None:
    for name, rules in {"built-in": None, "hoarding": ds.Rules(booking=hoard)}.items():
        summary = ds.run(port, days=days, rules=rules).summary
        print(
            f"{name}: {summary['missed_percent']:.1f}% of slots missed, backlog {summary['backlog']:.0f} jobs"
        )


if __name__ == "__main__":
    main(ds.Scenario.load("san-pedro-bay"))
