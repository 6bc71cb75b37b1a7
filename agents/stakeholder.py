"""What all agents have in common."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import mesa

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

DECIDE = "decide_"
"""With a decision's name in `Rules`, the method that a subclass overrides to take it."""


class Stakeholder(mesa.Agent):  # type: ignore[misc]
    """An agent with an account in the ledger."""

    _kind: ClassVar[str]
    """The field of `Rules` that takes its subclasses."""
    _built_in: ClassVar[type["Stakeholder"]]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if Stakeholder in cls.__bases__:
            cls._built_in = cls

    def __init__(self, model: "BasePortModel", name: str) -> None:
        super().__init__(model)
        # Mesa 3.3 numbers agents from a class-level table, which would keep every model alive for good.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
        model._agents_made += 1
        self.unique_id = model._agents_made
        self.name = name
        self._port = model.port
        self._rules = model._rules
        if type(self) is not self._built_in:
            model._newcomers.append(self)

    def setup(self) -> None:
        """Give an agent of your subclass its own attributes. Override this, and not `__init__`.

        It is called once, before the agent's first decision: when the model has been built, when the agent
        enters in mid-run, or when your class takes over after a settling.
        """

    def step(self) -> None:
        """Override this to act at the end of each calendar day, after all decisions and before reporters."""

    @classmethod
    def overrides(cls, decision: str) -> bool:
        method = DECIDE + decision
        return getattr(cls, method, None) is not getattr(cls._built_in, method, None)

    def own_rule(self, decision: str) -> Callable[[Any], Any] | None:
        """The user's way to take it: a subclass's method, or else a rule. None if there is neither."""
        rule: Callable[[Any], Any] | None = (
            getattr(self, DECIDE + decision) if self.overrides(decision) else getattr(self._rules, decision)
        )
        return rule

    @property
    def balance_usd(self) -> float:
        """All that it has received, less all that it has paid."""
        return self._port.ledger.balances[self.name]

    def _learn(self, expected: float, observed: float) -> float:
        return expected + self._port.settings_today.adaptation.learning_rate * (observed - expected)
