"""Settings for a port of several terminals: what is each one's own, and what they share."""

from collections.abc import Mapping
from typing import Literal

from draysim.environment.scenario.keys import keys_of
from draysim.environment.scenario.places import Point
from draysim.environment.scenario.plausible import FACT
from draysim.environment.scenario.section import InputFile, Section, setting
from draysim.environment.scenario.terminal import TerminalSettings

MAX_TERMINALS = 100


class PortSettings(Section):
    """What the terminals do together."""

    terminals_file: InputFile = setting(
        None, "A table of terminals. An entry under [terminals] adds one, or overrides a row", restart=True
    )
    booking: Literal["separate", "shared"] = setting(
        "separate",
        "Each terminal has a booking system of its own; or one serves all, "
        "and moves the later slots of a truck that another terminal has held up",
    )
    empty_returns: Literal["directed", "anywhere"] = setting(
        "directed", "Each day a carrier names the terminal that takes its empties; or any terminal takes them"
    )
    shared_depot: Literal["none", "chassis", "empties", "both"] = setting(
        "none", "What the empty depot takes for everyone: any terminal's chassis, any empty, or both"
    )

    def shares(self, what: Literal["chassis", "empties"]) -> bool:
        return self.shared_depot in (what, "both")


class NamedTerminal(TerminalSettings):
    """One of several terminals. It takes any key of [terminal], which gives the defaults, and these."""

    site: Point | None = setting(
        None, "Where it is, written as the keys of [sites] are. A lone terminal needs none", restart=True
    )
    share: float | None = setting(
        None,
        "Its part of the port's vessel cargo. Those without one divide what the others leave",
        restart=True,
        ge=0,
        le=1,
        plausible=FACT,
    )
    carriers: tuple[str, ...] | None = setting(
        None, "The names of the ocean carriers that call at it; if unset, all", restart=True, min_length=1
    )
    vessel_calls_per_week: int | None = setting(
        None,
        "Its vessel calls; if unset, demand.vessel_calls_per_week",
        restart=True,
        ge=1,
        le=50,
        plausible=FACT,
    )
    gate_closed: bool = setting(False, "It is shut to trucks, while its vessels still come")
    closed: bool = setting(
        False,
        "Its vessels, empties and chassis go to other terminals, and its gate shuts after its last import",
    )


TERMINAL_KEYS = keys_of(NamedTerminal)
OWN_KEYS = tuple(name for name in TERMINAL_KEYS if name not in keys_of(TerminalSettings))


def cargo_shares(terminals: Mapping[str, NamedTerminal]) -> dict[str, float]:
    """Scaled to add up to 1, so that one can be varied alone."""
    given = [terminal.share for terminal in terminals.values() if terminal.share is not None]
    rest = max(0.0, round(1 - sum(given), 9)) / max(1, len(terminals) - len(given))
    shares = {
        name: rest if terminal.share is None else terminal.share for name, terminal in terminals.items()
    }
    return {name: share and share / sum(shares.values()) for name, share in shares.items()}
