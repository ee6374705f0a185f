"""Fits with extra parameters against MASS, mgcv, VGAM and pscl."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import chdtrc

from gamstats import (
    AIC,
    GamstatsWarning,
    Tweedie,
    anova,
    bam,
    betabinomial,
    betar,
    coef,
    confint,
    dataset,
    discriminant,
    drop1,
    fitted,
    gam,
    glm,
    glm_nb,
    logLik,
    minimum_chisq,
    nb,
    negative_binomial,
    negbin,
    ocat,
    odTest,
    poisson,
    predict,
    quasipoisson,
    residuals,
    scat,
    summary,
    tw,
    vcov,
    ztnb,
    ztpoisson,
)

AIR, QUINE, PAPERS = dataset("airquality"), dataset("quine"), dataset("biochemists")
PRESTIGE = dataset("prestige").assign(
    share=lambda d: d.prestige / 100,
    rank=lambda d: 1 + np.searchsorted([35, 45, 60], d.prestige),
    w=[1, 2] * 51,
)
OZONE, WOMEN = "Ozone ~ s(Temp, k=5) + Wind", "women ~ s(income, k=5) + education"
NO_INTERCEPT = "s(income, k=5) + type - 1 + offset(log(w))"
GAMS = {
    "nb": (gam, OZONE, AIR, nb(), {}),
    "nb_ml": (gam, OZONE, AIR, nb(link="sqrt"), {"method": "ML"}),
    "negbin": (gam, OZONE, AIR, negbin(4), {}),
    "nb_bam": (bam, OZONE, AIR, nb(), {}),
    "tw": (gam, WOMEN, PRESTIGE, tw(), {"weights": "w"}),
    "tw_bam": (bam, WOMEN, PRESTIGE, tw(), {}),
    "tw_bam_large": (bam, "Ozone ~ s(Wind) + s(Temp) + Day", AIR, tw(), {}),
    "tw_no_intercept": (gam, f"women ~ {NO_INTERCEPT}", PRESTIGE, tw(), {}),
    "betar_no_intercept": (gam, f"share ~ {NO_INTERCEPT}", PRESTIGE, betar(), {}),
    "Tweedie": (gam, WOMEN, PRESTIGE, Tweedie(1.6), {}),
    "betar": (gam, "share ~ s(income, k=5) + education", PRESTIGE, betar(link="probit"), {}),
    "betar_skewed": (gam, "I((Ozone / 170)^2) ~ s(Wind, k=5)", AIR, betar(), {}),
    "scat": (gam, "Ozone ~ s(Wind, k=5) + Temp", AIR, scat(), {}),
    "ocat": (gam, "rank ~ s(education, k=5) + women", PRESTIGE, ocat(R=4), {}),
}
either_solver = pytest.mark.parametrize("solver", ["irls", "admm"])


@pytest.fixture
def r(recorded):
    return recorded("families")


def text(report):
    return "\n".join(line.rstrip() for line in str(report).split("\n")).strip("\n")


def errors(fit):
    return np.sqrt(np.diag(vcov(fit)))


@either_solver
@pytest.mark.parametrize("name", GAMS)
def test_gams_match_mgcv(r, name, solver):
    function, formula, data, family, options = GAMS[name]
    fit = function(formula, data, family, solver=solver, **options)
    ours = {
        "fitted": fitted(fit)[:8],
        "se": errors(fit)[:2],
        "edf": fit.edf.sum(),
        "theta": fit.family.getTheta(True),
        "score": fit.gcv_ubre,
        "scale": fit.scale,
        "deviance": fit.deviance,
        "null": fit.null_deviance,
        "loglik": float(logLik(fit)),
        "AIC": AIC(fit),
        "aic": fit.aic,
        "residuals": residuals(fit)[:8],
        "response": residuals(fit, "response")[:8],
    }
    assert fit.converged
    for key, expected in r[name].items():
        if expected is not None:
            assert_allclose(ours[key], expected, atol=5e-4 * np.abs(expected).max(), err_msg=key)


@pytest.mark.parametrize("kind", ["plain", "discrete"])
def test_bam_with_a_fixed_sp_has_the_standard_errors_of_mgcv(r, kind):
    formula = "Ozone ~ s(Wind, bs='cr') + s(Temp, bs='cr') + Day"
    fit = bam(formula, AIR, sp=[-1, 10], discrete=kind == "discrete")
    assert errors(fit)[1] == pytest.approx(r["bam_fixed_sp"][kind], rel=1e-4)


def test_anova_of_tweedie_gams_is_the_likelihood_ratio_test():
    large = gam(WOMEN, PRESTIGE, tw())
    small = large.update(". ~ . - education")
    ratio = 2 * (float(logLik(large)) - float(logLik(small)))
    for fits in (small, large), (large, small):
        row = anova(*fits, test="Chisq").to_frame().iloc[1]
        assert row["Pr(>Chi)"] == pytest.approx(chdtrc(abs(row["Df"]), ratio))


def test_where_reml_has_no_minimum_smoothness_is_that_of_bam(r):
    with pytest.warns(GamstatsWarning, match="REML criterion has no minimum.*chosen by fREML"):
        fit = gam("foodexp ~ s(income)", dataset("engel"), scat, solver="irls")
    expected = r["scat_two_peaks"]
    assert (fit.converged, fit.method) == (True, "fREML")
    assert_allclose(fitted(fit)[:8], expected["fitted"], 1e-4)
    assert_allclose([fit.edf.sum(), *fit.theta], [expected["edf"], *expected["theta"]], 1e-3)


def test_fixed_parameters_have_the_working_scale_of_mgcv(r):
    families = [nb(2), negbin(2), tw(1.3, a=1.1), betar(7), scat([5, 2]), ocat([1, 2])]
    for family, expected in zip(families, r["working_theta"], strict=True):
        assert_allclose(family.getTheta(), expected, atol=1e-12)


def test_glm_nb_prints_as_mass_does(r):
    full, expected = glm_nb("Days ~ Sex + Age + Eth", QUINE), r["glm_nb"]
    assert text(summary(full)).endswith(expected["summary"].strip("\n"))
    assert text(anova(full, full.update(". ~ . - Age"))) == expected["nested"]
    with pytest.warns(GamstatsWarning, match="without re-estimating 'theta'"):
        assert text(anova(full)) == expected["anova"]
    assert_allclose(confint(full), expected["confint"]["data"], atol=1e-4)
    table = pd.DataFrame(**expected["drop1"], dtype=float)
    assert_allclose(drop1(full, test="Chisq").to_frame(), table, 1e-5)


@pytest.mark.parametrize(
    ("name", "family"), [("fixed", negative_binomial(2)), ("tweedie_glm", Tweedie(1.4))]
)
def test_known_parameters_print_as_in_r(r, name, family):
    assert text(summary(glm("Days ~ Sex + Eth", QUINE, family))).endswith(r[name].strip("\n"))


def test_ordered_probabilities_match_mgcv(r):
    fit = gam("rank ~ s(education, k=5) + women", PRESTIGE, ocat)
    found = predict(fit, PRESTIGE.head(3), type="response", se_fit=True)
    assert list(found.fit.columns) == ["1", "2", "3", "4"]
    assert_allclose(found.fit, r["ocat_chances"]["fit"], 1e-3)
    assert_allclose(found.se_fit, r["ocat_chances"]["se"], 1e-3)
    assert "R-sq" not in str(summary(fit))


@either_solver
def test_ordered_glm_matches_polr(r, solver):
    fit, polr = glm("ordered(rank) ~ education + women", PRESTIGE, ocat, solver=solver), r["polr"]
    assert_allclose(coef(fit)[1:], polr["coef"], 1e-5)
    assert_allclose(fit.theta - coef(fit).iloc[0], polr["zeta"], 1e-5)
    assert_allclose(errors(fit), np.sqrt(np.diag(polr["vcov"]))[[2, 0, 1]], 2e-3)
    assert float(logLik(fit)) == pytest.approx(polr["loglik"])
    assert_allclose(confint(fit)[1:], polr["confint"], 1e-3)
    assert_allclose(drop1(fit, test="Chisq")["LRT"][1:], polr["drop1"], 1e-5)


@either_solver
def test_beta_binomial_matches_vgam(r, solver):
    litters, expected = dataset("lirat"), r["betabinomial"]
    fit = glm("cbind(R, N - R) ~ hb + factor(grp)", litters, betabinomial, solver=solver)
    assert_allclose(coef(fit), expected["coef"], 1e-5)
    assert_allclose([fit.theta, logLik(fit)], [expected["rho"], expected["loglik"]], 1e-5)
    shares = glm("I(R / N) ~ hb + factor(grp)", litters, betabinomial, weights="N")
    assert_allclose(coef(shares), coef(fit), 1e-6)


@either_solver
def test_truncated_counts_match_pscl_and_vgam(r, solver):
    plain = glm("art ~ fem + ment", PAPERS, ztpoisson, subset="art > 0", solver=solver)
    wider = plain.update(family=ztnb)
    for fit, expected in ((plain, r["ztpoisson"]), (wider, r["ztnb"])):
        assert_allclose(coef(fit), expected["coef"], 1e-4)
        assert_allclose(errors(fit), expected["se"], 1e-3)
    assert_allclose(fitted(plain)[:5], r["ztpoisson"]["fitted"], 1e-6)
    assert float(logLik(plain)) == pytest.approx(r["ztpoisson"]["loglik"])
    assert wider.theta == pytest.approx(r["ztnb"]["theta"], rel=1e-4)
    assert wider.SE_theta / wider.theta == pytest.approx(r["ztnb"]["se_log_theta"], rel=1e-3)


def test_the_overdispersion_statistic_is_rs_likelihood_ratio(r):
    counts = glm("stack.loss ~ Acid.Conc.", dataset("stackloss"), poisson)
    for family in (poisson, quasipoisson, nb):
        assert odTest(counts.update(family=family)).statistic == pytest.approx(r["overdispersion"])


def test_closed_forms_match_lda_and_weighted_least_squares(r):
    fit = discriminant("am ~ wt + hp", dataset("mtcars"))
    assert_allclose(predict(fit)[:6], r["discriminant"])
    assert_allclose(coef(minimum_chisq("Days ~ Sex + Eth", QUINE)), r["minimum_chisq"])
