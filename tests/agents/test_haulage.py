"""Contracts, quotes, the spot market and drivers' pay: each does its job, and stops when switched off."""

import copy

import pytest
from ports import QUICK_MARKET, audited, paid, tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.agents import ChassisProvider

CALM = {"adaptation.firm_entry": False, "adaptation.firm_exit": False}
FIRMS = "name,lat,lon,trucks,owner operators,share\n"


def run(values, days=21, seed=1, **rules):
    return ds.run(tiny(QUICK_MARKET | CALM | values), days=days, seed=seed, rules=ds.Rules(**rules))


def shares(results, first_day):
    return results.containers.query("ordered_day >= @first_day")["firm"].value_counts(normalize=True)


@pytest.fixture
def lopsided(tmp_path):
    """Two firms with the same work, of which one has nearly all the trucks."""
    (tmp_path / "firms.csv").write_text(FIRMS + "short,33.8,-118.2,1,1,1\nample,33.8,-118.2,10,20,1\n")
    still = {f"adaptation.{name}": False for name in ("truck_fleets", "choose_firm", "enter_and_leave")}
    return {"firms.file": tmp_path / "firms.csv"} | still


@pytest.mark.parametrize("prices", ["fixed", "competitive"])
def test_shippers_pay_for_each_order_what_they_agreed(prices):
    last_orders = [{"day": 15, "set": {"demand.orders_per_day": 0}}]
    results = run({"market.prices": prices, "changes": last_orders, "warehouses.hold_days": 1}, days=40)
    assert results.containers["done_day"].notna().all()
    agreed = results.containers.groupby("firm")["haul_usd"].sum()
    received = results.ledger.query("item == 'haulage'").groupby("payee")["usd"].sum()
    assert received.to_dict() == pytest.approx(agreed.to_dict())
    assert paid(results, "overhead")["firm", "suppliers"] == pytest.approx(80 * len(results.containers))
    assert paid(results, "office")["firm", "suppliers"] == 2 * 30 * 250


def test_a_contract_holds_its_firm_and_its_price_for_its_term():
    orders = run({"market.contract_days": 28}, days=35).containers
    terms = orders.groupby("customer")[["firm", "haul_usd"]].nunique()
    assert terms.max().to_dict() == {"firm": 2, "haul_usd": 2}
    assert (orders.query("ordered_day <= 7").groupby("customer")["haul_usd"].nunique() == 1).all()


@on_several_seeds
def test_customers_move_to_the_cheaper_firm_unless_they_may_not(seed):
    def quote(firm):
        return 400 if firm.firm == "firm-2" else 700

    free, tied = (run({"adaptation.change_haulier": on}, quote=quote, seed=seed) for on in (True, False))
    assert shares(free, 16)["firm-2"] > 0.5 > shares(tied, 16)["firm-2"]
    assert tied.firms.groupby("firm")["quote_usd"].last().to_list() == pytest.approx([700, 400])


@on_several_seeds
def test_at_equal_prices_customers_leave_a_firm_that_keeps_them_waiting(lopsided, seed):
    same = lopsided | {"adaptation.quotes": False, "adaptation.spot_market": False}
    minded, unminded = run(same, seed=seed), run(same | {"waiting.cargo_usd_per_teu_day": 0}, seed=seed)
    assert shares(minded, 16).get("short", 0) < shares(unminded, 16)["short"]


@on_several_seeds
def test_a_firm_quotes_higher_with_work_undone_and_lower_with_trucks_idle(lopsided, seed):
    tied = lopsided | {"adaptation.change_haulier": False}
    felt, unfelt = (
        run(tied | {"market.scarcity_markup": k}, days=9, seed=seed).firms.query("day == 9") for k in (0.3, 0)
    )
    short, ample = felt["quote_usd"] / unfelt["quote_usd"]
    assert short > 1 > ample


