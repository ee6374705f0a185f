"""Compare fits of random mixes of family, penalty and constraint with CVXPY's optimum.

    python scripts/compare_cvxpy.py [COUNT] [FIRST_SEED]

The objective is written out here from the manual. Only the smooths' bases, their quadratic
penalties and the rows of their shapes are taken from the fit.
"""

import sys
import warnings

import cvxpy as cp
import numpy as np
import pandas as pd

import gamstats

FAMILIES = ("gaussian", "binomial", "poisson", "Gamma", "laplace", "huber")
SHAPES = ("'increasing'", "'decreasing'", "'convex'", "'concave'", "c('increasing', 'concave')")
TOLERANCE = 1e-6


def random_data(rng, family):
    n = int(rng.choice([70, 200, 500]))
    x = rng.normal(size=(n, 9)) + rng.choice([0, 2]) * rng.normal(size=(n, 1))
    region, u, t = rng.permutation(n) % 12, rng.uniform(size=n), rng.integers(25, size=n)
    eta = 0.3 * (x[:, 0] - x[:, 4] + x[:, 7]) + 0.6 * (region > 5) + np.sin(4 * u) + 0.5 * (t > 11)
    eta = 0.7 * (eta - eta.mean())
    draws = {
        "binomial": lambda: rng.binomial(1, 1 / (1 + np.exp(-eta))),
        "poisson": lambda: rng.poisson(np.exp(eta + 1)),
        "Gamma": lambda: rng.gamma(4, np.exp(eta) / 4),
    }
    y = draws.get(family, lambda: eta + 0.5 * rng.standard_t(3, n))()
    if rng.random() < 0.6:
        x = (x + rng.choice([0, 0, 1000], 9)) * 10.0 ** rng.integers(-5, 6, 9)
    data = pd.DataFrame(x).add_prefix("x").assign(y=y, u=u, t=t**1.3, w=rng.integers(1, 4, n))
    return data.assign(region=pd.Categorical(region), g=rng.choice(list("abcd"), n))


def random_terms(rng, data):
    """Pairs of a term's text and its penalty as a function of (coefficients, columns, term)."""
    w, edges = data["w"].to_numpy(), [(a, a + 1) for a in range(11)] + [(0, 5), (2, 9), (4, 7)]
    a, b, c, d, e = np.round(np.sqrt(len(data)) * 10 ** rng.uniform(-1.7, 0.7, 5), 3)
    order, shape, basis = rng.integers(3), rng.choice(SHAPES), rng.choice(["tp", "cr", "ps"])
    box, signed = 0.1 / data["x7"].std(), rng.random() < 0.3

    def spread(x):
        return np.sqrt(w / w.sum())[:, None] * (x - np.average(x, 0, w))

    def lasso(beta, x, _):
        sizes = cp.multiply(np.linalg.norm(spread(x), axis=0), beta)
        return a * cp.norm1(sizes), [sizes >= 0] * signed

    def groups(beta, x, _):
        parts = [(np.linalg.qr(spread(x[:, s]), "r"), s) for s in (np.s_[:1], np.s_[1:])]
        return b * sum(np.sqrt(len(r)) * cp.norm2(r @ beta[s]) for r, s in parts), []

    def ridge(beta, x, _):
        return c * cp.sum_squares(cp.multiply(np.linalg.norm(spread(x), axis=0), beta)) / 2, []

    def gaps(beta):
        return np.array([np.eye(12)[i] - np.eye(12)[j] for i, j in edges])[:, 1:] @ beta

    def trend(beta, x, _):
        knots, first = np.unique(data["t"], return_index=True)
        rows = np.diff(x[first], axis=0)
        for k in range(1, order + 1):
            rows = np.diff(k * rows / (knots[k:] - knots[:-k])[:, None], axis=0)
        return e * cp.norm1(rows @ beta), []

    def shaped(beta, _, term):
        values, vectors = np.linalg.eigh(term.penalties[0].to_array())
        root = (vectors * np.sqrt(values.clip(0))).T
        return c * cp.sum_squares(root @ beta) / 20, [
            term.regularizers[0].penalty.matrix @ beta >= 0
        ]

    fusions = [
        (f"fused(region, graph=edges, lambda_={d})", lambda v, *_: (d * cp.norm1(gaps(v)), [])),
        (
            f"fused_ridge(region, graph=edges, lambda_={d})",
            lambda v, *_: (d * cp.sum_squares(gaps(v)) / 2, []),
        ),
    ]
    terms = [
        (f"lasso(x0 + x1 + x2 + x3, lambda_={a}{', lower=0' * signed})", lasso),
        (f"group_lasso(x4 + g, lambda_={b})", groups),
        (f"ridge(x5 + x6, lambda_={c})", ridge),
        (f"bounded(x7, lower=0, upper={box})", lambda v, *_: (0, [v / box >= 0, v / box <= 1])),
        fusions[int(rng.random() < 0.25)],
        (f"s(t, bs='tf', order={order}, lambda_={e})", trend),
        (f"s(u, bs='{basis}', shape={shape}, sp={c / 10})", shaped),
    ]
    return [terms[j] for j in np.sort(rng.choice(7, rng.integers(1, 8), replace=False))], edges


