"""One flat record for each thing that happens. Every figure is derived from these.

Times of day are minutes from that day's midnight. The data dictionary is made from this file.
"""

from typing import Annotated as Is
from typing import NamedTuple

Day = Is[int, "Calendar day; day 1 is a Monday"]
TruckName = Is[str, "The truck, unique in the port"]
Employer = Is[str, "The firm that it works for, or whoever runs it as a shuttle or to reposition chassis"]
Container = Is[str, "The order's container"]
FirmName = Is[str, "The drayage firm"]
TerminalName = Is[str, "The terminal"]


class DailyRow(NamedTuple):
    """One row for each day, for the whole port. A mean over nothing is empty."""

    day: Day
    open: Is[bool, "Any gate was open"]
    orders_arrived: Is[int, "Orders placed"]
    orders_completed: Is[int, "Exports through the gate, and imports whose empty was returned or reused"]
    backlog: Is[
        int,
        "Jobs that were ready and are not done, imports that wait offshore, and exports that a vessel left",
    ]
    gate_moves: Is[int, "Containers through a terminal gate, in or out"]
    visits: Is[int, "Truck visits to terminals"]
    dual_visits: Is[int, "Dual transactions: visits that both dropped and picked a container"]
    visit_minutes: Is[float, "Mean turn time, from joining the queue to leaving"]
    queue_minutes: Is[float, "Mean wait for a gate lane"]
    slots_offered: Is[int | None, "Appointment slots; empty without appointments"]
    slots_booked: Is[int, "Slots kept or missed"]
    slots_missed: Is[int, "Slots for which no truck came in time, unused spares included"]
    street_turns: Is[int, "Import empties reused for an export"]
    trucks_working: Is[int, "Trucks that made a tour"]
    company_trucks: Is[int, "Trucks that firms own"]
    owner_operators: Is[int, "Owner-operators in the trade"]
    operation_minutes: Is[float, "Total time of all trucks from leaving base to returning"]
    planned_minutes: Is[float, "The same, as first planned"]
    truck_km: Is[float, "Distance driven"]
    unloaded_km: Is[float, "Distance driven without a loaded container"]
    terminal_dwell_days: Is[float, "Mean days ashore of the imports that left the terminal"]
    street_dwell_days: Is[float, "Mean days on the street of the containers that came off it"]
    imports_offshore: Is[int, "Imports that are due ashore but still on a vessel"]
    imports_in_yard: Is[int, "Imports on the terminals"]
    yard_fill: Is[float, "Share of the terminals' room taken by containers and parked chassis"]
    drop_yard_containers: Is[int, "Containers in the drop yard"]
    chassis_total: Is[int, "Chassis in the port"]
    chassis_available: Is[int, "Standing in a pool"]
    chassis_in_use: Is[int, "Under a container"]
    chassis_in_repair: Is[int, "In a shop, or waiting for one"]
    chassis_refused: Is[int, "Jobs put off or abandoned for want of a chassis"]
    co2_kg: Is[float, "Carbon dioxide from driving and idling"]
    co_kg: Is[float, "Carbon monoxide"]
    voc_kg: Is[float, "Volatile organic compounds"]
    nox_kg: Is[float, "Nitrogen oxides"]
    pm25_kg: Is[float, "Fine particles"]
    emissions_usd: Is[float, "The harm of all five, at the scenario's prices"]
    orders_delivered: Is[int, "Orders whose customer got the import, or the export's empty"]
    empties_returned: Is[int | None, "Import empties handed in at a terminal"]
    empties_redirected: Is[int, "Those of them that their own terminal would not take"]
    chassis_splits: Is[int | None, "Visits made for a chassis alone, since its container belonged elsewhere"]
    chassis_repositioned: Is[int, "Bare chassis that providers trucked from one place to another"]
    firms: Is[int, "Drayage firms in the trade"]
    haul_usd: Is[float, "Mean price agreed for the orders placed"]
    orders_diverted: Is[int, "Orders that went to other ports, beside those placed here"]
    roads_usd: Is[float, "The congestion, crashes and wear that the trucks caused"]
    hours_added: Is[float, "Gate hours that the terminals chose to add to their keys', summed over them"]
    lanes_added: Is[int, "Lanes that they have built"]
    cranes_added: Is[int, "Cranes that they have bought"]
    yard_added: Is[int, "Room that they have built, in containers"]


