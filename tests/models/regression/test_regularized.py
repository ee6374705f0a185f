import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats
from gamstats import (
    GamstatsError,
    GamstatsWarning,
    bam,
    dataset,
    gam,
    glm,
    glmnet,
    huber,
    laplace,
    lm,
    predict,
    summary,
)


@pytest.fixture(scope="module")
def data():
    rng, n = np.random.default_rng(1), 200
    x, (z, u, v), g = rng.uniform(size=n), rng.normal(size=(3, n)), rng.choice(list("abcd"), n)
    noise = rng.normal(0, 0.3, n)
    columns = {"x": x, "z": z, "u": u, "v": v, "g": g, "t": np.floor(20 * x), "noise": noise}
    y = np.sin(4 * x) + z + (g > "b") + noise
    return pd.DataFrame(
        {**columns, "y": y, "high": 1.0 * (g > "b"), "count": rng.poisson(np.exp(y / 2))}
    )


@pytest.mark.parametrize("fitter", [glm, gam, bam])
def test_a_lasso_term_is_glmnet_at_n_times_its_strength(data, fitter):
    fit = fitter("count ~ lasso(z + u + g, lambda_=20)", data, "poisson")
    expected = glmnet("count ~ z + u + g", data, "poisson", lambda_=20 / 200).coef()
    assert_allclose(fit.coefficients, expected, atol=1e-6)
    assert ((fit.coefficients == 0) == (expected == 0)).all()
    assert fit.edf.sum() == pytest.approx(np.count_nonzero(expected))
    assert fit.solver == "admm"


def test_a_ridge_has_the_closed_form_and_its_trace(data):
    fit = lm("y ~ ridge(z + u, lambda_=50, standardize=FALSE)", data)
    x = fit.model_matrix().to_numpy()
    smoother = np.linalg.solve(x.T @ x + np.diag([0, 50, 50]), x.T)
    assert_allclose(fit.coefficients, smoother @ data["y"], atol=1e-9)
    assert fit.edf.sum() == pytest.approx(np.trace(smoother @ x))


@pytest.mark.parametrize(
    "terms",
    ["group_lasso(g + z + u, lambda_=3)", "s(x, k=6, bs='ps', shape='increasing', sp=0.01)"],
)
def test_edf_is_the_divergence_of_the_fit(data, terms):
    few = data.head(24)
    fit = gam(f"y ~ {terms}", few)
    nudged = (fit.update(data=few.assign(y=few["y"] + 1e-5 * e)) for e in np.eye(len(few)))
    slopes = [(each.mu[i] - fit.mu[i]) / 1e-5 for i, each in enumerate(nudged)]
    assert fit.estimate.outcomes[0].pinned.any()
    assert fit.edf.sum() == pytest.approx(sum(slopes), abs=1e-3)


def test_a_group_lasso_does_not_depend_on_contrasts(data):
    formula = "I(high + noise) ~ group_lasso(g + u, lambda_=15)"
    first, second = lm(formula, data), lm(formula, data, contrasts={"g": "contr.sum"})
    assert_allclose(first.mu, second.mu, atol=1e-8)
    assert "g1" in second.coefficients
    assert first.coefficients["u"] == 0


def test_fusions_are_exact_in_every_form_of_graph(data):
    pairs = [("a", "b"), ("b", "c"), ("c", "d"), ("a", "d")]
    table = pd.crosstab(*np.transpose(pairs + [pair[::-1] for pair in pairs]))
    graphs = [pairs, np.array(pairs), pd.DataFrame(pairs), table]
    graphs.append({"a": ["b", "d"], "c": ["b", "d"]})
    formula = "I(high + noise) ~ fused(g, graph=edges, lambda_=12)"
    fits = [lm(formula, data, env={"edges": graph}) for graph in graphs]
    for fit in fits:
        assert fit.coefficients["gb"] == 0
        assert (
            fit.coefficients["gc"] == fit.coefficients["gd"] == pytest.approx(fits[0].coef()["gc"])
        )
    assert "merged: a, b\n  merged: c, d" in str(summary(fits[0]))
    with pytest.warns(GamstatsWarning, match="no row has e|gives d no neighbour"):
        lm(formula, data, env={"edges": [*pairs[:2], ("c", "e")]})


def test_a_bound_that_binds_is_met_exactly_and_the_rest_is_refitted(data):
    fit = lm("y ~ u + bounded(z + v, upper=c(z=0.5))", data)
    expected = lm("y ~ u + v + offset(0.5 * z)", data)
    assert fit.coefficients["z"] == 0.5
    assert_allclose(fit.coefficients.drop("z"), expected.coefficients, atol=1e-9)


