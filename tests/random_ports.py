"""Generated scenarios: tiny ports with any mix of levers, shortages and mid-run changes."""

from typing import get_args

from hypothesis import strategies as st
from ports import QUICK_MARKET, SITES, terminals, tiny

from draysim.agents.terminal_operator.quotas import QUOTA_POLICIES
from draysim.environment.scenario.chassis import ChassisModel

CHASSIS_MODELS = get_args(ChassisModel)


def choices(table):
    return {key: st.sampled_from(values) for key, values in table.items()}


LEVERS = choices(
    {
        "chassis.model": CHASSIS_MODELS,
        "chassis.fleet": [130, 40, 10, 0, "auto"],
        "chassis.lessors": [1, 3],
        "chassis.rent_billed_to": ["firms", "shippers"],
        "chassis.box_rules": ["carrier-haulage", "all", "none"],
        "chassis.lead_days": [2, 6],
        "chassis.hire_lead_days": [7, 1],
        "demand.usual_price_usd": [None, 0],
        "demand.leaving_days": [60, 2],
        "firms.weekly_hours": [60, 25],
        "terminal.quota.from_hour": [None, 10.5],
        "terminal.quota.until_hour": [None, 13],
        "terminal.quota.on_time_at": ["queue", "lane"],
        "market.prices": ["competitive", "fixed"],
        "firms.office_usd_per_day": [250, 0, 5000],
        "owner_operators.waiting_usd_per_hour": [0, 75],
        "chassis.stays_with_container": [True, False],
        "chassis.km_between_defects": [2000, 150],
        "terminal.quota.policy": list(QUOTA_POLICIES),
        "terminal.quota.per_period": [4, 2, 1, 0],
        "terminal.quota.period_minutes": [60, 45, 240],
        "terminal.quota.grace_minutes": [60, 10, 0],
        "terminal.quota.empties_need_slot": [False, True],
        "terminal.quota.empty_returns_per_day": [None, 4, 0],
        "terminal.quota.sharing": ["first-come", "by-volume"],
        "terminal.quota.notice_minutes": [120, 0],
        "terminal.fees.peak_usd": [0, 75, 300],
        "terminal.fees.peak_until_hour": [13, 18],
        "terminal.fees.no_show_usd": [62, 500, 0],
        "terminal.fees.slow_turn_usd": [0, 50],
        "terminal.days_per_week": [None, 4, 7],
        "night.second_shift_share": [0.5, 1],
        "yards.closes_hour": [22, 14],
        "chassis.reservations": [False, True],
        "roads.freeway_kmh": [88, 40],
        "conditions.gate_closed": [False, False, False, True],
        "terminal.night_shift": [False, True],
        "terminal.night_closes_hour": [23, 27],
        "terminal.handling.gate_minutes": [3, 25],
        "terminal.ticket_share": [0.05, 0.6],
        "terminal.yard_capacity": [300, 100],
        "yards.drop_yard": ["none", "imports", "imports-and-exports"],
        "yards.drop_yard_capacity": [40, 5],
        "yards.empties_off_terminal_share": [0.4, 0, 1],
        "demand.street_turn_share": [0.3, 1],
        "demand.share_empties": [False, True],
        "demand.postponed_share": [0.02, 0.3],
        "warehouses.live_share": [0.25, 0, 1],
        "warehouses.hold_days": [2.5, 1],
        "warehouses.closes_hour": [24, 15],
        "warehouses.packing_deviation_minutes": [35, 150],
        "firms.duty_hours": [14, 11],
        "planning.margin": ["none", "cantelli", "hoeffding"],
        "planning.replan_every_minutes": [None, 180],
        "planning.replan_on_events": [False, True],
        "conditions.closed_road": [None, "I-710"],
        "conditions.vessels_held": [False, False, True],
        "terminal.quota.empties_taken": ["always", "always", "dual-only", "on-import-slot"],
        "port.booking": ["separate", "shared"],
        "port.empty_returns": ["directed", "anywhere"],
        "port.shared_depot": ["none", "none", "chassis", "empties", "both"],
        "adaptation.reposition_chassis": [True, False],
        "chassis.reposition_below_share": [0.6, 1],
    }
)
OF_A_TERMINAL = {
    key.removeprefix("terminal."): values for key, values in LEVERS.items() if key.startswith("terminal.")
} | choices({"opens_hour": [5, 10], "gate_closed": [True, False], "closed": [True, False]})
CARRIERS = [None, ["carrier-1"], ["carrier-2", "carrier-3"], ["carrier-4", "carrier-5", "carrier-6"]]
AT_THE_START = choices(
    {
        "firms.count": [2, 1, 4],
        "port.sample": [1, 0.5, 0.7],
        "adaptation.quick_start": [False, True],
        "firms.trucks": [8, 2, 0],
        "owner_operators.count": [18, 4, 0],
        "demand.working_days_per_week": [5, 7],
    }
)
QUICK_TO_ADAPT = QUICK_MARKET | {"chassis.lead_days": 2, "market.entry_margin": 0}


@st.composite
def some_of(draw, levers, least=0, most=5):
    keys = draw(st.lists(st.sampled_from(list(levers)), min_size=least, max_size=most))
    return {key: draw(levers[key]) for key in keys}


@st.composite
def scenarios(draw, days):
    """Of one to four terminals. The first never closes, and every carrier calls there."""
    count = draw(st.integers(1, len(SITES)))
    first, *others = list(SITES)[:count]
    own = {
        name: {"share": draw(st.sampled_from([0.5, 0.1, 0])), "carriers": draw(st.sampled_from(CARRIERS))}
        | draw(some_of(OF_A_TERMINAL))
        for name in others
    }
    # With every lever drawn, some shortage nearly always stops the port. With a few, it is busy.
    levers = LEVERS | AT_THE_START
    values = draw(st.one_of(some_of(levers, 4, 12), st.fixed_dictionaries(levers)))
    values |= terminals(count, **own, **{first: {"share": 0.5}})
    changes = [
        {"day": draw(st.integers(2, days)), "set": changed}
        for changed in draw(st.lists(some_of(LEVERS, 1), max_size=3))
    ]
    for name in others:
        change = draw(some_of(OF_A_TERMINAL)) | draw(
            st.sampled_from([{}, {"closed": True}, {"closed": False}])
        )
        day = draw(st.integers(2, days))
        changes.append(
            {
                "day": day,
                "until_day": day + draw(st.sampled_from([2, days])),
                "set": {"terminals": {name: change}},
            }
        )
    return tiny(QUICK_TO_ADAPT | values | {"changes": changes})
