"""The ledger, in which every dollar goes from a payer to a payee."""

from collections import defaultdict
from enum import StrEnum


class Item(StrEnum):
    """What a payment is for."""

    HAULAGE = "haulage"
    SPOT_HAULAGE = "spot-haulage"
    DOOR_DELIVERY = "door-delivery"
    FREIGHT = "freight"
    OPENING_AND_CLOSING = "opening-and-closing"
    OVERHEAD = "overhead"
    OFFICE = "office"
    DRIVER_PAY = "driver-pay"
    WAITING_PAY = "waiting-pay"
    TRUCK_RUNNING = "truck-running"
    NIGHT_PAY = "night-pay"
    TRUCK_OWNING = "truck-owning"
    NO_SHOW = "no-show-fee"
    PEAK = "peak-fee"
    SLOW_TURN = "slow-turn-fee"
    HANDLING = "handling"
    GATE_AND_YARD = "gate-and-yard"
    OVERTIME = "overtime"
    EQUIPMENT_OWNING = "equipment-owning"
    LAND = "land"
    EMPTY_TRANSFER = "empty-transfer"
    SHUTTLE = "shuttle"
    DEMURRAGE = "demurrage"
    DETENTION = "detention"
    ROLL = "roll-fee"
    CHASSIS_RENT = "chassis-rent"
    CHASSIS_COOP = "chassis-coop-share"
    CHASSIS_OWNING = "chassis-owning"
    CHASSIS_HIRE = "chassis-hire"
    CHASSIS_REPAIR = "chassis-repair"
    CHASSIS_STORAGE = "chassis-storage"
    CHASSIS_TOWING = "chassis-towing"
    CHASSIS_REPOSITIONING = "chassis-repositioning"


class Ledger:
    """Gathers charges through the day, and settles them as one payment for each payer, payee and item."""

    def __init__(self) -> None:
        self._owed: defaultdict[tuple[str, str, Item], float] = defaultdict(float)
        self.balances: defaultdict[str, float] = defaultdict(float)
        self.revenue_today: defaultdict[str, float] = defaultdict(float)
        self.cost_today: defaultdict[str, float] = defaultdict(float)
        self.unbilled_today: defaultdict[str, float] = defaultdict(float)
        """Real costs that a party bears without paying anyone: its own time, or its goods kept waiting."""

    def start_day(self) -> None:
        self.unbilled_today.clear()
        self.revenue_today.clear()
        self.cost_today.clear()

    def charge(self, payer: str, payee: str, item: Item, usd: float) -> None:
        if usd and payer != payee:
            self._owed[payer, payee, item] += usd
            self.balances[payer] -= usd
            self.balances[payee] += usd
            self.cost_today[payer] += usd
            self.revenue_today[payee] += usd

    def settle(self) -> list[tuple[str, str, Item, float]]:
        payments = [(*parties, usd) for parties, usd in self._owed.items()]
        self._owed.clear()
        return payments
