import inspect

import numpy as np
import pandas as pd
import pytest

import gamstats as gs
from gamstats.inference.diagnostics.checkup import subject

pytestmark = pytest.mark.filterwarnings("ignore::gamstats.GamstatsWarning")


@pytest.fixture(scope="module")
def data():
    rng, n = np.random.default_rng(5), 250
    x, z, noise = rng.uniform(-1, 1, n), rng.normal(size=n), rng.normal(size=n)
    mu, g = np.exp(1.3 + 0.5 * x), rng.choice(list("abc"), n)
    columns = {
        "x": x,
        "z": z,
        "g": g,
        "w": rng.integers(1, 4, n),
        "twin": x + 0.05 * rng.normal(size=n),
        "plain": x + z + noise,
        "bent": 3 * x**2 + z + noise,
        "product": np.exp(1 + x + 0.5 * z + 0.1 * noise),
        "wavy": 2 * np.sin(8 * x) + noise,
        "fanned": x + np.exp(x) * noise,
        "grouped": x + np.where(g == "b", 3, 1) * noise,
        "typo": np.where(np.arange(n) == 7, 40, x + noise),
        "count": rng.poisson(mu),
        "clumped": rng.poisson(rng.gamma(2, mu / 2)),
        "inflated": rng.poisson(mu) * (rng.random(n) < 0.7),
        "hits": rng.binomial(10, rng.beta(2, 3, n)),
        "yes": rng.random(n) < 1 / (1 + np.exp(-x)),
    }
    return pd.DataFrame(columns)


def run(call, fit):
    return eval(call, {**dict(inspect.getmembers(gs)), "fit": fit})


def checks(fit):
    return [finding.check for finding in gs.diagnose(fit)]


CORRECT = [
    "lm('plain ~ x * g + z + I(z^2)', data)",
    "lm('fanned ~ x', data, weights='exp(-2 * x)')",
    "glm('count ~ x + g', data, 'poisson')",
    "glm('clumped ~ x', data, 'nb')",
    "glm('yes ~ x + z', data, 'binomial')",
    "glm('cbind(hits, 10 - hits) ~ x', data, 'betabinomial')",
    "gam('bent ~ s(x) + s(z) + ti(x, z)', data)",
]
# The fault, a fit that has it, and which of the suggested calls is a fit without it.
FAULTY = [
    ("convergence", "glm('count ~ x', data, 'poisson', maxit=1)", 0),
    ("separation", "glm('I(yes & g != \"a\") ~ x + g', data, 'binomial')", 1),
    ("separation", "glm('I(ifelse(g == \"a\", -1, product)) ~ g', data, gaussian('log'))", 0),
    ("non-linearity", "lm('bent ~ x + z', data, weights=data.w.to_numpy(), subset='z < 2')", 0),
    ("non-linearity", "lm('bent ~ x * g + z', data)", 0),
    ("non-linearity", "gam('wavy ~ poly(x, 2) + s(z)', data)", 0),
    ("basis size", "gam('wavy ~ s(x, k=4, bs=\"cr\") + z', data)", 0),
    ("basis size", "gam('wavy ~ te(x, z, k=3)', data)", None),
    ("overdispersion", "glm('clumped ~ x', data, 'poisson')", 1),
    ("overdispersion", "glm('cbind(hits, 10 - hits) ~ x', data, binomial('probit'))", 1),
    ("overdispersion", "glm('clumped ~ x', data, 'ztpoisson', subset='clumped > 0')", 0),
    ("excess zeros", "glm('inflated ~ x', data, 'poisson', weights='w', offset='0 * z')", None),
    ("excess zeros", "gam('inflated ~ s(x, k=4)', data, 'poisson')", None),
    ("unequal variance", "lm('fanned ~ x', data)", 1),
    ("unequal variance", "lm('grouped ~ x + g', data)", 1),
    ("influential rows", "lm('typo ~ x', data, subset='z < 2')", 0),
    ("influential rows", "gam('typo ~ s(x)', data.set_index('g'))", 0),
    ("collinearity", "lm('plain ~ x + z + twin', data)", 1),
    ("collinearity", "lm('plain ~ x + z + I(x + z)', data)", 0),
    ("concurvity", "gam('bent ~ s(x) + s(twin, k=5) + z', data)", 1),
    ("exact fit", "lm('I(2 * x) ~ x', data)", None),
]


@pytest.mark.parametrize("source", CORRECT)
def test_it_is_silent_on_correct_models(source, data):
    report = gs.diagnose(eval(source, {**dict(inspect.getmembers(gs)), "data": data}))
    assert report.to_frame().empty
    assert f"No problems found in {len(report.passed)} checks." in str(report)


@pytest.mark.parametrize(("fault", "source", "cure"), FAULTY)
def test_the_fault_comes_first_and_its_calls_run_and_cure_it(fault, source, cure, data):
    fit = eval(source, {**dict(inspect.getmembers(gs)), "data": data})
    worst = gs.diagnose(fit).findings[0]
    assert worst.check == fault
    results = [run(call, fit) for call in worst.calls]
    if cure is not None:
        assert fault not in checks(results[cure])
        assert len(results[cure].y) == len(fit.y) - len(worst.rows)


