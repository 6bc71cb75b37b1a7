"""What was used of an upload, and what was ignored, in sentences for whoever sent it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from draysim.dashboard.snapshot import Snapshot
from draysim.environment.inputs.companions import files_read
from draysim.environment.inputs.customers import read_customers
from draysim.environment.no_effect import no_effect_notes
from draysim.environment.own_tables import read_own_tables
from draysim.environment.scenario import Scenario
from draysim.environment.terminal.settings import port_degrees, terminal_table

_ROLES = {"roads.file": "the roads", "emissions.file": "the rates of emission"}


def table_receipts(snapshot: Snapshot, tables: Sequence[Path]) -> list[str]:
    """Say how a newly built port used each table, with the readers' notes on what they left out."""
    scenario, lines = snapshot.scenario, []
    keys = {path: key.partition(":")[0] for key, path in files_read(scenario).items()}
    for path in tables:
        if path not in keys:
            lines.append(f"{path.name} was ignored: the scenario does not name it.")
            continue
        lines.append(" ".join(_used(keys[path], path, scenario)))
        lines += [note for note in snapshot.notes if str(path) in note]
    return lines


def scenario_receipts(name: str, scenario: Scenario) -> list[str]:
    return [
        f"{name} was opened. Keys that it leaves out have its preset's values.",
        *no_effect_notes(scenario),
    ]


def _used(key: str, path: Path, scenario: Scenario) -> Iterator[str]:
    if key in _ROLES:
        yield f"{path.name} was used for {_ROLES[key]}."
    elif key == "customers.file":
        table = read_customers(path, scenario.customers.weight, scenario.tables, port_degrees(scenario))
        yield _count(path, len(table), "customer")
        if not table.notes:
            yield "No row or column was ignored."
        (north, east), weight = table.locations[0], table.weights[0]
        yield (
            f"The first, in row {table.row_numbers[0]}, is '{table.names[0][:60]}' at "
            f"{north:.8g}, {east:.8g}, with weight {weight:,.10g}."
        )
    elif key == "port.terminals_file":
        yield _count(path, len(terminal_table(scenario).sites), "terminal")
    elif key == "firms.file" and (firms := read_own_tables(scenario).firms):
        yield _count(path, len(firms.firms), "firm")
    elif path == scenario.demand.file and (orders := read_own_tables(scenario).orders):
        yield _count(path, len(orders.orders), "order")
    else:
        yield f"{path.name} was read with the orders."


def _count(path: Path, rows: int, thing: str) -> str:
    return f"{path.name}: {rows:,} {f'{thing} was' if rows == 1 else f'{thing}s were'} used."
