"""The user's tables of firms and of orders, read together since each is checked against the other."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from draysim.environment.inputs.companions import contents
from draysim.environment.inputs.customers import CustomerTable, read_customers
from draysim.environment.inputs.firms import FirmTable, read_firms
from draysim.environment.inputs.locations import NO_SITES, Sites
from draysim.environment.inputs.orders.load_list import OrderTable, read_orders
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.terminal.settings import port_degrees, terminal_settings


@dataclass(frozen=True)
class OwnTables:
    """The user's tables of firms and of orders. Either is None if the scenario generates those instead."""

    firms: FirmTable | None
    orders: OrderTable | None

    @property
    def depots(self) -> Sites:
        return self.firms.depots if self.firms else NO_SITES

    @property
    def order_sites(self) -> Sites:
        return self.orders.sites if self.orders else NO_SITES

    @property
    def notes(self) -> list[str]:
        return [note for table in (self.firms, self.orders) if table for note in table.notes]


def read_own_tables(scenario: Scenario, *, days_jobs: Path | None = None) -> OwnTables:
    """Read a scenario's tables. A table of one day's jobs, `days_jobs`, takes the place of its orders."""
    orders = days_jobs or scenario.demand.file
    files = (scenario.firms.file, orders, scenario.customers.file if orders else None)
    return _read(
        *files,
        scenario.customers.weight,
        scenario.tables,
        port_degrees(scenario),
        tuple(terminal_settings(scenario)) if scenario.terminals or scenario.port.terminals_file else (),
        dated=days_jobs is None,
        digests=tuple(map(contents, ("firms.file", "demand.file", "customers.file"), files)),
    )


@lru_cache(maxsize=2)
def _read(
    firms_file: Path | None,
    orders_file: Path | None,
    customers_file: Path | None,
    weight: str,
    settings: TableSettings,
    terminal: Point | None,
    terminals: tuple[str, ...],
    *,
    dated: bool,
    digests: tuple[bytes, ...],
) -> OwnTables:
    """Read the tables once for all replications, unless the files' `digests` change."""
    firms = read_firms(firms_file, settings, terminal) if firms_file else None
    if orders_file is None:
        return OwnTables(firms, None)
    customers = (
        read_customers(customers_file, weight, settings, terminal) if customers_file else CustomerTable()
    )
    orders = read_orders(
        orders_file,
        settings,
        terminal,
        customers=customers.names,
        customer_ids=customers.ids,
        firms=[firm.name for firm in firms.firms] if firms else None,
        terminals=terminals,
        dated=dated,
    )
    return OwnTables(firms, orders)
