import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import gamstats as gs
from gamstats.design import recipe


@pytest.fixture(scope="module")
def cars():
    return gs.dataset("mtcars")


def test_chunks_and_missing_rows_do_not_change_predictions(cars, monkeypatch):
    fit = gs.gam("mpg ~ s(wt, k=5) + factor(cyl) + offset(am)", cars)
    new = cars.assign(wt=cars.wt.mask(cars.index == 3)).set_axis(list("ab") * 16)
    monkeypatch.setattr(recipe, "_CHUNK_ROWS", 7)
    found = fit.predict(new, se_fit=True).to_frame()
    expected = fit.predict(se_fit=True).to_frame().set_axis(new.index)
    expected.iloc[3] = np.nan
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize("fitter", [gs.lm, gs.gam])
def test_terms_and_the_matrix_add_up_to_the_prediction(cars, fitter):
    fit = fitter("mpg ~ wt * factor(am) + " + ("hp" if fitter is gs.lm else "s(hp, k=4)"), cars)
    terms = fit.predict(cars, "terms")
    np.testing.assert_allclose(terms.sum(axis=1) + terms.attrs["constant"], gs.fitted(fit))
    np.testing.assert_allclose(fit.predict(cars, "lpmatrix") @ gs.coef(fit), gs.fitted(fit))


def test_an_excluded_term_needs_no_data(cars):
    fit = gs.gam("mpg ~ wt + s(hp, k=4)", cars)
    found = fit.predict({"wt": [2.0]}, exclude="s(hp)")
    assert found.iloc[0] == pytest.approx(gs.coef(fit).iloc[:2] @ [1, 2])
    with pytest.raises(gs.GamstatsError, match=r"s\(hq\).*s\(hp\)"):
        fit.predict(exclude="s(hq)")


def test_only_undetermined_predictions_are_warned_of(cars):
    fit = gs.lm("mpg ~ factor(cyl) * factor(gear) + wt + I(1e6 * wt)", cars)
    fit.predict(cars)
    with pytest.warns(gs.GamstatsWarning, match="rows 1 of newdata are not estimable"):
        fit.predict({"cyl": [8, 8], "gear": [5, 4], "wt": [30, 3]})


def test_intervals_for_a_mean_are_transformed_from_the_link():
    fit = gs.glm("fail ~ temp", gs.dataset("challenger"), "binomial")
    link = fit.predict({"temp": [31]}, se_fit=True)
    ends = link.fit[0] + np.array([0, -1, 1]) * stats.norm.ppf(0.95) * link.se_fit[0]
    found = fit.predict({"temp": [31]}, "response", interval="confidence", level=0.9)
    np.testing.assert_allclose(found.iloc[0], special.expit(ends))


def test_a_decreasing_link_keeps_the_limits_in_order():
    fit = gs.glm("lot1 ~ log(u)", gs.dataset("clotting"), "Gamma")
    found = fit.predict(type="response", interval="confidence")
    assert ((found.lwr < found.fit) & (found.fit < found.upr)).all()


def test_scheffe_gives_the_working_hotelling_band(cars):
    fit = gs.lm("mpg ~ wt", cars)
    found = fit.predict(interval="confidence", adjust="scheffe", se_fit=True)
    multiples = (found.fit.upr - found.fit.fit) / found.se_fit
    np.testing.assert_allclose(multiples, np.sqrt(2 * stats.f.ppf(0.95, 2, 30)))


def test_new_rows_of_a_weighted_fit_need_weights(cars):
    fit = gs.lm("mpg ~ wt", cars, weights="1 / disp")
    own = fit.predict(interval="prediction")
    pd.testing.assert_frame_equal(fit.predict(cars, interval="p", weights="1 / disp"), own)
    with pytest.warns(gs.GamstatsWarning, match="weight 1"):
        fit.predict(cars, interval="prediction")


def test_a_gam_says_that_it_leaves_out_its_offset_argument(cars):
    fit = gs.gam("carb ~ s(wt, k=4)", cars, "poisson", offset="log(hp)")
    np.testing.assert_allclose(fit.predict(cars, "response", offset="log(hp)"), gs.fitted(fit))
    with pytest.warns(gs.GamstatsWarning, match="offset"):
        np.testing.assert_allclose(fit.predict(), fit.linear_predictors - np.log(cars.hp))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"type": "probs"}, "probs"),
        ({"interval": "confidence", "level": 95}, "0.95"),
        ({"sefit": True}, "se_fit"),
        ({"se_fit": True, "unconditional": True}, "needs a gam"),
        ({"scale": 1, "df": "a"}, "df must be positive"),
        ({"terms": "wt"}, "type='terms'"),
        ({"weights": 2}, "interval='prediction'"),
    ],
)
def test_refusals(cars, options, words):
    with pytest.raises(gs.GamstatsError, match=words):
        gs.predict(gs.lm("mpg ~ wt", cars), cars, **options)


def test_the_frame_of_terms_has_their_limits(cars):
    fit = gs.lm("mpg ~ wt + hp", cars)
    found = fit.predict(type="terms", interval="confidence").to_frame()
    slopes = found[["lwr wt", "upr wt"]].iloc[-1] / (cars.wt.iloc[-1] - cars.wt.mean())
    np.testing.assert_allclose(sorted(slopes), gs.confint(fit).loc["wt"])


def test_one_row_is_predicted_as_it_is_among_many(cars):
    fit = gs.gam("mpg ~ s(wt, k=5) + s(hp, qsec, k=6)", cars, sp=[0.01, 0.01])
    np.testing.assert_allclose(
        fit.predict(cars[:1], "lpmatrix"), fit.model_matrix()[:1], atol=1e-10
    )