@on_several_seeds
def test_a_firm_hands_what_it_cannot_do_to_one_that_can_at_that_ones_price(lopsided, seed):
    tied = tiny(
        QUICK_MARKET | CALM | lopsided | {"adaptation.change_haulier": False, "adaptation.quotes": False}
    ).replace({"demand.diversion": 0})
    on, off = (
        audited(tied, 21, seed=seed),
        ds.run(tied.replace({"adaptation.spot_market": False}), days=21, seed=seed),
    )
    flows = on.firms.groupby("firm")[["handed_over", "taken_over"]].sum()
    assert flows.loc["short", "handed_over"] == flows.loc["ample", "taken_over"] > 0
    assert on.summary["backlog"] < off.summary["backlog"]
    assert on.containers["firm"].equals(off.containers["firm"])
    assert set(paid(on, "spot-haulage")) == {("short", "ample")}
    assert not paid(off, "spot-haulage")


@on_several_seeds
def test_a_firm_with_too_few_chassis_of_its_own_hands_over_far_more_than_it_takes(seed):
    class Owner(ChassisProvider):
        def decide_chassis_fleet(self, stock):
            return 1 if self.name == "firm-1" else 60

    port = {
        "chassis.model": "motor-carrier",
        "chassis.lead_days": 1,
        "adaptation.change_haulier": False,
        "adaptation.quotes": False,
    }
    on, off = (
        run(port | {"adaptation.spot_market": on}, days=28, seed=seed, chassis_provider=Owner)
        for on in (True, False)
    )
    short = on.firms.query("firm == 'firm-1' and day > 21")
    assert short["handed_over"].sum() > 5 * short["taken_over"].sum()
    assert on.daily["backlog"].iloc[-1] < off.daily["backlog"].iloc[-1] / 2


@pytest.mark.parametrize(("drivers", "direction"), [(6, 1), (60, -1)])
@on_several_seeds
def test_pay_rises_when_drivers_are_short_and_falls_when_they_queue(drivers, direction, seed):
    port = {"owner_operators.count": drivers, "firms.trucks": 2, "adaptation.truck_fleets": False}
    on, off = (run(port | {"adaptation.driver_pay": on}, seed=seed).firms for on in (True, False))
    assert ((on.query("day == 21")["pay_share"] - 0.72) * direction > 0).all()
    assert set(off["pay_share"]) == {0.72}


def test_drivers_are_paid_for_each_turn_beyond_the_free_time():
    results = run({"owner_operators.waiting_usd_per_hour": 75, "owner_operators.free_minutes": 60}, days=10)
    visits = results.visits[results.visits["truck"].str.startswith("driver")]
    hours = (visits["left"] - visits["arrived"] - 60).clip(lower=0).sum() / 60
    assert hours > 5
    assert paid(results, "waiting-pay") == pytest.approx({("firm", "driver"): 75 * hours})


def test_however_high_the_pay_only_so_many_drivers_can_be_drawn_in():
    rich = {"market.prices": "fixed", "owner_operators.pay_share": 2, "owner_operators.turnover_share": 1}
    drivers = run(rich | {"owner_operators.count": 6}).daily["owner_operators"]
    assert list(drivers.iloc[[0, -8, -1]]) == [6, 12, 12]


@on_several_seeds
def test_firms_buy_no_trucks_for_a_backlog_that_their_new_orders_could_not_keep_at_work(seed):
    held = [{"kind": "closed-gate", "day": 2, "days": 13}]
    port = {"owner_operators.count": 0, "firms.trucks": 16, "shocks": held, "planning.day_value_usd": 400}
    results = run(
        port | {"terminal.lanes": 4, "terminal.cranes": 8, "adaptation.review_days": 1}, days=35, seed=seed
    )
    assert 16 < results.daily["company_trucks"].max() < 2 * 16


