"""Logistic regressions with numeric columns and a factor."""

import numpy as np

from benchmarks.workload import Python, R, Workload, head, ours, random_factor


def logistic_data(n, n_numeric, n_levels):
    def make(rng):
        columns = {f"x{j}": rng.normal(size=n) for j in range(n_numeric)}
        group = random_factor(rng, n, n_levels)
        eta = rng.normal(0, 0.5, n_levels)[group.codes]
        for values in columns.values():
            eta += rng.normal(0, n_numeric**-0.5) * values
        return {"y": rng.uniform(size=n) < 1 / (1 + np.exp(-eta)), **columns, "g": group}

    return make


def formula(n_numeric):
    return "y ~ " + " + ".join(f"x{j}" for j in range(n_numeric)) + " + g"


def fit_statsmodels(api, frame):
    from statsmodels.genmod.families import Binomial

    result = api.glm(formula(3), frame, family=Binomial()).fit()
    result.cov_params()
    return result


def fit_glum(glum, frame):
    predictors = frame.drop(columns="y")
    model = glum.GeneralizedLinearRegressor(family="binomial", alpha=0, drop_first=True)
    model.fit(predictors, frame["y"])
    model.covariance_matrix(predictors, frame["y"], robust=False, dispersion=1.0)
    return model


def in_r(n_numeric):
    return R(f"m <- glm({formula(n_numeric)}, binomial, d); v <- vcov(m)", setup="")


def by(solver, n_numeric):
    return ours("glm", formula(n_numeric), family="binomial", solver=solver)


WORKLOADS = [
    Workload(
        "glm-small",
        "Logistic glm, 200 rows, 3 numeric columns and a 4-level factor",
        logistic_data(200, 3, 4),
        {
            "gamstats": by("irls", 3),
            "R": in_r(3),
            "statsmodels": Python(
                "statsmodels.formula.api", fit_statsmodels, lambda fit, _: fit.fittedvalues
            ),
        },
        {"R": 1.5},
        tolerance=1e-6,
    ),
    Workload(
        "glm-large",
        "Logistic glm, 1e6 rows, 20 numeric columns and a 30-level factor",
        logistic_data(1_000_000, 20, 30),
        {
            "gamstats": by("irls", 20),
            "gamstats, ADMM": by("admm", 20),
            "glum": Python("glum", fit_glum, lambda fit, d: fit.predict(head(d).drop(columns="y"))),
            "R": in_r(20),
        },
        {"glum": 3, "R": 20},
        peak_mb=700,
        ceilings={"gamstats, ADMM": 1.5},
    ),
    Workload(
        "glm-huge",
        "The large logistic glm on 1e7 rows",
        logistic_data(10_000_000, 20, 30),
        {"gamstats": by("irls", 20)},
        tenfold_of="glm-large",
    ),
    Workload(
        "glm-wide",
        "Logistic glm, 1e6 rows, 3 numeric columns and a 5,000-level factor",
        logistic_data(1_000_000, 3, 5000),
        {"gamstats": by("irls", 3), "gamstats, ADMM": by("admm", 3)},
        peak_mb=2000,
        most_seconds=60,
        ceilings={"gamstats, ADMM": 1.5},
    ),
]
