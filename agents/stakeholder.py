"""What all agents have in common."""

from typing import TYPE_CHECKING

import mesa

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


class Stakeholder(mesa.Agent):  # type: ignore[misc]
    """An agent with an account in the ledger."""

    def __init__(self, model: "BasePortModel", name: str) -> None:
        super().__init__(model)
        # Mesa 3.3 numbers agents from a class-level table, which would keep every model alive for good.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
        model._agents_made += 1
        self.unique_id = model._agents_made
        self.name = name
        self._port = model.port
        self._rules = model._rules

    @property
    def balance_usd(self) -> float:
        """All that it has received, less all that it has paid."""
        return self._port.ledger.balances[self.name]

    def _learn(self, expected: float, observed: float) -> float:
        return expected + self._port.settings_today.adaptation.learning_rate * (observed - expected)
