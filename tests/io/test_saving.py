import datetime
import io
import json
import pickle
import zipfile
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import gamstats
from gamstats import AIC, GamstatsError, GamstatsWarning, dataset, glm, lm, load, summary
from gamstats.families.links import Log
from gamstats.io.saving import migrations

CARS = dataset("mtcars")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.gamstats"


@pytest.fixture
def saved(path):
    lm("mpg ~ wt", CARS).save(path)
    return path


def edit_manifest(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(manifest := json.loads(members["fit.json"]))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"fit.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


def test_a_loaded_fit_can_be_refitted_and_compared(saved):
    fit, loaded = lm("mpg ~ wt", CARS), load(saved)
    assert str(loaded.anova(loaded.update(". ~ . + hp"))) == str(
        fit.anova(fit.update(". ~ . + hp"))
    )


def test_a_loaded_fit_draws_the_same_plot(path):
    fit = gamstats.gam("mpg ~ s(wt)", CARS)
    fit.save(path)
    images = [io.BytesIO(), io.BytesIO()]
    for each, image in zip((fit, load(path)), images, strict=True):
        each.plot().savefig(image, format="raw", dpi=30)
    assert images[0].getvalue() == images[1].getvalue()


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(list("abcd"), name="car"),
        pd.date_range("2021-03-27", periods=4, tz="Europe/Paris"),
        pd.period_range("2021-01", periods=4, freq="M"),
        pd.MultiIndex.from_product([["a", "b"], [1, 2]], names=["g", None]),
        pd.CategoricalIndex(list("abab")),
        pd.Index([(1, 2), 3, "a", 4.5], dtype=object),
    ],
    ids=lambda index: str(index.dtype),
)
def test_the_table_comes_back_with_its_types_and_index(index, path):
    columns = {
        "y": [1.0, 3.0, 2.0, np.inf],
        "x": pd.array([1, 2, None, 2**62 + 1], dtype="Int64"),
        "arrow": pd.array([1.5, None, 2, 3], dtype="double[pyarrow]"),
        "flag": pd.array([True, None, False, True], dtype="boolean"),
        "text": ["é", np.nan, "b", "b"],
        "string": pd.array(["a", None, "b", "b"], dtype="string"),
        "bins": pd.cut([1, 2, 3, 4], 2),
        "day": [datetime.date(2021, 1, day) for day in (1, 2, 3, 4)],
        "wait": pd.to_timedelta([1, 2, 3, 4], "s"),
        "lists": [[1], [2, 3], [], [4]],
        7: np.array([1, 2, 3, 4], dtype=np.uint8),
    }
    table = pd.DataFrame(columns).set_axis(index)
    lm("`7` ~ 1", table).save(path)
    pd.testing.assert_frame_equal(load(path).model.frame.data, table, check_freq=False)


def test_a_column_of_python_objects_is_left_out(path):
    with pytest.warns(GamstatsWarning, match="'shape'"):
        lm("mpg ~ wt", CARS.assign(shape=object())).save(path)
    assert list(load(path).model.frame.data) == list(CARS)


def test_a_column_is_stored_once_however_often_the_fit_refers_to_it(path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(20_000, 5)), columns=list("yabcd"))
    lm("y ~ .", table).save(path)
    # The sixth column is of ones: the intercept and the weights.
    assert path.stat().st_size < 6.2 * 8 * len(table)


def test_without_data_a_fit_summarises_and_predicts_and_refuses_the_rest(path):
    fit = lm("mpg ~ wt + factor(cyl)", CARS, weights=CARS["hp"])
    fit.save(path, data=False)
    load(path).save(path)
    loaded = pickle.loads(pickle.dumps(load(path)))
    assert summary(loaded).r_squared == summary(fit).r_squared
    assert summary(loaded)._repr_html_() == summary(fit)._repr_html_()
    assert AIC(loaded) == AIC(fit)
    for options in ({"interval": "confidence"}, {"type": "terms"}):
        pd.testing.assert_frame_equal(loaded.predict(CARS, **options), fit.predict(CARS, **options))
    pd.testing.assert_frame_equal(loaded.confint(), fit.confint())
    for name in ("residuals", "fitted", "predict", "update", "model_matrix"):
        with pytest.raises(GamstatsError, match="data=False"):
            getattr(gamstats, name)(loaded)
    with pytest.raises(GamstatsError, match="data=False"):
        summary(loaded, correlation=True)


def test_as_many_rows_as_coefficients_are_not_confused(path):
    fit = glm("y ~ x + I(x^2)", {"y": [1, 3, 2], "x": [1, 2, 3]}, "poisson")
    fit.save(path, data=False)
    np.testing.assert_allclose(load(path).predict({"x": [2]}, type="response"), 3)
    assert str(summary(load(path))) == str(summary(fit))


def test_the_users_functions_are_supplied_again(path):
    env = {"root": lambda x: x**0.5, "k": 2}
    fit = lm("mpg ~ root(wt) + I(hp^k)", CARS, env=env)
    fit.save(path)
    assert str(summary(load(path))) == str(summary(fit))
    with pytest.raises(GamstatsError, match=r"load\(path, env=\{'root'"):
        load(path).predict(CARS)
    with pytest.raises(GamstatsError, match="'root', which env= lacks"):
        load(path, env={"rot": abs})
    pd.testing.assert_series_equal(load(path, env=env).predict(CARS), fit.predict(CARS))


@dataclass(frozen=True)
class OwnLink(Log):
    kernel = None


