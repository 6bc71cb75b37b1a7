"""With no replications given, seeds are added until the difference in total cost is known well enough."""

import re
import sys
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from threading import Event

import pytest
from sweeping import Inline, assert_same_tables, said, small_sweep, speck

import draysim as ds
from draysim.cli import main
from draysim.experiments.execution import scheduling, worker, worker_pool
from draysim.experiments.execution.calls import Failure
from draysim.experiments.report import page
from draysim.experiments.runs.metrics import TOTAL_COST, Measured
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.runs.sums import Days
from draysim.experiments.stats.stopping import Width, seeds_to_add
from draysim.experiments.study import design
from draysim.experiments.study.file import plan

TWO, THREE = {"terminal.lanes": [1, 2]}, {"terminal.lanes": [1, 2, 3]}
NARROW, MIDDLING, WIDE = 5, 15, 100
"""Dollars by which a difference swings from seed to seed, against a total cost of 1,000."""


def swinging(usd, around=0):
    return lambda seed: {TOTAL_COST: 1000 + around + usd * (-1) ** seed}


@pytest.fixture
def costs(monkeypatch):
    """Gives each alternative some metrics, or a failure, by seed. The rest are those of one real run."""
    real = []

    def script(*alternatives, long_run=None):
        def perform(task):
            if not real:
                real.append(worker.perform(replace(task, folder=None, settled=None)))
            if isinstance(own := (swinging(0), *alternatives)[task.cell](task.seed), Failure):
                return own
            metrics = real[0].metrics | {OVERLOADED: 0.0} | own
            later = metrics | (long_run(task.seed) if long_run and task.cell else {})
            return replace(real[0], metrics=metrics, by_horizon={"long": Measured(Days(2, 2), later, {})})

        monkeypatch.setattr(scheduling, "perform", perform)

    return script