def test_overdispersion_is_not_taken_for_excess_zeros(data):
    fit = gs.glm("clumped ~ x", data, "poisson")
    assert (data.clumped == 0).sum() > 2 * np.exp(-fit.fitted_values).sum()
    assert checks(fit) == ["overdispersion"]
    assert checks(fit.update("inflated ~ ."))[0] == "excess zeros"


def test_one_wild_count_is_blamed_for_the_overdispersion_that_it_causes(data):
    data = data.assign(count=data["count"].where(data.index != 9, 60))
    (finding,) = gs.diagnose(gs.glm("count ~ x", data, "poisson"))
    assert finding.title == "Influential row 9"
    assert "overdispersion" in finding.evidence


def test_wild_rows_that_mask_each_other_are_found(data):
    data = data[:100].copy()
    data.loc[:2, ["z", "plain"]] = 7.0, -12.0
    fit = gs.lm("plain ~ x + z", data)
    assert sorted(gs.diagnose(fit).findings[0].rows) == [0, 1, 2]


@pytest.mark.parametrize(
    ("fitter", "formula", "family"),
    [
        (gs.glm, "count ~ x + g", "poisson"),
        (gs.glm, "inflated ~ x + g", "poisson"),
        (gs.glm, "yes ~ x + g", "binomial"),
        (gs.glm, "I(bent > 1) ~ x + g", "binomial"),
        (gs.glm, "cbind(hits, 10 - hits) ~ x + g", "binomial"),
        (gs.gam, "clumped ~ x + g", "poisson"),
    ],
)
def test_a_table_of_frequencies_is_diagnosed_as_its_cases(fitter, formula, family, data):
    cases = data.assign(x=data.x.round(1), bent=2 * (data.bent > 1))
    used = list(gs.glm(formula, cases, family).recipe.inputs)
    used += [name for name in cases if name in formula.partition("~")[0]]
    table = cases.groupby(used).size().rename("n").reset_index()
    assert table.n.max() > 2
    ours = gs.diagnose(fitter(formula, table, family, weights="n"))
    expected = gs.diagnose(fitter(formula, cases, family))
    assert [x.evidence for x in ours] == [x.evidence for x in expected]
    assert ours.passed == expected.passed
    assert "250 cases" in str(ours)
    assert not any("quasi" in call for finding in ours for call in finding.calls)


def test_a_census_is_diagnosed_by_a_sample_of_its_cases(monkeypatch):
    monkeypatch.setattr(subject, "MOST_CASES", 2000)
    table = {"x": np.repeat(range(4), 2), "y": [0, 1] * 4, "n": [9, 1, 8, 2, 5, 5, 8, 2]}
    assert checks(gs.glm("y ~ x", table, "binomial", weights="n * 1e7")) == ["non-linearity"]


def test_a_wild_row_of_a_table_is_named_once():
    table = {"y": [0, 1, 2, 3, 4, 30], "n": [109, 65, 22, 3, 1, 2]}
    fit = gs.glm("y ~ 1", table, "poisson", weights="n")
    worst = gs.diagnose(fit).findings[0]
    assert (worst.title, worst.rows) == ("Influential row 5", (5,))
    assert checks(run(worst.calls[0], fit)) == []


def test_too_small_a_basis_is_found_in_few_binary_rows():
    rng, found = np.random.default_rng(0), 0
    for _ in range(20):
        x = rng.uniform(-1, 1, 100)
        y = rng.random(100) < 1 / (1 + np.exp(-2 * np.sin(8 * x)))
        found += "basis size" in checks(gs.gam("y ~ s(x, k=4)", {"x": x, "y": y}, "binomial"))
    assert found >= 18


def test_a_wrong_scale_points_to_box_cox(data):
    worst = gs.diagnose(gs.lm("product ~ x + z", data)).findings[0]
    assert "boxcox(fit)" in worst.calls


def test_the_evidence_has_the_fits_own_numbers():
    fit = gs.glm("breaks ~ wool * tension", gs.dataset("warpbreaks"), "poisson")
    ratio = gs.summary(fit.update(family="quasipoisson")).dispersion
    assert f"{ratio:.1f} times the variance" in gs.diagnose(fit).findings[0].evidence


def test_a_trifling_fault_in_many_rows_is_not_reported():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 150_000)
    fit = gs.lm(
        "y ~ x", {"x": x, "y": x + 0.06 * x**2 + np.exp(0.05 * x) * rng.normal(size=len(x))}
    )
    assert max(gs.link_test(fit).p_value, gs.bptest(fit).p_value) < 1e-4
    assert checks(fit) == []


@pytest.mark.parametrize("function", [gs.diagnose, gs.cooks_distance, gs.dwtest, gs.link_test])
def test_robust_and_sparse_fits_are_refused_with_the_reason(function, data):
    with pytest.raises(gs.GamstatsError, match="lasso"):
        function(gs.lm("plain ~ lasso(x + z, lambda_=0.1)", data))
    with pytest.raises(gs.GamstatsError, match="huber"):
        function(gs.glm("plain ~ x", data, "huber"))