@pytest.mark.parametrize("basis", ["tp", "cr", "ps", "bs"])
@pytest.mark.parametrize("shape", ["'increasing'", "'convex'", "c('decreasing', 'concave')"])
def test_a_shape_holds_between_the_data(data, basis, shape):
    fit = gam(f"y ~ z + s(x, bs='{basis}', k=8, shape={shape})", data, method="REML")
    curve = predict(fit, {"x": np.linspace(0, 1, 2001), "z": np.zeros(2001)}).to_numpy()
    signs = {"increasing": (1, 1), "decreasing": (1, -1), "convex": (2, 1), "concave": (2, -1)}
    for name, (order, sign) in signs.items():
        assert name not in shape or (sign * np.diff(curve, order)).min() > -1e-11
    assert fit.converged


@pytest.mark.parametrize("method", ["REML", "GCV.Cp"])
def test_a_slack_shape_gives_the_unconstrained_fit(method):
    formula, trees = "Volume ~ s(Girth{}) + Height", dataset("trees")
    free, shaped = (
        gam(formula.format(shape), trees, gamstats.Gamma("log"), method=method)
        for shape in ("", ", shape='increasing'")
    )
    for name in ("coefficients", "sp", "Vp", "gcv_ubre"):
        assert_allclose(getattr(shaped, name), getattr(free, name), rtol=1e-5, atol=1e-9)
    assert_allclose(summary(shaped).s_table, summary(free).s_table, rtol=1e-5)


def test_a_shape_that_leaves_a_line_has_the_bands_and_edf_of_one(data):
    fit, line = gam("y ~ z + s(x, shape='convex')", data), lm("y ~ z + x", data)
    assert fit.edf.sum() == pytest.approx(3)
    assert_allclose(predict(fit, se_fit=True).se_fit, predict(line, se_fit=True).se_fit, rtol=1e-6)
    assert "No test of s(x)" in str(summary(fit))


def test_increasing_steps_are_isotonic_regression(recorded):
    rows = {"y": dataset("nottem")["temp"][:40].to_numpy(), "x": np.arange(40)}
    fit = gam("y ~ s(x, bs='tf', order=0, lambda_=0, shape='increasing')", rows)
    assert_allclose(fit.mu, recorded("penalties")["isotonic"], rtol=1e-9)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_a_strong_trend_filter_is_a_polynomial(data, order):
    fit = gam(f"y ~ s(t, bs='tf', order={order}, lambda_=1e7)", data)
    expected = np.polynomial.Polynomial.fit(data["t"], data["y"], order)
    grid = np.linspace(0, 19, 50)
    assert_allclose(predict(fit, {"t": grid}), expected(grid), atol=1e-8)


@pytest.mark.parametrize(("lambda_", "plain"), [(0, "+ z + u"), ("Inf", "")])
def test_smoothness_beside_an_idle_penalty_is_that_of_the_plain_model(data, lambda_, plain):
    fit = gam(f"count ~ s(x) + lasso(z + u, lambda_={lambda_})", data, "poisson", method="REML")
    expected = gam(f"count ~ s(x) {plain}", data, "poisson", method="REML")
    assert_allclose(fit.sp, expected.sp, rtol=1e-3)
    assert fit.edf.sum() == pytest.approx(expected.edf.sum(), rel=1e-4)


def test_bic_finds_a_step_and_is_the_least_on_its_path(data):
    fit = gam("I(3 * (t > 7) + noise) ~ s(t, bs='tf', order=0)", data)
    assert "8" in summary(fit).findings["s(t)"][0][1]
    path = fit.lambda_path
    assert fit.lambda_.iloc[0] == path["lambda"][path["score"].idxmin()]
    bic = 200 * np.log(fit.deviance / 200) + np.log(200) * fit.edf.sum()
    assert path["score"].min() == pytest.approx(bic)


def test_cross_validation_with_a_fold_a_row_is_leave_one_out(data):
    few, term = data.head(7), "y ~ lasso(z, standardize=FALSE, {})"
    point = lm(term.format("criterion='CV', nfolds=7"), few).lambda_path.iloc[3]
    fixed = term.format(f"lambda_={point['lambda'] * 6 / 7}")
    errors = [few["y"][i] - predict(lm(fixed, few.drop(i)), few)[i] for i in few.index]
    assert point["score"] == pytest.approx(np.mean(np.square(errors)))


