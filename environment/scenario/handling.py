"""How long a truck's business takes at a facility."""

from collections.abc import Sequence

from draysim.environment.routing.itinerary import MOVES, Action
from draysim.environment.scenario.plausible import between, times
from draysim.environment.scenario.section import Section, setting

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
        """One of a visit's actions, without the crane."""
        minutes: float = getattr(self, f"{action}_minutes")
        count = len(visit)
        if self.pick_loaded_and_chassis_minutes and _PAIR.issubset(visit):
            count -= 1
            if action in _PAIR:
                minutes = self.pick_loaded_and_chassis_minutes / 2
        return minutes * self.combined_share if count > 1 else minutes

    def visit_minutes(self, actions: Sequence[Action]) -> float:
        """A whole visit, from entering the lane to leaving."""
        handling = sum(self.action_minutes(action, actions) for action in actions)
        return self.gate_minutes + handling + self.lift_minutes * sum(action in MOVES for action in actions)
