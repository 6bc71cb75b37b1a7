"""Which ocean carriers call at which terminals, and with how much of the port's cargo."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import accumulate
from typing import NamedTuple

from draysim.environment.routing.facilities import Facility


class Service(NamedTuple):
    terminal: Facility
    carrier: str


class Services:
    def __init__(self, shares: Mapping[Service, float]) -> None:
        self.shares = shares
        """Of the port's cargo. A carrier may call at a terminal and have none there."""
        self._odds: dict[tuple[Facility | None, str | None], tuple[list[Service], list[float]]] = {}

    def among(self, terminal: Facility | None = None, carrier: str | None = None) -> dict[Service, float]:
        """Those of a terminal, of a carrier, or of both, with shares that add up to 1."""
        found = {
            service: share
            for service, share in self.shares.items()
            if terminal in (None, service.terminal) and carrier in (None, service.carrier)
        }
        total = sum(found.values())
        return {service: share / total if total else 1 / len(found) for service, share in found.items()}

    def draw(self, quantile: float, terminal: Facility | None = None, carrier: str | None = None) -> Service:
        """One of `among`, as likely as its share."""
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
        """A carrier takes a closed terminal's cargo to its other terminals or, having none, to all."""
        if not closed:
            return self
        still_open = Services({s: share for s, share in self.shares.items() if s.terminal not in closed})
        shares = defaultdict(float, still_open.shares)
        for (terminal, carrier), share in self.shares.items():
            if terminal in closed:
                for other, part in (still_open.terminals(carrier) or still_open.terminals()).items():
                    shares[Service(other, carrier)] += share * part
        return Services(dict(shares))
