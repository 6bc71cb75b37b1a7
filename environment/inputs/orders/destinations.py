"""Where each order goes: to a customer of the port, to coordinates, or to one yet to be drawn."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, is_blank
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.locations import Sites, coordinate_columns, km_apart, read_locations
from draysim.environment.inputs.names import Names
from draysim.environment.inputs.table import Table
from draysim.environment.scenario.places import Point

# A transport system's 'customer' is whoever pays, so every word for where the cargo goes comes before it.
_CUSTOMER = Column(
    "customer",
    "consignee, consignee name, deliver to, delivery location, ship to, receiver, warehouse, "
    "warehouse id, site, customer, customer name, customer id, client, location",
)
_SHIPPER = Column(
    "shipper", vague="shipper, shipper name, exporter, loading location, load at, pickup location"
)
_LOCATION = coordinate_columns("customer", "site", "consignee", "delivery", "destination", "dropoff")
_PICKUP = coordinate_columns("pickup", "origin", "shipper", alone=False)


class CustomerSite(NamedTuple):
    site: int | None
    """An index into the table of customers or, if it is the order's `own`, into the orders' `Sites`."""
    own: bool


class Destinations:
    """Reads where the orders go."""

    def __init__(self, names: Sequence[str], ids: Sequence[str]) -> None:
        """The names in the table of customers, which show which of an order's columns is its customer."""
        self._known = Names(names, "the table of customers", ids) if names else None
        self._customer, self._shipper = (replace(column, test=self._test) for column in (_CUSTOMER, _SHIPPER))
        self.columns = (*_LOCATION, *_PICKUP, self._customer, self._shipper)

    def read(
        self, table: Table, imports: Sequence[bool | None], terminal: Point | None, *, may_draw: bool
    ) -> tuple[list[CustomerSite], Sites]:
        """Coordinates in a row are believed before a name, which is then only a label."""
        locations = _locations(table, imports, terminal)
        own: dict[tuple[str, Point], int] = {}
        destinations, first_rows = [], []
        for row, (column, name) in enumerate(self._names(table, imports)):
            site = None
            if location := locations[row]:
                if (name, location) not in own:
                    first_rows.append(table.row_numbers.item(row))
                site = own.setdefault((name, location), len(own))
            elif name and self._known:
                try:
                    site = self._known.find(name)
                except CellError as error:
                    table.refuse(row, column, name, error)
            elif name or not may_draw:
                self._refuse_nowhere(table, row, column, may_draw=may_draw)
            destinations.append(CustomerSite(site, location is not None))
        labels = tuple(name or f"{point[0]:g}, {point[1]:g}" for name, point in own)
        return destinations, Sites(table.place, tuple(first_rows), labels, tuple(point for _, point in own))

    def _test(self, name: str) -> None:
        if self._known and not self._known.matches(name):
            raise CellError("is not a customer")

    def _name(self, text: str) -> str:
        """A word such as 'NA' is a blank, unless a customer has that name."""
        return "" if is_blank(text) and not (self._known and self._known.matches(text)) else text

    def _names(self, table: Table, imports: Sequence[bool | None]) -> list[tuple[Column, str]]:
        """An export is packed at its shipper's. Its consignee is overseas, as an import's shipper is."""
        if all(imports) or (table.is_chosen(self._customer) and not table.is_chosen(self._shipper)):
            table.release(self._shipper)
        elif table.has(self._shipper):
            table.note(f"exports are packed at their '{table.header(self._shipper)}'.")
        customers, shippers = (table.parsed(column, self._name) for column in (self._customer, self._shipper))
        names = zip(customers, shippers, imports, strict=True)
        return [
            (self._shipper, shipper) if shipper and not is_import else (self._customer, customer or "")
            for customer, shipper, is_import in names
        ]

    def _refuse_nowhere(self, table: Table, row: int, column: Column, *, may_draw: bool) -> None:
        located = next(filter(table.has, (*_LOCATION, *_PICKUP)), None)
        if not located and not (self._known and table.has(column)):
            cause = (
                f"names customers in '{table.header(column)}'"
                if table.has(column)
                else "has no column 'customer'"
            )
            draw = " To have customers drawn, set tables.columns to 'orders.customer='." if may_draw else ""
            raise InputError(
                f"{table.place} {cause}, and nothing says where the orders go. Add the columns "
                f"'latitude' and 'longitude', name them in tables.columns, or name customers that are in "
                f"customers.file.{draw}"
            )
        if row not in table.faults:
            table.faults.add(row, table.header(located or column), "has no value. Say where the order goes.")


def _locations(table: Table, imports: Sequence[bool | None], terminal: Point | None) -> list[Point | None]:
    """Of a move's two ends, the customer is the one farther from the terminal."""
    deliveries = read_locations(table, _LOCATION, terminal, required=False)
    if not any(map(table.has, _PICKUP)):
        return deliveries
    table.note(
        "a row's customer is where an export is picked up or, of two ends, the one farther from the port."
    )

    def customer(delivery: Point | None, pickup: Point | None, is_import: bool | None) -> Point | None:
        if delivery and pickup and terminal:
            return max(delivery, pickup, key=lambda end: km_apart(end, terminal))
        return delivery if is_import else pickup or delivery

    return list(map(customer, deliveries, read_locations(table, _PICKUP, terminal, required=False), imports))
