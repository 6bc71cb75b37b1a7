from math import nan

import pandas as pd
import pytest
from scipy import stats

from draysim.experiments.dissertation.contrasts import beside, changes, ranking
from draysim.experiments.dissertation.store import markdown_table


def rows_of(**minutes):
    return pd.DataFrame(
        {"day": day, "model": model, "minutes_per_job": value}
        for model, values in minutes.items()
        for day, value in enumerate(values)
    )


def test_a_change_is_paired_by_day():
    rows = rows_of(a=[100, 200, 400], b=[90, 178, 352]).sample(frac=1, random_state=1)
    (row,) = changes(rows, {"model": "a"}, ["model"]).itertuples()
    assert row.change_percent == pytest.approx(-11)
    assert (row.low, row.high) == pytest.approx(stats.ttest_1samp([-10, -11, -12], 0).confidence_interval())


def test_rows_of_one_day_count_once():
    rows = rows_of(a=[100, 200, 400], b=[90, 178, 352])
    twice = pd.concat([rows.assign(risk=0.1), rows.assign(risk=0.05)])
    pd.testing.assert_frame_equal(
        changes(twice, {"model": "a"}, ["model"], within=["risk"]), changes(rows, {"model": "a"}, ["model"])
    )


def test_a_day_without_a_full_plan_is_left_out():
    table = changes(rows_of(a=[100, nan, 100], b=[110, 500, 130]), {"model": "a"}, ["model"])
    assert table.loc[0, ["days", "change_percent"]].tolist() == pytest.approx([2, 20])


def test_a_ranking_parts_only_what_the_days_can_tell_apart():
    rows = rows_of(c=[125, 215, 422], a=[100, 200, 400], b=[120, 221, 420]).assign(group="all")
    assert ranking(rows, "model", ["group"]).loc[0, "ranking"] == "a < b ~ c"


def test_a_published_figure_stands_beside_its_own_row():
    table = changes(rows_of(a=[100, 100], b=[90, 90], c=[120, 120]), {"model": "a"}, ["model"])
    assert markdown_table(beside(table, published={"c": 5.0})).splitlines() == [
        "| model | days | change, % | published |",
        "| --- | --- | --- | --- |",
        "| b | 2 | -10.00 [-10.00, -10.00] |  |",
        "| c | 2 | 20.00 [20.00, 20.00] | 5.00 |",
    ]
