"""Extra parameters: exact derivatives, honest errors, boundaries and refusals."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from gamstats import (
    GamstatsError,
    GamstatsWarning,
    Tweedie,
    anova,
    bam,
    betabinomial,
    betar,
    coef,
    confint,
    dataset,
    fitted,
    gam,
    glm,
    glm_nb,
    hatvalues,
    logLik,
    nb,
    negative_binomial,
    ocat,
    poisson,
    predict,
    scat,
    summary,
    tw,
    vcov,
    vcovHC,
    ztnb,
)
from gamstats.fitting.smoothness.search import Search

N = 150


def simulated():
    rng = np.random.default_rng(5)
    x, n = rng.uniform(size=N), rng.integers(3, 15, N)
    eta = np.sin(3 * x)
    p, counts = special.expit(eta - 0.5), rng.poisson(rng.gamma(2, np.exp(eta)))
    columns = {
        "counts": counts,
        "positive": np.where(counts > 0, counts, 2),
        "k": rng.binomial(n, rng.beta(3 * p, 3 * (1 - p))),
        "amount": rng.gamma(2 * rng.poisson(np.exp(eta)), 1),
        "share": rng.beta(8 * p, 8 * (1 - p)),
        "heavy": eta + rng.standard_t(6, N) / 2,
        "grade": 1 + np.searchsorted([0, 1.5, 3], 3 * eta + rng.logistic(size=N)),
        "steady": 1 + rng.binomial(4, p),
        "even": np.rint(n * p),
        "light": eta + rng.uniform(size=N),
        "wild": rng.standard_cauchy(N),
        "zipf": rng.zipf(2, N),
        "gamma": rng.gamma(2, np.exp(eta)),
    }
    return pd.DataFrame({"x": x, "n": n, "g": np.resize(list("abc"), N), **columns})


DATA = simulated()
RESPONSES = {
    "nb": "counts",
    "ztnb": "positive",
    "betabinomial": "cbind(k, n - k)",
    "tw": "amount",
    "betar": "share",
    "scat": "heavy",
    "ocat": "grade",
}


@pytest.mark.parametrize("method", ["REML", "ML"])
@pytest.mark.parametrize("family", RESPONSES)
def test_the_marginal_likelihood_has_its_derivatives(family, method, monkeypatch):
    searches, minimize = [], Search.minimize
    monkeypatch.setattr(Search, "minimize", lambda s, *a: searches.append(s) or minimize(s, *a))
    fit = gam(f"{RESPONSES[family]} ~ s(x, k=5)", DATA, family, method=method, solver="irls")
    x = np.append(fit.smoothness.rho, fit.family.free_parameters) + 0.3
    at = searches[-1].evaluate(x, None)
    for j, step in enumerate(1e-2 * np.eye(len(x))):
        above, below = (searches[-1].evaluate(x + s, at) for s in (step, -step))
        assert at.gradient[j] == pytest.approx((above.value - below.value) / 2e-2, rel=5e-3)
        assert_allclose(at.hessian[j], (above.gradient - below.gradient) / 2e-2, 5e-3, 5e-3)


def numerical_covariance(log_likelihood, best):
    steps = 1e-3 * np.eye(len(best))

    def bend(a, b):
        signs = ((1, 1), (1, -1), (-1, 1), (-1, -1))
        return sum(s * t * log_likelihood(best + s * a + t * b) for s, t in signs) / 4e-6

    return np.linalg.inv(-np.array([[bend(a, b) for a in steps] for b in steps]))


def beta_binomial_likelihood(v):
    mu, phi = special.expit(v[0] + v[1] * DATA.x), np.exp(v[2])
    return stats.betabinom.logpmf(DATA.k, DATA.n, mu * phi, (1 - mu) * phi).sum()


def beta_likelihood(v):
    mu, phi = special.expit(v[0] + v[1] * DATA.x), np.exp(v[2])
    return stats.beta.logpdf(DATA.share, mu * phi, (1 - mu) * phi).sum()


def truncated_likelihood(v):
    theta = np.exp(v[2])
    p = theta / (theta + np.exp(v[0] + v[1] * DATA.x.to_numpy()))
    return (stats.nbinom.logpmf(DATA.positive, theta, p) - np.log1p(-(p**theta))).sum()


@pytest.mark.parametrize(
    ("family", "likelihood"),
    [
        ("betabinomial", beta_binomial_likelihood),
        ("betar", beta_likelihood),
        ("ztnb", truncated_likelihood),
    ],
)
def test_errors_and_tests_allow_for_the_extra_parameter(family, likelihood):
    fit = glm(f"{RESPONSES[family]} ~ x", DATA, family)
    best = np.append(coef(fit), fit.family.free_parameters)
    covariance = numerical_covariance(likelihood, best)
    assert float(logLik(fit)) == pytest.approx(likelihood(best))
    assert_allclose(vcov(fit), covariance[:2, :2], 1e-4)
    assert hatvalues(fit).sum() == pytest.approx(2)
    null = fit.update(". ~ 1")
    ratio = 2 * (float(logLik(fit)) - float(logLik(null)))
    assert anova(fit)["Deviance"]["x"] == pytest.approx(ratio, abs=1e-6)
    assert anova(null, fit)["LR stat."][2] == pytest.approx(ratio)
    upper = confint(fit).loc["x"].iloc[1]
    held = null.update(offset=upper * DATA.x)
    assert 2 * (float(logLik(fit)) - float(logLik(held))) == pytest.approx(3.8415, abs=1e-3)
    with pytest.raises(GamstatsError, match="Use test='LRT'"):
        anova(fit, test="Rao")
    with pytest.raises(GamstatsError, match="bootstrap"):
        vcovHC(fit)


def test_the_error_of_a_truncated_mean_is_that_of_the_sample_mean():
    """Without predictors the fitted mean is the sample mean, whatever θ is."""
    fit = glm("positive ~ 1", DATA, ztnb)
    found = predict(fit, DATA.head(1), type="response", se_fit=True)
    variance = fit.family.variances(fit.response, fit.eta)[0]
    assert found.fit[0] == pytest.approx(DATA.positive.mean())
    assert found.se_fit[0] == pytest.approx(np.sqrt(variance / N), rel=1e-4)


def test_errors_of_ordered_probabilities_are_those_of_proportions():
    found = predict(glm("grade ~ 1", DATA, ocat), DATA.head(1), type="response", se_fit=True)
    shares = np.bincount(DATA.grade)[1:] / N
    assert_allclose(found.fit.iloc[0], shares, 1e-5)
    assert_allclose(found.se_fit.iloc[0], np.sqrt(shares * (1 - shares) / N), 1e-4)


@pytest.mark.parametrize("family", RESPONSES)
def test_weights_aliases_and_collinearity_change_nothing(family):
    response, counts = RESPONSES[family], np.arange(N) % 3
    plain = glm(f"{response} ~ x + I(x^2)", DATA.loc[DATA.index.repeat(counts)], family)
    far = DATA.assign(u=DATA.x + 1000)
    awkward = glm(f"{response} ~ u + x + I(u^2)", far, family, weights=counts)
    assert awkward.converged
    assert_allclose(awkward.theta, plain.theta, 1e-4)
    ours, theirs = predict(awkward, se_fit=True), predict(plain, DATA, se_fit=True)
    assert_allclose(ours.fit, theirs.fit, atol=1e-5)
    assert_allclose(ours.se_fit, theirs.se_fit, 1e-3)


@pytest.mark.parametrize(
    ("function", "terms"), [(glm, "x"), (gam, "s(x, k=4)"), (bam, "s(x, k=4)")]
)
@pytest.mark.parametrize(
    ("family", "response", "remark", "limit"),
    [
        ("nb", "steady", "theta ran to its boundary at infinity", "poisson"),
        ("ztnb", "steady", "theta ran to its boundary at infinity", "ztpoisson"),
        ("ztnb", "zipf", "theta ran to its boundary at zero", None),
        ("betabinomial", "cbind(even, n - even)", "rho ran to its boundary at zero", "binomial"),
        ("scat", "light", "nu ran to its boundary at infinity", "gaussian"),
        ("scat", "wild", "nu ran to its boundary at min_df=3", None),
        ("tw", "gamma", "upper boundary", None),
        ("ocat", "I(grade + (grade > 2))", "No row is in category 3", None),
    ],
)
def test_a_boundary_ends_converged_with_a_remark(function, terms, family, response, remark, limit):
    with pytest.warns(GamstatsWarning, match=remark):
        fit = function(f"{response} ~ {terms}", DATA, family, solver="irls")
    assert fit.converged
    assert remark in " ".join(str(summary(fit)).split())
    if limit and function is glm:
        assert_allclose(coef(fit), coef(fit.update(family=limit)), atol=1e-5)


@pytest.mark.parametrize("function", [glm, gam, bam])
def test_a_level_of_all_ones_is_reported_as_separation(function):
    data = DATA.assign(y=DATA.positive.where(DATA.g != "a", 1))
    with pytest.warns(GamstatsWarning, match="separation by g"):
        fit = function("y ~ g", data, ztnb, solver="irls")
    assert_allclose(fitted(fit).groupby(data.g).mean(), data.y.groupby(data.g).mean(), 1e-4)


def test_an_ordered_factor_names_its_probabilities_and_cuts():
    levels = ["low", "fair", "good", "top"]
    data = DATA.assign(y=pd.Categorical.from_codes(DATA.grade - 1, levels, ordered=True))
    fit = glm("y ~ x", data, ocat)
    assert list(fit.theta.index) == ["low|fair", "fair|good", "good|top"]
    assert list(predict(fit, type="response").columns) == levels
    assert 'ocat(link = "identity")' in str(fit)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: glm("counts ~ x", DATA, "negative_binomial"), "needs theta"),
        (lambda: negative_binomial(0), "theta must be one finite number above 0"),
        (lambda: nb([1, 2]), "theta must be one finite number"),
        (lambda: scat(3), "theta must be 2 numbers"),
        (lambda: scat([2, 1]), "finite only above 2"),
        (lambda: Tweedie(2.5), "p must be one finite number between 1 and 2"),
        (lambda: tw(a=1.6, b=1.4), "b must be"),
        (lambda: betabinomial(rho=1), "rho must be"),
        (lambda: ocat(R=1), "R must be a number of categories"),
        (lambda: ocat([1, 1], R=3), "theta must be one"),
        (lambda: glm("g ~ x", DATA, ocat(R=4)), "g has 3 levels"),
        (lambda: glm("I(0 * x + 1) ~ x", DATA, ocat), "only one category"),
        (lambda: glm("I(x > 0.5) ~ g", DATA, betabinomial), "one trial in each row"),
        (lambda: glm("share ~ g", DATA, betabinomial), "share .* family='betar'"),
        (lambda: glm("I(0 * x) ~ g", DATA, tw), "zero in every row"),
        (lambda: glm("counts ~ x", DATA, ztnb), "subset='counts > 0'"),
        (lambda: glm("counts ~ x", DATA, poisson).theta, "no extra parameter"),
        (lambda: glm_nb("counts ~ x", DATA, init_theta=-1), "init_theta must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(GamstatsError, match=message):
        call()


def test_exact_proportions_are_moved_with_a_warning():
    with pytest.warns(GamstatsWarning, match="exactly 0 or 1"):
        assert glm("I(k / n) ~ x", DATA, betar).converged


def test_the_null_deviance_of_a_loss_that_is_not_convex_is_its_minimum():
    fit = gam("income ~ education", dataset("prestige"), scat([3, 1750], link="log"))
    residuals = fit.response.y - np.linspace(4000, 8000, 401)[:, None]
    least = (4 * np.log1p((residuals / 1750) ** 2 / 3)).sum(axis=1).min()
    assert fit.null_deviance == pytest.approx(least, rel=1e-5)
    assert fit.deviance == pytest.approx(fit.update(solver="irls").deviance)


def test_a_start_below_min_df_lowers_it_with_a_warning():
    with pytest.warns(GamstatsWarning, match="min_df is lowered to 2.52"):
        scat([-2.8, 1])


def test_the_units_of_an_amount_do_not_matter():
    plain, tiny = (bam(f"I({unit} * amount) ~ s(x, k=5)", DATA, tw) for unit in (1, 1e-8))
    assert_allclose([tiny.theta, *(1e8 * tiny.mu)], [plain.theta, *plain.mu], 1e-3)
