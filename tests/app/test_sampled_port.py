"""Half of a port's firms are simulated. What is shown is the whole port's, as `daily` has it."""

import re
import sys

import pandas as pd
import pytest
from ports import terminals, tiny
from sweeping import Inline
from tabs import WatchedTab

import draysim as ds
from draysim.cli import main
from draysim.dashboard.screen import LIVE_VIEWS, sidebar
from draysim.dashboard.size_limits import check_size, most_opening_days
from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.views.cards import Choices
from draysim.dashboard.views.stakeholders_view import StakeholderAccounts
from draysim.environment.scenario.ranges import plausible_range
from draysim.environment.scenario.scenario import preset_names
from draysim.experiments.capacity import resources
from draysim.experiments.output.formatting import format_number
from draysim.experiments.report.detail import cell_sections

DAY = 9
HALF = {"firms.count": 4, "port.sample": 0.5, "demand.orders_per_day": 50, "warmup_days": 0}
PORT = tiny(HALF | terminals(2) | {"chassis.model": "coop", "terminal.quota.policy": "capacity"})
SAID = "2 of its 4 firms are simulated"


def after(scenario, days):
    model = ds.PortModel(scenario, seed=1)
    for _ in range(days):
        model.step()
    return Snapshot.of(model)


@pytest.fixture(scope="module")
def snapshot():
    return after(PORT, DAY)


def cards(view, snapshot, **choices):
    return {card.title: card for card in LIVE_VIEWS[view](snapshot, Choices(choices)).cards}


def series(card):
    return {each["name"]: each["data"] for each in card.drawing.content["series"]}


def totals(card):
    return {name: sum(data) for name, data in series(card).items()}


def test_a_gate_shows_its_whole_terminals_slots_visits_and_trucks(snapshot):
    shown, (today,) = cards("Gate", snapshot, gate="pier"), snapshot.rows("terminals", DAY)[1:]
    slots = totals(shown["Appointments by period"])
    assert slots["Quota"] == today["slots_offered"]
    assert slots["Booked"] == slots["Arrived"] + slots["Missed"] == today["slots_booked"] > 0
    assert totals(shown["Turn times"]) == {"Visits": today["visits"]}
    minutes = 5 * sum(
        trucks for data in series(shown["Trucks at the terminal"]).values() for _, trucks in data
    )
    assert minutes == pytest.approx(today["visits"] * today["visit_minutes"], rel=0.1)
    rows = cards("Gate", snapshot)["Arrivals and queues by hour"].drawing.content["rows"]
    assert sum(int(cell["text"]) for cell in rows[1][1:] if cell) == today["visits"]


def test_chassis_are_the_whole_ports(snapshot):
    shown, (today,) = cards("Port", snapshot), snapshot.rows("daily", DAY)
    standing = {"Available": today["chassis_available"], "In repair": today["chassis_in_repair"]}
    assert totals(shown["Chassis standing, by place"]) == standing
    owned = totals(cards("Stakeholders", snapshot)["Chassis by owner"])
    assert owned == standing | {"In use": today["chassis_in_use"]} and sum(owned.values()) == 130


def test_repositioning_is_the_whole_ports():
    snapshot = after(PORT.replace({"chassis.reposition_below_share": 1}), DAY)
    links = cards("Port", snapshot)["What is repositioned"].drawing.content["series"][0]["links"]
    assert sum(link["value"] for link in links) == snapshot.daily["chassis_repositioned"].tail(7).sum() > 0


def test_a_firms_own_chassis_are_not_scaled():
    snapshot = after(PORT.replace({"chassis.model": "motor-carrier"}), 1)
    card = cards("Stakeholders", snapshot)["Chassis by owner"]
    assert sum(totals(card).values()) == 130 / 2 and "2 of 4 firms" in card.note


