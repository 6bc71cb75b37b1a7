"""Who pays what for a haul, and at the end of a day. Planners use the same prices as the ledger."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import nlargest
from statistics import fmean

from draysim.environment.cargo.orders import LEGS, Order, Status
from draysim.environment.chassis.models import Payer
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.world import Day
from draysim.environment.parties import SHIPPERS, SUPPLIERS, Role
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item
from draysim.environment.records.rows import VisitRow
from draysim.environment.routing.facilities import CHASSIS_YARD, DROP_YARD, EMPTY_DEPOT, Facility
from draysim.environment.routing.itinerary import LIVE
from draysim.environment.scenario.prices import TariffSettings
from draysim.environment.terminal.crowd import Crowd
from draysim.environment.terminal.terminal import Equipment, Terminal
from draysim.environment.trucks import DIESEL

_LONG_DWELL_DAYS = 10

_NOT_ASHORE = frozenset({Status.ON_VESSEL, Status.BOOKED})


def tariff_usd(order: Order, port: Port) -> float:
    """The tariff for an order's next job at its customer. A live job is two legs: there and back."""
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


def charge_for_haul(port: Port, order: Order, part: float, tariff_usd: float) -> None:
    """Make the charges that fall due when a firm has hauled a `part` of an order.

    `tariff_usd` is what the tariff asks for that part.
    """
    ledger, firm = port.ledger, order.firm
    client = order.carrier if order.carrier_haulage else SHIPPERS
    ledger.charge(client, order.contractor, Item.HAULAGE, part * order.haul_usd)
    ledger.charge(SHIPPERS, client, Item.DOOR_DELIVERY, part * order.haul_usd)
    if order.subcontract:
        ledger.charge(order.contractor, firm, Item.SPOT_HAULAGE, part * order.subcontract.usd)
    overhead_usd = port.firms[firm].overhead_usd_per_order
    if overhead_usd is None:
        overhead_usd = port.settings_today.firms.overhead_usd_per_order
    ledger.charge(firm, SUPPLIERS, Item.OVERHEAD, part * overhead_usd)
    work = port.haulage.today[firm]
    work.hauled += part
    work.tariff_usd += tariff_usd


def charge_for_the_day(port: Port, day: Day | None) -> None:
    """Make the charges that fall due at the end of a day, which is None if nobody worked.

    A sample bears its share of what the terminals and the shared yards cost at their real size.
    """
    visits, waiting = defaultdict(list), defaultdict(list)
    for visit in port.records.visits.today:
        visits[visit.terminal].append(visit)
    for order in port.open_orders():
        if order.awaits_firm(port.day):
            waiting[order.terminal].append(order)
    for site, terminal in port.terminals.items():
        _block_all_if_choked(port, waiting[site], visits[terminal.name])
    for order in port.open_orders():
        _charge_for_order(port, order)
    for pool in port.supply.pools:
        _charge_for_chassis(port, pool)
    for terminal in port.terminals.values():
        _charge_for_terminal_yard(port, terminal)
    _charge_for_drop_yard(port)
    _charge_for_empty_depot(port)
    if day is None:
        return
    for site, book in day.open_books.items():
        terminal = port.terminals[site]
        _charge_for_labour(port, terminal, visits[terminal.name], day.crowds[site])
        for firm in (outcome.firm for outcome in book.outcomes if not outcome.kept):
            port.ledger.charge(firm, terminal.name, Item.NO_SHOW, terminal.settings.fees.no_show_usd)


def _block_all_if_choked(port: Port, waiting: Sequence[Order], visits: Sequence[VisitRow]) -> None:
    """Mark all of a choked terminal's waiting orders as blocked.

    It wastes trucks' time, so it is also to blame for its jobs that got no truck.
    """
    waits = [visit.entered - visit.arrived + visit.crane_wait_minutes for visit in visits]
    tariffs = port.settings_today.tariffs
    was_jammed = bool(waits) and fmean(waits) > tariffs.jam_minutes
    if was_jammed or sum(order.blocked for order in waiting) > tariffs.choked_share * len(waiting):
        for order in waiting:
            order.blocked = True


