"""A hidden port is recovered from its own log, and a log that the model cannot match is said not to fit."""

import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from deciding import gate_log, port, queue_model_log, quickly
from ports import terminals, tiny
from sweeping import CUSTOMERS, Inline

import draysim as ds
from draysim.environment.inputs.targets import Target
from draysim.experiments.decisions.calibration.checking import COLUMNS, check_log, sentences
from draysim.experiments.decisions.calibration.fitting import FitPlan, Parameter, fit
from draysim.experiments.decisions.calibration.observations import Distribution, Observations, Ran, tally
from draysim.experiments.decisions.calibration.question import Question
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.study.axes import Span

PICK, LANE = "terminal.handling.pick_loaded_minutes", "terminal.handling.gate_minutes"
BASE = {"warmup_days": 7, "planning.effort": 0.05}
HIDDEN = {PICK: 55, LANE: 6.5, "terminal.opens_hour": 6, "demand.orders_per_day": 34}


def written(table, folder, name="log.csv"):
    table.to_csv(folder / name, index=False)
    return folder / name


@pytest.fixture(scope="module")
def hidden_log(tmp_path_factory):
    log = gate_log(ds.run(tiny(BASE | HIDDEN), days=49, seed=99))
    return written(log, tmp_path_factory.mktemp("log"))


@pytest.fixture(scope="module")
def recovered(hidden_log, tmp_path_factory):
    keys, out = {PICK: "10..90", LANE: (1, 12), "tariffs.roll_usd": "0..900"}, tmp_path_factory.mktemp("fit")
    return quickly(ds.calibrate, tiny(BASE), hidden_log, fit=keys, runs=66, days=21, out=out), out


@pytest.mark.slow
def test_a_hidden_port_is_recovered_from_its_own_log(recovered):
    found, out = recovered
    scenario, fitted = ds.Scenario.load(out / "scenario.toml"), found.fitted.set_index("key")
    assert scenario == found.scenario == ds.load(out).scenario
    assert scenario.terminal.opens_hour == 6 and scenario.terminal.closes_hour == 17
    assert scenario.demand.orders_per_day == pytest.approx(34, rel=0.12)
    assert scenario.terminal.handling.pick_loaded_minutes == pytest.approx(55, rel=0.15)
    assert scenario.terminal.handling.gate_minutes == pytest.approx(6.5, rel=0.25)
    assert fitted["settled"][PICK] and not fitted["settled"]["tariffs.roll_usd"]
    assert fitted["low"][PICK] > 30 and fitted["low"][LANE] > 3.3, "the values before the fit are ruled out"
    assert any(each.startswith("The data cannot settle") and "roll_usd" in each for each in found.sentences)
    turn = found.checks.set_index("measure").loc["turn"]
    assert turn["fits"] and turn["distance_before"] > turn["distance_allowed"]


@pytest.mark.slow
def test_no_name_or_plate_is_stored(recovered, hidden_log):
    assert b"DRIVER OF" in hidden_log.read_bytes()
    for path in filter(lambda path: path.is_file(), recovered[1].rglob("*")):
        text = pd.read_parquet(path).to_csv() if path.suffix == ".parquet" else path.read_text("utf-8")
        assert "DRIVER" not in text and "FIRM-" not in text


@pytest.mark.slow
def test_a_log_of_another_model_is_fitted_as_far_as_it_can_be_and_the_miss_is_told(tmp_path):
    log = queue_model_log()
    base = tiny(BASE | {"terminal.quota.policy": "none"})
    found = quickly(ds.calibrate, base, written(log, tmp_path), runs=46, days=21)
    checks = found.checks.set_index("measure")
    assert {PICK, LANE} <= set(found.fitted["key"])
    assert (found.scenario.terminal.opens_hour, found.scenario.terminal.break_minutes) == (8, 0)
    assert checks["simulated"]["turn"] == pytest.approx(checks["observed"]["turn"], rel=0.25)
    assert checks["observed"]["truck_moves"] == 3 and not checks["fits"]["truck_moves"]
    assert not found.fits and found.sentences[0].startswith("Nothing fits")
    assert "moves by a truck" in found.sentences[1] and "does not fit" in found.report()


