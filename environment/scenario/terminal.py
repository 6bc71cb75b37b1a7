"""Settings for a marine terminal: its fees, gate and yard."""

from itertools import pairwise
from math import ceil
from typing import Self

from pydantic import model_validator

from draysim.environment.routing.itinerary import LOADED_MOVES, MOVES, Action
from draysim.environment.scenario.expansion import EXPANDS, ExpansionSettings
from draysim.environment.scenario.quota import QuotaSettings
from draysim.environment.scenario.section import (
    FACT,
    LEVER,
    REVIEWS,
    Hour,
    Section,
    any_of,
    between,
    plus,
    setting,
    subsection,
    times,
)
from draysim.environment.scenario.yards import Handling


class FeeSettings(Section):
    """What the terminal charges, and pays."""

    no_show_usd: float = setting(
        62.0,
        "For a missed appointment",
        unit="USD",
        source="APM Terminals, 2021",
        ge=0,
        le=10_000,
        plausible=LEVER,
        needs="appointments",
    )
    peak_usd: float = setting(
        0.0,
        "For a loaded move whose truck enters the gate in the peak",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=LEVER,
    )
    peak_from_hour: Hour = setting(8.0, "The peak begins", unit="hour", plausible=LEVER, needs="a peak fee")
    peak_until_hour: Hour = setting(13.0, "The peak ends", unit="hour", plausible=LEVER, needs="a peak fee")
    slow_turn_usd: float = setting(
        0.0,
        "Paid by the terminal to the truck's owner for a slow turn",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=LEVER,
    )
    slow_turn_minutes: float = setting(
        120.0,
        "A turn is slow if it takes longer, queue included",
        unit="minutes",
        ge=0,
        le=1440,
        plausible=LEVER,
        needs="a fee for slow turns",
    )
    handling_usd: float = setting(
        120.0,
        "Paid by the ocean carrier for each loaded gate move, at the start",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.7, 1.5),
    )
    margin_usd: float = setting(
        25.0,
        "The handling charge moves toward the terminal's cost for a loaded move, and this much more",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.4, 2),
        needs=["charges that follow costs", REVIEWS],
    )
    chassis_storage_usd_per_day: float = setting(
        1.0,
        "Paid by its owner for a chassis that stands on the terminal",
        unit="USD/day",
        ge=0,
        le=1000,
        plausible=times(0, 3),
        needs="chassis kept on the terminal",
    )

    @property
    def peak_minutes(self) -> tuple[float, float]:
        return self.peak_from_hour * 60, self.peak_until_hour * 60

    def peak_usd_at(self, minute: float) -> float:
        begins, ends = self.peak_minutes
        return self.peak_usd if begins <= minute < ends else 0.0

    def peak_usd_over(self, start: float, end: float) -> float:
        """The mean peak fee for entering between two times."""
        begins, ends = self.peak_minutes
        return self.peak_usd * max(0.0, min(end, ends) - max(start, begins)) / (end - start)

    @model_validator(mode="after")
    def _peak_has_hours(self) -> Self:
        if self.peak_usd and self.peak_until_hour < self.peak_from_hour:
            raise ValueError("peak_until_hour must not be earlier than peak_from_hour. Write 3 a.m. as 27")
        return self


HOUR_KEYS = ("opens_hour", "closes_hour", "night_shift", "night_closes_hour")
SIZE_KEYS = ("lanes", "cranes", "yard_capacity")
HOLDABLE = (*HOUR_KEYS, "days_per_week", *SIZE_KEYS, "fees.handling_usd")
"""The keys that a terminal changes by itself, unless they are held."""


