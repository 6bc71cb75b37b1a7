"""The gains of the short run and of the long run side by side, for the console and the report."""

from collections.abc import Iterator, Mapping
from itertools import islice
from math import isfinite
from typing import Any, NamedTuple

import pandas as pd

from draysim.experiments.output.formatting import format_number
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.verdicts import SAME

Row = Mapping[Any, Any]


class SideBySide(NamedTuple):
    """One alternative's rows of `gains_by_horizon`."""

    name: str
    headings: list[str]
    stakeholders: dict[str, list[Row]]
    """Each one's row under each heading."""

    @property
    def reversed_for(self) -> list[str]:
        """Those who clearly gain in one horizon, and clearly lose in the other."""
        return [
            who
            for who, rows in self.stakeholders.items()
            if {row["verdict"] for row in rows} == {"better", "worse"}
        ]

    def lines(self) -> list[str]:
        """As text, with the half-width of each interval."""
        columns = [["Gain in USD a year", *(who.capitalize() for who in self.stakeholders)]]
        for heading, *rows in zip(self.headings, *self.stakeholders.values(), strict=True):
            columns.append([heading, *_aligned(rows)])
        widths = [max(map(len, column)) for column in columns]
        return [
            "  " + "   ".join(map(str.ljust, line, widths)).rstrip() for line in zip(*columns, strict=True)
        ]


def side_by_side(block: Block, table: pd.DataFrame, most: int | None = None) -> list[SideBySide]:
    """The first so many alternatives. Empty if no horizon was measured."""
    return list(islice(_alternatives(block, table), most)) if len(table) else []


def _alternatives(block: Block, table: pd.DataFrame) -> Iterator[SideBySide]:
    names = [name for cell, name in enumerate(block.labels) if cell != block.baseline]
    height = len(table) // len(names)
    for number, name in enumerate(names):
        stakeholders: dict[str, list[Row]] = {}
        for row in table.iloc[number * height : (number + 1) * height].to_dict("records"):
            stakeholders.setdefault(row["stakeholder"], []).append(row)
        headings = [
            f"{row['horizon'].capitalize()} run, days {row['first_day']} to {row['last_day']}"
            for row in next(iter(stakeholders.values()))
        ]
        yield SideBySide(name, headings, stakeholders)


def _aligned(rows: list[Row]) -> list[str]:
    gains = [format_number(row["gain_usd_per_year"], signed=True) for row in rows]
    margins = [_margin(row) for row in rows]
    left, right = max(map(len, gains)), max(map(len, margins))
    return [
        f"{gain:>{left}} {margin:<{right}}  {row['verdict']}"
        for gain, margin, row in zip(gains, margins, rows, strict=True)
    ]


def _margin(row: Row) -> str:
    half_width = (row["high"] - row["low"]) / 2
    return f"± {format_number(half_width)}" if isfinite(half_width) and row["verdict"] != SAME else ""
