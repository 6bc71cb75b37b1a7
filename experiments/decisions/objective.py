"""The metric by which policies are judged, and which way is better."""

from dataclasses import dataclass
from typing import Self

from draysim.environment.errors import InputError, suggest
from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import METRICS

TOTAL_COST = "total_cost_usd_per_order"
_SIGNS = {"max": 1, "higher": 1, "min": -1, "lower": -1}


def metric_named(name: str) -> Metric:
    if name not in METRICS:
        raise InputError(f"unknown metric '{name}'. {suggest(name, METRICS, cutoff=0.3)}")
    return METRICS[name]


@dataclass(frozen=True)
class Objective:
    metric: Metric
    sign: int
    """1 if more is better, and -1 if less is."""

    @classmethod
    def parse(cls, text: str) -> Self:
        """A metric's name, after `min:` or `max:` if it has no better direction or the other is wanted."""
        way, _, name = (part.strip() for part in str(text).rpartition(":"))
        metric = metric_named(name)
        if (way or metric.better) not in _SIGNS:
            raise InputError(f"is more {name} better, or less? Write max:{name} or min:{name}.")
        return cls(metric, _SIGNS[way or metric.better])

    def __str__(self) -> str:
        return f"{'max' if self.sign > 0 else 'min'}:{self.metric.name}"
