"""Variance components, concurvity and the check of k."""

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError, bam, concurvity, dataset, gam, gam_vcomp, k_check, lm
from gamstats.inference.gam.check import check_report


def assert_table(ours, answer, rtol=2e-3):
    theirs = pd.DataFrame(**answer, dtype=float)
    pd.testing.assert_frame_equal(ours, theirs, rtol=rtol, atol=1e-10)


def test_variance_components_are_mgcv_s(recorded, fitted_gam):
    answers = recorded("gam_inference")
    assert_table(gam_vcomp(fitted_gam("random")).to_frame(), answers["vcomp"])
    linked = gam_vcomp(fitted_gam("linked"), conf_lev=0.9)
    assert_table(linked.vc, answers["vcomp_linked"])
    assert list(linked.all.index) == ["s(Wind)", "s(Temp)"]
    np.testing.assert_allclose(
        gam_vcomp(fitted_gam("gcv"))["std.dev"], answers["vcomp_gcv"]["data"], 2e-3
    )


def test_a_vanished_component_gets_no_narrow_interval():
    data = {"y": np.tile([0.0, 1, 2, 3], 5), "g": np.repeat(list("abcde"), 4)}
    row = gam_vcomp(gam("y ~ s(g, bs='re')", data, method="REML")).loc["s(g)"]
    assert row["std.dev"] < 0.01
    assert row["upper"] > 100


def test_concurvity_is_mgcv_s(recorded, fitted_gam):
    answers = recorded("gam_inference")
    assert_table(concurvity(fitted_gam("gcv")), answers["concurvity"])
    for measure, table in concurvity(fitted_gam("gcv"), full=False).items():
        assert_table(table, answers["pairwise"][measure])


def test_redundant_columns_add_no_concurvity():
    data = dataset("chickweight")
    fits = [
        gam(f"weight ~ s(Time, k=5) + s(Chick, bs='re'){more}", data) for more in ("", " + Diet")
    ]
    assert concurvity(fits[1]).loc["worst", "s(Time)"] == pytest.approx(
        concurvity(fits[0]).loc["worst", "s(Time)"]
    )


def test_components_of_a_tweedie_bam_are_those_of_its_working_model():
    smooths, data = "s(Wind) + s(Temp)", dataset("airquality").dropna()
    fit = bam(f"Ozone ~ {smooths}", data, "tw")
    data = data.assign(z=fit.eta + data.Ozone / fit.mu - 1, w=fit.mu ** (2 - fit.theta))
    working = gam(f"z ~ {smooths}", data, weights="w", scale=fit.scale, method="REML")
    np.testing.assert_allclose(gam_vcomp(fit).to_frame(), gam_vcomp(working).to_frame(), 1e-3)


def test_k_index_is_mgcv_s(recorded, fitted_gam):
    answers = recorded("gam_inference")
    assert_table(k_check(fitted_gam("gcv"), n_rep=1).iloc[:, :3], answers["k_check"])
    tensor = gam("prestige ~ te(income, education)", dataset("prestige"))
    np.testing.assert_allclose(
        k_check(tensor, n_rep=1).iloc[0, :3], answers["k_check_tensor"]["data"], 2e-3
    )


def test_k_check_tests_random_curves_along_their_covariate(recorded):
    fit = gam("weight ~ s(Time, Diet, bs='fs', k=4, m=1)", dataset("chickweight"))
    expected = recorded("gam_inference")["k_check_curves"]
    assert k_check(fit, n_rep=1)["k-index"].item() == pytest.approx(expected, rel=2e-3)


def test_k_check_tells_too_small_a_basis_from_a_large_enough_one(fitted_gam):
    enough = fitted_gam("curve")
    small = enough.update(". ~ s(times, k=5)")
    assert k_check(small, seed=1)["p-value"].item() < 0.01
    assert k_check(enough, seed=1)["p-value"].item() > 0.2
    assert str(k_check(enough, 100, seed=2)) == str(k_check(enough, 100, seed=2))
    assert k_check(fitted_gam("random"))["k-index"].isna().all()


def test_the_check_reports_the_search_and_the_bases(fitted_gam):
    text = str(check_report(fitted_gam("curve"), 5000, 20, 1))
    for phrase in ("Method: REML", "full convergence", "positive definite", "15 / 15", "k-index"):
        assert phrase in text
    assert "no smoothing parameter" in str(check_report(fitted_gam("linear"), 5000, 20, 1))


@pytest.mark.parametrize("tool", [concurvity, gam_vcomp, k_check])
def test_models_without_smooths_are_refused(tool, fitted_gam):
    with pytest.raises(GamstatsError, match="has none"):
        tool(fitted_gam("linear"))
    with pytest.raises(GamstatsError, match="fitted by gam"):
        tool(lm("accel ~ times", dataset("mcycle")))
