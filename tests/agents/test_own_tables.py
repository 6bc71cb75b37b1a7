"""A port that runs on the user's own orders, firms and emission coefficients."""

import pandas as pd
import pytest
from own_port import EXAMPLE, rotterdam, written
from ports import audited

from draysim.environment.emissions import BUILT_IN, load_emissions
from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import KEYS
from draysim.experiments.runs.model import PortModel

HEADER = "id,date,direction,customer,size,handling,deadline,window from,window to,service minutes\n"
CALM = {"demand.postponed_share": 0, "demand.same_day_share": 0}


def with_orders(folder, text, values=None):
    return rotterdam(CALM | {"demand.file": written(folder, text)} | (values or {}))


def test_every_key_that_names_a_file_says_so():
    assert {name for name, key in KEYS.items() if key.is_file} == {
        name for name in KEYS if name.endswith((".file", "_file"))
    }


def test_each_dated_order_arrives_on_its_day_just_as_its_row_says():
    results = audited(rotterdam({"demand.file": EXAMPLE / "orders.csv", "chassis.model": "ocean-carrier"}), 8)
    rows = pd.read_csv(EXAMPLE / "orders.csv", dtype={"id": str}, index_col="id").sort_index()
    found = results.containers.set_index("container").sort_index()
    for column in ("direction", "firm", "carrier"):
        assert found[column].tolist() == rows[column].tolist()
    assert found["size_ft"].tolist() == rows["size"].tolist()
    assert found["ordered_day"].tolist() == [int(date[-2:]) - 9 for date in rows["date"]]
    assert (
        found["customer"].map(results.places.set_index("place")["name"]).tolist() == rows["customer"].tolist()
    )
    assert found["delivered_day"].notna().all()


def test_a_rows_window_and_service_time_hold_and_its_weekday_is_kept(tmp_path):
    scenario = with_orders(tmp_path, HEADER + "A,2025-03-12,import,Botlek Chemie,40,live,,13:00,14:00,37\n")
    (job,) = audited(scenario, 3).jobs.itertuples()
    assert job.day == 3 and 13 * 60 <= job.planned_start <= 14 * 60
    assert job.ended - job.started == pytest.approx(37)


@pytest.mark.parametrize(("waived", "days"), [(False, [2, 3]), (True, [])])
def test_demurrage_runs_from_the_rows_last_free_day_unless_it_is_waived(tmp_path, waived, days):
    text = HEADER + "A,2025-03-10,import,Botlek Chemie,40,drop,2025-03-11,,,\n"
    ledger = audited(
        with_orders(tmp_path, text, {"conditions.gate_closed": True, "tariffs.waived_when_blocked": waived}),
        3,
    ).ledger
    assert ledger[ledger["item"] == "demurrage"]["day"].tolist() == days


def test_orders_may_bring_their_own_places_and_firms_and_a_container_may_call_again(tmp_path):
    text = "container,date,direction,lat,lon,size,firm\n" + "".join(
        f"BOX,2025-03-{day},import,51.87,4.43,20,{firm}\n"
        for day, firm in ((10, "Ab"), (11, "AB"), (12, "Cd"))
    )
    model = PortModel(with_orders(tmp_path, text, {"firms.file": "none", "customers.file": "none"}), seed=1)
    assert {name: firm.share for name, firm in model.port.firms.items()} == pytest.approx(
        {"Ab": 2 / 3, "Cd": 1 / 3}
    )
    orders = [
        order
        for day in (1, 2, 3)
        for order in model.port.demand.arrivals(day, model.port.settings_today).orders
    ]
    assert [order.container for order in orders] == ["BOX", "BOX (2)", "BOX (3)"]
    assert {model.port.geography.names[order.customer] for order in orders} == {"51.87, 4.43"}


def test_a_surge_multiplies_dated_imports_and_leaves_exports(tmp_path):
    text = HEADER + "A,2025-03-10,import,Botlek Chemie,40,,,,,\nB,2025-03-10,export,Botlek Chemie,40,,,,,\n"
    results = audited(with_orders(tmp_path, text, {"conditions.import_factor": 3}), 1)
    assert results.containers["direction"].value_counts().to_dict() == {"import": 3, "export": 1}


