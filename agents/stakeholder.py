"""What the model's own agents have in common."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import mesa

from draysim.agents.answers import RuleAnswer
from draysim.environment.scenario.behaviour import AdaptationSettings

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

View = TypeVar("View")

DECIDE = "decide_"
"""With a decision's name in `Rules`, the method that takes it."""


class Stakeholder(mesa.Agent):  # type: ignore[misc]
    """An agent with an account in the ledger.

    Each of its decisions is a `decide_` method, which the model always calls. The method asks the user's
    rule if there is one, and otherwise decides by itself.
    """

    model: "BasePortModel"
    _kind: ClassVar[str]
    """The field of `Rules` that takes its subclasses."""
    _built_in: ClassVar[type["Stakeholder"]]

    def __init_subclass__(cls, kind: str = "", **options: Any) -> None:
        super().__init_subclass__(**options)
        if kind:
            cls._kind, cls._built_in = kind, cls

    def __init__(self, model: "BasePortModel", name: str) -> None:
        super().__init__(model)
        self.name = name
        self._port = model.port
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

    @property
    def balance_usd(self) -> float:
        """All that it has received, less all that it has paid."""
        return self._port.ledger.balances[self.name] * self._scale

    @property
    def _scale(self) -> float:
        """Its real size over its simulated one. A firm or a driver is simulated whole, or not at all."""
        return 1.0

    @property
    def _adaptation(self) -> AdaptationSettings:
        return self._port.settings_today.adaptation

    def _ask(self, decide: Callable[[View], object], view: View) -> RuleAnswer:
        """Call a `decide_` method. An impossible answer is put down to the user's rule, if that gave it."""
        decision = getattr(decide, "__name__", "").removeprefix(DECIDE)
        rule = getattr(self.model.rules, decision, None)
        return RuleAnswer(
            decide(view), decide if rule is None or self.overrides(decision) else rule, self._port.day
        )

    def _learn(self, expected: float, observed: float) -> float:
        return expected + self._adaptation.learning_rate * (observed - expected)
