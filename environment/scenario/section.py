"""How a parameter is described, once: its default, range, unit, meaning and source."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from draysim.environment.scenario.plausible import Plausible

ASSUMPTION = "assumption"

InputFile = Path | None
"""A setting that names a user's file. Loading a scenario makes it absolute."""


class Section(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def setting(
    default: Any,
    help: str,
    *,
    unit: str = "",
    source: str = ASSUMPTION,
    restart: bool = False,
    plausible: Plausible | None = None,
    **constraints: Any,
) -> Any:
    """A scenario key. `restart` marks one that shapes the port at the start and cannot change in mid-run.

    `plausible` is the range in which the true value may lie. An assumed number must have one, or else the
    reason why it needs none.
    """
    about = {"unit": unit, "source": source, "restart": restart, "plausible": plausible}
    return Field(default, description=help, json_schema_extra=about, **constraints)  # type: ignore[arg-type]
