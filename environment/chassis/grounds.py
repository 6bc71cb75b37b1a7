"""Where each kind of pool keeps its stocks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from draysim.environment.chassis.models import Ownership, PoolTerms, Users
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.parties import Firm
from draysim.environment.routing.facilities import EMPTY_DEPOT, FIRM_YARD, Facility, Kind

_DEPOT_SHARE = 0.2
"""Of a pool's chassis, the due of a depot that takes them: an assumption."""


class Grounds(NamedTuple):
    """The port, as far as its chassis go. A terminal that has closed is among neither kind of shares."""

    places: Mapping[Facility, int]
    nearest: Mapping[Facility, Sequence[Facility]]
    """All facilities, by the drive from each, on the roads with which the run began."""
    names: Mapping[Facility, str]
    """Of the terminals."""
    terminal_shares: Mapping[Facility, float]
    carriers: Mapping[str, tuple[float, Mapping[Facility, float]]]
    """Each one's share of the cargo, and each terminal's part of that."""
    shared_depot: bool
    lessors: tuple[str, ...]

    def serving(self, terminal: Facility) -> str:
        """The terminal whose own pool serves this one's containers: itself, unless it has closed."""
        return self.names[next(site for site in self.nearest[terminal] if site in self.terminal_shares)]

    def pools(self, terms: PoolTerms, share: float, firms: Iterable[Firm]) -> Iterator[Pool]:
        """Empty pools of one kind, which between them have `share` of the port's chassis."""
        if terms.users is Users.ITS_FIRM:
            for firm in firms:
                pool = Pool(terms, firm.name, share * firm.share)
                pool.stocks[FIRM_YARD] = Stock(pool, FIRM_YARD, firm.yard, 1.0)
                yield pool
            return
        for owner, (part, sites) in self._owners(terms).items():
            if self.shared_depot:
                sites = {site: due * (1 - _DEPOT_SHARE) for site, due in sites.items()} | {
                    EMPTY_DEPOT: _DEPOT_SHARE
                }
            pool = Pool(terms, owner, share * part)
            pool.stocks = {site: Stock(pool, site, self.places[site], due) for site, due in sites.items()}
            yield pool

    def _owners(self, terms: PoolTerms) -> Mapping[str, tuple[float, Mapping[Facility, float]]]:
        if terms.users is Users.ITS_CARRIER:
            return self.carriers
        if terms.users is Users.ITS_TERMINAL:
            return {self.names[site]: (share, {site: 1.0}) for site, share in self.terminal_shares.items()}
        sites = self.terminal_shares if terms.site is Kind.TERMINAL else {Facility(terms.site): 1.0}
        owners = self.lessors if terms.ownership is Ownership.RENTAL else (terms.ownership.value,)
        return dict.fromkeys(owners, (1 / len(owners), sites))
