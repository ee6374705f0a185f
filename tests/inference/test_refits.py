import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gamstats import dataset, gam, glm, glm_nb, nb
from gamstats.inference.refits import refitted

DRAWS = {
    "nb": ("y", lambda rng, mu: rng.poisson(mu)),
    "ztnb": ("y", lambda rng, mu: np.maximum(rng.poisson(3 * mu), 1)),
    "betabinomial": ("cbind(y, 10 - y)", lambda rng, mu: rng.binomial(10, mu / 10)),
    "scat": ("y", lambda rng, mu: rng.normal(mu)),
    "tw": ("y", lambda rng, mu: rng.gamma(9, mu / 9)),
}


@pytest.mark.filterwarnings("ignore:.* ran to its")
@pytest.mark.parametrize("family", DRAWS)
@pytest.mark.parametrize(("fitter", "terms"), [(glm, "x"), (gam, "s(x, k=5, bs='cr')")])
def test_a_refit_can_leave_the_boundary_at_which_the_fit_ended(family, fitter, terms):
    """The data are drawn at the boundary, so about half of the fits end there."""
    rng, (response, draw) = np.random.default_rng(0), DRAWS[family]
    x = rng.uniform(size=150)
    tables = [pd.DataFrame({"x": x, "y": draw(rng, np.exp(1 + x))}) for _ in range(12)]
    fits = [fitter(f"{response} ~ {terms}", table, family) for table in tables]
    stuck = next(fit for fit in fits if fit.estimate.limits)
    inside = [fit for fit in fits if not fit.estimate.limits]
    assert inside
    for cold in inside:
        warm = refitted(stuck, cold.response)
        assert_allclose(float(warm.logLik()), float(cold.logLik()), atol=1e-3)


def test_an_absurd_first_theta_does_not_hide_overdispersion():
    quine = dataset("quine")
    expected = glm_nb("Days ~ Sex + Age", quine).theta
    assert_allclose(glm("Days ~ Sex + Age", quine, nb(-1e30)).theta, expected, rtol=1e-6)