def test_a_firm_that_the_users_orders_name_keeps_them(tmp_path):
    rows = [f"B{k},2025-03-{3 + k % 19:02},import,40,33.9,-118.2,{'ab'[k % 2]}" for k in range(120)]
    (tmp_path / "orders.csv").write_text("\n".join(["id,date,direction,size,lat,lon,firm", *rows]))
    results = run(
        {"demand.file": tmp_path / "orders.csv"}, quote=lambda firm: 900 if firm.firm == "a" else 300
    )
    orders = results.containers.query("ordered_day > 8").groupby("firm")["haul_usd"]
    assert orders.mean().to_dict() == pytest.approx({"a": 900, "b": 300})
    assert results.containers["firm"].value_counts().to_list() == [60, 60]


def test_users_rules_run_the_market_though_the_built_in_ones_are_off():
    off = ("quotes", "change_haulier", "spot_market", "driver_pay", "firm_entry", "firm_exit")
    results = run(
        {f"adaptation.{name}": False for name in off} | {"adaptation.review_days": 1},
        days=28,
        quote=lambda firm: 555,
        tender=lambda tender: max(tender.quotes_usd),
        spot=lambda morning: 0 if morning.firm == "firm-2" else 500,
        pay=lambda firm: 0.9,
        exit=lambda firm: firm.firm == "firm-1",
        entry=lambda trade: trade.day == 10,
    )
    last = results.firms.query("day == 28").set_index("firm")
    assert list(last.index) == ["firm-2", "firm-3"]
    assert last["quote_usd"].to_list() == pytest.approx([555, 555])
    assert set(last["pay_share"]) == {0.9}
    assert shares(results, 19)["firm-3"] > 0.6
    assert results.firms.groupby("firm")["handed_over"].sum().idxmax() == "firm-2"


def test_entrants_judge_by_the_margin_of_all_firms(tmp_path):
    (tmp_path / "firms.csv").write_text(FIRMS + "small,33.8,-118.2,1,1,1\nlarge,33.8,-118.2,5,10,9\n")
    seen = ds.Log()

    def watches(trade):
        seen.append(trade)
        return False

    results = run({"firms.file": tmp_path / "firms.csv"}, entry=watches)
    week, margin = f"{seen[-1].day - 7} < day <= {seen[-1].day}", seen[-1].margin
    books = results.stakeholders.query(f"role == 'firm' and {week}").groupby("agent").sum()
    profit = books["revenue_usd"] - books["cost_usd"]
    haulage = results.ledger.query(f"item == 'haulage' and {week}")["usd"].sum()
    assert margin == pytest.approx(profit.sum() / haulage)
    assert margin > profit["small"] / books["revenue_usd"]["small"] + 0.1


def test_the_last_firm_stays():
    results = run({"adaptation.review_days": 1}, days=16, exit=lambda firm: True)
    assert results.daily["firms"].iloc[-1] == 1


@pytest.mark.parametrize(
    ("decision", "answer"),
    [("quote", -1), ("tender", "nobody"), ("tender", []), ("spot", 1.5), ("pay", "more"), ("manning", 0)],
    ids=str,
)
def test_an_impossible_answer_is_refused(decision, answer):
    with pytest.raises(ds.InputError, match=r"on day \d+ the rule '<lambda>' answered .* It must answer"):
        run({"demand.orders_per_day": 5}, days=10, **{decision: lambda view: answer})


def test_a_rule_of_the_market_gets_a_note_if_prices_are_fixed():
    assert "never asked: quote" in run({"market.prices": "fixed"}, days=1, quote=lambda firm: 1).notes[-1]


def test_a_copy_made_as_a_firm_is_about_to_open_goes_on_alike():
    eager = ds.Rules(entry=lambda trade: True)
    model = ds.PortModel(tiny(QUICK_MARKET | {"chassis.model": "motor-carrier"}), seed=1, rules=eager)
    while len(model.firms) == 2:
        branch = copy.deepcopy(model)
        model.step()
    branch.step()
    assert branch.results().firms.equals(model.results().firms)
