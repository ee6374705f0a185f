"""The fit to the same table in memory, which is checked against R elsewhere, is the reference."""

import copy
import pickle
import subprocess
import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import gamstats as gs
from gamstats import GamstatsError, GamstatsWarning, bam, glm, lm
from gamstats.threads import using_threads

CASES = {
    "lm": (lm, "y ~ g + x + z + offset(u)", {"weights": "w"}),
    "aliased": (lm, "y ~ x + I(2 * x) + f - 1", {}),
    "logistic": (glm, "hit ~ g + x + z", {"family": "binomial", "solver": "admm"}),
    "gamma": (glm, "amount ~ x + offset(u)", {"family": gs.Gamma("log"), "weights": "w"}),
    "nb": (gs.glm_nb, "count ~ x + f", {}),
    "bam": (bam, "count ~ s(x, bs='cr') + s(u, k=5) + g", {"family": "quasipoisson"}),
    "gam": (gs.gam, "amount ~ s(x, bs='cr', by=f, k=5) + f", {"family": gs.Gamma("log")}),
    "lasso": (lm, "y ~ lasso(x + z + u + g, lambda=0.02)", {}),
}


def close(ours, expected, rtol=1e-6):
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(expected, float), rtol, 1e-9)


@pytest.mark.parametrize("case", CASES)
def test_the_usual_fit(case, frame, table, tmp_path):
    function, formula, options = CASES[case]
    ours, expected = (function(formula, data, **options) for data in (frame, table))
    assert isinstance(ours, type(expected))
    assert str(ours.summary()) == str(expected.summary())
    assert str(ours) == str(expected)
    close(ours.vcov(), expected.vcov())
    close([gs.AIC(ours), ours.null_deviance], [gs.AIC(expected), expected.null_deviance], 1e-8)
    new = table.iloc[:5]
    close(ours.predict(new, "terms"), expected.predict(new, "terms"))
    for data in (True, False):
        ours.save(tmp_path / "fit", data=data)
        loaded = gs.load(tmp_path / "fit")
        assert str(loaded.summary()) == str(ours.summary())
        close(loaded.predict(new, se_fit=True).se_fit, expected.predict(new, se_fit=True).se_fit)


@pytest.mark.parametrize("case", ["lm", "aliased", "gamma"])
def test_refits(case, frame, table):
    function, formula, options = CASES[case]
    ours, expected = (function(formula, data, **options) for data in (frame, table))
    close(ours.confint(), expected.confint())
    close(ours.anova().to_frame(), expected.anova().to_frame())
    close(gs.drop1(ours).to_frame(), gs.drop1(expected).to_frame())
    tables = [gs.anova(fit, fit.update(". ~ . + u"), test="F") for fit in (ours, expected)]
    assert str(tables[0]) == str(tables[1])


def test_a_category_of_the_response_to_each_partition(table, split):
    graded = table.assign(grade=np.digitize(table.y, [0, 1]) + 1).sort_values("grade")
    ours, expected = (glm("grade ~ x", data, "ocat") for data in (split(graded), graded))
    close(ours.coefficients, expected.coefficients, 1e-5)


def test_fits_to_other_rows_are_not_compared(frame):
    fit = lm("y ~ x", frame, subset="x < median(x)")
    with pytest.raises(GamstatsError, match="different rows"):
        gs.anova(fit, fit.update(subset="x > median(x)"))
    with pytest.raises(GamstatsError, match="different responses"):
        gs.anova(fit, fit.update("amount ~ ."))


@pytest.mark.parametrize("na_action", ["na.omit", "na.exclude"])
def test_results_for_each_row_are_lazy(na_action, frame, table):
    options = {"family": "poisson", "na_action": na_action}
    ours, expected = (glm("count ~ g + z", data, **options) for data in (frame, table))
    for result in (gs.fitted, gs.residuals, gs.predict, lambda f: f.residuals("pearson")):
        assert isinstance(result(ours), dd.Series)
        pd.testing.assert_series_equal(result(ours).compute(), result(expected))


