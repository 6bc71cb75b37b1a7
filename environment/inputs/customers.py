"""A user's table of customers."""

from dataclasses import dataclass
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import tidy
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.locations import Sites, coordinate_columns, read_locations, skip_shapeless
from draysim.environment.inputs.table import read_table
from draysim.environment.scenario.places import Point, TableSettings

_NAME = Column(
    "name",
    "customer, customer name, site, site name, warehouse, facility, facility name, business name, "
    "company, consignee, client, "
    "id, customer id, site id, code, place name, place, location name, location, label",
)
_ID = Column("id", "customer id, site id, warehouse id, code, customer code, customer no")
_LOCATION = coordinate_columns("customer", "site")
_HEAVIEST = 1e15


@dataclass(frozen=True)
class CustomerTable(Sites):
    weights: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    weight_notes: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()
    """By which orders may name them too."""


def read_customers(path: Path, weight: str, settings: TableSettings, terminal: Point | None) -> CustomerTable:
    """`weight` names the column of weights, or is empty. The `terminal` is None on the square."""
    weighting = Column(tidy(weight), required=True) if weight else Column("weight", "weights")
    table = read_table(path, TableKind("customers", [*_LOCATION, weighting, _NAME, _ID]), settings)
    skip_shapeless(table, _LOCATION)
    locations = read_locations(table, _LOCATION, terminal)
    weights: list[float | None] = [1.0] * len(locations)
    if table.has(weighting):
        weights = table.numbers(weighting, 0, _HEAVIEST)
        table.refuse_blanks(weighting, "Give a weight, or 0 for no orders.")
    names, ids = table.parsed(_NAME, str), table.strings(_ID) if table.has(_ID) else []
    table.note_unused()
    table.faults.check()
    if not any(weights):
        raise InputError(f"{table.place}: every weight is 0. Give at least one customer a weight above 0.")
    weight_notes = []
    if not table.has(weighting):
        weight_notes.append(
            f"{table.place}: customers weigh the same, since customers.weight names no column."
        )
    if idle := weights.count(0):
        weight_notes.append(
            f"{table.place}: {idle:,} of {len(weights):,} customers weigh 0 and get no orders."
        )
    return CustomerTable(
        table.place,
        tuple(table.row_numbers.tolist()),
        tuple(name or f"customer {k}" for k, name in enumerate(names, 1)),
        tuple(filter(None, locations)),
        tuple(value or 0.0 for value in weights),
        tuple(table.notes),
        tuple(weight_notes),
        tuple(ids),
    )
