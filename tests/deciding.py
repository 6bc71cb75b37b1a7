"""Ports, logs and calls small enough for the tests of `calibrate`, `optimize` and `sensitivity`."""

from pathlib import Path
from runpy import run_path

import numpy as np
import pandas as pd
from sweeping import Inline, speck

gate_log = run_path(str(Path(__file__).parents[1] / "examples/decision/make_gate_log.py"))["gate_log"]


def port(values=None):
    """Its trucks can do its work, and it mans all its lanes, so that they cost what it says."""
    wages_alone = {"adaptation.manning": False, "terminal.lane_usd_per_day": 0}
    return speck({"warmup_days": 0} | wages_alone | (values or {}))


def quickly(function, *arguments, **options):
    if not {"workers", "scheduler"} & set(options):
        options.setdefault("executor", Inline())
    return function(*arguments, **{"days": 7} | options)


def queue_model_log(days=20, visits=42, lane_minutes=8.0, inside_minutes=38.0):
    """One lane, first come first served, and arrivals at random from 08:00 to 16:00. Each truck comes thrice.

    It shares no code with DraySim, whose trucks come in a morning wave and seldom more than once.
    """
    rng, rows = np.random.default_rng(7), []
    for date in pd.bdate_range("2026-03-02", periods=days):
        free = 0.0
        for number, arrived in enumerate(np.sort(rng.uniform(8 * 60, 16 * 60, visits))):
            entered = max(arrived, free)
            free = entered + rng.exponential(lane_minutes)
            left = free + rng.gamma(6, inside_minutes / 6)
            times = (date + pd.Timedelta(minutes=round(minute)) for minute in (arrived, entered, left))
            kind = rng.choice(["Pick Import", "Drop Export", "Drop Empty"], p=[0.45, 0.3, 0.25])
            rows.append((f"T{number % (visits // 3)}", kind, *times))
    return pd.DataFrame(rows, columns=["Plate", "Move Type", "Pregate", "Ingate", "Outgate"])