def test_predictions_for_a_dask_frame(frame, table):
    for data in (frame, table):
        fit = lm("y ~ ns(x, 3) + z", data)
        pd.testing.assert_series_equal(fit.predict(frame).compute(), fit.predict(table))
    options = {"se_fit": True, "interval": "prediction"}
    expected = fit.predict(table, **options).to_frame()
    pd.testing.assert_frame_equal(fit.predict(frame, **options).compute(), expected)


@pytest.fixture
def fit(frame):
    return lm("y ~ x + g", frame)


def test_what_needs_all_rows_refuses(fit):
    for function in (gs.hatvalues, gs.cooks_distance, gs.vcovHC, gs.model_frame):
        with pytest.raises(GamstatsError, match="partitions of a Dask frame"):
            function(fit)


def test_plots_say_that_they_show_a_sample(fit):
    assert "random sample of 60 of the 900" in fit.plot().get_supxlabel()
    with pytest.warns(GamstatsWarning, match="random sample of 60"):
        gs.response_plot(fit)
    gs.convergence_plot(fit.update(solver="admm"))  # It draws no rows, so it must not warn.
    pyplot.close("all")


def test_copies(fit):
    assert len(copy.deepcopy(fit).residuals()) == 900
    loaded = pickle.loads(pickle.dumps(fit))
    assert str(loaded.summary()) == str(fit.summary())
    with pytest.raises(GamstatsError, match="saved or pickled"):
        loaded.residuals()


def test_dask_is_not_imported_for_other_tables():
    code = "import sys, gamstats as g; g.lm('mpg ~ wt', g.dataset('mtcars')).predict()"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'dask' not in sys.modules"], check=True)


def test_a_saved_fit_takes_the_users_function_again(frame, table, tmp_path):
    env = {"root": np.sqrt}
    fit = gs.lm("y ~ root(x)", frame, env=env)
    fit.save(tmp_path / "fit")
    assert gs.load(tmp_path / "fit", env=env).predict(table).equals(fit.predict(table))


def test_passes_turn_round_but_their_results_stay_in_order(frame):
    rows, visited = gs.lm("y ~ x", frame).rows, []

    def size(chunks):
        visited.append(chunks[0].design.n_rows)
        return visited[-1]

    with using_threads(1):
        first, second = (rows.swept(size).values() for _ in range(2))
    assert first == second == [1, 299, 100, 1, 299, 200]
    assert visited[:6] == visited[6:][::-1]


@pytest.mark.parametrize(
    ("formula", "family"),
    [("I(amount / 99) ~ s(x, bs='cr')", "betar"), ("amount ~ x + offset(u)", gs.scat([4, 1]))],
)
def test_null_deviances_that_are_not_the_usual_ones(formula, family, frame, table):
    ours, expected = (gs.bam(formula, data, family) for data in (frame, table))
    assert ours.null_deviance == pytest.approx(expected.null_deviance, rel=1e-6)


@pytest.mark.parametrize("way", ["save", "pickle"])
def test_a_robust_fit_takes_its_standard_errors_and_sample_along(way, table, tmp_path, monkeypatch):
    monkeypatch.setattr("gamstats.fitting.regularized.fit.REPLICATES", 5)
    monkeypatch.setattr("gamstats.inference.regularized.summary.REPLICATES", 5)
    fit = glm("y ~ x", dd.from_pandas(table, npartitions=2), "huber")
    pickle.dumps(fit.predict(fit.data))
    assert "covariance" not in vars(fit)
    if way == "save":
        fit.save(tmp_path / "fit")
    copied = gs.load(tmp_path / "fit") if way == "save" else pickle.loads(pickle.dumps(fit))
    assert str(copied.summary()) == str(fit.summary())
    close(copied.vcov(), fit.vcov())
    pyplot.close(copied.plot().figure)


def test_prediction_intervals_of_a_linear_model(frame, table):
    ours, expected = (lm("y ~ x + z", data) for data in (frame, table))
    limits = expected.predict(table, interval="prediction")
    close(ours.predict(table, interval="prediction"), limits)
    close(ours.predict(frame, interval="prediction").compute(), limits)
