"""The keys that are fitted, and the scale on which each is searched."""

from collections.abc import Collection
from dataclasses import dataclass
from math import log
from typing import NamedTuple

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.plausible import Range, between, times
from draysim.environment.scenario.ranges import range_around
from draysim.environment.scenario.scenario import key_named
from draysim.environment.setup.idle_keys import unmet_need
from draysim.environment.setup.terminals import values_in_force
from draysim.experiments.decisions.calibration.observations import Observations
from draysim.experiments.decisions.calibration.terminal import ORDERS, ObservedTerminal
from draysim.experiments.decisions.ranges import round_value
from draysim.experiments.study.axes import Span

_WIDE = times(0.25, 3)
"""Wider than a key's plausible range, since the port may be nothing like the scenario."""
_TURNS = ("turn", "inside", "visit_minutes", "visit_p90_minutes")
_DUALS = ("visit_moves", "dual_percent", "dual_moves_percent")
_TRUCKS = ("truck_moves", "gate_moves_per_truck", "operation_minutes_per_order", "truck_km_per_order")
_HOURS = ("arrivals", "entries")


class _Informed(NamedTuple):
    key: str
    by: tuple[str, ...]
    """A log's measures, and targets' metrics."""
    within: Range = _WIDE


_INFORMED = (
    _Informed("terminal.handling.pick_loaded_minutes", _TURNS),
    _Informed("terminal.handling.gate_minutes", ("queue", "turn", "queue_minutes")),
    _Informed("yards.empties_off_terminal_share", ("day_moves", *_DUALS), between(0, 1)),
    _Informed("customers.halving_km", _TRUCKS, times(0.1, 4)),
    _Informed("terminal.handling.drop_loaded_minutes", _TURNS),
    _Informed("terminal.service_spread", ("turn", "inside", "visit_p90_minutes"), between(0.1, 1.2)),
    _Informed("terminal.quota.utilisation", _HOURS, between(0.5, 1.5)),
    _Informed("terminal.handling.lift_minutes", _TURNS, times(0.25, 2)),
    _Informed("terminal.handling.drop_empty_minutes", _TURNS),
    _Informed("terminal.ticket_share", ("turn", "inside"), between(0, 0.2)),
    _Informed("warehouses.live_share", (*_HOURS, "truck_moves"), between(0, 0.8)),
    _Informed("demand.release_days", ("terminal_dwell_days", "import_delivery_days")),
    _Informed("warehouses.hold_days", ("street_dwell_days",)),
    _Informed("terminal.quota.grace_minutes", ("missed_percent",)),
    _Informed("firms.overhead_usd_per_order", ("haul_usd_per_order",)),
)
"""The most telling first, since a small budget fits only the first few."""
_VOLUME = _Informed(ORDERS, ("day_moves", "gate_moves_per_open_day"), times(0.7, 1.4))
"""Fitted only where the data count loaded and empty containers together."""


@dataclass(frozen=True)
class Parameter:
    key: str
    span: Span
    start: float | None
    """Its value before the fit, if that is a number."""

    @property
    def _is_logarithmic(self) -> bool:
        return 0 < 2 * self.span.low < self.span.high

    def position(self, value: float) -> float:
        """From 0 at the low end of its range to 1 at the high end."""
        scale = log if self._is_logarithmic else float
        low, high = scale(self.span.low), scale(self.span.high)
        return (scale(min(max(value, self.span.low), self.span.high)) - low) / (high - low)

    def at(self, position: float) -> float:
        low, high = self.span.low, self.span.high
        value = low * (high / low) ** position if self._is_logarithmic else low + position * (high - low)
        return round_value(value, self.span)


def given_parameters(start: Scenario, spans: dict[str, Span | None], days: int) -> list[Parameter]:
    found = []
    for key, span in spans.items():
        if need := unmet_need(key, start, days):
            raise InputError(f"{key} cannot be fitted, since it has no effect: it applies only with {need}.")
        usual = next(
            (each.within for each in (_VOLUME, *_INFORMED) if each.key == key), key_named(key).plausible
        )
        if not (parameter := _parameter(start, key, span or usual)):
            raise InputError(f"{key} has no usual range. Give one, as in {key}=LOW..HIGH.")
        found.append(parameter)
    return found


def chosen_parameters(
    gate: ObservedTerminal, start: Scenario, data: Observations, known: Collection[str]
) -> list[Parameter]:
    """Those that the data can inform."""
    is_volume_known = data.log.has_types if data.log else "orders_completed_per_open_day" in data.names
    informing = [(gate, name) for name in data.measures] + [
        (gate.of(each), each.metric) for each in data.targets
    ]
    found = {}
    for key, by, within in _INFORMED if is_volume_known else (_VOLUME, *_INFORMED):
        for whose in (whose for whose, name in informing if name in by):
            own = whose.key(key.removeprefix("terminal.")) if key.startswith("terminal.") else key
            is_open = not {key, own} & set(known) and not unmet_need(own, start)
            if is_open and (parameter := _parameter(start, own, within)):
                found[own] = parameter
    return list(found.values())


def _parameter(start: Scenario, key: str, within: object) -> Parameter | None:
    value = values_in_force(start, [key]).get(key)
    number = value if isinstance(value, int | float) else None
    if (
        isinstance(within, Range)
        and number is not None
        and (ends := range_around(number, within, key_named(key)))
    ):
        within = Span(*ends, key_named(key).is_whole_number)
    return Parameter(key, within, number) if isinstance(within, Span) else None
