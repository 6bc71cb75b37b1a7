"""`adaptation.quick_start` brings a port, in four weeks, to where it would be in half a year."""

import pytest
from ports import audited, tiny

import draysim as ds
from draysim.experiments.report.one_run import run_sections

QUICK = {"adaptation.quick_start": True, "planning.effort": 0.05}
FAR_OFF = {
    "chassis.fleet": 260,
    "terminal.cranes": 8,
    "tariffs.haul_usd": 250,
    "owner_operators.pay_share": 0.5,
}


def test_the_haste_is_confined_to_weeks_three_and_four():
    model, reviews = ds.PortModel(tiny(QUICK | {"demand.orders_per_day": 5}), seed=1), []
    model.rules = ds.Rules(truck_fleet=lambda view: reviews.append(view.day) or view.trucks)
    for _ in range(42):
        model.step()
    assert sorted(set(reviews)) == [*range(15, 29), 35, 42]
    assert model.port.settings_today == model.port.scenario


def test_a_run_with_a_quick_start_is_not_called_short():
    def heading(values):
        scenario = tiny(values | {"demand.orders_per_day": 3, "warmup_days": 28})
        return next(iter(run_sections(ds.run(scenario, days=56)))).heading

    assert "short run" in heading({}) and "short run" not in heading(QUICK)


@pytest.mark.slow
def test_a_port_that_opens_far_off_is_near_its_lasting_levels_after_four_weeks():
    def levels(results, first, last):
        daily, periods = (rows[rows["day"].between(first, last)] for rows in (results.daily, results.periods))
        return {
            "price": daily["haul_usd"].mean(),
            "chassis": daily["chassis_total"].mean(),
            "cranes": periods["cranes"].mean(),
        }

    slow = ds.run(tiny(FAR_OFF | {"planning.effort": 0.05}), days=266)
    quick = audited(tiny(FAR_OFF | QUICK), days=56)
    lasting, at_first = levels(slow, 183, 266), levels(slow, 29, 56)
    assert levels(quick, 29, 56) == pytest.approx(lasting, rel=0.12)
    assert all(at_first[name] > 1.15 * lasting[name] for name in ("price", "chassis"))