class TerminalRow(NamedTuple):
    """One row for each terminal and day. The columns mean what those of `daily` do."""

    day: Day
    terminal: TerminalName
    open: Is[bool, "Its gate was open"]
    gate_moves: Is[int, "Containers through its gate, in or out"]
    visits: Is[int, "Truck visits"]
    dual_visits: Is[int, "Dual transactions"]
    visit_minutes: Is[float, "Mean turn time"]
    queue_minutes: Is[float, "Mean wait for a gate lane"]
    slots_offered: Is[int | None, "Appointment slots; empty without appointments"]
    slots_booked: Is[int, "Slots kept or missed"]
    slots_missed: Is[int, "Slots missed"]
    imports_offshore: Is[int, "Its imports that are due ashore but still on a vessel"]
    imports_in_yard: Is[int, "Imports in its yard"]
    yard_fill: Is[float, "Share of its room that is taken"]
    empties_returned: Is[int | None, "Import empties handed in"]
    empties_redirected: Is[int, "Those of them that came from another terminal, which would not take them"]
    hours_added: Is[float, "Gate hours that it chose to add"]
    lanes_added: Is[int, "Lanes that it has built"]
    cranes_added: Is[int, "Cranes that it has bought"]
    yard_added: Is[int, "Room that it has built, in containers"]
    handling_usd: Is[float, "Its charge for a loaded move"]


class VisitRow(NamedTuple):
    """One row for each truck visit to a terminal."""

    day: Day
    truck: TruckName
    firm: Employer
    arrived: Is[float, "Minute at which it joined the queue"]
    entered: Is[float, "Minute at which it reached a lane, or gave up"]
    left: Is[float, "Minute at which it left"]
    moves: Is[int, "Containers dropped and picked"]
    delay_minutes: Is[float, "Time beyond the usual handling of what it did"]
    crane_wait_minutes: Is[float, "Time spent waiting for a crane"]
    trouble: Is[str | None, "What went wrong: `no-slot`, `no-chassis` or `out-of-hours`"]
    terminal: TerminalName


class ContainerRow(NamedTuple):
    """One row for each order, as it stood at the end of the run."""

    container: Container
    direction: Is[str, "`import` or `export`"]
    firm: Is[
        str,
        "The drayage firm that the shipper pays, or its heir if it closed first. `jobs` says who hauled it",
    ]
    carrier: Is[str, "The ocean carrier"]
    customer: Is[int, "The customer's place"]
    size_ft: Is[int, "Length in feet"]
    reefer: Is[bool, "Refrigerated"]
    live: Is[bool, "Ordered as a live job"]
    ordered_day: Is[int, "Day on which its vessel was due, or the export was booked"]
    ashore_day: Is[int | None, "Day on which an import was discharged"]
    out_day: Is[int | None, "Day on which the import, or the export's empty, went out on the street"]
    delivered_day: Is[int | None, "Day on which the customer got it"]
    done_day: Is[int | None, "Day on which the order was completed"]
    status: Is[
        str,
        "Open: `on-vessel`, `booked`, `at-terminal`, `at-drop-yard`, `at-customer`, `at-firm-yard`. "
        "Completed: `returned`, `street-turned`, `shipped`",
    ]
    terminal: Is[str, "The terminal at which its vessel berths"]
    returned_to: Is[str | None, "The terminal or depot that took an import's empty back"]
    haul_usd: Is[float, "The price that the shipper agreed for the whole order"]
    carrier_haulage: Is[bool, "Its ocean carrier hires the truck, and pays any rent for its chassis"]


class TripRow(NamedTuple):
    """One row for each leg driven."""

    day: Day
    truck: TruckName
    origin: Is[int, "The place left"]
    destination: Is[int, "The place reached"]
    departed: Is[float, "Minute of leaving"]
    arrived: Is[float, "Minute of arriving"]
    km: Is[float, "Distance"]
    load: Is[str, "`bobtail`, `chassis`, `empty` or `loaded`"]
    container: Is[str | None, "The container carried"]