def test_the_map_counts_all_trucks_and_says_whose_it_draws(snapshot):
    card = cards("Port", snapshot)["Trucks on the road"]
    trucks = card.drawing.content["trucks"]
    assert trucks and card.note == f"{2 * len(trucks)} out at this time; those of 2 of 4 firms are drawn"
    labels = " ".join(mark["label"] for mark in card.drawing.content["terminals"])
    there = sum(truck["title"].endswith((" at west", " at pier")) for truck in trucks)
    assert sum(map(int, re.findall(r"\d+", labels))) == 2 * there > 0
    assert "2 of 4 firms" in LIVE_VIEWS["Dispatch"](snapshot, Choices()).note


def test_payments_and_terminals_accounts_are_whole_and_a_firms_are_its_own(snapshot):
    accounts = StakeholderAccounts(snapshot, whole_run=True)
    rows, payments = snapshot.since("stakeholders", accounts.first_day), accounts.payments()
    days = rows["day"].nunique()
    for role, party, times in (("terminal", "terminal", 1), ("firm", "firms", 2)):
        own = rows[rows["role"] == role]
        whole_usd = (own["revenue_usd"] * own["weight"]).sum() / days
        assert payments.loc[payments["payee"] == party, "usd"].sum() == pytest.approx(whole_usd)
        assert times * accounts.agents(role)["revenue_usd"].sum() == pytest.approx(whole_usd) != 0


def test_a_firms_share_is_of_the_whole_ports_orders(snapshot):
    firm, share, *_ = cards("Markets", snapshot)["Each firm"].drawing.content["rows"][0]
    orders = snapshot.since("firms", 1).groupby("firm")["orders"].sum()[firm]
    assert share == format_number(100 * orders / snapshot.daily["orders_arrived"].sum())


def test_a_whole_port_is_not_said_to_be_sampled():
    snapshot = after(PORT.replace({"port.sample": 1}), 1)
    for draw in LIVE_VIEWS.values():
        view = draw(snapshot, Choices())
        assert not re.search("of 4 firms|stands for", " ".join([view.note, *(c.note for c in view.cards)]))


def test_the_limits_are_on_what_is_simulated_and_less_tightly_on_the_whole():
    for name in preset_names():
        check_size(ds.Scenario.load(name))
    port = ds.Scenario.load("la-long-beach")
    for values, fault in (
        ({"port.sample": 1}, "19,000, but .* at most 5,000 .* set port.sample to auto"),
        ({"port.sample": 0.5}, "at most 10,000 in a port where 310 of its 620 firms are simulated"),
        ({"port.sample": 0.01, "firms.trucks": 50_001}, "at most 50,000. Lower it, or"),
        ({"port.sample": 0.01, "customers.count": 20_001}, "at most 20,000"),
    ):
        with pytest.raises(ds.InputError, match=fault):
            check_size(port.replace(values), allowed=port)
    assert most_opening_days(port.replace({"port.sample": 0.002})) == most_opening_days(
        port.replace({"port.sample": 0.1})
    )


def test_the_sample_is_typed_like_any_key_and_makes_no_room_before_the_restart():
    def controls():
        return {control["name"]: control for group in sidebar(tab)["groups"] for control in group["controls"]}

    tab = WatchedTab(tiny({"firms.count": 4}))
    try:
        tab.set("port.sample", "2")
        assert "above 0 and up to 1" in controls()["port.sample"]["error"]
        tab.set("port.sample", "auto")
        assert tab.session.snapshot.scenario.port.sample == controls()["port.sample"]["value"] == "auto"
        tab.set("port.sample", "1")
        tab.session.advance(1)  # It has begun, though no worker runs the day.
        tab.set("port.sample", "0.5")
        tab.set("demand.orders_per_day", "9000")
        assert "at most 5,000" in controls()["demand.orders_per_day"]["error"]
        tab.reset()
        tab.set("demand.orders_per_day", "9000")
        assert (tab.refusals, tab.session.snapshot.sample.firms) == ({}, 2)
        assert controls()["demand.orders_per_day"]["range"] == "From 0 to 10,000."
    finally:
        tab.close()