def swept(out=None, vary=TWO, **options):
    """The sweep, and its seeds at the end of each batch."""
    totals = []
    options = {"replications": None, "progress": lambda _, total: totals.append(total)} | options
    found = small_sweep(out, vary=vary, **options)
    return found, [total // len(found.cells) for total in dict.fromkeys(totals)]


@pytest.mark.parametrize(
    ("percent", "seeds", "added"),
    [(1.0, 4, 0), (1.01, 4, 2), (1.6, 4, 3), (9, 4, 4), (1.2, 8, 3), (9, 16, 4), (9, 19, 1), (9, 20, 0)],
)
def test_a_batch_is_what_the_spread_needs_within_its_limits(percent, seeds, added):
    """From Student's table, t / sqrt(n) is 1.591 at 4, 1.049 at 6, 0.925 at 7, 0.836 at 8, 0.672 at 11."""
    assert seeds_to_add(Width(percent / 100, seeds), seeds, 20) == added


def test_a_narrow_spread_stops_at_four(costs):
    costs(swinging(NARROW))
    found = ds.compare({"a": speck(), "b": speck({"terminal.lanes": 2})}, days=2, executor=Inline())
    assert (found.replications, len(found.summary)) == (4, 8)
    # 3.182 * 5 / sqrt(3) is 9.19 dollars.
    assert re.search(r"4 seeds were run, which is enough.* within 0\.92% of that cost", said(found))


def test_a_wide_spread_goes_to_the_most_and_says_so(costs, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "figures_of", lambda block: {})
    costs(swinging(NARROW), swinging(WIDE))
    assert swept(tmp_path, THREE)[1] == [4, 8, 16, 20]
    found = ds.load(tmp_path)
    assert (found.replications, len(found.summary)) == (20, 60)
    # 2.093 * 100 / sqrt(19) is 48.02 dollars.
    for text in (" ".join(found.notes), said(found), found.report()):
        assert re.search(r"20 is the most.* within 4\.81% of that cost.*Give `replications`", text)


@pytest.mark.parametrize("difference", [-200, 0, 200])
def test_the_sign_and_the_size_of_the_difference_do_not_matter(costs, difference):
    """At 8 seeds the deviation is 16.04, so t / sqrt(n) must be 0.624: it is 0.635 at 12, 0.604 at 13."""
    costs(swinging(MIDDLING, difference))
    assert swept()[1] == [4, 8, 13]


def test_a_horizon_counts_as_much_as_the_whole_run(costs):
    costs(swinging(NARROW), long_run=swinging(MIDDLING))
    assert swept()[1] == [4, 8, 13]


def test_a_difference_with_no_size_adds_no_seeds(costs):
    costs(lambda seed: swinging(WIDE)(seed) | {OVERLOADED: 1.0}, swinging(NARROW))
    assert swept(vary=THREE)[1] == [4]
    assert "no difference in total cost can be given a size" in said(swept()[0])
    costs(swinging(WIDE))
    assert swept(vary={"shocks": [[], [{"kind": "closed-gate", "day": 2, "days": 1}]]}, days=4)[1] == [4]


@pytest.mark.parametrize(("failing", "batches"), [(range(99), [4]), ((1, 2), [4, 8])])
def test_failed_runs_are_tried_once_and_the_rest_are_judged(costs, failing, batches):
    costs(lambda seed: Failure("no luck") if seed in failing else swinging(0)(seed))
    with pytest.warns(UserWarning, match="runs failed"):
        found, run = swept(executor=(executor := Inline()))
    assert (run, executor.runs) == (batches, 2 * batches[-1])
    assert "stopped early" not in said(found)


@pytest.mark.parametrize("stop_after", [3, 8, 11, 16, 23])
def test_a_resumed_study_ends_as_an_unbroken_one_and_then_runs_nothing(costs, tmp_path, stop_after):
    costs(swinging(MIDDLING))
    cancel = Event()
    with pytest.raises(CancelledError):
        swept(tmp_path, workers=1, executor=Inline(), cancel=cancel, progress=stopper(cancel, stop_after))
    assert "stopped early" in said(ds.load(tmp_path))
    resumed, _ = swept(tmp_path)
    assert resumed.replications == 13
    assert_same_tables(resumed, swept()[0])
    again, _ = swept(tmp_path, executor=(executor := Inline()))
    assert (executor.runs, again.notes) == (0, resumed.notes)


def stopper(cancel, runs):
    return lambda ended, _: ended >= runs and cancel.set()


def test_a_folder_of_a_given_number_goes_on_from_its_runs(costs, tmp_path):
    costs(swinging(WIDE))
    given, batches = swept(tmp_path, replications=5)
    assert batches == [5] and "seeds were run" not in said(given)
    assert swept(tmp_path)[1] == [5, 10, 20]


def test_the_workers_do_not_matter_and_start_once(costs, monkeypatch):
    costs(swinging(MIDDLING))
    started = []
    monkeypatch.setattr(worker_pool, "LocalProcesses", lambda: started.append(1) or ThreadPoolExecutor(5))
    (one, batches), (five, same) = swept(workers=1), swept(workers=5)
    assert batches == same == [4, 8, 13] and len(started) == 2
    assert_same_tables(one, five)


def test_with_nothing_to_pair_there_are_ten_and_no_study_passes_the_limit_of_runs(monkeypatch):
    one, drawn = ({"terminal.lanes": [1]}, {}), ({"chassis.fleet": "30..60"}, {"samples": 3})
    for vary, options in (one, drawn):
        planned = plan(speck(), vary, {}, options)
        assert (planned.replications, planned.most_replications) == (10, None)
    monkeypatch.setattr(design, "MAX_RUNS", 35)
    assert plan(speck(), THREE, {}, {}).most_replications == 11


def test_the_estimate_of_time_allows_for_more_seeds(costs, monkeypatch, caplog):
    monkeypatch.setattr(design, "LASTING_DAYS", 2)
    monkeypatch.setattr(worker_pool, "_TIMED_DAYS", 1)
    monkeypatch.setattr(worker_pool, "_STARTING_SECONDS", 0)
    monkeypatch.setattr(worker_pool, "format_duration", repr)
    costs(swinging(MIDDLING))
    swept(days=None, settle_days=0)
    ((first, most),) = re.findall(r"8 runs of 2 days.* about (\S+) on .* up to (\S+) if more", caplog.text)
    assert float(most) == pytest.approx(5 * float(first)) and caplog.text.count("will take") == 1


@pytest.mark.parametrize("command", ["compare", "sweep"])
def test_a_command_says_when_it_adds_seeds(costs, command, monkeypatch, capsys, tmp_path):
    costs(swinging(MIDDLING))
    monkeypatch.setattr(worker_pool, "LocalProcesses", Inline)
    monkeypatch.setattr(page, "figures_of", lambda block: {})
    monkeypatch.chdir(tmp_path)
    (tmp_path / "port.toml").write_text(speck().to_toml())
    line = f"draysim {command} port.toml --vary terminal.lanes=1,2 --days 2 --out study"
    monkeypatch.setattr(sys, "argv", line.split())
    with pytest.raises(SystemExit) as stop:
        main()
    out, log = capsys.readouterr()
    assert not stop.value.code and "13 seeds were run" in out
    assert "8 runs; more seeds may follow, up to 40 runs" in log
    assert re.findall(r"Adding seeds.* (\d+) runs in all", log) == ["16", "26"]
