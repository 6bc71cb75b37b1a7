"""Words that the three answers share."""

from collections.abc import Mapping
from typing import Any

from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.phrases import policy_phrase
from draysim.experiments.runs.metric import Metric


def quoted_policy(values: Mapping[str, Any]) -> str:
    """In quotation marks, so that it reads as one name within a sentence."""
    return f'"{policy_phrase(values)}"'


def amount(value: float, metric: Metric) -> str:
    return f"{format_number(value)}{'' if metric.unit == '%' else ' '}{metric.unit}"


def spoken(metric: Metric) -> str:
    """Its label within a sentence. Many stakeholders' metrics share one, so it says whose it is."""
    label = metric.label if metric.label[1].isupper() else metric.label[0].lower() + metric.label[1:]
    return label if metric.stakeholder == "port" else f"{label} ({metric.stakeholder})"
