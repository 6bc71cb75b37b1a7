"""Where things are, how trucks get between them, and how users' tables are read."""

import codecs
import re
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from draysim.environment.scenario.section import (
    METHOD,
    InputFile,
    Section,
    between,
    plus,
    setting,
    times,
)

Point = tuple[float, float]
"""Latitude and longitude in degrees or, on the square, x and y in minutes."""

TABLE_FILES = {
    "customers": "customers.file",
    "firms": "firms.file",
    "terminals": "port.terminals_file",
    "orders": "demand.file",
    "roads": "roads.file",
    "nodes": "roads.file",
    "emissions": "emissions.file",
}
"""Each kind of table, and the key through which it is read."""
CALIBRATION_TABLES = ("visits", "targets")
"""The kinds of table that no key names."""
_TABLES = (*TABLE_FILES, *CALIBRATION_TABLES)

# fmt: off
_WEEKDAY_SPEEDS = (
    1.00, 1.00, 1.00, 1.00, 0.95, 0.85, 0.70, 0.60, 0.60, 0.70, 0.78, 0.78,
    0.75, 0.72, 0.65, 0.55, 0.52, 0.52, 0.62, 0.78, 0.90, 0.95, 1.00, 1.00,
)
# fmt: on


class CustomerSettings(Section):
    """The warehouses that receive and ship containers."""

    file: InputFile = setting(
        None, "A table or GeoJSON of customers' locations. Without one, sites are generated.", restart=True
    )
    weight: str = setting(
        "",
        "The column of that table that gives each customer's share of orders. "
        "If empty, a column called weight, or else equal shares.",
        restart=True,
        needs="a table of customers",
    )
    halving_km: float = setting(
        0.0,
        "A customer's weight halves with each so many km in a straight line from the first terminal. "
        "0 is off.",
        unit="km",
        restart=True,
        ge=0,
        plausible=times(0.5, 2),
    )
    count: int = setting(
        400,
        "Sites to generate when there is no file.",
        unit="sites",
        restart=True,
        ge=1,
        le=1_000_000,
        plausible=times(0.7, 1.4),
        needs="generated customers",
    )


class RoadSettings(Section):
    """The roads and their traffic."""

    network: Literal["los-angeles", "square", "straight"] = setting(
        "los-angeles",
        "The schematic freeways of Los Angeles; the dissertation's square of 120 by 120 minutes; "
        "or straight lines lengthened by the circuity, for any port.",
        restart=True,
    )
    file: InputFile = setting(
        None,
        "Your own roads, used in place of the network: links as a table, GeoJSON, GMNS, TNTP or GraphML, "
        "or a travel-time matrix.",
        restart=True,
    )
    # Its range stands in for the doubt about speed_by_hour, which is a list and has none.
    freeway_kmh: float = setting(
        88.0,
        "Free-flow speed on the schematic freeways, and a truck's top speed on your own road graph.",
        unit="km/h",
        source="California's truck limit, 55 mph",
        ge=5,
        le=130,
        plausible=times(0.85, 1.1),
        needs="mapped roads",
    )
    street_kmh: float = setting(
        40.0,
        "Free-flow speed on local streets, stops at lights included.",
        unit="km/h",
        ge=5,
        le=130,
        plausible=times(0.75, 1.2),
        needs="mapped roads",
    )
    straight_kmh: float = setting(
        60.0,
        "Free-flow speed on the straight network. On the square it only turns minutes into km.",
        unit="km/h",
        ge=5,
        le=130,
        plausible=times(0.8, 1.2),
        needs="the straight or square network",
    )
    circuity: float = setting(
        1.3,
        "Km driven for each km of straight line, where no road is mapped.",
        restart=True,
        ge=1,
        le=3,
        plausible=plus(-0.1, 0.15),
        needs="a network other than the square",
    )
    reach_km: float = setting(
        10.0,
        "A place farther than this from every junction of your own road graph is refused.",
        unit="km",
        restart=True,
        gt=0,
        plausible=METHOD,
        needs="your own road graph",
    )
    speed_by_hour: tuple[Annotated[float, Field(ge=0.05, le=2)], ...] = setting(
        _WEEKDAY_SPEEDS,
        "Speed in each hour from midnight, as a share of free-flow speed.",
        min_length=24,
        max_length=24,
    )
    traffic_spread: float = setting(
        0.08,
        "Standard deviation, from day to day, of the logarithm of speed.",
        ge=0,
        le=1,
        plausible=between(0.04, 0.15),
    )


