"""What a loaded container costs a terminal or an ocean carrier, and how their prices follow that."""

from collections import deque

from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.quick_start import FILLING_DAYS


def step_toward(aim_usd: float, price_usd: float, settings: Scenario) -> float:
    """A price after one review, on its way to its aim."""
    share = min(1.0, settings.adaptation.review_days / settings.market.pass_through_days)
    return price_usd + share * (aim_usd - price_usd)


class CostRecord:
    """One party's recent days: its loaded moves, and its costs less any income but the price of those."""

    def __init__(self) -> None:
        self._days: deque[tuple[int, float]] = deque()

    def note(self, port: Port, name: str, moves: int, price_usd: float = 0.0) -> None:
        """Add today, once its charges are in the ledger. `price_usd` is what a move has earned there."""
        ledger = port.ledger
        usd = ledger.cost_today[name] + ledger.unbilled_today[name] - ledger.revenue_today[name]
        if port.day > FILLING_DAYS:  # An empty port moves too little to say what a move costs.
            self._days.append((moves, usd + moves * price_usd))
        while len(self._days) > port.settings_today.adaptation.memory_days:
            self._days.popleft()

    def usd_per_move(self) -> float | None:
        """None if it has lately moved nothing."""
        if not (moves := sum(moves for moves, _ in self._days)):
            return None
        return sum(usd for _, usd in self._days) / moves