@pytest.mark.slow
def test_targets_are_reached_by_the_keys_that_bear_on_them(tmp_path):
    (targets := tmp_path / "targets.csv").write_text("metric,value\nvisit_minutes,80 to 90\n")
    found = quickly(ds.calibrate, port(), targets=targets, runs=30, days=14)
    assert found.fitted["key"].iloc[0] == PICK and found.checks["before"].item() < 65
    again = [ds.run(found.scenario, days=14, seed=seed).summary["visit_minutes"] for seed in range(50, 56)]
    assert np.mean(again) == pytest.approx(85, abs=8)
    assert "The targets" in found.report()


@pytest.mark.slow
def test_a_target_out_of_reach_takes_the_key_to_the_end_of_its_range(tmp_path):
    (targets := tmp_path / "targets.csv").write_text("metric,value\nvisit_minutes,5\n")
    found = quickly(ds.calibrate, port(), targets=targets, fit={PICK: "10..50"}, runs=24)
    assert found.fitted["value"].item() == 10 and not found.fits
    assert found.sentences[-1].startswith(f"A wider range may fit better for {PICK}")


def fitted_sum(steps, target, noise):
    """A formula stands in for the port: a turn is the sum of steps of 4 minutes. The mean of five fits."""
    keys = [Parameter(f"step{n}", Span(1, 12, whole=False), 4) for n in range(steps)]
    data, sums = Observations(None, [Target("visit_minutes", 0.98 * target, 1.02 * target, "")]), []
    rng = np.random.default_rng(1)

    def run(trials):
        return [{"visit_minutes": sum(point.port.values()) + noise(rng)} for point, _ in trials]

    for seed in range(5):
        runner = SimpleNamespace(setup=SimpleNamespace(seed=seed, is_possible=bool), run=run)
        sums.append(sum(each.value for each in fit(runner, data, {}, keys, FitPlan(checks=3, runs=138))))
    return np.mean(sums)


def test_keys_that_cannot_be_told_apart_still_bring_the_port_to_its_level():
    """An emulator of widely spread runs overshoots the sum, and would see no need for a change."""
    assert fitted_sum(10, 48, lambda rng: rng.normal()) == pytest.approx(48, abs=1.5)


def test_the_odd_jammed_run_does_not_drown_out_the_keys():
    assert fitted_sum(3, 16, lambda rng: rng.normal(0, 0.3) + 20 * (rng.random() < 0.15)) == pytest.approx(
        16, abs=0.7
    )


def test_a_sampled_run_is_measured_as_the_whole_terminal_but_a_truck_as_one_truck(tmp_path):
    scenario = tiny(BASE | terminals(2) | {"firms.count": 4, "port.sample": 0.5, "warmup_days": 0})
    setup, log = Setup.checked(scenario, 60, 7, None, 1), written(queue_model_log(), tmp_path)
    asked, run = Question.checked(setup, log, None, "pier", None, ()), ds.run(scenario, days=7, seed=1)
    tallied, days = (
        asked.condensed.make(run.visits),
        run.terminals.query("terminal == 'pier' and gate_moves > 0"),
    )
    moves = tallied[tallied["measure"] == "day_moves"].set_index("day")["value"]
    assert moves.to_dict() == days.set_index("day")["gate_moves"].to_dict() != {}
    at_pier = run.visits.query("terminal == 'pier' and moves > 0")
    by_truck = at_pier.groupby(["day", "truck"])["moves"].sum()
    assert Distribution.of(tallied, "truck_moves").mean == pytest.approx(by_truck.mean())
    whole = Setup.checked(scenario.replace({"port.sample": 1}), 60, 7, None, 1)
    assert asked.start == Question.checked(whole, log, None, "pier", None, ()).start
    assert "firms.trucks" in asked.start


def test_a_single_day_held_back_can_still_fail_on_its_volume(tmp_path):
    log = question(written(queue_model_log(days=2, visits=60), tmp_path)).data.log
    runs = [Ran({}, tally(log.held_back.iloc[first::2])) for first in (0, 1, 0)]
    volume = next(row for row in check_log(log, runs, runs) if row["measure"] == "day_moves")
    assert (volume["distance"], volume["fits"]) == (0.5, False)


@pytest.mark.parametrize(("days", "verdict"), [(8, "cannot check"), (20, "fits")])
def test_too_few_days_held_back_cannot_show_a_match(days, verdict, tmp_path):
    log = question(written(queue_model_log(days=days), tmp_path)).data.log
    runs = [Ran({}, tally(log.held_back))] * 3
    checks = pd.DataFrame(check_log(log, runs, runs), columns=COLUMNS)
    assert set(checks["verdict"]) == {verdict} and checks["fits"].all() == (verdict == "fits")
    first = sentences(log, checks, [], [], overloaded=False)[0]
    assert first.startswith("The fitted port matches" if verdict == "fits" else "Cannot check the fit")