def test_an_order_too_far_for_a_shift_is_kept_and_named(tmp_path):
    text = "id,date,direction,lat,lon,size\nA,2025-03-10,import,51.87,4.43,20\nB,2025-03-10,import,49,8,20\n"
    notes = PortModel(
        with_orders(tmp_path, text, {"roads.file": "none", "roads.network": "straight"}), seed=1
    ).port.notes
    assert any("50.0% of the orders, are too far" in note and "is 49, 8" in note for note in notes)


def test_firms_start_with_the_depots_and_trucks_of_their_table():
    model = PortModel(rotterdam(), seed=1)
    firm, geography = model.firms["Brabant Coöperatie"], model.port.geography
    assert len(firm.trucks) == 2 and sum(driver.firm == firm.name for driver in model.owner_operators) == 6
    # 0.558 degrees east and 0.268 south of the terminal, at 68.9 and 111.2 km a degree.
    home = firm.trucks[0].home
    assert (geography.x_km[home], geography.y_km[home]) == pytest.approx((38.4, -29.8), abs=0.3)
    assert home not in model.port.homes


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        (
            "demand.file",
            HEADER + "A,2025-03-10,import,Botlek Chemi,40,,,,,\n",
            "Did you mean 'Botlek Chemie'",
        ),
        ("demand.file", "id,date,job,customer,size\nA,2025-03-10,pick up empty,0042,40\n", "second half"),
        (
            "demand.file",
            "id,date,direction,customer,size,firm\nA,2025-03-10,i,0042,40,Zed\n",
            "table of firms",
        ),
        ("firms.file", "name,lat,lon,trucks\nterminal,51.87,4.43,3\n", "row 2, column 'name'.*another party"),
        ("firms.file", "name,lat,lon,trucks\nAb,51.87,4.43,0\n", "row 2.*no truck"),
        (
            "firms.file",
            "name,lat,lon,trucks\nAb,51.87,4.43,1\nCd,52.5,6,1\n",
            "row 3: 'Cd depot' is .* km from",
        ),
        ("emissions.file", BUILT_IN.read_text().replace("nox,", "so2,"), "row 5, column 'pollutant'"),
        ("emissions.file", BUILT_IN.read_text().replace("co2,1576", "co2,-1576"), "co2 gives less than no"),
    ],
    ids=lambda value: value[:12],
)
def test_tables_that_do_not_fit_the_port_are_refused(tmp_path, key, text, cause):
    with pytest.raises(InputError, match=cause):
        PortModel(rotterdam({key: written(tmp_path, text)}), seed=1)


def test_emission_coefficients_may_come_from_a_european_spreadsheet(tmp_path):
    table = pd.read_csv(BUILT_IN).iloc[::-1].replace({"pm25": "PM2.5"})
    table.to_csv(tmp_path / "own.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    own, built_in = load_emissions(tmp_path / "own.csv"), load_emissions()
    assert own.g_per_km(50, True) == pytest.approx(built_in.g_per_km(50, True))
    assert own.idle_g_per_hour.tolist() == table["idle_g_per_hour"].tolist()[::-1]


@pytest.mark.parametrize(("date", "day"), [("2025-03-13", 4), ("2025-03-15", 8)])
@pytest.mark.parametrize("direction", ["import", "export"])
def test_an_order_waits_for_the_first_working_day_of_its_window(tmp_path, direction, date, day):
    text = HEADER + f"A,2025-03-11 06:30,{direction},Botlek Chemie,40,live,2025-03-20,{date} 10:00,11:00,\n"
    results = audited(with_orders(tmp_path, text), 8)
    (job,) = results.jobs.itertuples()
    assert job.day == day and 10 * 60 <= job.planned_start <= 11 * 60
    assert any(note.endswith("not the time of day: row 2.") for note in results.notes)


def test_drawn_customers_follow_the_tables_weights(tmp_path):
    customers = written(
        tmp_path, "name,lat,lon,weight\na,51.87,4.43,3\nb,51.87,4.27,1\nc,51.87,4.3,0\n", "c.csv"
    )
    text = "id,date,direction,size\n" + "".join(f"{k},2025-03-10,import,40\n" for k in range(400))
    port = PortModel(with_orders(tmp_path, text, {"customers.file": customers}), seed=1).port
    names = [port.geography.names[order.customer] for order in port.demand.arrivals(1, port.scenario).orders]
    assert set(names) == {"a", "b"} and names.count("a") == pytest.approx(300, abs=30)
