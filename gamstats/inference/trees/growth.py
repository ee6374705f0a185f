"""Cost-complexity pruning by cross-validation (Breiman et al. 1984), and boosting."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.families.response import Response
from gamstats.inference.resampling.replicates import in_blocks
from gamstats.inference.trees.nodes import Grower, Nodes
from gamstats.progress import with_progress

# Prices of a leaf, as shares of the root's risk, from the simplest tree to the fullest.
_PRICES = np.geomspace(1, 1e-4, 41)
_MOST_LEAVES = 512


def pruned_tree(
    x: FloatArray, response: Response, folds: IntArray, least: int, errors: float
) -> Nodes:
    """The simplest subtree whose held-out error is within `errors` standard errors of the least."""
    grower, y, weights = Grower(x), response.y, response.weights
    options = {"min_samples_leaf": least, "max_leaf_nodes": _MOST_LEAVES}

    def grown(used: np.ndarray) -> Nodes:
        return grower.grow(np.flatnonzero(used & (weights > 0)), y, weights, **options)

    def held_out(block: range) -> list[FloatArray]:
        out, sums = folds == block.start, []
        whole = grown(~out)
        for price in _PRICES * whole.risk[0]:
            losses = weights[out] * (y[out] - whole.value[whole.pruned(price).leaves(x[out])]) ** 2
            sums.append((losses.sum(), losses @ losses))
        return [np.array(sums)]

    totals, squares = np.sum(in_blocks(held_out, folds.max() + 1, 1, "Folds", len(x) > 5000), 0).T
    best = totals.argmin()
    error = math.sqrt(max(squares[best] - totals[best] ** 2 / response.n_observed, 0))
    whole = grown(folds >= 0)
    return whole.pruned(_PRICES[(totals <= totals[best] + errors * error).argmax()] * whole.risk[0])


def on_link_scale(nodes: Nodes, family: Family) -> Nodes:
    """A node whose mean is at the edge of the range gets half a row at the overall mean."""
    row = nodes.weight[0] / nodes.size[0]
    shrunk = (nodes.weight * nodes.value + row * nodes.value[0] / 2) / (nodes.weight + row / 2)
    lowest, highest = family.link.mean_range
    slack = 1e-10 * abs(nodes.value[0])
    inside = (nodes.value > lowest + slack) & (nodes.value < highest - slack)
    return replace(nodes, value=family.link.linkfun(np.where(inside, nodes.value, shrunk)))


def boosted(
    x: FloatArray,
    family: Family,
    response: Response,
    eta: FloatArray,
    rng: np.random.Generator,
    *,
    n_trees: int,
    shrinkage: float,
    bag_fraction: float,
    **options: int,
) -> tuple[Nodes, ...]:
    """From `eta`, each tree takes a shrunken scoring step on a random share of the rows."""
    grower, observed, trees = Grower(x), np.flatnonzero(response.weights), []
    for _ in with_progress(range(n_trees), "Boosting", n_trees):
        deviance, score, weights = family.working(response, eta)
        if not math.isfinite(deviance):
            raise GamstatsError(
                f"Boosting has left the range of the {family.name} family. Lower shrinkage, or "
                "use a link such as the log, which has no bounds."
            )
        rows = rng.choice(observed, math.ceil(bag_fraction * len(observed)), replace=False)
        weights = np.maximum(weights, 1e-12 * weights.max())
        nodes = grower.grow(rows, score / weights, weights, **options)
        trees.append(replace(nodes, value=shrinkage * nodes.value))
        eta = eta + trees[-1].value[nodes.leaves(x)]
    return tuple(trees)
