"""The stakeholders for whom results are given. Metrics, reports and the dashboard all follow this table."""

from collections.abc import Mapping
from typing import NamedTuple

from draysim.environment.parties import Role
from draysim.experiments.output.palette import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION


class Group(NamedTuple):
    name: str
    """In the column `stakeholder` of every table."""
    role: Role | None
    """Of its members' accounts in the ledger. The public has none."""
    prefix: str
    """Of its metric `PREFIX_net_usd_per_year`."""
    words: str
    """For it in a sentence."""
    colour: str
    yearly_label: str = "Net in a year"


GROUPS: Mapping[str, Group] = {
    group.name: group
    for group in (
        Group("firms", Role.FIRM, "firm", "trucking firms", BLUE),
        Group(
            "owner-operators",
            Role.OWNER_OPERATOR,
            "owner_operator",
            "owner-operators",
            SKY,
            "Net in a year, less the worth of their time",
        ),
        Group("terminal", Role.TERMINAL, "terminal", "terminal operators", ORANGE),
        Group("chassis providers", Role.PROVIDER, "provider", "chassis providers", PINK),
        Group("shippers", Role.SHIPPER, "shipper", "shippers", VERMILION),
        Group("ocean carriers", Role.CARRIER, "carrier", "ocean carriers", GREY),
        Group("public", None, "public", "the public", GREEN),
    )
}
"""Their gains add up to those of the port, which is the one further stakeholder."""

PORT = "port"

STAKEHOLDERS = (PORT, *GROUPS)
STAKEHOLDER_OF: Mapping[str, str] = {group.role: name for name, group in GROUPS.items() if group.role}
"""By role."""
STAKEHOLDER_COLOURS = {PORT: BLACK} | {name: group.colour for name, group in GROUPS.items()}
