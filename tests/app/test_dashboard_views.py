"""The figures behind the live views and the sidebar, held against the records and the model."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from ports import QUICK_MARKET, terminals, tiny

import draysim as ds
from draysim.dashboard import controls
from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.views.cards import Choices
from draysim.dashboard.views.chassis_flows import FIRMS_YARDS, JourneyKind, journeys_since, net_arrivals
from draysim.dashboard.views.maps import landmarks
from draysim.dashboard.views.markets_view import markets
from draysim.dashboard.views.port_view import port
from draysim.environment.day.vehicle import Vehicle
from draysim.environment.geography.plane import Projection
from draysim.environment.terminal.settings import terminal_settings
from draysim.experiments.output.formatting import format_number

ROTTERDAM = Path(__file__).parents[2] / "examples" / "own-port" / "scenario.toml"


def snapshots(scenario, days):
    """From day 0."""
    model = ds.PortModel(scenario, seed=1)
    taken = [Snapshot.of(model)]
    for _ in range(days):
        model.step()
        taken.append(Snapshot.of(model))
    return taken


def cards(view, snapshot):
    return {card.title: card for card in view(snapshot, Choices()).cards}


def last_values(card):
    return {series["name"]: series["data"][-1][1] for series in card.drawing.content["series"]}


@pytest.fixture(scope="module")
def market():
    rivals = {"firms.count": 9, "chassis.model": "rental-on-terminal", "chassis.lessors": 2, "warmup_days": 3}
    fixing = {"changes": [{"day": 18, "set": {"market.prices": "fixed"}}]}
    return snapshots(tiny(QUICK_MARKET | rivals | fixing), 18)


def test_prices_and_shares_are_those_of_the_orders_and_the_ledger(market):
    snapshot = market[17]
    shown, orders = cards(markets, snapshot), snapshot.orders_since(1)
    week = orders[orders["ordered_day"].between(11, 17)]
    quotes = [firm["quote_usd"] for firm in snapshot.rows("firms", 17)]
    assert min(quotes) < max(quotes)
    assert last_values(shown["Haul price and quotes"]) == pytest.approx(
        {
            "Haul price": week["haul_usd"].mean(),
            "Mean quote": np.mean(quotes),
            "Highest": max(quotes),
            "Lowest": min(quotes),
        },
        abs=0.001,
    )

    placed = snapshot.since("firms", 1).groupby("firm")["orders"].sum()
    *named, others = last_values(shown["Firms' shares of orders"]).items()
    assert dict(named) == pytest.approx(dict(100 * placed[list(dict(named))] / len(orders)), abs=0.001)
    assert others == ("3 others", pytest.approx(100 - sum(dict(named).values()), abs=0.01))
    assert shown["Each firm"].drawing.content["rows"][0][:2] == [
        placed.idxmax(),
        format_number(100 * placed.max() / len(orders)),
    ]

    hired = snapshot.since("pools", 11).groupby("owner")["hired"].sum()
    assert last_values(shown["Chassis owners' shares"]) == pytest.approx(
        dict(100 * hired / hired.sum()), abs=0.001
    )
    rent_usd = snapshot.since("ledger", 11).query("payee in @hired.index")["usd"].sum()
    tiles = {tile["label"]: tile["value"] for tile in shown["Weekly means"].drawing.content}
    assert tiles["Chassis rent"] == format_number(rent_usd / hired.sum())


def test_the_markets_say_when_prices_cannot_move(market):
    def said(day):
        card = cards(markets, market[day]).get("What is fixed")
        return card.drawing.content["rows"][0][0] if card else ""

    assert said(7).startswith("Firms quote the tariff until they have 7 days")
    assert len({firm["quote_usd"] for firm in market[7].rows("firms", 7)}) == 1
    assert said(17) == ""
    assert said(18).startswith("Prices are fixed")


@pytest.mark.parametrize(
    ("day", "note", "trend"),
    [
        (0, "No day has been run yet", "no days yet"),
        (3, "Days 1 to 3. The port is still filling until day 3", "port still filling"),
        (9, "Days 3 to 9. The port was still filling until day 3", "port still filling"),
        (16, "Days 10 to 16", "days 10 to 16"),
        (17, "Days 11 to 17, against days 4 to 10", "on last week"),
    ],
)
def test_tiles_name_their_days_and_are_not_compared_with_the_warm_up(market, day, note, trend):
    card = cards(port, market[day])["Weekly means"]
    assert card.note.startswith(note)
    assert all(tile["trend"].endswith(trend) for tile in card.drawing.content)


@pytest.mark.parametrize(
    "values",
    [
        {"chassis.model": "coop", "chassis.fleet": 90, "yards.drop_yard": "imports"},
        {"chassis.model": "mixed", "chassis.stays_with_container": False},
    ],
    ids=["co-op", "lifted off"],
)
def test_chassis_are_followed_as_if_the_trips_gave_their_numbers(values, monkeypatch):
    legs, drive = [], Vehicle.drive

    def drive_and_note(vehicle, place, **how):
        origin = vehicle.place
        drive(vehicle, place, **how)
        if vehicle.chassis and origin != place:
            legs.append((vehicle.chassis.number, origin, place, vehicle.order is None))

    monkeypatch.setattr(Vehicle, "drive", drive_and_note)
    snapshot = snapshots(tiny(terminals() | values), 12)[-1]
    geography, truth, out_from = snapshot.geography, Counter(), {}
    stocks = snapshot.since("stocks", 1).groupby("site").sum(numeric_only=True)

    def site(place, is_bare):
        if geography.names[place] in stocks.index:
            return geography.names[place]
        return FIRMS_YARDS if is_bare and place in geography.bases else None

    for chassis, origin, destination, is_bare in legs:
        out_from[chassis] = site(origin, is_bare) or out_from[chassis]
        if reached := site(destination, is_bare):
            truth[out_from.pop(chassis), reached] += 1
    found, followed = journeys_since(snapshot, 1), Counter()
    for (origin, destination, _), count in found.items():
        followed[origin, destination] += count
    assert followed == truth
    assert sum(count for (origin, destination), count in truth.items() if origin != destination) > 30

    repositioned = Counter(
        {trip: count for trip, count in found.items() if trip.way is JourneyKind.REPOSITIONED}
    )
    drift, still_out = net_arrivals(found - repositioned), Counter(out_from.values())
    assert repositioned.total() == snapshot.daily["chassis_repositioned"].sum() > 0
    for name, stock in stocks.drop("own yard", errors="ignore").iterrows():
        assert drift[name] - still_out[name] == stock["returned"] - stock["taken"]
        assert net_arrivals(repositioned)[name] == stock["brought_in"] - stock["sent_out"]

    links = cards(port, snapshot)["What is repositioned"].drawing.content["series"][0]["links"]
    assert sum(link["value"] for link in links) == snapshot.daily["chassis_repositioned"].tail(7).sum()


def test_no_place_of_the_presets_lies_in_the_sea_and_roads_cross_only_channels():
    snapshot = Snapshot.of(ds.PortModel(tiny(terminals() | {"customers.count": 2000}), seed=1))
    known, geography = landmarks(snapshot.centre), snapshot.geography

    def at_sea(points):
        return sum(Outline(shore).contains_points(points) for shore in known.shores) % 2 == 1

    piers = [terminal.site for terminal in terminal_settings(ds.Scenario.load("la-long-beach")).values()]
    assert not at_sea(Projection(*snapshot.centre)([*piers, (33.75, -118.24)])).any()
    assert not at_sea(np.column_stack([geography.x_km, geography.y_km])).any()
    assert not at_sea(list(known.towns.values())).any()
    assert at_sea(list(known.waters.values())).all()
    wet_km = Counter()
    for road in geography.roads.lines():
        for start, end in zip(road.points, road.points[1:], strict=False):
            wet_km[road.name] += at_sea(np.linspace(start, end, 50)).mean() * np.linalg.norm(end - start)
    assert set(+wet_km) == {"SR-47"}  # Over the two bridges of Terminal Island.
    assert wet_km["SR-47"] < 1


def test_a_port_elsewhere_has_its_own_roads_and_customers_and_no_coast():
    def scene(scenario):
        return cards(port, Snapshot.of(ds.PortModel(scenario, seed=1)))["Trucks on the road"].drawing.content

    rotterdam, square, home = map(
        scene, (ds.Scenario.load(ROTTERDAM), ds.Scenario.load("dissertation"), tiny())
    )
    for elsewhere in (rotterdam, square):
        assert elsewhere["shores"] == elsewhere["towns"] == elsewhere["waters"] == []
    assert "A15" in {road["label"] for road in rotterdam["roads"]}
    assert all(site["own"] for site in rotterdam["customers"])
    assert home["shores"] and not any("own" in site for site in home["customers"])


@pytest.mark.parametrize(
    ("values", "for_port", "for_south"),
    [
        ({"terminal.quota.policy": "none"}, [], []),
        ({}, ["terminal.quota.utilisation"], ["utilisation"]),
        (
            {"terminal.quota.policy": "fixed"},
            [f"terminals.{name}.quota.per_period" for name in ("south", "north", "east")],
            ["per_period"],
        ),
        (
            {"terminals.east.quota.utilisation": 0.8, "terminals.south.quota.policy": "adaptive"},
            ["terminal.quota.utilisation", "terminals.east.quota.utilisation"],
            ["utilisation", "target_wait_minutes"],
        ),
    ],
)
def test_the_levers_under_a_quota_policy_are_those_in_force(values, for_port, for_south):
    state = controls.ControlState(
        ds.Scenario.load("three-terminals").replace(values), {}, frozenset(), (), "south"
    )
    _, policy, *tightening, _ = controls.main_levers(state)
    own_policy, *own = controls.terminal_levers(state)
    assert (policy["name"], own_policy["name"]) == ("terminal.quota.policy", "terminals.south.quota.policy")
    assert [lever["name"] for lever in tightening] == for_port
    assert [lever["name"] for lever in own] == [f"terminals.south.quota.{key}" for key in for_south]
    assert not any(lever["idle"] for lever in (*tightening, *own))
