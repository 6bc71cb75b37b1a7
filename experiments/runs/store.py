"""One run on disk: Parquet tables, the scenario and a manifest; and its earlier formats."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from math import nan
from pathlib import Path
from typing import IO, Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.errors import InputError
from draysim.environment.parties import TERMINAL, Role
from draysim.environment.records import rows
from draysim.environment.records.store import RecordTable, weighted
from draysim.environment.scenario import Scenario
from draysim.environment.text_files import read_text, read_toml_text
from draysim.experiments.output.files import check_new_folder, new_folder, stored_file


def from_format_1(tables: Mapping[str, pd.DataFrame], scenario: Scenario) -> dict[str, pd.DataFrame]:
    """Drivers' time is priced at their mean floor. What waiting cost was not recorded, and stays empty."""
    daily, tours, accounts = tables["daily"], tables["tours"], tables["stakeholders"]
    delivered = tables["containers"]["delivered_day"].value_counts()
    daily = daily.assign(
        emissions_usd=sum(scenario.emissions.harm_usd(name, 1) * daily[f"{name}_kg"] for name in POLLUTANTS),
        orders_delivered=[int(delivered.get(day, 0)) for day in daily["day"]],
    )
    hours = (tours["returned"] - tours["left"]).groupby([tours["day"], tours["owner"]]).sum() / 60
    worked = hours.reindex(pd.MultiIndex.from_frame(accounts[["day", "agent"]]), fill_value=0.0).to_numpy()
    time_usd = pd.Series(worked * scenario.owner_operators.floor_usd_per_hour, accounts.index)
    return {
        **tables,
        "daily": daily,
        "tours": tours.assign(night_minutes=0.0, shift=1),
        "stakeholders": accounts.assign(unbilled_usd=time_usd.where(accounts["role"] == Role.OWNER_OPERATOR)),
    }


def from_format_2(tables: Mapping[str, pd.DataFrame], _: Scenario) -> dict[str, pd.DataFrame]:
    """A port of one terminal. Splits, the places of chassis and where empties went were not recorded."""

    def unknown(table: str) -> "pd.Series[int]":
        return pd.Series(pd.NA, tables[table].index, "Int64")

    named = {name: tables[name].assign(terminal=TERMINAL) for name in ("visits", "appointments", "periods")}
    daily = tables["daily"].assign(
        empties_returned=unknown("daily"),
        empties_redirected=0,
        chassis_splits=unknown("daily"),
        chassis_repositioned=0,
    )
    return {
        **tables,
        **named,
        "daily": daily,
        "tours": tables["tours"].assign(splits=unknown("tours")),
        "containers": tables["containers"].assign(terminal=TERMINAL, returned_to=None),
        "terminals": daily.assign(terminal=TERMINAL).filter(rows.TerminalRow._fields),
        "stocks": RecordTable(rows.StockRow).frame(),
    }


def from_format_3(tables: Mapping[str, pd.DataFrame], _: Scenario) -> dict[str, pd.DataFrame]:
    """No firm came or went. Each order's price and each shift's manning were not recorded."""
    accounts, unknown = tables["stakeholders"], pd.Series(pd.NA, tables["periods"].index, "Int64")
    firms = accounts["agent"][accounts["role"] == Role.FIRM].nunique()
    return {
        **tables,
        "daily": tables["daily"].assign(firms=firms, haul_usd=nan),
        "containers": tables["containers"].assign(haul_usd=nan),
        "periods": tables["periods"].assign(lanes=unknown, cranes=unknown),
        "firms": RecordTable(rows.FirmDayRow).frame(),
    }


def from_format_4(tables: Mapping[str, pd.DataFrame], _: Scenario) -> dict[str, pd.DataFrame]:
    """The whole port was simulated, no terminal added anything, and no cargo left. Roads were not priced."""
    added = {"hours_added": 0.0, "lanes_added": 0, "cranes_added": 0, "yard_added": 0}
    columns: dict[str, dict[str, Any]] = {
        "daily": {"orders_diverted": 0, "roads_usd": 0.0, **added},
        "terminals": {**added, "handling_usd": nan},
        "containers": {"carrier_haulage": False},
        "pools": {"from_outside": 0},
    }
    return {name: weighted(name, table.assign(**columns.get(name, {}))) for name, table in tables.items()}


