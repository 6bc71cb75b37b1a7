"""The simulation's speed: python benchmarks/simulation.py [scale|gridlock|year]"""

import argparse

from stepping import TimedPort, take_turns


def scale() -> None:
    """One week of the largest port, and more of the others, after each has filled."""
    presets = {"san-pedro-bay": (14, 14), "san-pedro-bay-full": (14, 2), "la-long-beach": (7, 1)}
    ports = {}
    for preset, (days_to_fill, days_a_turn) in presets.items():
        ports[port := TimedPort(preset)] = days_a_turn
        port.step(days_to_fill)
    totals = take_turns(ports, 7)
    for preset, total in zip(presets, totals, strict=True):
        print(f"{preset:<18} {total}; {total.ms_a_move / totals[0].ms_a_move:.2f} times the default port's")


def gridlock() -> None:
    scarce = {
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 5,
        "terminal.yard_capacity": 10**6,
    }
    port = TimedPort(values=scarce)
    for number in range(1, 17):
        week = port.step()
        if number in (2, 4, 8, 16):
            print(f"week {number:<2} {week}")


def year() -> None:
    """The last six weeks take turns with weeks 3 to 8 of a second port."""
    old, young = TimedPort(), TimedPort()
    old.step(364 - 42)
    young.step(14)
    early, late = take_turns({young: 1, old: 1}, 42)
    print(f"days  15 to  56 {early}\ndays 323 to 364 {late}; {late.ms_a_move / early.ms_a_move:.2f} times")


if __name__ == "__main__":
    parts = {"scale": scale, "gridlock": gridlock, "year": year}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="scale")
    parts[parser.parse_args().part]()