class TerminalSettings(Section):
    """A marine terminal, with its gate and yard: the only one, or the defaults for all of them."""

    quota: QuotaSettings = QuotaSettings()
    fees: FeeSettings = FeeSettings()
    expansion: ExpansionSettings = ExpansionSettings()
    lanes: int = setting(2, "Entry lanes at the start, if all are manned", ge=1, le=1000, plausible=FACT)
    cranes: int = setting(
        6, "Yard cranes for trucks at the start, if all are manned", ge=1, le=1000, plausible=FACT
    )
    days_per_week: int | None = setting(
        None,
        "Days from Monday on which the gate opens; if unset, the customers' working days. "
        "The week's cargo stays the same",
        unit="days",
        ge=1,
        le=7,
        plausible=FACT,
    )
    opens_hour: Hour = setting(7.0, "The gate opens", unit="hour", plausible=FACT)
    closes_hour: Hour = setting(17.0, "The day shift ends", unit="hour", plausible=FACT)
    night_shift: bool = setting(False, "The gate stays open after the day shift")
    night_closes_hour: Hour = setting(
        23.0, "The night shift ends", unit="hour", plausible=FACT, needs=any_of("a night shift", *EXPANDS)
    )
    break_hour: Hour = setting(
        12.0, "Lanes and cranes stop for a meal", unit="hour", plausible=FACT, needs="a meal break"
    )
    break_minutes: float = setting(
        60.0, "Length of the meal break", unit="minutes", ge=0, le=240, plausible=FACT
    )
    yard_capacity: int = setting(
        1600,
        "Room in the yard at the start",
        unit="containers",
        ge=1,
        le=10_000_000,
        plausible=times(0.85, 1.15),
    )
    tiers: int = setting(
        5,
        "Height of the stacks when the yard is full",
        ge=1,
        le=10,
        plausible=plus(-1, 1),
        needs="some time for rehandling",
    )
    rehandle_minutes: float = setting(
        3.0,
        "Crane time to move a container that lies on the one wanted",
        unit="minutes",
        ge=0,
        le=60,
        plausible=times(0.6, 1.4),
        needs="stacks of two tiers or more",
    )
    chassis_space: float = setting(
        1.0,
        "Room taken by a parked chassis",
        unit="containers",
        ge=0,
        le=10,
        plausible=times(0.5, 2),
        needs="chassis kept on the terminal",
    )
    chassis_room_share: float = setting(
        0.5,
        "The most of the yard that parked chassis take. For any more it rents land outside",
        ge=0,
        le=1,
        plausible=plus(-0.25, 0.1),
        needs="chassis kept on the terminal",
    )
    backhaul_ratio: float = setting(
        1.1,
        "Exports and empties that a vessel can load, for each import of a normal call",
        ge=0,
        le=10,
        plausible=plus(-0.1, 0.2),
    )
    service_spread: float = setting(
        0.5, "Relative deviation of each step of a visit, at any yard", ge=0, le=3, plausible=times(0.6, 1.6)
    )
    day_spread: float = setting(
        0.15,
        "Relative deviation of the terminal's pace from day to day",
        ge=0,
        le=1,
        plausible=times(0.5, 1.6),
    )
    ticket_share: float = setting(
        0.05,
        "Moves that get a trouble ticket",
        source="truckinginfo.com",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
    )
    ticket_minutes: float = setting(
        60.0,
        "Mean time to clear a trouble ticket",
        unit="minutes",
        source="truckinginfo.com",
        ge=0,
        le=600,
        plausible=times(0.5, 1.5),
        needs="some trouble tickets",
    )
    lane_usd_per_hour: float = setting(
        90.0, "Cost of an open lane", unit="USD/h", ge=0, le=10_000, plausible=times(0.7, 1.6)
    )
    crane_usd_per_hour: float = setting(
        220.0, "Cost of a manned crane", unit="USD/h", ge=0, le=10_000, plausible=times(0.7, 1.6)
    )
    lane_usd_per_day: float = setting(
        300.0,
        "Capital cost of a lane, manned or not",
        unit="USD/day",
        source="$1.4 million (derived from FreightWaves, 2015 to 2017), over an assumed 25 years at 6%",
        ge=0,
        le=100_000,
        plausible=times(0.6, 1.6),
    )
    crane_usd_per_day: float = setting(
        520.0,
        "Capital cost of a crane, manned or not",
        unit="USD/day",
        source="$1.4 million over 10 years (Forkliftaction, OpenTISim), at an assumed 6%",
        ge=0,
        le=100_000,
        plausible=times(0.6, 1.6),
    )
    goodwill_usd_per_hour: float = setting(
        40.0,
        "The cost that a terminal puts on a truck's hour in its queue, when it decides what to man or to add",
        unit="USD/h",
        ge=0,
        le=10_000,
        plausible=times(0.4, 2),
        needs=[any_of("manning that adapts", *EXPANDS), REVIEWS],
    )
    stand_down_saving_share: float = setting(
        0.25,
        "A terminal mans one lane or crane fewer only to save this share of its wages, as busier weeks may "
        "come",
        ge=0,
        le=100,
        plausible=between(0.1, 0.5),
        needs=["manning that adapts", REVIEWS],
    )
    overtime_pay_factor: float = setting(
        1.5,
        "Multiplies the cost of lanes and cranes after the gate closes, and in early hours that it adds",
        ge=0,
        le=10,
        plausible=plus(-0.2, 0.3),
    )
    space_usd_per_day: float = setting(
        4.0,
        "Cost of the land for one container, used or not",
        unit="USD/day",
        ge=0,
        le=1000,
        plausible=times(0.5, 2),
    )
    handling: Handling = subsection(
        Handling(
            gate_minutes=3.3,
            pick_loaded_minutes=30,
            drop_loaded_minutes=20,
            pick_empty_minutes=15,
            drop_empty_minutes=10,
            pick_chassis_minutes=15,
            drop_chassis_minutes=10,
            lift_minutes=4,
        ),
        pick_chassis_minutes="chassis kept on the terminal",
        drop_chassis_minutes="chassis kept on the terminal",
        pick_loaded_and_chassis_minutes="chassis kept on the terminal",
    )

    @property
    def gate_minutes(self) -> tuple[float, float]:
        """When the gate opens and closes, from midnight."""
        return self.opens_hour * 60, (self.night_closes_hour if self.night_shift else self.closes_hour) * 60

    @property
    def gate_hours(self) -> float:
        opens, closes = self.gate_minutes
        return (closes - opens) / 60

    @property
    def entry_minutes(self) -> tuple[float, float]:
        """When the first and the last truck can enter: the gate works on until the last grace time ends."""
        opens, closes = self.gate_minutes
        return opens, closes + self.quota.grace_minutes

    @property
    def slot_moves(self) -> frozenset[Action]:
        """The moves that need a slot on a day with appointments."""
        if not self.quota.empties_need_slot:
            return LOADED_MOVES
        return MOVES - {Action.DROP_EMPTY} if self.quota.empties_taken == "on-import-slot" else MOVES

    @property
    def meal_break(self) -> tuple[float, float]:
        return self.break_hour * 60, self.break_hour * 60 + self.break_minutes

    def gate_days(self, working_days: int) -> int:
        """The days in a week on which the gate opens, if customers have that many `working_days`."""
        return self.days_per_week or working_days

    def chassis_room(self, chassis: float) -> tuple[float, float]:
        """The room that so many parked chassis take in the yard, and outside it."""
        inside = min(chassis * self.chassis_space, self.chassis_room_share * self.yard_capacity)
        return inside, chassis * self.chassis_space - inside

    def rehandle_minutes_at(self, yard_fill: float) -> float:
        """Crane time to dig out an import, which is as likely to lie at any height in its stack."""
        height = max(1.0, min(yard_fill, 1.0) * self.tiers)
        return (height - 1) / 2 * self.rehandle_minutes

    def working_minutes(self, start: float, end: float) -> float:
        """The minutes between two times, less any of the meal break."""
        stops, resumes = self.meal_break
        return end - start - max(0.0, min(end, resumes) - max(start, stops))

    @property
    def periods(self) -> tuple[tuple[float, float], ...]:
        """Start and end of each period. One is cut where the gate closes, or appointments begin or end."""
        (opens, closes), length = self.gate_minutes, self.quota.period_minutes
        starts = {opens + k * length for k in range(ceil((closes - opens) / length))}
        if self.quota.policy != "none":
            starts.update(minute for minute in self.quota.minutes if opens < minute < closes)
        return tuple(pairwise([*sorted(starts), closes]))

    @property
    def appointment_periods(self) -> tuple[tuple[float, float], ...]:
        """The periods that need an appointment, on a day that has any."""
        begins, ends = self.quota.minutes
        return tuple((start, end) for start, end in self.periods if begins < end and start < ends)

    @model_validator(mode="after")
    def _periods_make_sense(self) -> Self:
        if self.closes_hour <= self.opens_hour:
            raise ValueError("closes_hour must be later than opens_hour. Write 3 a.m. as 27")
        if self.night_shift and self.night_closes_hour <= self.closes_hour:
            raise ValueError("night_closes_hour must be later than closes_hour. Write 3 a.m. as 27")
        slots, periods = self.quota.per_period, len(self.appointment_periods)
        if not periods or self.quota.minutes[1] <= self.quota.minutes[0]:
            raise ValueError(
                "quota.from_hour to quota.until_hour takes in none of the gate's hours. Write 3 a.m. as 27, "
                'or set quota.policy to "none" for no appointments'
            )
        if self.quota.policy == "fixed" and isinstance(slots, tuple) and len(slots) != periods:
            raise ValueError(
                f"quota.per_period has {len(slots)} numbers, but the gate has {periods} periods "
                "of appointments. Give one number, or one for each period"
            )
        return self