FORMAT = "draysim-results/5"
_STEPS = (from_format_1, from_format_2, from_format_3, from_format_4)
_MIGRATIONS = {f"draysim-results/{k + 1}": _STEPS[k:] for k in range(len(_STEPS) + 1)}
MANIFEST = "run.json"
_SCENARIO = "scenario.toml"
_ROWS_A_PART = 1 << 16

Writer = Callable[[IO[bytes]], object]
"""It writes a file's content."""


class StoredRun(NamedTuple):
    scenario: Scenario
    seed: int
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    input_hashes: Mapping[str, str]
    versions: Mapping[str, str]


def save_run(run: StoredRun, tables: Mapping[str, Writer], folder: Path, *, overwrite: bool) -> None:
    """Earlier results are replaced only once all the new files are written. Other files are left alone."""
    check_new_folder(folder, MANIFEST, overwrite=overwrite)
    manifest = {
        "format": FORMAT,
        "seed": run.seed,
        "days": len(run.tables["daily"]),
        "tables": list(tables),
        "notes": run.notes,
        "input_hashes": dict(run.input_hashes),
        "versions": dict(run.versions),
    }
    with new_folder(folder, MANIFEST, overwrite=overwrite) as draft:
        for name, write in tables.items():
            with (draft / f"{name}.parquet").open("wb") as file:
                write(file)
        (draft / _SCENARIO).write_text(run.scenario.to_toml(folder), "utf-8")
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", "utf-8")


def holds_run(folder: Path) -> bool:
    return stored_file(folder, MANIFEST, MANIFEST).exists()


def load_run(folder: Path, only: Collection[str] | None = None) -> StoredRun:
    """A run in an earlier format is loaded whole, even if `only` some tables are asked for."""
    file = partial(stored_file, folder, MANIFEST)
    path = file(MANIFEST)
    try:
        manifest = json.loads(read_text(path))
        if manifest["format"] not in _MIGRATIONS:
            raise InputError(f"{path} has format '{manifest['format']}', not '{FORMAT}'. Upgrade DraySim.")
        names, seed, notes, hashes = (manifest[key] for key in ("tables", "seed", "notes", "input_hashes"))
        versions = manifest["versions"]
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or repeat the run.") from None
    if only is not None and manifest["format"] == FORMAT:
        names = [name for name in names if name in only]
    tables = {name: _read_table(file(f"{name}.parquet")) for name in names}
    scenario = Scenario._parse(read_toml_text(file(_SCENARIO)), str(file(_SCENARIO)), folder.absolute())
    for migrate in _MIGRATIONS[manifest["format"]]:
        tables = migrate(tables, scenario)
    return StoredRun(scenario, seed, tables, tuple(notes), hashes, versions)


def read_in_parts(folder: Path, table: str) -> Iterator[pd.DataFrame]:
    """A table of the present format, in one part or more. No day's rows are split between two."""
    path = stored_file(folder, MANIFEST, f"{table}.parquet")
    with _reading(path), pq.ParquetFile(path, pre_buffer=False) as file:
        rest = file.schema_arrow.empty_table().to_pandas(use_threads=False)
        for batch in file.iter_batches(_ROWS_A_PART, use_threads=False):
            rows = pd.concat([rest, batch.to_pandas(use_threads=False)], ignore_index=True)
            end = rows["day"].searchsorted(rows["day"].iloc[-1]) if "day" in rows else len(rows)
            yield rows.iloc[:end]
            rest = rows.iloc[end:]
        yield rest


def _read_table(path: Path) -> pd.DataFrame:
    with _reading(path):
        return pd.read_parquet(path)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, pa.ArrowException):
        raise InputError(f"{path} is missing or damaged. Restore it, or repeat the run.") from None
