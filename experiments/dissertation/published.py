"""Figures printed in Shiri (2018), and those of a separate implementation of its tables.

They are only ever shown beside DraySim's own. Keys are the labels of the rows that they stand beside.
"""

from itertools import product


def _change(after: float, before: float) -> float:
    return 100 * (after / before - 1)


# Tables 3.3 and 4.11: percent above the optimum, by jobs.
GAPS_3 = dict.fromkeys([*range(2, 16), 20, 25, 30], 0.0) | {35: 1.25, 40: 3.72}
GAPS_4 = dict.fromkeys(range(2, 12), 0.0) | {12: 0.09, 13: 1.71, 14: 0.0, 15: 1.14, 20: 3.85}

# Table 3.5: minutes at the base quotas and in variations 1 to 8, by jobs.
QUOTA_MINUTES = {
    50: (10092, 9984, 9899, 10161, 10220, 9955, 9850, 10201, 10300),
    60: (11574, 11445, 11309, 11658, 11853, 11365, 11289, 11699, 11995),
    70: (14500, 14456, 14211, 14551, 14701, 14441, 14105, 14637, 14854),
}

# Table 3.6, and the end of section 3.6.
SHORTER_QUEUE = {
    50: _change(8759, 8955),
    100: _change(18329, 19327),
    150: _change(24961, 26078),
    200: _change(34627, 36309),
}
DEPOT_MOVED = {"C": -6.13}

# Sections 4.5.6 to 4.5.8.
_GROUPS = list(product(("inside", "outside"), (60, 100)))
CHASSIS_RANKING = "pool < motor carrier < ocean carrier < rental"
FROM_OCEAN_CARRIER = {
    (*group, model): change
    for model, changes in {
        "pool": (-5.38, -4.31, -4.94, -5.17),
        "motor carrier": (-1.9, -0.93, -3.49, -3.57),
        "rental": (5.28, 5.90, 1.66, 1.76),
    }.items()
    for group, change in zip(_GROUPS, changes, strict=True)
}
EMPTIES_MOVED_OUT = {
    (jobs, model): change
    for model, changes in {
        "pool": (2.96, 1.97),
        "ocean carrier": (2.49, 2.89),
        "motor carrier": (0.89, 0.15),
        "rental": (-1.04, -1.15),
    }.items()
    for jobs, change in zip((60, 100), changes, strict=True)
}
YARD_MOVED = dict(zip([(*group, "C") for group in _GROUPS], (14.11, 14.87, 10.26, 10.53), strict=True))
EMPTY_TRIPS_RENTAL_TO_POOL = dict(zip(_GROUPS, (-9.99, -8.42, -4.77, -3.33), strict=True))
EXHAUST_POOL_TO_RENTAL = {
    (*group, pollutant): change
    for pollutant, changes in {
        "co": (14.15, 11.07, 9.28, 10.46),
        "co2": (13.35, 10.47, 16.98, 12.23),
        "voc": (15.13, 11.85, 6.83, 13.41),
        "nox": (13.59, 10.65, 15.88, 8.85),
        "pm25": (14.22, 11.11, 10.74, 10.74),
    }.items()
    for group, change in zip(_GROUPS, changes, strict=True)
}
CROSS_CHECK_4 = {
    ("inside", "pool"): -11.8,
    ("inside", "motor carrier"): -7.4,
    ("inside", "rental"): -6.3,
    ("outside", "pool"): -12.6,
    ("outside", "motor carrier"): -10.6,
    ("outside", "rental"): -9.3,
}

# Tables 5.5 to 5.8. A layout is its drop yard, then where its chassis and its empties are.
_YARDS = list(product(("inside", "outside"), repeat=2))
_LAYOUTS = [(drop_yard, *yards) for drop_yard in ("none", "imports", "both") for yards in _YARDS]
FROM_ALL_INSIDE = dict(zip(_LAYOUTS, (0, 6, 4, 11, 21, 9, 12, -2, -6, -5, -4, -9), strict=True))
CROSS_CHECK_5 = dict(zip(_LAYOUTS, (0, 0, -1, -3, -15, -15, -15, -19, -25, -25, -25, -29), strict=True))
DROP_YARD_RANKING = {
    (mix, *yards): "both < imports < none" if imports_second else "both < none < imports"
    for mix, seconds in {"25:25:25:25": (0, 0, 0, 1), "15:35:35:15": (0, 1, 0, 1)}.items()
    for yards, imports_second in zip(_YARDS, seconds, strict=True)
}
BEST_YARDS = {"none": "in/in", "imports": "out/out", "both": "out/out"}

# Table 6.4: minutes under Cantelli's margin, and Hoeffding's for 5 to 60 and 5 to 70. One cell is misprinted.
_MARGIN_MINUTES = {
    6: (1154.3, 998.4, 1267.7),
    8: (1978.6, 1733.2, 2170.2),
    15: (4721.6, 4291.6, 4895.3),
    20: (6913.4, 6201, 7361.1),
    30: (11913.1, 10285.3, 12339.8),
    50: (20313, 18126.5, 22301.8),
    75: (26669.4, 25284.8, 27851.8),
    100: (32669.4, 29284.8, 35027.2),
}
FROM_CANTELLI = {
    model: sum(_change(row[k], row[0]) for row in _MARGIN_MINUTES.values()) / len(_MARGIN_MINUTES)
    for k, model in ((1, "Hoeffding 5 to 60"), (2, "Hoeffding 5 to 70"))
}

# Table 6.8: percent feasible in its six sets of days.
_FEASIBLE = {
    "no margin": (57.5, 54.5, 59, 55, 60, 58),
    "Cantelli 5%": (96, 96.5, 96.5, 97, 95.5, 96.5),
    "Cantelli 10%": (93, 92.5, 92.5, 93.5, 92, 91),
    "Hoeffding 5%": (96.5, 97, 96.5, 96.5, 95.5, 96),
    "Hoeffding 10%": (93.5, 92, 92, 92.5, 93, 92.5),
}
FEASIBLE = {
    (*days, plan): percent
    for plan, percents in _FEASIBLE.items()
    for days, percent in zip(product((25, 50), (120, 150, 180)), percents, strict=True)
}