@pytest.mark.slow
def test_a_target_is_its_terminals_and_the_fitted_paths_stay_relative(tmp_path):
    (old := tmp_path / "old").mkdir()
    (old / "sites.csv").write_text(CUSTOMERS)
    (targets := old / "targets.csv").write_text("metric,value\nvisit_minutes,90\n")
    base = port(terminals(2) | {"customers.file": old / "sites.csv", "demand.orders_per_day": 12})
    found = quickly(ds.calibrate, base, targets=targets, terminal="pier", runs=36, days=14, out=old / "fit")
    turns = (
        sum(ds.run(found.scenario, days=14, seed=seed).by_terminal["visit_minutes"] for seed in range(50, 56))
        / 6
    )
    assert turns["pier"] == pytest.approx(90, rel=0.1) and turns["west"] < 70
    assert found.checks[["label", "terminal"]].to_numpy().tolist() == [["Mean turn time at pier", "pier"]]

    new = shutil.copytree(old, tmp_path / "new")
    assert 'file = "../sites.csv"' in (new / "fit/scenario.toml").read_text()
    for scenario in (ds.Scenario.load(new / "fit/scenario.toml"), ds.load(new / "fit").scenario):
        assert scenario.customers.file == new / "sites.csv"


def with_targets(folder, rows, terminal=None, count=2):
    (file := folder / "targets.csv").write_text(f"Metric,Terminal,Value\n{rows}")
    setup = Setup.checked(tiny(terminals(count) if count > 1 else {}), 200, 21, 0, 1)
    return Question.checked(setup, None, file, terminal, None, ())


def test_each_row_of_the_targets_may_name_its_terminal(tmp_path):
    rows = "queue_minutes,West,20\nqueue_minutes,pier,30\n"
    rows += "gate_moves_per_open_day,pier,70\nstreet_dwell_days,,5\n"
    asked = with_targets(tmp_path, rows)
    assert [each.terminal for each in asked.data.targets] == ["west", "pier", "pier", ""]
    assert {f"terminals.{name}.handling.gate_minutes" for name in ("west", "pier")} <= {
        p.key for p in asked.parameters
    }
    assert asked.start["demand.orders_per_day"] == 2 * 70 / 1.4
    alone = with_targets(tmp_path, rows, terminal="west", count=1)
    assert [(each.metric, each.low) for each in alone.data.targets] == [
        ("queue_minutes", 20),
        ("street_dwell_days", 5),
    ]


@pytest.mark.parametrize(
    ("rows", "count", "message"),
    [
        ("visit_minutes,peer,80", 2, "row 2: .*no terminal 'peer'. Did you mean 'pier'"),
        ("haul_usd_per_order,pier,500", 2, "row 2: .*only for the whole port"),
        ("visit_minutes,pier,80\nvisit_minutes,Pier,70", 2, "repeats"),
        ("visit_minutes,,80\nvisit_minutes,all,70", 2, "row 3: it repeats"),
        ("visit_minutes,west,80\nvisit_minutes,pier,70", 1, "--terminal: west, pier"),
    ],
)
def test_a_target_whose_terminal_is_in_doubt_is_refused(rows, count, message, tmp_path):
    with pytest.raises(ds.InputError, match=message):
        with_targets(tmp_path, rows, count=count)


def question(log, base=None, known=(), terminal=None, runs=200):
    return Question.checked(Setup.checked(base or tiny(), runs, 21, 0, 1), log, None, terminal, None, known)


def test_the_days_held_back_play_no_part_in_the_fit(tmp_path):
    log = queue_model_log()
    slower = log.assign(Outgate=log["Outgate"] + pd.to_timedelta(2 * (log["Pregate"] >= "2026-03-23"), "h"))
    one, other = (question(written(each, tmp_path)) for each in (log, slower))
    assert one.readings == other.readings and (one.data.observed == other.data.observed).all()
    turns = [Distribution.of(tally(each.data.log.held_back), "turn").mean for each in (one, other)]
    assert turns[1] == pytest.approx(turns[0] + 120)


