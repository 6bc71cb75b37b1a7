"""The end of a day: its events summed into the daily, terminal, period, pool and stakeholder records."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import nan

import numpy as np
from numpy.typing import NDArray

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.parties import Role
from draysim.environment.port import Port
from draysim.environment.records import rows
from draysim.environment.routing.itinerary import Load
from draysim.environment.shares import apportion
from draysim.environment.terminal.appointments import AppointmentBook, Books
from draysim.environment.terminal.terminal import Equipment, Terminal, shift_at


def mean(values: Iterable[float]) -> float:
    listed = list(values)
    return sum(listed) / len(listed) if listed else nan


def record_day(port: Port, books: Books, roles: Mapping[str, Role]) -> None:
    """Settle the ledger and write the day's rows, but for the firms', which they write themselves.

    `books` are those of the terminals that were open.
    """
    day, records, ledger = port.day, port.records, port.ledger
    for payment in ledger.settle():
        records.ledger.add(rows.PaymentRow(day, *payment))
    for agent, role in roles.items():
        usd = ledger.revenue_today[agent], ledger.cost_today[agent], ledger.unbilled_today[agent]
        records.stakeholders.add(rows.StakeholderRow(day, agent, role, *usd))
    for order in port.turnover.completed:
        records.containers.add(container_row(order, port))
    _record_pools(port)
    for site, terminal in port.terminals.items():
        visits = [visit for visit in records.visits.today if visit.terminal == terminal.name]
        if site in books:
            _record_gate(port, terminal, books[site], visits)
        records.terminals.add(_terminal_row(port, terminal, books.get(site), visits))
    records.daily.add(_daily(port))


def container_row(order: Order, port: Port) -> rows.ContainerRow:
    ashore = order.is_import and order.status is not Status.ON_VESSEL
    return rows.ContainerRow(
        order.container,
        "import" if order.is_import else "export",
        order.contractor,
        order.carrier,
        order.customer,
        order.size_ft,
        order.reefer,
        order.live,
        order.ordered_day,
        order.ashore_day if ashore else None,
        order.out_day,
        order.delivered_day,
        order.done_day,
        order.status,
        port.name_of(order.terminal),
        port.name_of(order.returned_to) if order.returned_to else None,
        order.haul_usd,
        order.carrier_haulage,
    )


def _record_pools(port: Port) -> None:
    for pool in port.supply.pools:
        port.records.pools.add(
            rows.PoolRow(
                day=port.day,
                owner=pool.owner,
                ownership=pool.ownership,
                total=pool.fleet.total(),
                available=pool.available,
                in_use=len(pool.in_use),
                in_repair=len(pool.shop),
                on_order=len(pool.buying.coming),
                hired=pool.today.hire_days.total(),
                refused=pool.today.refused.total(),
                failed_checks=pool.today.failed_checks,
                rate_usd=pool.rate_usd,
                from_outside=pool.hired.total(),
            )
        )
    for stock in port.supply.stocks:
        today = stock.today
        flows = today.taken, today.returned, today.sent_out, today.brought_in, today.added
        port.records.stocks.add(
            rows.StockRow(
                port.day, stock.pool.owner, port.name_of(stock.site), stock.available, stock.in_repair, *flows
            )
        )


def _record_gate(
    port: Port, terminal: Terminal, book: AppointmentBook, all_visits: Sequence[rows.VisitRow]
) -> None:
    for firm, period, move, kept in book.outcomes:
        container, action = move or (None, None)
        port.records.appointments.add(
            rows.AppointmentRow(port.day, firm, container, action, *book.periods[period], kept, terminal.name)
        )
    outcomes = Counter((outcome.period, outcome.kept) for outcome in book.outcomes)
    visits = defaultdict(list)
    for visit in all_visits:
        visits[book.period_at(visit.arrived)].append(visit)
    for period, (start, end) in enumerate(book.periods):
        port.records.periods.add(
            rows.PeriodRow(
                day=port.day,
                start=start,
                end=end,
                quota=book.offered[period],
                booked=book.booked[period],
                kept=outcomes[period, True],
                missed=outcomes[period, False],
                visits=len(visits[period]),
                queue_minutes=mean(visit.entered - visit.arrived for visit in visits[period]),
                crane_wait_minutes=mean(visit.crane_wait_minutes for visit in visits[period]),
                peak_usd=terminal.settings.fees.peak_usd_over(start, end),
                terminal=terminal.name,
                lanes=terminal.manned(shift := shift_at(terminal.shifts, start), Equipment.LANES),
                cranes=terminal.manned(shift, Equipment.CRANES),
            )
        )


def _terminal_row(
    port: Port, terminal: Terminal, book: AppointmentBook | None, visits: Sequence[rows.VisitRow]
) -> rows.TerminalRow:
    turnover, whole = port.turnover, port.sample.whole
    return rows.TerminalRow(
        day=port.day,
        terminal=terminal.name,
        open=book is not None,
        gate_moves=whole(sum(visit.moves for visit in visits)),
        visits=whole(len(visits)),
        dual_visits=whole(sum(visit.moves > 1 for visit in visits)),
        visit_minutes=mean(visit.left - visit.arrived for visit in visits),
        queue_minutes=mean(visit.entered - visit.arrived for visit in visits),
        slots_offered=sum(filter(None, book.offered)) if book and book.quotas else None,
        slots_booked=whole(sum(book.booked) if book else 0),
        slots_missed=whole(sum(not outcome.kept for outcome in book.outcomes) if book else 0),
        imports_offshore=whole(sum(order.is_offshore(port.day) for order in terminal.yard.offshore)),
        imports_in_yard=whole(len(terminal.yard.imports)),
        yard_fill=port.yard_fill(terminal),
        empties_returned=whole(sum(order.returned_to == terminal.site for order in turnover.completed)),
        empties_redirected=whole(sum(order.returned_to == terminal.site for order in turnover.redirected)),
        hours_added=terminal.hours_added,
        lanes_added=terminal.added.in_use["lanes"],
        cranes_added=terminal.added.in_use["cranes"],
        yard_added=terminal.added.in_use["yard_capacity"],
        handling_usd=terminal.settings.fees.handling_usd,
    )


def _road_harm_usd(port: Port, km: NDArray[np.float64], loaded: NDArray[np.bool_]) -> float:
    """Of today's trips, which have those lengths and loads. A trip is by day or by night as its middle is."""
    prices, night = port.settings_today.road_harm, port.settings_today.night
    hours = np.array([trip.departed + trip.arrived for trip in port.records.trips.today]) / 2 / 60
    is_night = (hours < night.until_hour) | ((night.from_hour <= hours) & (hours < 24 + night.until_hour))
    congestion = np.where(is_night | port.is_day_off, prices.night_congestion_share, 1.0)
    usd_per_km = congestion * prices.congestion_usd_per_km + prices.crashes_usd_per_km
    return float(km @ (usd_per_km + loaded * prices.wear_usd_per_km))


