"""The keys of `[terminal.expansion]`: how a terminal weighs more hours, lanes, cranes and yard."""

from draysim.environment.scenario.section import (
    Section,
    any_of,
    between,
    plus,
    setting,
    times,
)

MAY_ADD_HOURS = "terminals that may add hours, in a run longer than adaptation.memory_days"
MAY_BUILD = "terminals that may build, in a run longer than terminal.expansion.lasting_days"
"""The conditions of the keys that matter only once a terminal can expand."""

EXPANDS = any_of(MAY_ADD_HOURS, MAY_BUILD)
LATE_GATE = any_of("a gate that is open at night or on days off", MAY_ADD_HOURS)


class ExpansionSettings(Section):
    """How a terminal adds gate hours, lanes, cranes and yard."""

    most_flex_hours: int = setting(
        2,
        "The most hours that it adds before the day shift, and the length of a short night shift",
        unit="h",
        ge=0,
        le=6,
        plausible=plus(-1, 1),
        needs=EXPANDS,
    )
    off_hours_share: float = setting(
        0.25,
        "The traffic that it expects in an untried hour of a night or day off, as a share of a day hour's",
        gt=0,
        le=1,
        plausible=between(0.15, 0.5),
        needs=EXPANDS,
    )
    clearing_days: int = setting(
        5,
        "Working days in which it would like to move the cargo that is left waiting",
        unit="days",
        ge=1,
        le=1000,
        plausible=times(0.6, 3),
        needs=EXPANDS,
    )
    least_saving_share: float = setting(
        0.05,
        "It changes its hours only to save this share of its gate's cost",
        ge=0,
        le=1,
        plausible=between(0.02, 0.1),
        needs=MAY_ADD_HOURS,
    )
    least_days: int = setting(
        28,
        "Days for which it keeps hours that it has added, at the least",
        unit="days",
        ge=0,
        le=3650,
        plausible=times(0.5, 2),
        needs=MAY_ADD_HOURS,
    )
    lasting_days: int = setting(
        84,
        "It builds only what would have paid for itself through this many days",
        unit="days",
        ge=7,
        le=3650,
        plausible=times(0.67, 3),
        needs=MAY_BUILD,
    )
    hurdle_factor: float = setting(
        2.0,
        "It builds only what would save this many times its capital cost, since the need may pass",
        ge=0,
        le=1000,
        plausible=between(1, 3),
        needs=MAY_BUILD,
    )
    step_share: float = setting(
        0.1,
        "What it orders at a time, as a share of what it has, but at least one",
        gt=0,
        le=10,
        plausible=times(0.5, 2),
        needs=MAY_BUILD,
    )
    lane_lead_days: int = setting(
        730,
        "From ordering a lane to its opening",
        unit="days",
        source="Norfolk's gate complex, in FreightWaves, 2015 to 2017",
        ge=1,
        le=10_000,
        plausible=times(0.5, 1.5),
        needs=MAY_BUILD,
    )
    crane_lead_days: int = setting(
        487,
        "From ordering a crane to its delivery",
        unit="days",
        source="16 months: Forkliftaction and PortNews",
        ge=1,
        le=10_000,
        plausible=times(0.6, 1.4),
        needs=MAY_BUILD,
    )
    yard_lead_days: int = setting(
        365,
        "From ordering more yard to its opening",
        unit="days",
        source="Georgia Ports Authority and ENR",
        ge=1,
        le=10_000,
        plausible=times(0.25, 2),
        needs=MAY_BUILD,
    )
