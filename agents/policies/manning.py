"""How many lanes and cranes a terminal mans, unless the user has a rule of their own."""

from functools import cache, partial

from draysim.agents.views.terminals import ManningView
from draysim.environment.day.queues import Servers

_CLEAR_SAVING = 0.25
"""Busier weeks may come, so it stands a gang down only to save this share of its wages: an assumption."""


def man_for_least_cost(shift: ManningView) -> int:
    """Play the recent days again with more and with fewer, until neither would have cost less."""
    cost_usd, count = cache(partial(_cost_usd, shift)), shift.manned
    while True:
        step = max(1, count // 10)
        more, fewer = min(shift.installed, count + step), max(1, count - step)
        margin_usd = _CLEAR_SAVING * step * shift.shift_usd * len(shift.services)
        if cost_usd(more) < cost_usd(count):
            count = more
        elif cost_usd(fewer) + margin_usd < cost_usd(count):
            count = fewer
        else:
            return count


def _cost_usd(shift: ManningView, count: int) -> float:
    """Of labour, overtime, fees for slow turns, and the goodwill lost by keeping trucks waiting."""
    terminal, usd = shift.scenario.terminal, 0.0
    slow_minutes = terminal.fees.slow_turn_minutes
    for services in shift.services:
        servers, waited, slow_turns = Servers(count, terminal.meal_break), 0.0, 0
        for joined, minutes, rest_of_turn in services.tolist():
            wait = servers.join(joined, minutes)[1] - minutes - joined
            waited += wait
            slow_turns += rest_of_turn + wait > slow_minutes
        usd += count * shift.shift_usd + servers.minutes_after(shift.ends) / 60 * shift.overtime_usd_per_hour
        usd += slow_turns * terminal.fees.slow_turn_usd + waited / 60 * terminal.goodwill_usd_per_hour
    return usd
