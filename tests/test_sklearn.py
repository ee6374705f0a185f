import numpy as np
import pytest
from sklearn.base import is_classifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, PoissonRegressor
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from gamstats import GamstatsError, GamstatsWarning, dataset, glm
from gamstats.sklearn import FormulaClassifier, FormulaRegressor

CARS = dataset("mtcars")
FOLDS = KFold(4, shuffle=True, random_state=0)


# The checks' tiny tables are separated or rank-deficient, and the fits say so.
@pytest.mark.filterwarnings("ignore::gamstats.GamstatsWarning")
@parametrize_with_checks([FormulaRegressor(), FormulaClassifier()])
def test_estimator_checks(estimator, check):
    if is_classifier(estimator) and "sample_weight_equivalence" in check.func.__name__:
        pytest.skip("Its 15 rows and 30 columns are separated, so no estimate exists.")
    check(estimator)


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        (None, LinearRegression()),
        ("poisson", PoissonRegressor(alpha=0, solver="newton-cholesky", tol=1e-12)),
    ],
)
def test_cross_validation_agrees_with_scikit_learns_own_models(family, peer):
    ours = FormulaRegressor("carb ~ wt + qsec", family=family)
    scoring = {"cv": FOLDS, "scoring": "neg_mean_squared_error"}
    np.testing.assert_allclose(
        cross_val_score(ours, CARS, CARS["carb"], **scoring),
        cross_val_score(peer, CARS[["wt", "qsec"]], CARS["carb"], **scoring),
        rtol=1e-6,
    )


def test_a_grid_search_finds_the_curve():
    crash = dataset("mcycle")
    grid = {"formula": ["~ times", "~ s(times, k=20)"], "method": [None, "REML"]}
    search = GridSearchCV(FormulaRegressor(), grid, cv=FOLDS).fit(crash[["times"]], crash["accel"])
    assert search.best_params_["formula"] == "~ s(times, k=20)"


def test_missing_values_are_refused_unless_a_pipeline_fills_them():
    air = dataset("airquality")
    model = FormulaRegressor("Temp ~ s(Ozone) + Wind")
    with pytest.raises(GamstatsError, match="Ozone"):
        model.fit(air, air["Temp"])
    with pytest.raises(GamstatsError, match="37 row"):
        model.fit(air.dropna(), air.dropna()["Temp"]).predict(air)
    pipeline = make_pipeline(SimpleImputer().set_output(transform="pandas"), model)
    assert np.isfinite(pipeline.fit(air, air["Temp"]).predict(air)).all()


def test_the_classifier_is_the_binomial_glm():
    icu = dataset("icu")
    model = FormulaClassifier("~ age + admit", link="probit").fit(icu, icu["died"])
    fit = glm("died ~ age + admit", icu, model.model_.family)
    assert model.model_.family.link.name == "probit"
    np.testing.assert_allclose(model.predict_proba(icu)[:, 1], fit.fitted_values)


def test_the_classifiers_weights_repeat_rows():
    counts = np.arange(len(CARS)) % 3
    repeated = CARS.loc[CARS.index.repeat(counts)]
    weighted = FormulaClassifier("~ hp").fit(CARS, CARS["am"], sample_weight=counts)
    plain = FormulaClassifier("~ hp").fit(repeated, repeated["am"])
    np.testing.assert_allclose(weighted.predict_proba(CARS), plain.predict_proba(CARS), rtol=1e-6)


def test_a_named_response_is_not_among_the_dots_columns():
    model = FormulaRegressor("mpg ~ .").fit(CARS, CARS["mpg"])
    assert len(model.model_.coefficients) == CARS.shape[1]


def test_a_transformed_response_is_refused():
    with pytest.raises(GamstatsError, match="TransformedTargetRegressor"):
        FormulaRegressor("log(mpg) ~ wt").fit(CARS, CARS["mpg"])


def test_a_family_that_predicts_categories_is_refused():
    cars = dataset("mtcars")
    with pytest.raises(GamstatsError, match="chance for each category"):
        FormulaRegressor("~ wt", family="ocat").fit(cars, cars["gear"] - 2)


@pytest.mark.parametrize("terms", ["wt", "s(wt, k=4)"])
def test_the_offset_is_part_of_predictions(terms):
    offset, env = "log(hp / mean(hp) / unit)", {"unit": 3}
    model = FormulaRegressor(f"~ {terms}", family="poisson", offset=offset, env=env)
    model.fit(CARS, CARS["carb"])
    np.testing.assert_allclose(model.predict(CARS[:5]), model.model_.fitted_values[:5])
    with pytest.raises(GamstatsError, match="offset must be an expression"):
        model.set_params(offset=np.zeros(32)).fit(CARS, CARS["carb"])


def test_a_classifier_takes_fractional_weights_without_remark():
    whole = FormulaClassifier("~ wt").fit(CARS, CARS["am"], CARS["gear"])
    scaled = FormulaClassifier("~ wt").fit(CARS, CARS["am"], CARS["gear"] / 7)
    np.testing.assert_allclose(scaled.predict_proba(CARS), whole.predict_proba(CARS), atol=1e-7)
    with pytest.warns(GamstatsWarning, match="(?i)separat"):
        FormulaClassifier("~ wt").fit(CARS, CARS["wt"] > 3)
