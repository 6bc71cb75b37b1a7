"""Settings for the yards outside the terminals, and for handling times in any yard."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import model_validator

from draysim.environment.routing.itinerary import MOVES, Action
from draysim.environment.scenario.section import (
    FACT,
    LEVER,
    Hour,
    Section,
    between,
    plus,
    setting,
    subsection,
    times,
)

_TABLE = "Shiri (2018), Table 5.4"
_ACTION = times(0.7, 1.4)
_PAIR = frozenset({Action.PICK_CHASSIS, Action.PICK_LOADED})


class Handling(Section):
    """Minutes inside a facility, without any queue."""

    gate_minutes: float = setting(
        5.0, "Mean time in a gate lane", unit="minutes", ge=0, le=240, plausible=times(0.75, 1.3)
    )
    pick_loaded_minutes: float = setting(
        10.0, "Picking up a loaded container", unit="minutes", source=_TABLE, ge=0, le=240, plausible=_ACTION
    )
    drop_loaded_minutes: float = setting(
        10.0, "Dropping a loaded container", unit="minutes", source=_TABLE, ge=0, le=240, plausible=_ACTION
    )
    pick_empty_minutes: float = setting(
        10.0, "Picking up an empty container", unit="minutes", source=_TABLE, ge=0, le=240, plausible=_ACTION
    )
    drop_empty_minutes: float = setting(
        10.0, "Dropping an empty container", unit="minutes", source=_TABLE, ge=0, le=240, plausible=_ACTION
    )
    pick_chassis_minutes: float = setting(
        10.0, "Picking up a chassis", unit="minutes", source=_TABLE, ge=0, le=240, plausible=_ACTION
    )
    drop_chassis_minutes: float = setting(
        5.0, "Handing back a chassis", unit="minutes", source=_TABLE, ge=0, le=240, plausible=_ACTION
    )
    pick_loaded_and_chassis_minutes: float | None = setting(
        None,
        "Picking up a chassis and a loaded container, if that counts as one action",
        unit="minutes",
        gt=0,
        le=240,
        plausible=_ACTION,
    )
    combined_share: float = setting(
        1.0,
        "A visit of several actions takes this share of their sum",
        source="Shiri (2018): 1 in section 5.4.1, 0.75 in 4.5.1",
        gt=0,
        le=1,
        plausible=between(0.75, 1),
    )
    lift_minutes: float = setting(
        0.0,
        "Further time under a crane for each container",
        unit="minutes",
        ge=0,
        le=60,
        plausible=times(0.75, 1.3),
    )

    def action_minutes(self, action: Action, visit: Sequence[Action]) -> float:
        """The minutes of one of a visit's actions, without the crane."""
        minutes: float = getattr(self, f"{action}_minutes")
        count = len(visit)
        if self.pick_loaded_and_chassis_minutes and _PAIR.issubset(visit):
            count -= 1
            if action in _PAIR:
                minutes = self.pick_loaded_and_chassis_minutes / 2
        return minutes * self.combined_share if count > 1 else minutes

    def visit_minutes(self, actions: Sequence[Action]) -> float:
        """The minutes of a whole visit, from entering the lane to leaving."""
        handling = sum(self.action_minutes(action, actions) for action in actions)
        return self.gate_minutes + handling + self.lift_minutes * sum(action in MOVES for action in actions)


class YardSettings(Section):
    """The chassis yard, the empty depot, the drop yard, and each firm's own yard."""

    empties_off_terminal_share: float = setting(
        0.6,
        "Empties that their carrier keeps at the depot, not on the terminal",
        ge=0,
        le=1,
        plausible=plus(-0.2, 0.2),
    )
    drop_yard: Literal["none", "imports", "imports-and-exports"] = setting(
        "none", "What passes through the drop yard, on wheels"
    )
    drop_yard_capacity: int = setting(
        350,
        "Room in the drop yard",
        unit="containers",
        ge=0,
        le=1_000_000,
        plausible=LEVER,
        needs="a drop yard in use",
    )
    shuttle_trucks: int = setting(
        30,
        "Trucks that work between the terminals and the drop yard",
        ge=0,
        le=10_000,
        plausible=LEVER,
        needs="a drop yard in use",
    )
    shuttle_usd: float = setting(
        100.0,
        "Paid by the shipper to the terminal for a shuttled container",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.7, 1.5),
        needs="a drop yard in use",
    )
    lanes: int = setting(
        4,
        "Entry lanes at each of the three shared yards",
        ge=1,
        le=1000,
        plausible=FACT,
        needs="a yard off the terminal",
    )
    opens_hour: Hour = setting(
        5.0, "The shared yards open", unit="hour", plausible=FACT, needs="a yard off the terminal"
    )
    closes_hour: Hour = setting(
        22.0, "The shared yards close", unit="hour", plausible=FACT, needs="a yard off the terminal"
    )
    lane_usd_per_hour: float = setting(
        30.0,
        "Cost of a lane, on a day on which its yard is used",
        unit="USD/h",
        ge=0,
        le=10_000,
        plausible=times(0.7, 1.6),
        needs="a yard off the terminal",
    )
    space_usd_per_day: float = setting(
        4.0,
        "Cost of a space in the drop yard, used or not, and of each one taken in another yard",
        unit="USD/day",
        ge=0,
        le=1000,
        plausible=times(0.5, 2),
    )
    empty_transfer_usd: float = setting(
        75.0,
        "Cost to a carrier of trucking an empty: to where an export lacks one, from the depot to its "
        "vessels, or from a terminal at which it does not call",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.6, 1.6),
    )
    empty_stock_days: int = setting(
        14,
        "A carrier keeps empties of each size at each place for this many days of its exports",
        unit="days",
        ge=0,
        le=365,
        plausible=times(0.5, 2),
    )
    empty_tiers: int = setting(
        5,
        "Height of the depot's stacks",
        ge=1,
        le=10,
        plausible=plus(-1, 2),
        needs="empties kept off the terminal",
    )
    handling: Handling = subsection(
        Handling(),
        pick_chassis_minutes="chassis kept off the terminal",
        drop_chassis_minutes="chassis kept off the terminal",
        pick_loaded_and_chassis_minutes=[
            "chassis kept off the terminal",
            "the terminal's handling, as a loaded container in another yard stands on its chassis",
        ],
    )

    @model_validator(mode="after")
    def _hours_are_in_order(self) -> Self:
        if self.closes_hour <= self.opens_hour:
            raise ValueError("closes_hour must be later than opens_hour. Write 3 a.m. as 27")
        return self
