"""Where vessels berth: at their own terminal or, once that has closed, at the others."""

from collections.abc import Iterable, Mapping

from draysim.environment.cargo.demand import Vessel
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.cargo.services import Services
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.facilities import Facility
from draysim.environment.shares import apportion
from draysim.environment.terminal.terminal import Terminal


class Berths:
    def __init__(
        self, terminals: Mapping[Facility, Terminal], services: Services, streams: RandomStreams
    ) -> None:
        self._terminals, self._usual, self._streams = terminals, services, streams
        self._closed: set[Facility] = set()
        self.services = services
        """As they run today."""

    def follow_closures(self, orders: Iterable[Order]) -> None:
        """Take up the terminals' settings, and divert the open `orders` of any that has just closed."""
        closed = {site for site, terminal in self._terminals.items() if terminal.settings.closed}
        if closed == self._closed:
            return
        self._closed, self.services = closed, self._usual.without(closed)
        for site in sorted(closed):
            self._terminals[site].yard.offshore.clear()
        for order in orders:
            if order.terminal in closed and order.status is Status.ON_VESSEL:
                self.expect(order)
            else:
                self.divert(order)

    def expect(self, order: Order) -> None:
        """An order is placed."""
        self.divert(order)
        if order.is_import:
            self._terminals[order.terminal].yard.offshore.append(order)

    def divert(self, order: Order) -> None:
        """Away from a closed terminal, unless it is an import that has landed there."""
        if order.empty_site in self._closed:
            order.empty_site = None
        if order.terminal in self._closed and (order.status is Status.ON_VESSEL or not order.is_import):
            quantile = self._streams.uniform("diversion", order.container)
            order.terminal = self.services.draw(quantile, carrier=order.carrier).terminal

    def load_vessels(self, called: Iterable[Vessel], day: int, *, held: bool) -> None:
        """A closed terminal's vessels clear its yard, and load the rest where they now discharge."""
        for site, berths, boxes in called:
            terminal = self._terminals[site]
            terminal.yard.vessels.append((berths, round(boxes * terminal.settings.backhaul_ratio)))
        room = sum(self._terminals[site].yard.load_vessels(day, held=held) for site in self._closed)
        usual, today = self._usual.terminals(), self.services.terminals()
        gained = [max(0.0, share - usual[site]) for site, share in today.items()]
        for site, boxes in zip(today, apportion(room, gained), strict=True):
            yard = self._terminals[site].yard
            yard.vessels += [(day, boxes)] if boxes else []
            yard.load_vessels(day, held=held)
