"""Words that the three answers share."""

from collections.abc import Sequence

from draysim.experiments.output.formatting import format_number
from draysim.experiments.runs.metric import Metric


def listed(names: Sequence[str], most: int = 8) -> str:
    """a, b and c."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def amount(value: float, metric: Metric) -> str:
    return f"{format_number(value)}{'' if metric.unit == '%' else ' '}{metric.unit}"


def spoken(metric: Metric) -> str:
    """Its label within a sentence. Many stakeholders' metrics share one, so it says whose it is."""
    label = metric.label if metric.label[1].isupper() else metric.label[0].lower() + metric.label[1:]
    return label if metric.stakeholder == "port" else f"{label} ({metric.stakeholder})"
