"""What each varied key does on its own, and how far that depends on another.

In a grid each effect is worked out within one replication, so that its interval has the benefit of the
shared seeds and assumes nothing of the cells' variances. A replication that lacks a cell is left out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.intervals import Estimate, Floats, estimate, from_error, subtract
from draysim.experiments.stats.verdicts import paired, tabulate


def margin(block: Block, *keys: str) -> Floats:
    """[replication, level of each of `keys`, metric], averaged over the other keys."""
    shape = [len(levels) for levels in block.levels.values()]
    cube = block.values.reshape(len(block.values), *shape, len(block.metrics))
    axes = [1 + list(block.levels).index(key) for key in keys]
    cube = np.moveaxis(cube, axes, range(1, 1 + len(keys)))
    return np.asarray(cube.mean(axis=tuple(range(1 + len(keys), 1 + len(shape)))))


def reference(block: Block, key: str) -> tuple[int, list[int]]:
    """The place among a key's levels of the baseline's, and those of the others."""
    levels = block.levels[key]
    own = levels.index(block.cells[key].iloc[block.baseline])
    return own, [k for k in range(len(levels)) if k != own]


def leading_keys(block: Block) -> list[str]:
    """The two keys to draw: chassis model and quota policy if they were varied, or else the first given."""
    levers = [key for key in ("chassis.model", "terminal.quota.policy") if key in block.levels]
    return list(dict.fromkeys([*levers, *block.levels]))[:2]


def two_way(block: Block) -> Block:
    """A grid as its leading keys alone, averaged over any others."""
    keys = leading_keys(block)
    if keys == list(block.levels):
        return block
    cells = pd.DataFrame(product(*(block.levels[key] for key in keys)), columns=keys)
    values = margin(block, *keys).reshape(len(block.values), len(cells), -1)
    baseline = reference(block, keys[0])[0] * len(block.levels[keys[1]]) + reference(block, keys[1])[0]
    rows = {tuple(row): cell for cell, row in enumerate(cells.itertuples(index=False))}
    one_off = frozenset(rows[tuple(block.cells[keys].iloc[cell])] for cell in block.one_off)
    return replace(block, cells=cells, values=values, baseline=baseline, one_off=one_off)


def main_effects(block: Block) -> pd.DataFrame:
    """Each value of each key against the baseline's value, averaged over the other keys."""
    if not block.is_grid:
        return _fitted_effects(block)
    rows, values, baselines = [], [], []
    for key, levels in block.levels.items():
        own, others = reference(block, key)
        rows += [(key, levels[k], levels[own]) for k in others]
        by_level = margin(block, key)
        values.append(by_level[:, others])
        baselines.append(by_level[:, [own] * len(others)])
    found, means = paired(np.concatenate(values, axis=1), np.concatenate(baselines, axis=1))
    named = pd.DataFrame(rows, columns=["key", "level", "against"], dtype=object)
    sides = [(block.cells[key] == level, block.cells[key] == against) for key, level, against in rows]
    return _judged(block, named, found, means, sides)


def interactions(block: Block) -> pd.DataFrame:
    """For each two keys: one level's effect under the other's level, less its effect under the baseline's."""
    rows, excesses = [], [np.empty((len(block.values), 0, len(block.metrics)))]
    sides = []
    for first, second in combinations(block.levels if block.is_grid else (), 2):
        square = margin(block, first, second)
        (a0, others_a), (b0, others_b) = reference(block, first), reference(block, second)
        for a, b in product(others_a, others_b):
            rows.append((first, block.levels[first][a], second, block.levels[second][b]))
            excess = subtract(square[:, a, b] + square[:, a0, b0], square[:, a0, b] + square[:, a, b0])
            excesses.append(excess[:, None])
            corners = block.cells[first].isin([block.levels[first][k] for k in (a, a0)])
            corners &= block.cells[second].isin([block.levels[second][k] for k in (b, b0)])
            sides.append((corners, corners))
    named = pd.DataFrame(rows, columns=["key", "level", "other_key", "other_level"], dtype=object)
    return _judged(block, named, estimate(np.concatenate(excesses, axis=1)), {}, sides)


def _judged(
    block: Block,
    rows: pd.DataFrame,
    found: Estimate,
    means: Mapping[str, Floats],
    sides: Sequence[tuple[ArrayLike, ArrayLike]],
) -> pd.DataFrame:
    """`sides` marks, for each row, the cells that go into its value and those that go into its baseline.

    One cell that is overloaded, or has an event, makes an average over cells depend on the run's length.
    """
    used = np.array(sides, dtype=bool).reshape(len(rows), 2, len(block.cells))
    own, baseline = (used * block.backlog_shares[OVERLOADED]).max(axis=2).T
    one_off = [bool(row[:, sorted(block.one_off)].any()) for row in used]
    overloaded = {"value": own, "baseline": baseline}
    return tabulate(rows, found, means, block.metrics, overloaded=overloaded, one_off=one_off)


def _fitted_effects(block: Block) -> pd.DataFrame:
    """For a hypercube, a plane through the points. A number's effect is from its least value to its most."""
    rows, columns = [], [np.ones(len(block.cells))]
    for key, levels in block.levels.items():
        given = block.cells[key]
        if given.dtype.kind in "if":
            rows.append((key, given.max(), given.min()))
            columns.append(((given - given.min()) / (given.max() - given.min())).to_numpy(float))
        else:
            own, others = reference(block, key)
            rows += [(key, levels[k], levels[own]) for k in others]
            columns += [(given == levels[k]).to_numpy(float) for k in others]
    design = np.column_stack(columns)
    fits = [_fit(design, block.values[:, :, metric]) for metric in range(len(block.metrics))]
    slope, error, freedom, count = np.stack(fits, axis=-1)[:, 1:]
    named = pd.DataFrame(rows, columns=["key", "level", "against"], dtype=object)
    found, every = from_error(slope, error, freedom, count.astype(int)), [True] * len(block.cells)
    return _judged(block, named, found, {}, [(every, every)] * len(rows))


def _fit(design: Floats, values: Floats) -> Floats:
    """Slopes, their errors, degrees of freedom and replications, from values of [replication, cell].

    The error has two parts: the points' scatter about the plane, and the plane's tilt from seed to seed,
    which all points share. Their sum counts some noise twice, and so errs on the wide side.
    """
    present = np.isfinite(values)
    cells = present.sum(axis=0) >= np.median(present.sum(axis=0))
    values, design = values[present[:, cells].all(axis=1)][:, cells], design[cells]
    (count, points), terms = values.shape, design.shape[1]
    if not count or points <= terms or np.linalg.matrix_rank(design) < terms:
        return np.vstack([np.full((3, terms), np.nan), np.zeros(terms)])
    values = subtract(values, values[:, :1])
    inverse = np.linalg.pinv(design)
    slopes = values @ inverse.T
    slope = slopes.mean(axis=0)
    scatter = (
        np.sum((values.mean(axis=0) - design @ slope) ** 2) / (points - terms) * (inverse**2).sum(axis=1)
    )
    if count == 1:  # Nothing tells how the plane would tilt under another seed.
        return np.vstack([slope, np.full((2, terms), np.nan), np.ones(terms)])
    tilt = slopes.var(axis=0, ddof=1) / count
    spread = scatter**2 / (points - terms) + tilt**2 / (count - 1)
    freedom = np.divide((scatter + tilt) ** 2, spread, out=np.ones(terms), where=spread > 0)  # Satterthwaite
    return np.vstack([slope, np.sqrt(scatter + tilt), freedom, np.full(terms, count)])