def _daily(port: Port) -> rows.DailyRow:
    day, records, completed = port.day, port.records, port.turnover.completed
    visits, trips, terminals = records.visits.today, records.trips.today, records.terminals.today
    tours, pools, firms = records.tours.today, records.pools.today, records.firms.today
    whole, weight = port.sample.whole, port.sample.weight
    waiting = sum(order.is_waiting(day) for order in port.open_orders())
    offered = [terminal.slots_offered for terminal in terminals if terminal.slots_offered is not None]

    def total(column: str) -> int:
        return sum(getattr(terminal, column) for terminal in terminals)

    km, loaded = (
        np.array([trip.km for trip in trips]),
        np.array([trip.load for trip in trips], object) == Load.LOADED,
    )
    kg = port.emissions.kg(
        km=km,
        minutes=[trip.arrived - trip.departed for trip in trips],
        loaded=loaded,
        idle_minutes=sum(tour.idle_minutes for tour in tours),
    )
    kg = {pollutant: weight * emitted for pollutant, emitted in kg.items()}
    states = [sum(getattr(pool, state) for pool in pools) for state in ("available", "in_use", "in_repair")]
    available, in_use, in_repair = apportion(fleet := whole(sum(pool.total for pool in pools)), states)
    return rows.DailyRow(
        day=day,
        open=port.is_open,
        orders_arrived=whole(len(port.turnover.arrived)),
        orders_completed=whole(len(completed)),
        backlog=whole(
            waiting + sum(terminal.yard.exports_left_behind for terminal in port.terminals.values())
        ),
        gate_moves=total("gate_moves"),
        visits=total("visits"),
        dual_visits=total("dual_visits"),
        visit_minutes=mean(visit.left - visit.arrived for visit in visits),
        queue_minutes=mean(visit.entered - visit.arrived for visit in visits),
        slots_offered=sum(offered) if offered else None,
        slots_booked=total("slots_booked"),
        slots_missed=total("slots_missed"),
        street_turns=whole(sum(order.status is Status.STREET_TURNED for order in completed)),
        trucks_working=whole(len({tour.truck for tour in tours})),
        company_trucks=whole(sum(firm.trucks for firm in firms)),
        owner_operators=whole(sum(firm.owner_operators for firm in firms)),
        operation_minutes=weight * sum(tour.returned - tour.left for tour in tours),
        planned_minutes=weight * sum(tour.planned_return - tour.planned_leave for tour in tours),
        truck_km=weight * float(km.sum()),
        unloaded_km=weight * float(km[~loaded].sum()),
        terminal_dwell_days=mean(day - order.ashore_day for order in port.turnover.left_terminal),
        street_dwell_days=mean(day - (order.out_day or day) for order in completed),
        imports_offshore=total("imports_offshore"),
        imports_in_yard=total("imports_in_yard"),
        yard_fill=port.yard_fill(*port.terminals.values()),
        drop_yard_containers=whole(len(port.drop_yard.parked)),
        chassis_total=fleet,
        chassis_available=available,
        chassis_in_use=in_use,
        chassis_in_repair=in_repair,
        chassis_refused=whole(sum(pool.refused for pool in pools)),
        co2_kg=kg["co2"],
        co_kg=kg["co"],
        voc_kg=kg["voc"],
        nox_kg=kg["nox"],
        pm25_kg=kg["pm25"],
        emissions_usd=sum(port.settings_today.emissions.harm_usd(*emitted) for emitted in kg.items()),
        orders_delivered=whole(len(port.turnover.delivered)),
        empties_returned=total("empties_returned"),
        empties_redirected=total("empties_redirected"),
        chassis_splits=whole(sum(tour.splits or 0 for tour in tours)),
        chassis_repositioned=whole(sum(stock.brought_in for stock in records.stocks.today)),
        firms=whole(len(firms)),
        haul_usd=mean(order.haul_usd for order in port.turnover.arrived),
        orders_diverted=whole(len(port.turnover.diverted)),
        roads_usd=weight * _road_harm_usd(port, km, loaded),
        hours_added=total("hours_added"),
        lanes_added=total("lanes_added"),
        cranes_added=total("cranes_added"),
        yard_added=total("yard_added"),
    )