def loss(name, family, eta, y, w):
    """Half the deviance."""
    if name == "binomial":
        return w @ (cp.logistic(eta) - cp.multiply(y, eta))
    if name == "poisson":
        return w @ (cp.exp(eta) - cp.multiply(y, eta) + y * np.log(np.maximum(y, 1)) - y)
    if name == "Gamma":
        return w @ (cp.exp(np.log(y) - eta) + eta - np.log(y) - 1)
    if name == "laplace":
        return w @ (cp.abs(y - eta) / 2 + (family.tau - 0.5) * (y - eta))
    scaled = cp.multiply(np.sqrt(w), y - eta)
    return cp.sum(cp.huber(scaled, family.k * family.s) if name == "huber" else scaled**2) / 2


def compare(seed):
    """The formula, how far our objective is above CVXPY's (relatively), and our worst violation."""
    rng, name = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
    data = random_data(rng, name)
    terms, edges = random_terms(rng, data)
    special = {"Gamma": gamstats.Gamma("log"), "laplace": gamstats.laplace(rng.uniform(0.1, 0.9))}
    formula = " + ".join(["y ~ x8", *(text for text, _ in terms)])
    fit = gamstats.gam(formula, data, special.get(name, name), weights="w", env={"edges": edges})
    x = fit.model_matrix().to_numpy()
    # CVXPY's solvers are given columns that are centred and scaled.
    centred = np.column_stack([x[:, 0], x[:, 1:] - x[:, 1:].mean(axis=0)])
    sizes, scaled = np.sqrt((centred**2).mean(axis=0)), cp.Variable(x.shape[1])
    y, w = (data[column].to_numpy(float) for column in "yw")
    objective, constraints = loss(name, fit.family, (centred / sizes) @ scaled, y, w), []
    for (_, penalty), term in zip(terms, fit.recipe.specials, strict=True):
        own = term.columns
        value, more = penalty(scaled[own] / sizes[own], x[:, own], term)
        objective, constraints = objective + value, constraints + more
    with warnings.catch_warnings(action="ignore"):
        best = cp.Problem(cp.Minimize(objective), constraints).solve(solver="CLARABEL")
    beta = fit.coefficients.to_numpy()
    scaled.value = sizes * np.append(x.mean(axis=0) @ beta, beta[1:])
    violation = max((np.max(each.violation()) for each in constraints), default=0.0)
    return f"{name}: {formula}", (objective.value - best) / abs(best), violation


def main(count=600, first=0):
    gaps, failures, unsolved = [], 0, 0
    for seed in range(first, first + count):
        try:
            text, gap, violation = compare(seed)
        except cp.SolverError:
            unsolved += 1
            continue
        gaps.append(gap)
        if gap > TOLERANCE or violation > 1e-8:
            failures += 1
            print(f"seed {seed}: {gap:.1e} above, violation {violation:.1e}: {text}")
    print(f"{len(gaps)} compared, {failures} failed; CVXPY could not solve {unsolved} more")
    print(f"our objective less CVXPY's, relatively: from {min(gaps):.1e} to {max(gaps):.1e}")
    return int(failures > 0)


if __name__ == "__main__":
    warnings.simplefilter("always", gamstats.GamstatsWarning)
    sys.exit(main(*map(int, sys.argv[1:])))