def test_volume_and_hours_are_read_off_and_the_port_is_scaled(tmp_path):
    log = queue_model_log(visits=120, lane_minutes=1)
    log = log[log["Ingate"].dt.hour != 11]
    log = pd.concat(
        [log, log.assign(**{time: log[time] + pd.Timedelta(hours=8) for time in log.columns[2:]})]
    )
    start = question(written(log, tmp_path), known=["terminal.cranes"]).start
    assert start["demand.orders_per_day"] == pytest.approx(2 * 120 * 7 / 8 * 0.75, rel=0.05)
    assert start["demand.import_share"] == pytest.approx(0.6, abs=0.04)
    assert [start[f"terminal.{key}"] for key in ("opens_hour", "night_shift", "night_closes_hour")] == [
        8,
        True,
        23.5,
    ]
    assert (start["terminal.break_hour"], start["terminal.break_minutes"]) == (11, 60)
    assert start["firms.trucks"] == pytest.approx(8 * start["demand.orders_per_day"] / 30, abs=1)
    assert "terminal.cranes" not in start


def test_the_keys_follow_what_the_log_has(tmp_path):
    def keys(*dropped, **options):
        log = written(queue_model_log().drop(columns=list(dropped)), tmp_path)
        return {each.key for each in question(log, **options).parameters}

    assert keys() - keys("Pregate", "Plate") == {LANE, "customers.halving_km"}
    assert keys("Move Type") - keys() == {"demand.orders_per_day"}
    assert keys() - keys(known=[PICK]) == {PICK}
    assert len(keys(runs=40)) == 3


def test_one_of_several_terminals_is_fitted_by_its_own_keys(tmp_path):
    log, base = written(queue_model_log(), tmp_path), tiny(terminals(2))
    with pytest.raises(ds.InputError, match="--terminal: west, pier"):
        question(log, base)
    asked = question(log, base, terminal="pier")
    assert asked.parameters[0].key == "terminals.pier.handling.pick_loaded_minutes"
    assert asked.start["demand.orders_per_day"] == pytest.approx(2 * 42 * 0.75, rel=0.06)
    visits = ds.run(base.replace({"warmup_days": 0}), days=10).visits.query("day >= 8")
    moves = Distribution.of(asked.condensed.make(visits.assign(day=20)), "day_moves")
    assert moves.values.item() == visits.query("terminal == 'pier'")["moves"].sum()


def test_the_distance_is_kolmogorov_and_smirnovs():
    one, other = (
        Distribution(np.array([1.0, 2, 3]), np.array([0.5, 0.3, 0.2])),
        Distribution(np.array([2.0, 4]), np.array([0.6, 0.4])),
    )
    assert one.distance(other) == other.distance(one) == 0.5


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda log: log[["Plate", "Move Type"]], {}, "time"),
        (lambda log: log.assign(Pregate="soon", Ingate="later"), {}, "time"),
        (lambda log: log.drop(columns=["Pregate", "Outgate"]), {}, "no usable times"),
        (lambda log: log.head(30), {}, "needs 50"),
        (None, {"gate_log": None}, "nothing to fit to"),
        (None, {"fit": {PICK: "50..20"}}, "rising"),
        (None, {"fit": {PICK: "20..900"}}, "or equal to 240"),
        (None, {"fit": {"roads.straight_kmh": "40..80"}}, "has no effect"),
        (None, {"fit": ["terminal.lanes"]}, "no usual range"),
        (None, {"fit": {PICK: "20..50"}, "known": [PICK]}, "both set and to be fitted"),
        (None, {"runs": 10}, "10 runs is too small.*at least 27"),
    ],
)
def test_a_mistake_is_told_before_the_first_run(change, options, message, tmp_path):
    log, counted = queue_model_log(days=4), Inline()
    options = {"gate_log": written(change(log) if change else log, tmp_path)} | options
    with pytest.raises(ds.InputError, match=message):
        quickly(ds.calibrate, tiny(), executor=counted, **options)
    assert not counted.runs


def test_an_unknown_target_is_told_with_its_row(tmp_path):
    (targets := tmp_path / "targets.csv").write_text("metric,value\nqueue_minutes,20\nvisit_minute,80\n")
    with pytest.raises(ds.InputError, match=r"row 3.*Did you mean 'visit_minutes'"):
        quickly(ds.calibrate, port(), targets=targets)