class StakeholderRow(NamedTuple):
    """One row for each agent and day."""

    day: Day
    agent: Is[str, "Its name in the ledger"]
    role: Is[str, "`firm`, `owner-operator`, `terminal`, `chassis-provider`, `ocean-carrier` or `shipper`"]
    revenue_usd: Is[float, "Received"]
    cost_usd: Is[float, "Paid"]
    unbilled_usd: Is[
        float,
        "Borne without a payment here: an owner-operator's time, shippers' waiting cargo and hurry, "
        "a carrier's waiting vessels and its containers, and what both spend on cargo in other ports",
    ]


class FirmDayRow(NamedTuple):
    """One row for each drayage firm and day on which it is in the trade."""

    day: Day
    firm: FirmName
    orders: Is[int, "Orders that customers placed with it"]
    handed_over: Is[int, "Orders that it handed to other firms, at a spot price"]
    taken_over: Is[int, "Orders that it took from them"]
    quote_usd: Is[float, "What it asked for an order of the port's mean distance"]
    pay_share: Is[float, "What it paid owner-operators, as a share of the tariff"]
    trucks: Is[int, "Its own"]
    owner_operators: Is[int, "Those who drive for it"]


class PaymentRow(NamedTuple):
    """One row for each payment: what one party owed another for one item on one day."""

    day: Day
    payer: Is[str, "An agent"]
    payee: Is[str, "An agent, or `suppliers` for wages, fuel, repairs and capital"]
    item: Is[str, "What it was for"]
    usd: Is[float, "The amount"]


class TourRow(NamedTuple):
    """One row for each shift that a truck worked."""

    day: Day
    truck: TruckName
    firm: Employer
    owner: Is[str, "The agent that owns the truck"]
    role: Is[str, "That agent's role"]
    planned_leave: Is[float, "Minute at which it was to leave base"]
    planned_return: Is[float, "Minute at which it was to be back, as first planned"]
    left: Is[float, "Minute at which it left"]
    returned: Is[float, "Minute at which it was back"]
    jobs: Is[int, "Jobs done"]
    km: Is[float, "Distance driven"]
    waiting_minutes: Is[float, "Time spent waiting for a slot, a lane, a crane, a chassis or a customer"]
    idle_minutes: Is[float, "Time at the terminal and yards, counted as idling"]
    night_minutes: Is[float, "Time at night or on a day off, for which the driver is paid more"]
    shift: Is[int, "1, or 2 for a company truck's second driver"]
    splits: Is[int | None, "Visits made for a chassis alone, since its container belonged elsewhere"]


class JobRow(NamedTuple):
    """One row for each job that a truck was sent to do."""

    day: Day
    truck: TruckName
    firm: FirmName
    container: Container
    job: Is[str, "One of the six jobs"]
    place: Is[int, "Where it was to be done: at the customer, or at the firm's yard"]
    planned_start: Is[float, "Minute at which it was to start"]
    planned_end: Is[float, "Minute at which it was to end"]
    started: Is[float | None, "Minute at which it started"]
    ended: Is[float | None, "Minute at which it ended"]
    outcome: Is[
        str,
        "`done`; `dropped` (a live job that became a drop); or left open: `no-slot`, `no-chassis`, "
        "`yard-closed`, `too-late`, `called-off`, `out-of-hours`",
    ]


class DeferralRow(NamedTuple):
    """One row for each job that a firm left out of its morning plan."""

    day: Day
    firm: FirmName
    container: Is[str | None, "The container; empty on a row that counts the jobs too far down the list"]
    job: Is[str | None, "One of the six jobs"]
    reason: Is[
        str,
        "`no-chassis`, `no-slot`, `no-empty-return`, `no-truck`, `customer-shut`, `out-of-reach` of a shift, "
        "`no-time` within the day's hours of its customer, the gates and the drivers, "
        "`not-planned` though a truck was idle, as when blocked jobs fill the firm's list, "
        "or `refused` by the driver",
    ]
    jobs: Is[int, "How many jobs the row stands for"]


class AppointmentRow(NamedTuple):
    """One row for each slot that was kept or missed."""

    day: Day
    firm: FirmName
    container: Is[str | None, "The container; empty for a slot that no move held at the end"]
    move: Is[str | None, "`pick_loaded`, `drop_loaded`, `pick_empty` or `drop_empty`"]
    start: Is[float, "First minute of its period"]
    end: Is[float, "Last minute of its period"]
    kept: Is[bool, "The truck came in time for it"]
    terminal: TerminalName


