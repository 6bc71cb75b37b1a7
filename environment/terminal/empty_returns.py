"""Where an import's empty may go today."""

from collections.abc import Hashable, Mapping
from math import inf

from draysim.environment.cargo.carriers import Services
from draysim.environment.cargo.orders import Order
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.facilities import EMPTY_DEPOT, Facility
from draysim.environment.routing.itinerary import PICKS, Action, Box
from draysim.environment.scenario.named_terminals import PortSettings
from draysim.environment.shares import apportion
from draysim.environment.terminal.terminal import Terminal
from draysim.environment.week import Week

_PICKS_WANTED = {"dual-only": PICKS, "on-import-slot": frozenset({Action.PICK_LOADED})}


class EmptyReturns:
    """One morning's announcements. Each carrier names a terminal for each kind of empty."""

    def __init__(
        self,
        settings: PortSettings,
        services: Services,
        free: Mapping[Terminal, float],
        expected: Mapping[tuple[str, str], float],
        streams: RandomStreams,
        week: Week,
        day: int,
    ) -> None:
        """Draw the day's announcements.

        `free` is the room in each terminal's yard or what it can clear in a week, whichever is less.
        `expected` has a usual day's returns to terminals, by carrier and kind of chassis.
        """
        self._settings, self._services = settings, services
        # A carrier sends empties where its ships need them, and not to whichever gate works on a day off.
        is_day_off = not week.is_working(day)
        room = {
            each.site: _room(each, boxes) if each.is_open or is_day_off else -inf
            for each, boxes in free.items()
        }
        self._taking = frozenset(each.site for each in free if each.is_open and room[each.site] > -inf)
        self._only_with = frozenset(
            (terminal.site, _PICKS_WANTED[rule])
            for terminal in free
            if (rule := terminal.settings.quota.empties_taken) in _PICKS_WANTED
        )
        self._boxes: dict[Hashable, Box] = {}
        self._named: dict[tuple[str, str], Facility] = {}
        for (carrier, kind), empties in sorted(expected.items(), key=lambda item: -item[1]):
            shares = services.terminals(carrier)
            sites = [site for site in shares if room[site] > -inf] or list(shares)
            by_room, by_share = [max(0.0, room[site]) for site in sites], [shares[site] for site in sites]
            odds = next(odds for odds in (by_room, by_share, [1.0] * len(sites)) if any(odds))
            site = sites[apportion(1, odds, streams.uniform("empty return", carrier, kind, day)).index(1)]
            self._named[carrier, kind] = site
            room[site] -= empties

    def named_for(self, order: Order) -> Facility:
        """The terminal that its carrier names today."""
        return self._named[order.carrier, order.kind]

    def box(self, order: Order, match: str | None) -> Box:
        """An import's empty, on its way back."""
        sort = order.carrier, order.kind, order.terminal, order.empty_site, match
        if sort not in self._boxes:
            self._boxes[sort] = self._box(order, match)
        return self._boxes[sort]

    def _box(self, order: Order, match: str | None) -> Box:
        """The places that take an order's empty today."""
        site, others = order.empty_site, frozenset[Facility]()
        if site is None:
            site = self.named_for(order)
            if self._settings.empty_returns == "anywhere":
                site, others = order.terminal if order.terminal in self._taking else site, self._taking
            if self._settings.shares("empties"):
                site, others = EMPTY_DEPOT, self._taking & (others | {site})
        return Box(False, site, match, others, self._only_with)

    def is_redirected(self, order: Order, site: Facility) -> bool:
        """Whether the order's empty has gone to this terminal because its own would not take it."""
        is_elsewhere = site != order.terminal and site.is_terminal
        return is_elsewhere and order.terminal not in self.box(order, None).others

    def is_stray(self, order: Order, site: Facility) -> bool:
        """Whether the order's empty has gone to a terminal at which its carrier does not call."""
        return site.is_terminal and (site, order.carrier) not in self._services.shares


def _room(terminal: Terminal, free: float) -> float:
    """The empties for which a terminal has room today. It is minus infinity if it takes none at all."""
    limit = terminal.settings.quota.empty_returns_per_day
    if terminal.settings.closed or limit == 0:
        return -inf
    return min(free, inf if limit is None else limit)