def _charge_for_order(port: Port, order: Order) -> None:
    """Charge delay fees and the costs of waiting, for a night on which an order is still open."""
    day, settings, ledger = port.day, port.settings_today, port.ledger
    if order.blocked and settings.tariffs.waived_when_blocked:
        order.waived_days += 1
    elif order.due_day <= day:
        ledger.charge(SHIPPERS, order.carrier, *delay_fee(order, day, settings.tariffs))
    if order.status is Status.AT_FIRM_YARD:
        ledger.charge(order.firm, SUPPLIERS, Item.LAND, settings.yards.space_usd_per_day)

    prices, unbilled, teu = settings.waiting, ledger.unbilled_today, order.teu
    if order.holds_up_cargo(day):
        unbilled[SHIPPERS] += (usd := teu * prices.cargo_usd_per_teu_day)
        if order.contract and order.status is not Status.ON_VESSEL:
            order.contract.waiting_usd += usd
    if order.status not in _NOT_ASHORE:
        unbilled[order.carrier] += teu * prices.container_usd_per_teu_day
    elif order.is_offshore(day):
        unbilled[order.carrier] += teu * (prices.vessel_usd_per_teu_day + prices.container_usd_per_teu_day)


def _charge_for_terminal_yard(port: Port, terminal: Terminal) -> None:
    settings, waiting = terminal.settings, port.settings_today.waiting
    _, outside = settings.chassis_room(port.supply.standing_at(terminal.site) * port.sample.weight)
    land_usd = (settings.yard_capacity + outside) * settings.space_usd_per_day * port.sample.share
    port.ledger.charge(terminal.name, SUPPLIERS, Item.LAND, land_usd)
    capital_usd = settings.lanes * settings.lane_usd_per_day + settings.cranes * settings.crane_usd_per_day
    port.ledger.charge(terminal.name, SUPPLIERS, Item.EQUIPMENT_OWNING, capital_usd * port.sample.share)
    # The yard counts its exports, and does not know their sizes.
    kinds = port.demand.kind_shares
    mean_teu = fmean([1 if kind.startswith("20") else 2 for kind in kinds], list(kinds.values()))
    teu = terminal.yard.exports_left_behind * mean_teu
    port.ledger.unbilled_today[SHIPPERS] += teu * waiting.cargo_usd_per_teu_day


def _charge_for_labour(port: Port, terminal: Terminal, visits: Sequence[VisitRow], crowd: Crowd) -> None:
    """Charge for each lane and crane: for the shifts on which it is staffed, and then for any overtime."""
    last = terminal.shifts[-1]
    for equipment, needed_until in (
        (Equipment.LANES, [visit.entered for visit in visits]),
        (Equipment.CRANES, [visit.left for visit in visits]),
    ):
        usd_per_hour = equipment.usd_per_hour(terminal.settings) * port.sample.share
        hours = sum(terminal.manned(shift, equipment) * shift.paid_hours for shift in terminal.shifts)
        port.ledger.charge(terminal.name, SUPPLIERS, Item.GATE_AND_YARD, hours * usd_per_hour)
        stays = nlargest(terminal.manned(last, equipment), needed_until + crowd.needed_until(equipment))
        late_hours = sum(max(0.0, minute - last.ends) for minute in stays) / 60
        port.ledger.charge(
            terminal.name, SUPPLIERS, Item.OVERTIME, late_hours * last.overtime_factor * usd_per_hour
        )


def _lanes_usd(port: Port, site: Facility) -> float:
    """Today's cost of a shared yard's lanes, which is nothing if no truck came."""
    yards = port.settings_today.yards
    lane_hours = yards.lanes * (yards.closes_hour - yards.opens_hour) * port.sample.share
    return lane_hours * yards.lane_usd_per_hour if site in port.sites_visited else 0.0


