import numpy as np
import pytest
from numpy.testing import assert_allclose

import gamstats as gs


@pytest.mark.parametrize(
    ("fitter", "formula", "options"),
    [
        (gs.gam, "mpg ~ s(hp, bs='cr', k=5) + scale(wt)", {"method": "REML"}),
        (gs.lm, "mpg ~ ns(hp, 3) + I(wt > mean(wt))", {"weights": "1 / disp"}),
        (gs.glm, "carb ~ hp", {"family": "poisson", "offset": "log(wt)"}),
        (gs.glm, "mpg ~ lasso(wt + hp)", {}),
    ],
)
def test_each_fold_is_a_fit_that_never_saw_it(fitter, formula, options):
    cars = gs.dataset("mtcars").assign(fold=np.arange(32) % 3)
    found = gs.cross_validate(fitter(formula, cars, **options), "loo", groups="fold")
    for _, held in cars.groupby("fold"):
        expected = fitter(formula, cars.drop(held.index), **options).predict(held, "response")
        assert_allclose(found.predictions[held.index], expected, rtol=1e-5)


@pytest.mark.parametrize("formula", ["mpg ~ wt + hp", "mpg ~ scale(wt) + hp"])
def test_leave_one_out_is_press(formula):
    fit = gs.lm(formula, gs.dataset("mtcars"), weights="1 / disp")
    errors, weights = gs.residuals(fit) / (1 - gs.hatvalues(fit)), fit.prior_weights
    assert gs.cross_validate(fit, "loo").estimate == pytest.approx(np.mean(weights * errors**2))
    own = gs.cross_validate(fit, "loo", loss=lambda y, mu: np.abs(y - mu))
    assert own.estimate == pytest.approx(np.average(errors.abs(), weights=weights))


def test_a_fold_with_an_unseen_level_is_counted():
    fit = gs.lm("mpg ~ factor(carb)", gs.dataset("mtcars"))
    with pytest.warns(gs.GamstatsWarning, match="2 of 32 folds failed"):
        found = gs.cross_validate(fit, "loo")
    assert found.n_failed == found.predictions.isna().sum() == 2


def test_a_table_of_frequencies_gets_a_warning():
    fit = gs.glm("carb ~ hp", gs.dataset("mtcars"), "poisson", weights="gear")
    with pytest.warns(gs.GamstatsWarning, match="held out together"):
        gs.cross_validate(fit, 2, seed=1)


def test_refusals():
    fit = gs.lm("mpg ~ wt", gs.dataset("mtcars"))
    with pytest.raises(gs.GamstatsError, match="there are 3"):
        gs.cross_validate(fit, 5, groups="cyl")
    with pytest.raises(gs.GamstatsError, match="one for each row"):
        gs.cross_validate(fit, loss=lambda y, mu: "low")
