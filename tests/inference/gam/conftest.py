import functools

import pytest

from gamstats import Gamma, dataset, gam

MODELS = {
    "gcv": (
        'log(Ozone) ~ s(Wind) + s(Solar.R, bs = "cr") + factor(Month)',
        "airquality",
        "gaussian",
        "GCV.Cp",
    ),
    "surface": (
        "Ozone ~ te(Wind, Temp, k = 4) + s(Day, Solar.R, k = 12)",
        "airquality",
        Gamma(link="log"),
        "REML",
    ),
    "random": (
        'Days ~ Sex + s(Age, bs = "re") + s(Eth, Lrn, bs = "re")',
        "quine",
        "quasipoisson",
        "REML",
    ),
    "counts": (
        'possums ~ s(stags, k = 5, fx = TRUE) + s(bark, bs = "ts") + habitat',
        "possums",
        "poisson",
        "ML",
    ),
    "linked": (
        "Ozone ~ factor(Month) + s(Wind, id = 1) + s(Temp, id = 1) - 1",
        "airquality",
        "gaussian",
        "REML",
    ),
    "linear": ("Ozone ~ Wind + Temp", "airquality", "gaussian", "GCV.Cp"),
    "diets": ("log(weight) ~ Diet + s(Time, by = Diet, k = 5)", "chickweight", "gaussian", "REML"),
    "curve": ("accel ~ s(times, k = 15)", "mcycle", "gaussian", "REML"),
}


@pytest.fixture(scope="session")
def fitted_gam():
    """`fitted_gam(name)` is one of the models above, of which the first six are recorded."""

    @functools.cache
    def fit(name):
        formula, table, family, method = MODELS[name]
        data = dataset(table).dropna() if table == "airquality" else dataset(table)
        return gam(formula, data, family, method=method)

    return fit