def test_the_users_family_is_supplied_again_and_checked(path):
    family = gamstats.poisson(OwnLink())
    fit = glm("carb ~ wt", CARS, family)
    fit.save(path)
    assert str(summary(load(path, family=family))) == str(summary(fit))
    with pytest.raises(GamstatsError, match=r"load\(path, family="):
        load(path)
    with pytest.raises(GamstatsError, match="means or variances differ"):
        load(path, family=gamstats.poisson("sqrt"))


def test_a_failed_save_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    before = saved.read_bytes()

    def full_disk(*arguments, **options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "save", full_disk)
    with pytest.raises(GamstatsError, match="no space left"):
        lm("mpg ~ hp", CARS).save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def npz():
    np.savez(file := io.BytesIO(), x=[1])
    return file.getvalue()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda content: b"", "empty"),
        (lambda content: content[:2], "cut short"),
        (lambda content: content[: len(content) // 2], "cut short"),
        (lambda content: content[:-1], "cut short"),
        (lambda content: content.replace(np.float64(2.62).tobytes(), bytes(8)), "damaged.*CRC"),
        (lambda content: b"x,y\n1,2\n", "not written by gamstats"),
        (lambda content: pickle.dumps([1]), "is a pickle"),
        (lambda content: npz(), "has no fit.json"),
    ],
)
def test_a_cut_or_foreign_file_is_refused_with_the_cause(saved, spoil, cause):
    saved.write_bytes(spoil(saved.read_bytes()))
    with pytest.raises(GamstatsError, match=cause):
        load(saved)


def test_a_newer_format_is_refused(saved):
    edit_manifest(saved, lambda manifest: manifest.update(format_version=99))
    with pytest.raises(GamstatsError, match=r"format 99.*Upgrade"):
        load(saved)


def test_only_the_packages_dataclasses_are_built(saved):
    def swap(manifest):
        manifest["objects"][0] = {"class": "OwnLink", "module": __name__, "fields": {}}

    edit_manifest(saved, swap)
    with pytest.raises(GamstatsError, match="OwnLink that this release"):
        load(saved)


def test_classes_may_move_between_modules(saved):
    def move(manifest):
        for entry in manifest["objects"]:
            entry["module"] = "gamstats.elsewhere"

    edit_manifest(saved, move)
    assert str(load(saved)) == str(lm("mpg ~ wt", CARS))


def test_a_migration_renames_classes_and_renames_and_drops_fields(path, monkeypatch):
    def as_an_earlier_release_wrote_it(manifest):
        fit = manifest["objects"][-1]
        fit["class"], fit["fields"]["flag"] = "Linear", True
        fit["fields"]["solution"] = fit["fields"].pop("estimate")
        fit["remembered"]["likelihood"] = fit["remembered"].pop("log_likelihood")

    def step(manifest):
        migrations.rename_class(manifest, "Linear", "LM")
        migrations.rename_field(manifest, ["LM"], "solution", "estimate")
        migrations.rename_field(manifest, ["LM"], "likelihood", "log_likelihood")
        migrations.rename_field(manifest, ["LM"], "flag", None)

    fit = lm("mpg ~ wt", CARS)
    fit.save(path, data=False)
    edit_manifest(path, as_an_earlier_release_wrote_it)
    with pytest.raises(GamstatsError, match="Linear that this release"):
        load(path)
    monkeypatch.setattr(migrations, "MIGRATIONS", (*migrations.MIGRATIONS, step))
    assert AIC(load(path)) == AIC(fit)
    assert load(path).coefficients.equals(fit.coefficients)


def test_a_file_gets_only_the_migrations_that_came_after_it(monkeypatch):
    steps = [lambda manifest, k=k: manifest["taken"].append(k) for k in (2, 3, 4)]
    monkeypatch.setattr(migrations, "MIGRATIONS", steps)
    migrations.migrate(manifest := {"format_version": 2, "taken": []})
    assert manifest["taken"] == [3, 4]


def test_without_data_a_summary_is_given_only_for_its_default_arguments(path):
    fit = gamstats.gam("mpg ~ s(wt)", CARS)
    fit.save(path, data=False)
    assert str(load(path).summary(None, freq=False, re_test=True)) == str(fit.summary())
    with pytest.raises(GamstatsError, match="data=False"):
        load(path).summary(re_test=False)
    with pytest.raises(GamstatsError, match=r"no argument 'frq'.*'freq'"):
        load(path).summary(frq=False)


def test_a_robust_fit_keeps_its_standard_errors_without_its_rows(path):
    fit = glm("mpg ~ wt", CARS, "huber")
    fit.save(path, data=False)
    loaded = load(path)
    pd.testing.assert_frame_equal(loaded.vcov(), fit.vcov())
    errors = [each.predict({"wt": [3]}, se_fit=True).se_fit for each in (loaded, fit)]
    pd.testing.assert_series_equal(*errors)


@pytest.mark.parametrize(
    ("formula", "family"),
    [
        ("mpg ~ wt", "gaussian"),
        ("carb ~ wt", "poisson"),
        ("cbind(carb, gear) ~ wt", "binomial"),
        ("ordered(gear) ~ wt", "ocat"),
    ],
)
def test_prediction_intervals_need_no_rows(path, formula, family):
    fit = glm(formula, CARS, family)
    fit.save(path, data=False)
    options = {"interval": "prediction"} | ({} if family == "gaussian" else {"seed": 1})
    limits = [each.predict(CARS[:3], "response", **options) for each in (load(path), fit)]
    pd.testing.assert_frame_equal(*limits)