class SiteSettings(Section):
    """The port's facilities, each as [latitude, longitude] or, on the square, [x, y] in minutes."""

    terminal: Point | None = setting(
        None,
        "A lone marine terminal. If unset: [33.75, -118.24], or [60, 0] on the square.",
        restart=True,
        needs="a terminal with no site",
    )
    chassis_yard: Point | None = setting(
        None,
        "The off-terminal chassis yard. If unset, it is put near the terminal.",
        restart=True,
        needs="a rental pool off the terminal, or trucks that reposition chassis",
    )
    empty_depot: Point | None = setting(
        None,
        "The off-terminal depot for empties. If unset, it is put near the terminal.",
        restart=True,
        needs="empties kept off the terminal",
    )
    drop_yard: Point | None = setting(
        None,
        "The off-terminal drop yard. If unset, it is put near the terminal.",
        restart=True,
        needs="a drop yard in use",
    )


class TableSettings(Section):
    """What settles a table that can be read in two ways. Evidence in the file itself comes first."""

    date_order: Literal["auto", "day-first", "month-first"] = setting(
        "auto", "Whether 03/04/2025 is the 3rd of April or the 4th of March.", restart=True
    )
    decimal_mark: Literal["auto", "point", "comma"] = setting(
        "auto", "The mark before the decimals, which settles 1,234 and 1.234.", restart=True
    )
    encoding: str = setting(
        "", "The code page of tables that are not Unicode, such as cp1250. If empty, guessed.", restart=True
    )
    sheet: str = setting("", "The sheet to read from a workbook in which several would do.", restart=True)
    columns: str = setting(
        "",
        "Which header is which column, as in 'orders.customer=Ship to; roads.miles=length'. "
        "A unit names its quantity's column. With no header, the column is not read.",
        restart=True,
    )
    time_zone: str = setting(
        "",
        "The port's, such as America/Los_Angeles, to which times that give a zone are converted. "
        "If empty, they are taken as local, with a note.",
        restart=True,
    )

    crs: str = setting(
        "",
        "The coordinate system of projected coordinates, such as EPSG:2229, if their file gives none.",
        restart=True,
    )

    def columns_of(self, kind: str) -> dict[str, str]:
        """The header that `columns` gives for each column of one kind of table, such as 'orders'."""
        return {column: header for table, column, header in _choices(self.columns) if table == kind}

    @field_validator("columns")
    @classmethod
    def _known_tables(cls, text: str) -> str:
        _choices(text)
        return text

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            if name:
                ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError("should name a time zone, such as Europe/Amsterdam or UTC") from None
        return name

    @field_validator("crs")
    @classmethod
    def _crs_is_a_code(cls, code: str) -> str:
        if not re.fullmatch(r"|(?:[A-Za-z]+ ?: ?)?\d{4,6}", code):
            raise ValueError("should be the code of a coordinate system, such as EPSG:2229")
        return code

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            if name:
                "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError("should name an encoding, such as cp1252, mac-roman or shift-jis") from None
        return name


def _choices(text: str) -> list[tuple[str, str, str]]:
    """The table, column and header of each entry in `tables.columns`."""
    choices = []
    for entry in filter(str.strip, text.split(";")):
        name, equals, header = entry.partition("=")
        table, _, column = name.strip().lower().partition(".")
        if not (equals and column and table in _TABLES):
            raise ValueError(
                "should be TABLE.COLUMN=HEADER, with ';' between entries. "
                f"The tables are {', '.join(_TABLES)}"
            )
        choices.append((table, column.strip(), header.strip()))
    return choices