@pytest.fixture
def draysim(tmp_path, monkeypatch, capsys):
    """Run a command on the port, and give all that it printed."""
    (tmp_path / "port.toml").write_text(PORT.to_toml())

    def call(command, *options):
        monkeypatch.setattr(sys, "argv", ["draysim", command, str(tmp_path / "port.toml"), *options])
        with pytest.raises(SystemExit):
            main()
        return " ".join("".join(capsys.readouterr()).split())

    return call


def test_a_run_says_once_that_it_is_a_sample(draysim):
    assert draysim("run", "--days", "2", "--all").count(f"Only {SAID}") == 1
    assert "Only" not in draysim("run", "--days", "2", "--set", "port.sample=1")


def test_check_holds_the_whole_port_against_its_capacity_and_gives_the_notes_of_the_run(draysim, monkeypatch):
    built = []

    class NotedPort(resources.Port):
        def __init__(self, scenario, seed):
            super().__init__(scenario, seed)
            built.append(self.sample.share)
            self.notes.append(f"built at {self.sample.share}")

    monkeypatch.setattr(resources, "Port", NotedPort)
    half, whole = draysim("check"), draysim("check", "--set", "port.sample=1")
    assert built == [0.5, 1, 1]
    assert half.partition("In a run")[0] == whole.partition("In a run")[0]
    assert f"{SAID} (port.sample is 0.5)." in half
    assert "Note: built at 0.5" in half and "built at 1" not in half


def test_check_refuses_to_sample_dated_orders(draysim, tmp_path):
    (orders := tmp_path / "orders.csv").write_text(
        "id,direction,lat,lon,size,available,terminal\nA,import,33.9,-118.2,40,2026-03-02,pier\n"
    )
    assert "cannot be sampled" in draysim("check", "--set", f"demand.file={orders}")


def test_a_brief_says_once_that_it_is_of_a_sample_and_pairs_only_the_firms_of_one_sample():
    others = {"fleet": PORT.replace({"chassis.fleet": 100}), "whole": PORT.replace({"port.sample": 1})}
    found = ds.compare({"half": PORT} | others, days=7, replications=1, executor=Inline())
    assert " ".join(str(found).split()).count(f"Only {SAID}") == 1
    assert " ".join(str(found).split()).count("Its sample differs") == 1
    assert found.agents.groupby("scenario")["weight"].max().to_dict() == {"half": 2, "fleet": 2, "whole": 1}
    assert [bool(found._answer.whole.losing_percent(cell)) for cell in (1, 2)] == [True, False]


def test_the_agents_of_an_older_study_have_the_weight_of_a_whole_port(tmp_path):
    ds.sweep(tiny(), {"chassis.fleet": [130, 100]}, days=2, replications=1, executor=Inline(), out=tmp_path)
    for file in (files := list(tmp_path.glob("runs/*/agents.parquet"))):
        pd.read_parquet(file).drop(columns="weight").to_parquet(file)
    study = ds.load(tmp_path)._study
    assert len(files) == 2 and set(study.table_of(study.finished, "agents")["weight"]) == {1}


def test_many_terminals_are_compared_in_tables_that_fit_a_page():
    many = {"terminals": {f"t{k}": {"site": [33.75, -118.28 + k / 100]} for k in range(9)}}
    scenarios = {"a": tiny(many), "b": tiny(many | {"chassis.fleet": 100})}
    found = ds.compare(scenarios, days=2, replications=1, executor=Inline())
    _, first, second = cell_sections(found._answer, 1)
    assert [list(each.rows[0])[1:] for each in (first, second)] == [[f"t{k}" for k in range(7)], ["t7", "t8"]]
    assert first.heading != second.heading


def test_sensitivity_has_no_range_for_the_sample():
    assert plausible_range(PORT, "port.sample") is None
