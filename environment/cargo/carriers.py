"""The ocean carriers: which call at which terminals, and with how much of the port's cargo."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from draysim.environment.errors import InputError
from draysim.environment.inputs.names import Names, first_spellings
from draysim.environment.inputs.orders.load_list import OrderRow
from draysim.environment.parties import is_reserved
from draysim.environment.routing.facilities import Facility, terminal_sites
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import terminal_key
from draysim.environment.scenario.named_terminals import NamedTerminal, cargo_shares


class Service(NamedTuple):
    """One ocean carrier's calls at one terminal."""

    terminal: Facility
    carrier: str


class Services:
    """All of a port's services, each with its share of the cargo."""

    def __init__(self, shares: Mapping[Service, float]) -> None:
        self.shares = shares
        """Each service's share of the port's cargo. A carrier may call at a terminal and have none there."""
        self._odds: dict[tuple[Facility | None, str | None], tuple[list[Service], list[float]]] = {}

    def among(self, terminal: Facility | None = None, carrier: str | None = None) -> dict[Service, float]:
        """The services of a terminal, of a carrier, or of both, with shares that add up to 1."""
        found = {
            service: share
            for service, share in self.shares.items()
            if terminal in (None, service.terminal) and carrier in (None, service.carrier)
        }
        total = sum(found.values())
        return {service: share / total if total else 1 / len(found) for service, share in found.items()}

    def draw(self, quantile: float, terminal: Facility | None = None, carrier: str | None = None) -> Service:
        """Draw a service of this terminal or carrier, each as likely as its share."""
        if (terminal, carrier) not in self._odds:
            shares = self.among(terminal, carrier)
            self._odds[terminal, carrier] = list(shares), list(accumulate(shares.values()))
        services, cumulative = self._odds[terminal, carrier]
        return services[bisect_right(cumulative, quantile * cumulative[-1])]

    def terminals(self, carrier: str | None = None) -> dict[Facility, float]:
        """Each terminal's part of a carrier's cargo, or of the port's."""
        parts: defaultdict[Facility, float] = defaultdict(float)
        for service, share in self.among(carrier=carrier).items():
            parts[service.terminal] += share
        return {terminal: part / sum(parts.values()) for terminal, part in sorted(parts.items())}

    def without(self, closed: Collection[Facility]) -> "Services":
        """The services once some terminals have closed.

        A carrier takes a closed terminal's cargo to its other terminals or, having none, to all.
        """
        if not closed:
            return self
        still_open = Services({s: share for s, share in self.shares.items() if s.terminal not in closed})
        shares = defaultdict(float, still_open.shares)
        for (terminal, carrier), share in self.shares.items():
            if terminal in closed:
                for other, part in (still_open.terminals(carrier) or still_open.terminals()).items():
                    shares[Service(other, carrier)] += share * part
        return Services(dict(shares))


def services_of(
    scenario: Scenario, terminals: Mapping[str, NamedTerminal], orders: Sequence[OrderRow]
) -> tuple[list[str], Services]:
    """The port's carriers and their services.

    The carriers are those that the orders name; or else those that the terminals list; or else numbered ones.
    A terminal's carriers share its cargo equally. A carrier also calls wherever its orders say so.
    """
    named = sorted({row.carrier for row in orders if row.carrier})
    numbered = [f"carrier-{k + 1}" for k in range(scenario.demand.carriers)]
    carriers = named or own_carriers(terminals) or numbered
    calls = {name: _calling(name, terminals[name], carriers, strict=not named) for name in terminals}
    if not any(calls.values()) and not own_carriers(terminals):  # A preset's, beside the orders' real ones.
        calls = dict.fromkeys(terminals, carriers)

    shares: dict[Service, float] = {}
    sites = terminal_sites(len(terminals))
    for terminal, (name, share) in zip(sites, cargo_shares(terminals).items(), strict=True):
        shares |= {Service(terminal, c): share / len(calls[name]) for c in calls[name]}
    for row in orders:
        if row.terminal and row.carrier:
            shares.setdefault(Service(row.terminal, row.carrier), 0.0)
    if homeless := [carrier for carrier in carriers if all(s.carrier != carrier for s in shares)]:
        remedy = "name a terminal in its orders" if named else "lower demand.carriers"
        raise InputError(
            f"carrier '{homeless[0]}' has nowhere to call: no terminal lists it. "
            f"Add it to {terminal_key(next(iter(terminals)), 'carriers')} or to another's, or {remedy}."
        )
    for terminal in sites:
        if all(service.terminal != terminal for service in shares):  # None of its carriers has an order.
            shares[Service(terminal, carriers[0])] = 0.0
    return carriers, Services(shares)


def own_carriers(terminals: Mapping[str, NamedTerminal]) -> list[str]:
    """The carriers that the terminals list by name; none if any is one of the model's numbered ones."""
    spelt = first_spellings()
    listed = list(dict.fromkeys(spelt(c) for terminal in terminals.values() for c in terminal.carriers or ()))
    return [] if any(is_reserved(carrier, but="") for carrier in listed) else listed


def carrier_notes(terminals: Mapping[str, NamedTerminal], carriers: Sequence[str]) -> Iterator[str]:
    """Note the carriers that a terminal lists, and that no order names."""
    known = Names(carriers, "")
    listed = dict.fromkeys(c for terminal in terminals.values() for c in terminal.carriers or ())
    if unknown := [f"'{carrier}'" for carrier in listed if not known.matches(carrier)]:
        yield (
            "The terminals list carriers that no order names, which are left out: "
            f"{', '.join(unknown[:10])}. The orders' are spelt {', '.join(map(repr, carriers[:10]))}."
        )


def _calling(name: str, terminal: NamedTerminal, carriers: Sequence[str], *, strict: bool) -> list[str]:
    known = Names(carriers, "")
    found = {carrier: known.matches(carrier) for carrier in terminal.carriers or carriers}
    if strict and (unknown := [carrier for carrier, matches in found.items() if not matches]):
        raise InputError(
            f"{terminal_key(name, 'carriers')}: there is no carrier '{unknown[0]}'. "
            f"The port has carrier-1 to {carriers[-1]}. "
            "Raise demand.carriers, or give every terminal's carriers names of your own."
        )
    return [carriers[k] for k in sorted({k for matches in found.values() for k in matches})]


def check_names_differ(terminals: Collection[str], firms: Collection[str], carriers: Collection[str]) -> None:
    """Refuse two parties with one name, since the ledger knows each by its name alone."""
    for role, names, other, others in (
        ("terminal", terminals, "a drayage firm", firms),
        ("terminal", terminals, "an ocean carrier", carriers),
        ("carrier", carriers, "a drayage firm", firms),
    ):
        if shared := [name for name in names if name in others]:
            raise InputError(
                f"{role} '{shared[0]}' is also {other}, and their accounts must be kept apart. Rename one."
            )
