"""Drop yards, packing margins and re-planning, in a port that runs from day to day."""

import pytest
from ports import audited, tiny
from seeds import on_several_seeds

import draysim as ds


@pytest.mark.parametrize(
    "lever",
    [
        {"yards.drop_yard": "imports-and-exports", "chassis.fleet": 160},
        {"planning.margin": "cantelli"},
        {"planning.replan_on_events": True, "planning.replan_every_minutes": 240},
    ],
    ids=str,
)
@pytest.mark.slow
def test_sixty_days_conserve_everything_and_keep_up_with_the_cargo(lever):
    daily = audited(tiny(lever | {"planning.effort": 0.05}), days=60).daily
    assert daily["orders_completed"].sum() > 0.8 * daily["orders_arrived"].sum()


def test_the_shuttle_is_driven_queued_and_paid_for_and_the_drop_yard_is_finite():
    results = audited(tiny({"yards.drop_yard": "imports", "yards.drop_yard_capacity": 6}), days=12)
    shuttle = {
        name: results.tables[name].query("truck.str.startswith('shuttle')") for name in ("trips", "visits")
    }
    carried = shuttle["trips"].query("load == 'loaded'")["container"].nunique()
    assert carried > 15 and shuttle["visits"]["moves"].sum() == carried
    assert results.ledger.query("item == 'shuttle'")["usd"].sum() == 100 * carried
    assert results.daily["truck_km"].sum() == pytest.approx(results.trips["km"].sum())
    assert results.daily["drop_yard_containers"].max() == 6


@pytest.mark.parametrize("margin", ["cantelli", "hoeffding"])
@on_several_seeds
def test_a_margin_trades_planned_time_against_missed_appointments(margin, seed):
    erratic = {
        "warehouses.live_share": 1,
        "demand.import_share": 0.1,
        "warehouses.packing_deviation_minutes": 45,
        "terminal.quota.grace_minutes": 10,
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 20,
        "planning.risk": 0.15,
    }
    bold, careful = (
        ds.run(tiny(erratic | {"planning.margin": m}), days=12, seed=seed) for m in ("none", margin)
    )
    assert careful.summary["missed_percent"] < bold.summary["missed_percent"]
    planned = [r.daily["planned_minutes"].sum() / len(r.jobs) for r in (bold, careful)]
    assert planned[1] > planned[0]


def test_replanning_serves_orders_that_come_in_during_the_day():
    late_news = {"demand.same_day_share": 1, "demand.import_share": 0, "firms.trucks": 30}
    fixed, live = (
        ds.run(tiny(late_news | {"planning.replan_on_events": on}), days=1) for on in (False, True)
    )
    assert len(fixed.jobs) == 0
    assert (live.jobs["outcome"] == "done").sum() > 15
    assert (live.searches["minute"] >= 7 * 60).all()


def test_firms_replan_at_the_set_interval():
    searches = ds.run(tiny({"planning.replan_every_minutes": 180}), days=3).searches
    assert set(searches["minute"]) == {0, 540, 720, 900}


def test_firms_replan_when_a_road_closes():
    closure = {
        "shocks": [{"kind": "closed-road", "road": "I-710", "day": 3}],
        "conditions.road_closes_hour": 6.1,
    }
    searches = audited(tiny(closure | {"planning.replan_on_events": True}), days=3).searches
    assert searches.query("365.9 < minute < 366.1")["day"].to_list() == [3, 3]
