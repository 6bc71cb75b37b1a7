"""Bounds on metrics that a policy must keep within."""

import re
from dataclasses import dataclass
from math import inf, isfinite, isnan
from typing import Self

from draysim.environment.errors import InputError
from draysim.experiments.decisions.objective import metric_named
from draysim.experiments.runs.metric import Metric

_LIMIT = re.compile(r"\s*(\w+)\s*([<>])=?(.+)")


@dataclass(frozen=True)
class Limit:
    metric: Metric
    is_upper: bool
    bound: float

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _LIMIT.fullmatch(str(text))
        try:
            bound = float(match[3]) if match else inf
        except ValueError:
            bound = inf
        if not match or not isfinite(bound):
            raise InputError(
                f"cannot read the limit '{text}'. Write METRIC<=NUMBER or METRIC>=NUMBER, "
                'such as "visit_minutes<=60". In a shell it needs the quotes.'
            )
        return cls(metric_named(match[1]), match[2] == "<", bound)

    def excess(self, value: float, margin: float = 0.0) -> float:
        """How far a value is past the bound drawn in by a `margin`, both as shares of the bound."""
        if isnan(value):
            return inf
        past = value - self.bound if self.is_upper else self.bound - value
        return max(0.0, past / (abs(self.bound) or 1.0) + margin * bool(self.bound))

    def __str__(self) -> str:
        return f"{self.metric.name}{'<=' if self.is_upper else '>='}{self.bound:.15g}"