class PeriodRow(NamedTuple):
    """One row for each period of each gate that was open. `quota`, `lanes` and `cranes` take no weight."""

    day: Day
    start: Is[float, "First minute"]
    end: Is[float, "Last minute"]
    quota: Is[int | None, "Slots offered to the whole port; empty if trucks walk in"]
    booked: Is[int, "Slots kept or missed"]
    kept: Is[int, "Slots kept"]
    missed: Is[int, "Slots missed"]
    visits: Is[
        int, "Trucks that joined the queue, the early and late ones counted in the first and last period"
    ]
    queue_minutes: Is[float, "Their mean wait for a lane"]
    crane_wait_minutes: Is[float, "Their mean wait for a crane"]
    peak_usd: Is[float, "The mean fee on a loaded move that enters in it"]
    terminal: TerminalName
    lanes: Is[int | None, "Lanes manned at its start"]
    cranes: Is[int | None, "Cranes manned then"]


class PoolRow(NamedTuple):
    """One row for each chassis pool and day, at the day's end."""

    day: Day
    owner: Is[str, "The agent that owns it"]
    ownership: Is[str, "`ocean-carrier`, `coop`, `rental`, `terminal` or `motor-carrier`"]
    total: Is[int, "Chassis owned, or hired from outside the port"]
    available: Is[int, "Standing in the pool"]
    in_use: Is[int, "Under a container"]
    in_repair: Is[int, "In the shop, or waiting for it"]
    on_order: Is[int, "Ordered and not yet delivered"]
    hired: Is[int, "Chassis-days of use; part of a day counts as one"]
    refused: Is[int, "Requests that it could not meet"]
    failed_checks: Is[int, "Chassis that a driver found unroadworthy"]
    rate_usd: Is[float, "Rent for a day"]
    from_outside: Is[int, "Those of its chassis that are hired from outside the port"]


class StockRow(NamedTuple):
    """One row for each day, and each place in which a pool keeps chassis."""

    day: Day
    owner: Is[str, "The agent that owns the pool"]
    site: Is[str, "A terminal, `chassis yard`, `empty depot`, or a firm's `own yard`"]
    available: Is[int, "Standing there at the day's end"]
    in_repair: Is[int, "In repair there"]
    taken: Is[int, "Taken out for containers"]
    returned: Is[int, "Handed back by drivers"]
    sent_out: Is[int, "Taken out to be repositioned"]
    brought_in: Is[int, "Repositioned to there"]
    added: Is[int, "Bought, towed in or taken over from another owner, less those retired"]


class SearchRow(NamedTuple):
    """One row for each call of the tabu search."""

    day: Day
    firm: FirmName
    minute: Is[float, "When it was made; 0 for the morning plan"]
    jobs: Is[int, "Jobs offered to it"]
    planned: Is[int, "Jobs in its plan"]
    trucks: Is[int, "Trucks offered to it"]
    tours: Is[int, "Tours in its plan"]


class PlaceRow(NamedTuple):
    """One row for each place that another table names."""

    place: Is[int, "Its number"]
    name: Is[str, "Its name"]
    x_km: Is[float, "Eastward position"]
    y_km: Is[float, "Northward position"]


TABLES: dict[str, type[NamedTuple]] = {
    "daily": DailyRow,
    "visits": VisitRow,
    "containers": ContainerRow,
    "trips": TripRow,
    "stakeholders": StakeholderRow,
    "ledger": PaymentRow,
    "tours": TourRow,
    "jobs": JobRow,
    "deferrals": DeferralRow,
    "appointments": AppointmentRow,
    "periods": PeriodRow,
    "pools": PoolRow,
    "searches": SearchRow,
    "terminals": TerminalRow,
    "stocks": StockRow,
    "firms": FirmDayRow,
    "places": PlaceRow,
}

OF_THE_WHOLE_PORT = (DailyRow, TerminalRow, PlaceRow)
"""The other tables hold what was simulated, and have one more column, `WEIGHT`."""

WEIGHT = Is[float, "How many such rows of the whole port this one stands for: 1, unless the port is sampled"]
