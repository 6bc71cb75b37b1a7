"""The metric by which policies are judged, which way is better, and how an answer speaks of both."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from draysim.environment.errors import InputError, suggest
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.phrases import in_sentence, policy_phrase, quoted
from draysim.experiments.runs.metrics import METRICS, Metric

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


def quoted_policy(values: Mapping[str, Any]) -> str:
    """In quotation marks, so that it reads as one name within a sentence."""
    return quoted(policy_phrase(values))


def amount(value: float, metric: Metric) -> str:
    return f"{format_number(value)}{'' if metric.unit == '%' else ' '}{metric.unit}"


def spoken(metric: Metric) -> str:
    """Its label within a sentence. Many stakeholders' metrics share one, so it says whose it is."""
    label = in_sentence(metric.label)
    return label if metric.stakeholder == "port" else f"{label} ({metric.stakeholder})"