def _charge_for_drop_yard(port: Port) -> None:
    """Charge the terminals for the drop yard, by their shares of cargo.

    Once it is given up, it costs only what it takes to empty.
    """
    yards, parked = port.settings_today.yards, len(port.drop_yard.parked)
    is_kept = yards.drop_yard != "none"
    trucks = yards.shuttle_trucks * port.sample.share if is_kept and not port.is_day_off else 0
    costs = {
        Item.LAND: max(parked, is_kept * port.drop_yard_capacity) * yards.space_usd_per_day,
        Item.GATE_AND_YARD: _lanes_usd(port, DROP_YARD),
        Item.TRUCK_OWNING: trucks * DIESEL.costs(port.settings_today, Role.TERMINAL).usd_per_day,
    }
    for item, usd in costs.items():
        for site, share in port.berths.services.terminals().items():
            port.ledger.charge(port.terminals[site].name, SUPPLIERS, item, share * usd)


def _charge_for_empty_depot(port: Port) -> None:
    """Carriers share its lanes. Each pays for its own empties' land, and for trucking its surplus weekly."""
    yards, ledger, lanes_usd = port.settings_today.yards, port.ledger, _lanes_usd(port, EMPTY_DEPOT)
    stored = port.empties.at_depot
    shipped = port.empties.ship_surplus(port.day, yards.empty_stock_days) if port.day % 7 == 0 else Counter()
    for carrier, share in port.demand.carrier_shares.items():
        ledger.charge(carrier, SUPPLIERS, Item.GATE_AND_YARD, share * lanes_usd)
        ledger.charge(
            carrier, SUPPLIERS, Item.LAND, stored[carrier] / yards.empty_tiers * yards.space_usd_per_day
        )
        ledger.charge(carrier, SUPPLIERS, Item.EMPTY_TRANSFER, shipped[carrier] * yards.empty_transfer_usd)


def pool_costs(port: Port, pool: Pool) -> list[tuple[str, Item, float]]:
    """What a pool costs its owner today: the payee, the item and the amount."""
    settings, hired = port.settings_today, pool.hired.total()
    costs = [
        (SUPPLIERS, Item.CHASSIS_OWNING, (pool.fleet.total() - hired) * settings.chassis.capital_usd_per_day),
        (SUPPLIERS, Item.CHASSIS_HIRE, hired * settings.chassis.hire_usd_per_day),
        (SUPPLIERS, Item.CHASSIS_REPAIR, pool.today.repairs * settings.chassis.repair_usd),
        (SUPPLIERS, Item.CHASSIS_REPOSITIONING, pool.today.repositioning_usd),
    ]
    for site, stock in pool.stocks.items():
        if terminal := port.terminals.get(site):
            landlord, usd = terminal.name, stock.standing * terminal.settings.fees.chassis_storage_usd_per_day
        else:
            landlord, usd = SUPPLIERS, stock.standing * settings.yards.space_usd_per_day
            usd += _lanes_usd(port, site) / settings.chassis.lessors if site == CHASSIS_YARD else 0.0
        costs.append((landlord, Item.CHASSIS_STORAGE, usd))
    return costs


def _charge_for_chassis(port: Port, pool: Pool) -> None:
    for payee, item, usd in pool_costs(port, pool):
        port.ledger.charge(pool.owner, payee, item, usd)

    for chassis in pool.in_use.values():
        pool.today.count_hire(chassis)
    hire_days, to_shippers = pool.today.hire_days, port.settings_today.chassis.rent_billed_to == "shippers"
    for (firm, carrier, is_carrier_haulage), days in hire_days.items():
        payer = carrier if is_carrier_haulage else SHIPPERS if to_shippers else firm
        port.ledger.charge(payer, pool.owner, Item.CHASSIS_RENT, days * pool.rate_usd)

    if pool.terms.payer is Payer.CARRIERS_BY_USE:
        use = Counter[str]()
        for (_, carrier, _), days in hire_days.items():
            use[carrier] += days
        use = use or Counter(port.demand.carriers)
        cost = port.ledger.cost_today[pool.owner]
        for carrier, days in use.items():
            port.ledger.charge(carrier, pool.owner, Item.CHASSIS_COOP, cost * days / use.total())
