"""A terminal mans each shift against its wages, its fees and the trucks that it keeps waiting."""

import numpy as np
import pytest
from ports import tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.agents.rules import ManningView
from draysim.agents.terminal_operator.manning import man_for_least_cost
from draysim.environment.terminal.queues import Servers

AMPLE = {
    "terminal.lanes": 4,
    "terminal.cranes": 6,
    "adaptation.memory_days": 7,
    "market.prices": "fixed",
    "warmup_days": 7,
    "planning.effort": 0.05,
}
SLOW_CRANES = {"terminal.cranes": 20, "terminal.handling.lift_minutes": 30, "terminal.crane_usd_per_hour": 30}
"""So that even a tiny port needs several."""


def run(values, seed=1, **rules):
    return ds.run(tiny(AMPLE | values), days=21, seed=seed, rules=ds.Rules(**rules))


def cranes(results):
    return results.periods.query("day > 7")["cranes"].mean()


@on_several_seeds
def test_a_terminal_stands_down_the_gangs_that_it_does_not_need(seed):
    on, off = (run({"adaptation.manning": on}, seed=seed) for on in (True, False))
    assert cranes(on) < cranes(off) == 6
    assert on.summary["terminal_profit_usd_per_day"] > off.summary["terminal_profit_usd_per_day"]
    assert on.summary["visit_minutes"] > off.summary["visit_minutes"]


@on_several_seeds
def test_a_fee_for_slow_turns_makes_it_man_more_and_turns_quicker(seed):
    fee = {"terminal.fees.slow_turn_usd": 500, "terminal.fees.slow_turn_minutes": 120}
    free, fined = run(SLOW_CRANES, seed=seed), run(SLOW_CRANES | fee, seed=seed)
    assert cranes(fined) > cranes(free)
    assert fined.summary["visit_minutes"] < free.summary["visit_minutes"]


def test_the_same_trucks_need_fewer_cranes_if_a_quota_spreads_them():
    def manned(hours):
        """For 300 lifts of five minutes, of which one crane could do 120 in the shift."""
        lifts = np.array([(minute, 5, 60) for minute in np.linspace(0, hours * 60, 300, endpoint=False)])
        shift = {"ends": 600, "shift_usd": 2200, "overtime_usd_per_hour": 330, "services": (lifts,)}
        return man_for_least_cost(
            ManningView(1, tiny(), tiny().terminal, "terminal", "cranes", "day", 10, 10, **shift)
        )

    assert (manned(hours=9), manned(hours=4)) == (3, 6)


def test_each_shift_is_manned_and_paid_for_by_itself():
    def rule(shift):
        return {"day": 3, "night": 1}[shift.shift]

    results = run({"terminal.night_shift": True, "adaptation.manning": False}, manning=rule)
    assert results.periods.query("day == 8")["cranes"].to_list() == [3] * 10 + [1] * 6
    wages = results.ledger.query("day == 8 and payer == 'terminal' and item == 'gate-and-yard'")["usd"].sum()
    assert wages == pytest.approx((3 * 10 + 1 * 6 * 1.5) * (90 + 220))


def test_new_equipment_is_manned_at_once():
    periods = run({"changes": [{"day": 10, "set": {"terminal.cranes": 8}}]}).periods
    assert periods.query("day == 9")["cranes"].max() < 3
    assert set(periods.query("day == 10")["cranes"]) == {8}


@pytest.mark.parametrize(("before", "after", "begin"), [(1, 3, [0, 10, 10, 20]), (3, 1, [0, 1, 2, 20])])
def test_a_change_of_shift_takes_servers_away_or_brings_more(before, after, begin):
    servers = Servers(before, relief=(10, after))
    assert [servers.join(minute, 20)[0] for minute in range(4)] == begin
    assert servers.join(4, 20)[0] == (30 if after == 3 else 40)
