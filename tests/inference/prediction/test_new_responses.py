import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gamstats as gs
from gamstats.threads import using_threads

OPTIONS = {"type": "response", "interval": "prediction", "seed": 1}
CASES = {
    "poisson": ("poisson", lambda rng, x: rng.poisson(30 * np.exp(x))),
    "quasipoisson": ("quasipoisson", lambda rng, x: rng.poisson(rng.gamma(10 * np.exp(x), 3))),
    "narrow counts": (
        "quasipoisson",
        lambda rng, x: rng.binomial((80 * np.exp(x)).astype(int), 0.5),
    ),
    "quasibinomial": ("quasibinomial", lambda rng, x: rng.beta(4 + x, 4 - x)),
    "Gamma": (gs.Gamma("log"), lambda rng, x: rng.gamma(3, np.exp(x))),
    "nb": (gs.nb(), lambda rng, x: rng.poisson(rng.gamma(4, 10 * np.exp(x)))),
    "betar": (gs.betar(), lambda rng, x: rng.beta(4 + x, 4 - x)),
    "huber": ("huber", lambda rng, x: x + rng.standard_t(3, len(x))),
}


@pytest.mark.parametrize(("family", "draw"), CASES.values(), ids=CASES)
def test_coverage(family, draw):
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"x": rng.uniform(size=2000)})
    data["y"] = draw(rng, data.x.to_numpy())
    limits = gs.glm("y ~ x", data[:1000], family).predict(data[1000:], level=0.8, B=300, **OPTIONS)
    # Frey's allowance aims at 0.829, a sample's shorth holds a little less, and counts more.
    assert 0.77 < data.y[1000:].between(limits.lwr, limits.upr).mean() < 0.88


def test_a_gamma_interval_is_the_shortest():
    fit = gs.gam("Volume ~ s(Height, k=4)", gs.dataset("trees"), gs.Gamma("log"))
    mean, *limits = fit.predict({"Height": [75]}, B=200_000, small_sample=False, **OPTIONS).iloc[0]
    law = stats.gamma(1 / fit.dispersion, scale=mean * fit.dispersion)
    best = optimize.minimize_scalar(lambda p: law.ppf(p + 0.95) - law.ppf(p), bounds=(0, 0.05)).x
    assert_allclose(limits, law.ppf([best, best + 0.95]), atol=0.02 * mean)


def test_trials_come_from_the_new_rows_or_weights():
    moths = gs.dataset("budworm")
    fit = gs.glm("cbind(numdead, numalive) ~ ldose", moths, "binomial")
    own = fit.predict(**OPTIONS)
    assert own.equals(fit.predict(moths, **OPTIONS))
    assert own.equals(fit.predict(moths[["ldose"]], weights=20, **OPTIONS))
    with pytest.warns(gs.GamstatsWarning, match="one trial"):
        assert fit.predict(moths[["ldose"]], **OPTIONS).upr.eq(1).all()


def test_categories_missing_rows_threads_and_the_link_scale():
    cars = gs.dataset("mtcars")
    ordered = gs.glm("ordered(cyl) ~ wt", cars, "ocat").predict({"wt": [1, np.nan, 6]}, **OPTIONS)
    assert_allclose(ordered, [[1] * 3, [np.nan] * 3, [3] * 3])
    fit = gs.glm("carb ~ hp", cars, "poisson")
    with using_threads(1):
        alone = fit.predict(B=20_000, **OPTIONS)
    assert alone.equals(fit.predict(B=20_000, **OPTIONS))
    with pytest.raises(gs.GamstatsError, match="type='response'"):
        fit.predict(interval="prediction")


def test_the_band_holds_the_points():
    fit = gs.glm("stations ~ mag", gs.dataset("quakes")[:200], gs.nb())
    drawn = gs.plot_data(gs.response_plot(fit, interval="prediction", seed=1))
    band = drawn[drawn.layer == "band"]
    lower, upper = (np.interp(fit.eta, band.x, band[end]) for end in ("lwr", "upr"))
    assert 0.92 <= fit.y.between(lower, upper).mean() < 1
