"""What a metric is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from draysim.experiments.runs.window import Window

YEARLY_UNIT = "USD/year"


@dataclass(frozen=True)
class Metric:
    name: str
    stakeholder: str
    label: str
    unit: str
    better: Literal["higher", "lower", "neither"]
    """For that stakeholder."""
    measure: Callable[[Window], float]
