"""The contract that every penalty keeps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gamstats.penalties.components import leaders
from gamstats.penalties.request import TERM_PENALTIES, PenaltyRequest
from gamstats.penalties.shape import Shape
from gamstats.penalties.trend import Trend

NAMES = tuple("abcdef")
REQUEST = PenaltyRequest(
    "term", NAMES, ("f", "g", "h"), np.array([0, 0, 0, 1, 2, 2]), ("z", *NAMES), {"lower": -0.3}
)
STEPS = np.diff(np.eye(6), axis=0)
PENALTIES = {name: kind.learn(REQUEST) for name, kind in TERM_PENALTIES.items()} | {
    "trend": Trend.of(STEPS, np.arange(5.0)),
    "shape": Shape.of({"decreasing": STEPS}),
}


@pytest.fixture(params=PENALTIES)
def penalty(request):
    return PENALTIES[request.param]


def draws(penalty):
    rng, m = np.random.default_rng(1), len(penalty.matrix)
    for _ in range(20):
        target, step = rng.normal(size=m), penalty.shared(rng.uniform(0.3, 2, m))
        yield rng, target, step, penalty.prox(target, step)


def test_the_prox_beats_other_allowed_points(penalty):
    for rng, target, step, v in draws(penalty):
        others = [penalty.prox(v + 0.1 * rng.normal(size=len(v)), 1e-9 * step) for _ in range(10)]
        values = [penalty.value(u) + ((u - target) ** 2 / step).sum() / 2 for u in (v, *others)]
        assert values[0] <= min(values[1:]) + 1e-12


def test_off_the_corners_the_prox_balances_the_gradient(penalty):
    for _, target, step, v in draws(penalty):
        free = ~penalty.pinned(v)
        assert_allclose(((target - v) / step)[free], (penalty.weights(v) * v)[free], atol=1e-12)
        assert not penalty.weights(v)[~free].any()


def test_pins_and_bends_give_the_derivative_of_the_prox(penalty):
    for _, target, step, v in draws(penalty):
        moves = [(penalty.prox(target + e, step) - v) / 1e-7 for e in 1e-7 * np.eye(len(v))]
        bend = penalty.bend(v, step)
        bend = 0 if bend is None else np.diag(bend) if bend.ndim == 1 else bend
        expected = np.diag(~penalty.pinned(v)) - step[:, None] * bend
        assert_allclose(np.transpose(moves), expected, atol=1e-5)


def test_the_ceiling_holds_v_at_about_zero(penalty):
    if penalty.has_strength:
        for _, target, _, _ in draws(penalty):
            ones = np.ones(len(target))
            v = penalty.prox(target, penalty.ceiling(target, ones) * ones)
            assert np.abs(v).max() <= 1e-3 * np.abs(target).max()


def test_a_penalty_labels_its_rows_and_describes_any_outcome(penalty):
    assert len(penalty.labels) == len(penalty.matrix)
    for _, _, _, v in draws(penalty):
        for title, items in penalty.describe(penalty.pinned(v)):
            assert all(isinstance(text, str) for text in (title, *items))


def test_components_are_led_by_their_first_node():
    assert leaders(7, np.array([[5, 6], [2, 4], [6, 1], [4, 3]])).tolist() == [0, 1, 2, 2, 2, 1, 1]
