"""Sweeps small enough for tests."""

from pandas.testing import assert_frame_equal
from ports import tiny

import draysim as ds
from draysim.experiments.execution.processes import ThisProcess

VARY = {"chassis.model": ["coop", "motor-carrier"], "terminal.quota.policy": ["none", "fixed"]}
CUSTOMERS = "name,latitude,longitude\nCarson,33.83,-118.26\nCompton,33.89,-118.22\nVernon,34.0,-118.21\n"


class Inline(ThisProcess):
    """Performs each run at once, in this process, and counts them."""

    runs = 0

    def submit(self, function, /, *args):
        self.runs += 1
        return super().submit(function, *args)


def speck(values=None):
    small = {"demand.orders_per_day": 8, "owner_operators.count": 3, "planning.effort": 0.05}
    return tiny(small | (values or {}))


def small_sweep(out, base=None, vary=VARY, **options):
    if not {"workers", "scheduler"} & set(options):
        options.setdefault("executor", Inline())
    return ds.sweep(base or speck(), vary, out=out, **{"days": 2, "replications": 1} | options)


def assert_same_tables(one, other):
    assert len(one.summary)
    timeless = (each.summary.drop(columns="run_seconds") for each in (one, other))
    assert_frame_equal(*timeless, check_exact=True)
    assert_frame_equal(one.daily, other.daily, check_exact=True)


def said(result):
    """What it prints, as one line."""
    return " ".join(str(result).split())
