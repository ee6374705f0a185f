import inspect
import pickle

import pytest

import gamstats as gs
from gamstats.arguments import call_checked

FUNCTIONS = [name for name in gs.__all__ if inspect.isfunction(getattr(gs, name))]


@pytest.fixture(scope="module")
def names():
    cars, lung = gs.dataset("mtcars"), gs.dataset("lung")
    return {name: getattr(gs, name) for name in gs.__all__} | {
        "cars": cars,
        "linear": gs.lm("mpg ~ wt", cars),
        "counts": gs.glm_nb("Days ~ Eth", gs.dataset("quine")),
        "cox": gs.coxph("Surv(time, status) ~ age", lung),
        "path": gs.glmnet("mpg ~ wt + hp", cars),
    }


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"compare"}))
def test_every_function_refuses_an_unknown_argument(name):
    with pytest.raises(gs.GamstatsError, match=r"has no argument 'zz'|needs a value for fit"):
        getattr(gs, name)(zz=1)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (
            "linear.predict(newdta=cars)",
            "predict of a fit by lm has no argument 'newdta'.*'newdata'",
        ),
        ("linear.residuals(tpye='pearson')", "no argument 'tpye'.*'type'"),
        ("linear.plot(wich=1)", "no argument 'wich'.*'which'"),
        ("linear.update(wieghts='hp')", "no argument 'wieghts'.*'weights'"),
        ("linear.save('x', dta=False)", "save of a fit by lm has no argument 'dta'"),
        ("counts.summary(dispresion=1)", "summary of a fit by glm_nb.*'dispersion'"),
        ("cox.anova(tset='Chisq')", "anova of a fit by coxph.*'test'"),
        ("path.coef(lambda_=1)", "coef of a fit by glmnet has no argument 'lambda_'.*takes s, "),
        ("summary(linear).to_frame(digits=3)", "no argument 'digits'.*takes none"),
        ("plot(tree('mpg ~ wt', cars, seed=1), which=2)", "has no argument 'which'"),
        ("plot(select_model(linear), which=2)", "has no argument 'which'"),
        ("drop1(linear, tset='F')", "drop1 has no argument 'tset'.*'test'"),
        ("lm('mpg ~ wt', cars, 'hp > 90')", "too many arguments.*takes formula, data;"),
        ("lm('mpg ~ wt', cars, data=cars)", "lm is given data twice"),
        ("linear.summary(True)", "too many arguments.*takes none"),
        ("pairwise(linear)", "pairwise needs a value for factor"),
        ("linear.save()", "needs a value for path"),
    ],
)
def test_refusals_name_the_argument(names, code, message):
    with pytest.raises(gs.GamstatsError, match=message):
        eval(code, names)


def test_a_unique_beginning_serves_in_functions_and_methods(names):
    fit = names["linear"]
    assert str(gs.drop1(fit, te="F")) == str(gs.drop1(fit, test="F"))
    assert fit.predict(se=True).se_fit.equals(fit.predict(se_fit=True).se_fit)


def test_a_type_error_from_inside_a_function_is_not_disguised():
    calls = []

    def faulty(value):
        calls.append(value)
        return len(value)

    with pytest.raises(TypeError, match="has no len"):
        call_checked(faulty, "faulty", 3)
    assert calls == [3]


def test_public_functions_can_be_pickled_for_other_processes():
    for name in FUNCTIONS:
        assert pickle.loads(pickle.dumps(getattr(gs, name))) is getattr(gs, name)
