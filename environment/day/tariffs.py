"""Prices that both the ledger and the planners use, so that the two cannot differ."""

from draysim.environment.cargo.contracts import LEGS
from draysim.environment.cargo.jobs import LIVE
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item
from draysim.environment.scenario.cargo import TariffSettings

_LONG_DWELL_DAYS = 10


def tariff_usd(order: Order, port: Port) -> float:
    """For the order's next job at its customer. A live job is two container legs: there and back."""
    return port.haulage.tariff.leg_usd(port.haul_km(order)) * (LEGS if order.job in LIVE else 1)


def delay_fee(order: Order, day: int, tariffs: TariffSettings) -> tuple[Item, float]:
    """What the shipper pays the carrier if the order stands as it is at the end of `day`."""
    day -= order.waived_days
    overdue = day >= order.due_day and order.status is not Status.ON_VESSEL
    if not order.is_import:
        # A rolled export is booked on next week's vessel.
        return Item.ROLL, tariffs.roll_usd if overdue and (day - order.due_day) % 7 == 0 else 0.0
    if order.status is not Status.AT_TERMINAL:
        return Item.DETENTION, overdue * tariffs.detention_usd_per_day
    long = day + 1 - order.ashore_day >= _LONG_DWELL_DAYS
    return Item.DEMURRAGE, overdue * (
        tariffs.long_demurrage_usd_per_day if long else tariffs.demurrage_usd_per_day
    )
