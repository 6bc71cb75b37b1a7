"""The end of a day: its events summed into the daily, period, pool and stakeholder records."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from math import nan

from draysim.environment.cargo.orders import Status
from draysim.environment.parties import Role
from draysim.environment.port import Port, container_row
from draysim.environment.records import rows
from draysim.environment.routing.itinerary import Load
from draysim.environment.terminal.appointments import AppointmentBook


def mean(values: Iterable[float]) -> float:
    listed = list(values)
    return sum(listed) / len(listed) if listed else nan


def record_day(
    port: Port, book: AppointmentBook | None, roles: Mapping[str, Role], company_trucks: int
) -> None:
    day, records, ledger = port.day, port.records, port.ledger
    for payment in ledger.settle():
        records.ledger.add(rows.Payment(day, *payment))
    for agent, role in roles.items():
        usd = ledger.revenue_today[agent], ledger.cost_today[agent], ledger.unbilled_today[agent]
        records.stakeholders.add(rows.Stakeholder(day, agent, role, *usd))
    for order in port.turnover.completed:
        records.containers.add(container_row(order))
    _record_pools(port)
    if book:
        _record_gate(port, book)
    owner_operators = sum(role is Role.OWNER_OPERATOR for role in roles.values())
    records.daily.add(_daily(port, book, company_trucks, owner_operators))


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
                on_order=len(pool.on_order),
                hired=pool.today.hire_days.total(),
                refused=pool.today.refused.total(),
                failed_checks=pool.today.failed_checks,
                rate_usd=pool.rate_usd,
            )
        )


def _record_gate(port: Port, book: AppointmentBook) -> None:
    for firm, period, move, kept in book.outcomes:
        container, action = move or (None, None)
        port.records.appointments.add(
            rows.Appointment(port.day, firm, container, action, *book.periods[period], kept)
        )
    outcomes = Counter((outcome.period, outcome.kept) for outcome in book.outcomes)
    visits = defaultdict(list)
    for visit in port.records.visits.today:
        visits[book.period_at(visit.arrived)].append(visit)
    for period, (start, end) in enumerate(book.periods):
        port.records.periods.add(
            rows.PeriodRow(
                day=port.day,
                start=start,
                end=end,
                quota=None if book.quotas is None else book.quotas[period],
                booked=book.booked[period],
                kept=outcomes[period, True],
                missed=outcomes[period, False],
                visits=len(visits[period]),
                queue_minutes=mean(visit.entered - visit.arrived for visit in visits[period]),
                crane_wait_minutes=mean(visit.crane_wait_minutes for visit in visits[period]),
                peak_usd=port.settings_today.terminal.fees.peak_usd_over(start, end),
            )
        )


def _daily(port: Port, book: AppointmentBook | None, company_trucks: int, owner_operators: int) -> rows.Daily:
    day, records, completed = port.day, port.records, port.turnover.completed
    visits, trips = records.visits.today, records.trips.today
    tours, pools = records.tours.today, records.pools.today
    waiting = sum(order.is_waiting(day) for orders in port.orders.values() for order in orders.values())
    kg = port.emissions.kg(
        km=[trip.km for trip in trips],
        minutes=[trip.arrived - trip.departed for trip in trips],
        loaded=[trip.load == Load.LOADED for trip in trips],
        idle_minutes=sum(tour.idle_minutes for tour in tours),
    )
    return rows.Daily(
        day=day,
        open=book is not None,
        orders_arrived=len(port.turnover.arrived),
        orders_completed=len(completed),
        backlog=waiting + port.yard.exports_left_behind,
        gate_moves=sum(visit.moves for visit in visits),
        visits=len(visits),
        dual_visits=sum(visit.moves > 1 for visit in visits),
        visit_minutes=mean(visit.left - visit.arrived for visit in visits),
        queue_minutes=mean(visit.entered - visit.arrived for visit in visits),
        slots_offered=sum(book.quotas) if book and book.quotas is not None else None,
        slots_booked=sum(book.booked) if book else 0,
        slots_missed=sum(period.missed for period in records.periods.today),
        street_turns=sum(order.status is Status.STREET_TURNED for order in completed),
        trucks_working=len({tour.truck for tour in tours}),
        company_trucks=company_trucks,
        owner_operators=owner_operators,
        operation_minutes=sum(tour.returned - tour.left for tour in tours),
        planned_minutes=sum(tour.planned_return - tour.planned_leave for tour in tours),
        truck_km=sum(trip.km for trip in trips),
        unloaded_km=sum(trip.km for trip in trips if trip.load != Load.LOADED),
        terminal_dwell_days=mean(day - order.ashore_day for order in port.turnover.left_terminal),
        street_dwell_days=mean(day - (order.out_day or day) for order in completed),
        imports_offshore=sum(order.is_offshore(day) for order in port.yard.offshore),
        imports_in_yard=len(port.yard.imports),
        yard_fill=port.yard_fill,
        drop_yard_containers=len(port.drop_yard.parked),
        chassis_total=sum(pool.total for pool in pools),
        chassis_available=sum(pool.available for pool in pools),
        chassis_in_use=sum(pool.in_use for pool in pools),
        chassis_in_repair=sum(pool.in_repair for pool in pools),
        chassis_refused=sum(pool.refused for pool in pools),
        co2_kg=kg["co2"],
        co_kg=kg["co"],
        voc_kg=kg["voc"],
        nox_kg=kg["nox"],
        pm25_kg=kg["pm25"],
        emissions_usd=sum(port.settings_today.emissions.harm_usd(*emitted) for emitted in kg.items()),
        orders_delivered=len(port.turnover.delivered),
    )
