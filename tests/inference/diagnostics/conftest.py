import numpy as np
import pytest

from gamstats import Gamma, binomial, dataset, gaussian, glm, glm_nb, lm


@pytest.fixture(scope="session")
def answers(recorded):
    return recorded("diagnostics")


@pytest.fixture(scope="session")
def numbered():
    """A data set with R's row names."""
    return lambda name: dataset(name).rename(index=lambda row: row + 1)


@pytest.fixture(scope="session")
def cars(numbered):
    table = numbered("mtcars").iloc[:14]
    weights = [0, 1, 2, 1, 1, 3, 1, 1, 2, 1, 0.5, 1, 2, 1]
    alone, gappy = (table.index == 3) * 1.0, np.where(table.index == 5, np.nan, table["wt"])
    return table.assign(w=weights, alone=alone, gappy=gappy)


@pytest.fixture(scope="session")
def models(cars):
    return {
        "zero_weight": lm("mpg ~ wt + hp", cars, weights="w"),
        "aliased": lm("mpg ~ wt + I(2 * wt) + hp", cars),
        "leverage_one": lm("mpg ~ wt + alone", cars),
        "excluded": lm("mpg ~ gappy", cars, na_action="na.exclude"),
        "no_intercept": lm("mpg ~ 0 + wt + hp", cars),
        "offset": glm("carb ~ hp + offset(log(wt))", cars, "poisson", weights="w"),
        "quasi": glm("carb ~ hp", cars, "quasipoisson"),
        "gamma": glm("mpg ~ wt + factor(cyl)", cars, Gamma("log")),
        "binary": glm("vs ~ wt", cars, binomial("probit")),
        "gaussian": glm("mpg ~ wt", cars, gaussian("log")),
        "negbin": glm_nb("hp ~ wt", cars),
    }


@pytest.fixture(scope="session")
def trees(numbered):
    return lm("Volume ~ Girth + Height", numbered("trees"))
