"""The keys of `[terminal.quota]`: a terminal's appointments."""

from math import inf
from typing import Annotated, Literal

from pydantic import Field

from draysim.environment.scenario.section import (
    LEVER,
    Hour,
    Section,
    between,
    setting,
)

Slots = Annotated[int, Field(ge=0, le=1_000_000)]


class QuotaSettings(Section):
    """The appointment system."""

    policy: Literal["none", "fixed", "capacity", "adaptive"] = setting(
        "capacity",
        "No appointments; a fixed number of slots; slots from what lanes and cranes can serve, and from the "
        "waiting cargo; or those, adjusted to recent queues",
    )
    per_period: Slots | tuple[Slots, ...] = setting(
        36,
        "Slots under the fixed policy: one number, or one for each period that needs an appointment",
        unit="slots",
        plausible=LEVER,
        needs="a fixed quota",
    )
    period_minutes: int = setting(
        60, "Length of a period", unit="minutes", source="Shiri (2018)", ge=15, le=720, plausible=LEVER
    )
    grace_minutes: float = setting(
        60.0,
        "A truck is admitted this long before or after its period, and so after the gate's last",
        unit="minutes",
        source="Los Angeles terminal notices",
        ge=0,
        le=480,
        plausible=LEVER,
    )
    from_hour: Hour | None = setting(
        None,
        "Appointments are needed from this hour, and trucks walk in before it; if unset, from the opening",
        unit="hour",
        plausible=LEVER,
        needs="appointments",
    )
    until_hour: Hour | None = setting(
        None,
        "Appointments are needed until this hour, and trucks walk in after it; if unset, until the closing",
        unit="hour",
        plausible=LEVER,
        needs="appointments",
    )
    on_time_at: Literal["queue", "lane"] = setting(
        "queue",
        "A truck keeps its slot if it joins the queue in time; or only if it also reaches a lane in time",
        needs="appointments",
    )
    empties_need_slot: bool = setting(False, "Empty containers need appointments too", needs="appointments")
    empty_returns_per_day: Slots | None = setting(
        None, "The most empties that the terminal takes back in a day", unit="containers", plausible=LEVER
    )
    empties_taken: Literal["always", "dual-only", "on-import-slot"] = setting(
        "always",
        "When it takes an empty back: always; only from a truck that also picks up a container; "
        "or only from one that picks up an import, whose slot then serves for both",
    )
    sharing: Literal["first-come", "by-volume"] = setting(
        "first-come",
        "Firms book in turn until slots run out, or each is allotted its share of recent orders",
        needs=["appointments", "several firms"],
    )
    notice_minutes: float = setting(
        120.0,
        "A slot given up with less notice is a no-show",
        unit="minutes",
        ge=0,
        le=1440,
        plausible=LEVER,
        needs="appointments",
    )
    utilisation: float = setting(
        0.95,
        "The share of capacity offered by the capacity and adaptive policies",
        gt=0,
        le=2,
        plausible=LEVER,
        needs="a capacity or adaptive quota",
    )
    slots_per_waiting_container: float = setting(
        4.0,
        "Further slots that those two policies offer for each container left waiting. Many go unbooked, "
        "as most are late in the day",
        unit="slots",
        ge=0,
        le=100,
        plausible=LEVER,
        needs="a capacity or adaptive quota",
    )
    most_unslotted_share: float = setting(
        0.75,
        "The most of its capacity that a terminal sets aside for moves that need no slot",
        ge=0,
        le=1,
        plausible=between(0.5, 0.9),
        needs="a capacity or adaptive quota",
    )
    most_no_show_share: float = setting(
        0.15,
        "A terminal overbooks for the no-shows that it expects, up to this share of its slots",
        ge=0,
        lt=1,
        plausible=between(0.05, 0.3),
        needs="a capacity or adaptive quota",
    )
    target_wait_minutes: float = setting(
        30.0,
        "The adaptive policy cuts a period in which trucks wait longer",
        unit="minutes",
        gt=0,
        le=600,
        plausible=LEVER,
        needs="an adaptive quota",
    )
    target_yard_fill: float = setting(
        0.85,
        "While the yard is fuller, the adaptive policy offers no less than the capacity policy",
        gt=0,
        le=1,
        plausible=LEVER,
        needs="an adaptive quota",
    )
    target_backlog_share: float = setting(
        0.25,
        "While the cargo left waiting exceeds this share of a day's usual slots, the adaptive policy offers "
        "no less than the capacity policy",
        ge=0,
        le=100,
        plausible=LEVER,
        needs="an adaptive quota",
    )
    adaptive_cut_share: float = setting(
        0.1,
        "The adaptive policy's cut in a day. A period with no more than this share free counts as full",
        ge=0,
        le=1,
        plausible=LEVER,
        needs="an adaptive quota",
    )
    adaptive_rise_share: float = setting(
        0.05,
        "What the adaptive policy adds in a day to a period that was full",
        ge=0,
        le=1,
        plausible=LEVER,
        needs="an adaptive quota",
    )
    adaptive_least_share: float = setting(
        0.5,
        "The least that the adaptive policy offers, as a share of the capacity policy's slots",
        gt=0,
        le=1,
        plausible=LEVER,
        needs="an adaptive quota",
    )
    adaptive_most_factor: float = setting(
        1.25,
        "The most that the adaptive policy offers, as a multiple of the capacity policy's slots",
        ge=1,
        le=10,
        plausible=LEVER,
        needs="an adaptive quota",
    )

    @property
    def minutes(self) -> tuple[float, float]:
        """From when and until when appointments are needed, in minutes from midnight."""
        return (self.from_hour or 0) * 60, inf if self.until_hour is None else self.until_hour * 60
