import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gamstats as gs


@pytest.fixture(scope="module")
def names():
    cars = gs.dataset("mtcars")
    return {name: getattr(gs, name) for name in gs.__all__} | {
        "cars": cars,
        "new": {"wt": [2, 4], "hp": [100, 250]},
        "linear": gs.lm("mpg ~ wt + hp", cars),
        "counts": gs.glm("carb ~ wt + hp", gs.poisson, cars),
        "smooth": gs.gam("mpg ~ s(wt, bs='cr', k=4) + s(hp, bs='cr', k=4)", cars, sp=[1, 2]),
    }


def test_calls_as_analysts_write_them_give_rs_numbers(names, recorded):
    for code, expected in recorded("idioms")["numbers"].items():
        found = np.asarray(eval(code, names), dtype=float).ravel("F")
        assert_allclose(found, np.array(expected, dtype=float), 1e-5, 1e-9, err_msg=code)


def test_functions_of_text_rows_and_quantiles_give_rs_values(recorded):
    table = {"x": [3, 1, 4, 1, 9, 2.6, 5, 8], "g": ["Ab1", "b.", None, "a", "B2", "a", "c", "ab"]}
    for code, expected in recorded("idioms")["expressions"].items():
        found = gs.model_matrix(f"~ 0 + as.numeric({code})", table)
        assert_allclose(found.iloc[:, 0], expected, err_msg=code)


def test_the_profile_of_one_coefficient_is_a_vector(names, recorded):
    expected = pd.Series(**recorded("idioms")["profile"], name="hp")
    pd.testing.assert_series_equal(gs.confint(names["counts"], "hp"), expected, rtol=1e-3)


def test_a_stepwise_fit_has_its_path_and_still_has_its_tests(names, recorded):
    chosen = gs.step(gs.lm("mpg ~ disp + drat + gear", names["cars"]), "~ . + wt + qsec", trace=0)
    for fit in (chosen, pickle.loads(pickle.dumps(chosen))):
        assert str(fit.anova) == recorded("idioms")["path"]
        assert str(gs.anova(fit)) == str(fit.anova()) == str(gs.anova(fit.update()))


def test_step_leaves_its_argument_alone(names):
    assert len(gs.step(names["linear"], trace=0).anova) == 1
    assert "anova" not in vars(names["linear"])


def test_a_component_that_can_be_called_behaves_as_a_series(names):
    component = names["linear"].residuals
    for derived in (2 * component, component.copy(), pickle.loads(pickle.dumps(component))):
        assert type(derived) is pd.Series
    assert (component**2).sum() == pytest.approx(names["linear"].deviance)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("glm('carb ~ wt', cars, wieghts='hp')", "glm has no argument 'wieghts'.*'weights'"),
        ("glm('carb ~ wt', cars, maxit=5, control={'maxit': 9})", "maxit is given both"),
        ("predict(linear, se=True, se_fit=True)", "se_fit twice"),
        ("predict(linear, df=3)", "df must be positive, and goes with"),
        ("confint(linear, 0)", "positions from 1 to 3"),
        ("hatvalues(hurdle('I(carb - 1) ~ wt', cars))", "not defined for a fit by hurdle"),
        ("variance_interval(lm('mpg ~ lasso(wt + hp)', cars))", "would not be valid"),
        ("lm(\"mpg ~ grepl('(', cyl)\", cars)", "not a regular expression"),
    ],
)
def test_refusals_say_what_is_wrong(names, code, message):
    with pytest.raises(gs.GamstatsError, match=message):
        eval(code, names)


def test_odds_ratios_of_one_coefficient_and_of_a_gam():
    data = gs.dataset("birthwt")
    # One binary predictor: the estimate is the cross-product ratio of the 2 x 2 table.
    (a, b), (c, d) = pd.crosstab(data["smoke"], data["low"]).to_numpy()
    one = gs.odds_ratios(gs.glm("low ~ smoke", data, "binomial"), "smoke").to_frame()
    assert list(one.index) == ["smoke"]
    assert one.iloc[0, 0] == pytest.approx(a * d / (b * c))
    additive = gs.odds_ratios(gs.gam("low ~ smoke + s(lwt)", data, "binomial")).to_frame()
    assert list(additive.index) == ["(Intercept)", "smoke"]
