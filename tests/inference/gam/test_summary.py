import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gamstats import GamstatsError, GamstatsWarning, anova, dataset, gam, lm, summary
from gamstats.inference.gam import smooth_tests

RECORDED = ["gcv", "surface", "random", "counts", "linked", "linear"]
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


def assert_table(ours, answer, rtol=5e-3):
    theirs = pd.DataFrame(**answer, dtype=float)
    pd.testing.assert_frame_equal(ours, theirs, rtol=rtol, atol=1e-8, check_index_type=False)


@pytest.mark.parametrize("name", RECORDED)
def test_tables_are_mgcv_s(recorded, fitted_gam, name):
    answer, ours = recorded("gam_inference")[name], summary(fitted_gam(name))
    for table in ("p_table", "pTerms_table", "s_table"):
        if answer[table] and answer[table]["data"]:
            assert_table(getattr(ours, table), answer[table])
        else:
            assert getattr(ours, table).empty
    assert ours.r_sq == pytest.approx(answer["r_sq"], rel=1e-4)
    assert ours.dev_expl == pytest.approx(answer["dev_expl"], rel=1e-4)


@pytest.mark.parametrize("name", RECORDED)
def test_text_is_mgcv_s_but_for_last_digits(recorded, fitted_gam, name):
    answer, fit = recorded("gam_inference")[name], fitted_gam(name)
    for key, report in (("print", fit), ("summary", summary(fit)), ("anova", anova(fit))):
        ours, theirs = str(report), answer[key]
        shapes = [
            [line.rstrip() for line in re.sub(r"\d", "0", t).strip().splitlines()]
            for t in (ours, theirs)
        ]
        assert shapes[0] == shapes[1]
        numbers = [np.array(NUMBER.findall(text), dtype=float) for text in (ours, theirs)]
        np.testing.assert_allclose(*numbers, rtol=0.01)


def test_components_are_the_columns_of_mgcv_s_tables(recorded, fitted_gam):
    answer, ours = recorded("gam_inference")["gcv"], summary(fitted_gam("gcv"))
    estimates, _, ratios, p_values = np.transpose(answer["p_table"]["data"])
    np.testing.assert_allclose(
        [ours.p_coeff, ours.p_t, ours.p_pv], [estimates, ratios, p_values], 5e-3
    )
    df, f, p_values = np.transpose(answer["pTerms_table"]["data"])
    found = [ours.pTerms_df, ours.pTerms_chi_sq, ours.pTerms_pv]
    np.testing.assert_allclose(found, [df, df * f, p_values], 5e-3)


def test_options_are_mgcv_s(recorded, fitted_gam):
    answers = recorded("gam_inference")
    assert_table(summary(fitted_gam("gcv"), dispersion=0.5).s_table, answers["known_scale"])
    assert_table(summary(fitted_gam("random"), freq=True).p_table, answers["frequentist"])
    assert list(summary(fitted_gam("counts"), re_test=False).s_table.index) == ["s(stags)"]


def test_a_supplied_covariance_changes_only_the_parametric_tests(fitted_gam):
    fit = fitted_gam("gcv")
    plain, doubled = summary(fit), summary(fit, vcov=4 * fit.vcov())
    np.testing.assert_allclose(doubled.p_t, plain.p_t / 2)
    pd.testing.assert_frame_equal(doubled.s_table, plain.s_table)


def test_an_unpenalised_smooth_gets_the_f_test_of_a_linear_model():
    data = dataset("mcycle")
    fit = gam("accel ~ s(times, k=6, fx=TRUE)", data)
    exact = summary(lm("accel ~ X", data, env={"X": fit.model_matrix().to_numpy()[:, 1:]}))
    assert summary(fit).s_table["F"].item() == pytest.approx(np.ravel(exact.fstatistic)[0])
    assert summary(fit).chi_sq.item() == pytest.approx(5 * np.ravel(exact.fstatistic)[0])


def test_nested_models_are_compared_as_in_mgcv(recorded, fitted_gam):
    large = fitted_gam("surface")
    table = anova(large.update(". ~ s(Wind)"), large, test="F").to_frame()
    np.testing.assert_allclose(
        table, np.array(recorded("gam_inference")["nested"]["data"], float), rtol=0.02
    )


def test_a_constant_response_has_nothing_to_test():
    fit = gam("y ~ s(x)", {"y": np.full(30, 3.0), "x": np.arange(30.0)})
    assert summary(fit).s_pv.isna().all()


def test_unusable_options_are_reported(fitted_gam):
    with pytest.raises(GamstatsError, match="dispersion must be a positive"):
        summary(fitted_gam("gcv"), dispersion=-1)
    with pytest.warns(GamstatsWarning, match="Wald tests"):
        anova(fitted_gam("gcv"), test="F")


@pytest.mark.parametrize("spread", [4, 20, 200])
@pytest.mark.parametrize("levels", [8, 13, 22])
def test_a_strong_random_effect_has_no_freedom_that_fixed_terms_take(levels, spread):
    rng, g = np.random.default_rng(levels), np.arange(300) % levels
    data = {"g": g, "x": rng.random(300), "y": rng.normal(spread * rng.normal(size=levels)[g])}
    data["g"], data["odd"] = pd.Categorical(g), g % 2
    fit = gam("y ~ odd + s(x, bs='cr') + s(g, bs='re')", data, method="REML")
    assert summary(fit).s_table.loc["s(g)", "Ref.df"] == levels - 2


def test_a_balanced_random_effect_gets_the_f_ratio_of_a_one_way_anova(monkeypatch):
    monkeypatch.setattr(smooth_tests, "_MANY_LEVELS", 100)
    rng, g = np.random.default_rng(0), np.arange(800) % 200
    data = {"g": pd.Categorical(g), "y": rng.normal(0.2 * rng.normal(size=200)[g])}
    fit = gam("y ~ s(g, bs='re')", data, method="REML")
    ratio = anova(lm("y ~ g", data)).loc["g", "F value"]
    expected = stats.f.sf(ratio, 199, round(fit.df_residual))
    assert summary(fit).s_pv.item() == pytest.approx(expected, abs=1e-4)
