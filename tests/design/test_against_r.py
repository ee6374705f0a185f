"""Designs, replays and expressions beside what R gave for the same text."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from gamstats import GamstatsWarning, dataset
from gamstats.design.collation import collated
from gamstats.design.learning import Learner
from gamstats.design.model import build_model
from gamstats.design.table import as_table
from gamstats.design.values import numbers
from gamstats.formula.parser import parse

# Read here, not through the fixture, so that each formula is a test of its own.
R = json.loads((Path(__file__).parents[1] / "recorded/formulas.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def cars():
    data = dataset("mtcars")[["mpg", "cyl", "hp", "wt", "am", "gear", "carb"]]
    gap = data["wt"].where(~np.isin(np.arange(32), [1, 8]))
    return data.assign(g=["placebo", "Zinc", "aspirin", "Iron"] * 8, gap=gap)


def assert_digest(design, sums):
    weights = np.sin(np.arange(1, design.n_rows + 1))
    np.testing.assert_allclose(weights @ design.to_array(), sums, rtol=1e-10, atol=1e-11)
    np.testing.assert_allclose(design.rmatvec(weights), sums, rtol=1e-10, atol=1e-11)


def assert_design(model, answer):
    assert list(model.recipe.column_names) == answer["names"]
    assert model.recipe.assign.tolist() == answer["assign"]
    assert_digest(model.design, answer["sums"])


@pytest.mark.parametrize("formula", R["designs"])
def test_design(cars, formula):
    model = build_model(formula, cars)
    assert_design(model, R["designs"][formula])
    first = model.recipe.replay(cars.loc[model.frame.index[:1]]).design
    np.testing.assert_allclose(first.to_array(), model.design.to_array()[:1], atol=1e-13)


@pytest.mark.parametrize("formula", R["replays"])
def test_replay_beyond_the_data(cars, formula):
    model = build_model(formula, cars)
    assert_design(model, R["replays"][formula])
    new = cars.iloc[[0, 2, 4, 7]].assign(hp=[40, 120, 200, 400], wt=[1, 2.5, 3.3, 6])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GamstatsWarning)
        assert_digest(model.recipe.replay(new).design, R["replays"][formula]["new"])
    assert len(caught) == ("bs(" in formula)


@pytest.mark.parametrize("text", R["expressions"])
def test_expression(cars, text):
    value = Learner(as_table(cars), {}).variable(parse(text))
    expected = np.array(R["expressions"][text], dtype=float)
    np.testing.assert_allclose(numbers(value), expected, rtol=1e-11)


@pytest.mark.parametrize("name", R["contrasts"])
def test_contrasts(cars, name):
    assert_design(build_model("~ g * wt", cars, contrasts={"g": name}), R["contrasts"][name])


def test_collation():
    assert list(collated(sorted(R["sorted"]))) == R["sorted"]