def test_no_test_survives_selection(data):
    fit = pickle.loads(pickle.dumps(gam("y ~ v + s(x) + lasso(z + u, lambda_=30)", data)))
    text = str(summary(fit))
    assert "kept: z\n  dropped: u" in text
    assert "Pr(" not in text and "p-value " not in text
    for name in ("anova", "confint", "drop1", "coeftest", "vcovHC", "step", "hatvalues"):
        with pytest.raises(GamstatsError, match="lasso"):
            getattr(gamstats, name)(fit)
    with pytest.raises(GamstatsError, match="lasso"):
        gamstats.anova(gam("y ~ v", data), fit)


def test_repeated_columns_and_separation_are_reported(data):
    with pytest.warns(GamstatsWarning, match="not unique"):
        lm("y ~ lasso(z + I(2 * z), lambda_=1)", data)
    with pytest.warns(GamstatsWarning, match="separation by z"):
        glm("I(z > 0) ~ z + lasso(u, lambda_=1)", data, "binomial")


def test_an_optimum_at_the_edge_of_the_range_is_found():
    # With the first mean held at zero, the objective is 10b − 10 log b + 5b.
    rows = {"y": [0, 0, 1, 2, 7], "x": [0, 1, 2, 3, 4]}
    with pytest.warns(GamstatsWarning, match="edge of the family's range"):
        fit = glm("y ~ lasso(x, lambda_=5, standardize=FALSE)", rows, gamstats.poisson("identity"))
    assert_allclose(fit.coefficients, [0, 2 / 3], atol=1e-5)


def test_quantile_regression_is_quantregs(recorded):
    engel, r = dataset("engel"), recorded("penalties")
    fit = glm("foodexp ~ income", engel, laplace(0.25), weights="1000 / income")
    assert_allclose(fit.coefficients, r["quantile"]["data"], rtol=1e-9)
    aic = gamstats.AIC(glm("foodexp ~ income", engel, laplace(0.9)))
    assert aic == pytest.approx(r["quantile_aic"])
    errors = summary(glm("foodexp ~ income", engel, laplace), R=100).p_table["Std. Error"]
    # A standard error from 100 replicates is itself uncertain by 7%.
    assert_allclose(errors, r["median_errors"], rtol=0.21)


def test_a_quantile_beyond_all_the_rows_has_no_sound_bootstrap():
    with pytest.warns(GamstatsWarning, match="has only 0 of the rows"):
        summary(glm("foodexp ~ income", dataset("engel"), laplace(0.999)), R=5)


def test_hubers_fit_is_that_of_rlm(recorded):
    fit = glm("stack.loss ~ .", dataset("stackloss"), huber, weights="Water.Temp")
    assert_allclose(fit.coefficients, recorded("penalties")["huber"]["data"], rtol=1e-6)
    assert fit.family.s == pytest.approx(recorded("penalties")["huber_scale"], rel=1e-6)


@pytest.mark.parametrize("family", [laplace, huber])
def test_a_robust_smooth_ignores_wild_rows(data, family):
    fit = gam("I(sin(4 * x) + noise + 1e6 * (u > 1.8)) ~ s(x)", data, family, method="REML")
    assert np.sqrt(np.mean((fit.mu - np.sin(4 * data["x"])) ** 2)) < 0.3 / 3


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("lasso()", "needs its terms"),
        ("lasso(z, 0.5)", "no number"),
        ("lasso(z, lamda=1)", "Did you mean"),
        ("lasso(z, lambda_=-1)", "zero or more"),
        ("lasso(z, lambda_=1, criterion='CV')", "only one"),
        ("lasso(z, lower=1)", "allow zero"),
        ("lasso(s(x))", "inside"),
        ("lasso(z):u", "interaction"),
        ("fused(x)", "one factor"),
        ("fused(g, graph=3)", "pairs of levels"),
        ("bounded(z)", "no bound"),
        ("bounded(z, lower=2, upper=1)", "between"),
        ("s(x, shape='increasin')", "Did you mean"),
        ("s(x, shape=c('convex', 'concave'))", "at most one"),
        ("s(x, z, shape='convex')", "cannot be kept"),
        ("s(x, bs='cc', shape='increasing')", "cannot be kept"),
        ("s(x, bs='tf', order=3)", "order must"),
        ("s(x, bs='tf', sp=1)", "lambda_"),
        ("s(x, lambda_=1)", "bs='tf'"),
        ("te(x, z, bs='tf')", "cannot penalise"),
    ],
)
def test_bad_terms_are_refused(data, terms, message):
    with pytest.raises(GamstatsError, match=message):
        gam(f"y ~ {terms}", data)
