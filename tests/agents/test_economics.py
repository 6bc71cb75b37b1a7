"""What economics says of a market, which no rule of the model says. `benchmarks/validate.py` takes years."""

from functools import cache

import pytest
from ports import QUICK_MARKET, audited, tiny
from seeds import on_several_seeds
from sweeping import Inline

import draysim as ds

pytestmark = pytest.mark.slow

DAYS, LATE = 63, 36
SAME_FIRMS = {"adaptation.firm_entry": False, "adaptation.firm_exit": False}
PORT = tiny(QUICK_MARKET | SAME_FIRMS | {"firms.count": 3, "firms.office_usd_per_day": 100})


@cache
def run(*pairs, seed):
    return ds.run(PORT.replace(dict(pairs)), days=DAYS, seed=seed)


def late(*pairs, seed):
    return run(*pairs, seed=seed).summary_from(LATE)


def firms_profit(summary):
    return summary["firm_margin_percent"] / 100 * summary["haul_usd_per_order"]


@on_several_seeds
def test_a_cost_that_falls_on_all_firms_is_passed_on_unless_prices_are_fixed(seed):
    dearer, fixed = ("firms.overhead_usd_per_order", 80 + 60), ("market.prices", "fixed")
    by_shippers = late(dearer, seed=seed)["haul_usd_per_order"] - late(seed=seed)["haul_usd_per_order"]
    assert by_shippers > abs(firms_profit(late(seed=seed)) - firms_profit(late(dearer, seed=seed)))
    cheap, dear = late(fixed, seed=seed), late(fixed, dearer, seed=seed)
    assert dear["haul_usd_per_order"] == cheap["haul_usd_per_order"]
    assert firms_profit(dear) < firms_profit(cheap)


@on_several_seeds
def test_a_cost_that_falls_on_one_firm_costs_it_share_and_profit(tmp_path, seed):
    def of_acme(overhead):
        rows = [f"{name},33.8,-118.2,3,6," for name in ("bolt", "cargo", "acme")]
        table = tmp_path / f"{overhead}.csv"
        table.write_text(
            "\n".join(["name,lat,lon,trucks,owner operators,overhead per order", *rows]) + overhead
        )
        results = run(("firms.file", table), seed=seed)
        orders = results.containers.query("ordered_day >= @LATE")
        account = results.stakeholders.query("day >= @LATE and agent == 'acme'")
        profit = (account["revenue_usd"] - account["cost_usd"]).sum()
        return (orders["firm"] == "acme").mean(), profit, orders["haul_usd"].mean()

    (share, profit, price), (later_share, later_profit, later_price) = of_acme(""), of_acme("180")
    assert later_share < share
    assert later_profit < profit
    assert later_price - price < 0.5 * 100


@on_several_seeds
def test_who_is_billed_for_chassis_rent_matters_at_first_and_then_hardly(seed):
    rented = ("chassis.model", "terminal"), ("warmup_days", 0)
    rented += ("market.carrier_haulage_share", 0), ("adaptation.return_sooner", False)
    firms, shippers = (
        run(*rented, ("chassis.rent_billed_to", who), seed=seed) for who in ("firms", "shippers")
    )

    def shifted(first, last):
        """To firms, as a share of the rent."""
        days = f"{first} <= day <= {last}"
        accounts = (each.stakeholders.query(f"role == 'firm' and {days}") for each in (shippers, firms))
        spared, billed = ((each["revenue_usd"] - each["cost_usd"]).sum() for each in accounts)
        return (spared - billed) / firms.ledger.query(f"item == 'chassis-rent' and {days}")["usd"].sum()

    assert set(shippers.ledger.query("item == 'chassis-rent'")["payer"]) == {"shippers"}
    assert shifted(1, 7) == pytest.approx(1)
    assert abs(shifted(LATE, DAYS)) < 0.5, "less than half stays with firms"


@on_several_seeds
def test_more_firms_mean_thinner_margins_even_if_offices_are_free(seed):
    two, six = (late(("firms.count", n), ("firms.office_usd_per_day", 0), seed=seed) for n in (2, 6))
    assert six["firm_margin_percent"] < two["firm_margin_percent"]


@on_several_seeds
def test_a_port_forgets_its_opening_prices(seed):
    low, high = (
        run(("tariffs.haul_usd", 120 * k), ("tariffs.haul_usd_per_km", 1.7 * k), seed=seed)
        for k in (0.7, 1.3)
    )
    both = high.containers.merge(low.containers, on=["container", "ordered_day"])
    ratio, day = both["haul_usd_x"] / both["haul_usd_y"], both["ordered_day"]
    assert ratio[day <= 7].mean() == pytest.approx(1.3 / 0.7)
    assert abs(ratio[day > DAYS - 14].mean() - 1) < (1.3 / 0.7 - 1) / 2, "most of the gap has closed"


CHURN = QUICK_MARKET | {
    "firms.count": 4,
    "adaptation.review_days": 1,
    "market.preference_usd": 150,
    "tariffs.haul_usd": 400,
    "firms.office_usd_per_day": 0,
    "changes": [{"day": 22, "set": {"firms.office_usd_per_day": 5000}}],
}


@pytest.mark.parametrize("model", ["motor-carrier", "mixed"])
def test_profit_draws_firms_and_losses_drive_them_out_and_nothing_is_lost(model):
    # A short quota leaves containers in firms' yards, for their heirs.
    results = audited(tiny(CHURN | {"chassis.model": model, "terminal.quota.grace_minutes": 5}), 49)
    firms, last_day = results.daily.set_index("day")["firms"], results.firms.groupby("firm")["day"].max()
    assert firms[22] > 4
    assert firms[49] < firms[22] - 1
    still_open = results.containers[results.containers["done_day"].isna()]
    assert set(still_open["firm"]) <= set(last_day.index[last_day == 49])
    done = results.containers.dropna(subset="done_day")["haul_usd"].sum()
    paid = results.ledger.query("item == 'haulage'")["usd"].sum()
    assert done < paid < done + still_open["haul_usd"].sum()


def test_gains_sum_to_the_ports_through_entry_and_exit():
    churn = tiny(CHURN)
    found = ds.compare(
        {"churn": churn, "none": churn.replace(SAME_FIRMS)}, days=42, replications=1, executor=Inline()
    )
    gains = found.gains.set_index("stakeholder")["gain_usd_per_year"]
    assert (
        found.daily.groupby("scenario")["firms"].nunique().to_dict()["none"]
        == 1
        < found.daily["firms"].nunique()
    )
    assert gains.drop("port").sum() == pytest.approx(gains["port"])
