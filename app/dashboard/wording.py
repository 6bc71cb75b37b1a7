"""Times, states and trade terms as a planner reads them."""

from collections.abc import Mapping

from draysim.experiments.output.formatting import NEGLIGIBLE
from draysim.experiments.runs.metrics import Metric

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

LOADS = {"loaded": "Loaded", "empty": "Empty container", "chassis": "Bare chassis", "bobtail": "Bobtail"}
CHASSIS_STATES = {"in_use": "In use", "available": "Available", "in_repair": "In repair"}
REASONS = {
    "no-chassis": "No chassis",
    "no-slot": "No appointment",
    "no-empty-return": "Terminal takes no more empties",
    "no-truck": "No truck free",
    "no-time": "Does not fit today's hours",
    "not-planned": "Left out of the plan",
    "customer-shut": "Customer shut",
    "out-of-reach": "Too far for a shift",
    "yard-closed": "Yard closed",
    "refused": "Driver refused the tour",
    "too-late": "Too late for the customer",
    "called-off": "Customer called it off",
    "out-of-hours": "Driver out of hours",
}

GLOSSARY: Mapping[str, str] = {
    "Appointment, slot": "A booking to move one container through the terminal's gate in a given period.",
    "Backlog": "Jobs that are ready and not done by nightfall, and cargo that waits on or for a vessel.",
    "Bobtail": "A truck with neither chassis nor container.",
    "Chassis": "The wheeled frame on which a container rides. A dropped container usually keeps it.",
    "Chassis split": "A visit made for a chassis alone, because its container belongs somewhere else.",
    "Co-op pool": "Chassis that ocean carriers share, dividing the cost by use.",
    "Congested": "Over a working day's orders stay waiting, whether that backlog is growing or not.",
    "Demurrage": "A daily fee on an import that stays in the terminal past its free days.",
    "Detention": "A daily fee on an empty container that is returned late.",
    "Drayage": "Trucking containers between a port and the warehouses around it.",
    "Dual transaction": "A visit to the terminal on which a truck drops one container and picks another.",
    "Dwell": "Days for which a container stays in the terminal, or out on the street.",
    "Interval": "Where the true difference lies, with 95% confidence or more, if the model is right.",
    "Live job": "The driver waits while the container is packed or unpacked. Otherwise it is dropped.",
    "Order": "One loaded container, from its vessel or booking until it or its empty is back.",
    "Overloaded": "Work piles up without bound, so that averages depend on how long the port has run.",
    "Owner-operator": "A driver with their own truck, paid by the move and so not for waiting.",
    "Quota": "The number of slots that the terminal offers in a period.",
    "Repositioning": "A pool's own truck takes bare chassis from where they gather to where they run short.",
    "Roll": "An export that misses its vessel and waits for the next.",
    "Seed": "Fixes the cargo and the chance events. Two policies under one seed meet the same of both.",
    "Street turn": "Reusing an import's empty for an export, without a trip to the terminal.",
    "Tour": "One truck's day, from leaving its base to returning.",
    "Turn time": "A truck's time at the terminal, from joining the queue to leaving.",
    "Warm-up": "The first days, while the empty port fills. Scorecards and comparisons leave them out.",
}


def better_or_worse(metric: Metric, change: float) -> str:
    """Say whether a change is `better` or `worse` for the metric's stakeholder. It is empty if neither."""
    if metric.better == "neither" or not abs(change) > NEGLIGIBLE:
        return ""
    return "better" if (change > 0) == (metric.better == "higher") else "worse"


def time_of_day(minute: float) -> str:
    """Write a minute as a time such as 08:30, starting again at each midnight."""
    hours, minutes = divmod(round(minute), 60)
    return f"{hours % 24:02}:{minutes:02}"


def day_name(day: int) -> str:
    return f"Day {day}, {_WEEKDAYS[(day - 1) % 7]}"
