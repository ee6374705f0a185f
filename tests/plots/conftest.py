import pytest

from gamstats import dataset, glm


@pytest.fixture(scope="session")
def cars():
    return dataset("mtcars")


@pytest.fixture(scope="session")
def moths():
    return glm("cbind(numdead, numalive) ~ sex + ldose", dataset("budworm"), "binomial")


@pytest.fixture(scope="session")
def counts():
    return glm("breaks ~ wool + tension", dataset("warpbreaks"), "poisson")
