"""What every family must satisfy, with each of its links."""

import itertools
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import gamstats
from gamstats import GamstatsError, binomial, poisson
from gamstats.families.family import Family
from gamstats.families.registry import makers
from gamstats.families.response import RawResponse, Response
from gamstats.families.robust import RobustFamily
from gamstats.families.user_defined import make_family, make_link

POSITIVE = ["log", "identity", "sqrt", "inverse"]
PROBABILITY = ["logit", "probit", "cloglog", "cauchit"]
UNIT, ANY = [0.04, 0.3, 0.55, 0.9], [0.4, 1.3, 4.0, 11.0]

# name: (arguments, links, values of the link's argument, a response out of range)
MEMBERS = {
    "gaussian": ({}, ["identity", "log", "inverse"], ANY, None),
    "binomial": ({}, [*PROBABILITY, "log"], UNIT, 1.5),
    "poisson": ({}, POSITIVE, ANY, -2),
    "Gamma": ({}, POSITIVE, ANY, 0),
    "inverse_gaussian": ({}, ["1/mu^2", "log", "identity"], ANY, -2),
    "quasi": ({"variance": "mu^2"}, ["log", gamstats.power(1 / 3)], ANY, -2),
    "quasibinomial": ({}, ["logit", "probit"], UNIT, 1.5),
    "quasipoisson": ({}, ["log", "sqrt"], ANY, -2),
    "negative_binomial": ({"theta": 0.7}, ["log"], ANY, -2),
    "negbin": ({"theta": 1e9}, ["log"], ANY, -2),
    "nb": ({"theta": -2.5}, POSITIVE[:3], ANY, -2),
    "betabinomial": ({"rho": 0.2}, PROBABILITY, UNIT, 1.5),
    "ztpoisson": ({}, ["log"], ANY, 0),
    "ztnb": ({"theta": -0.8}, ["log"], ANY, 2.5),
    "Tweedie": ({"p": 1.2}, POSITIVE[::2], ANY, -2),
    "tw": ({"theta": -1.8}, ["log"], ANY, -2),
    "betar": ({"theta": -12}, PROBABILITY, [0.15, 0.3, 0.55, 0.85], 1.5),
    "scat": ({"theta": [-9, 0.3]}, ["identity", "log", "inverse"], ANY, None),
    "ocat": ({"theta": [-1.2, 0.7]}, ["identity"], [-3, -0.5, 0.6, 2.5], 5),
}


def _loglog(mu):
    return -np.log(-np.log(mu))


def _unloglog(eta):
    return np.exp(-np.exp(-eta))


def _poisson_deviance(y, mu):
    return 2 * (special.xlogy(y, y / mu) - (y - mu))


CASES = {
    f"{name}-{getattr(link, 'name', link)}": (makers()[name](link=link, **arguments), means, bad)
    for name, (arguments, links, means, bad) in MEMBERS.items()
    for link in links
}
CASES["own link"] = binomial(make_link("ll", _loglog, _unloglog, mean_range=(0, 1))), UNIT, 1.5
CASES["own family"] = make_family("own", "log", np.abs, _poisson_deviance), ANY, -2
N_DRAWS = 2000


class Case:
    """A family, with responses drawn at a few values of η."""

    def __init__(self, family, means, bad):
        self.family, self.bad = family, bad
        self.scale = 0.3 if family.has_scale_parameter else 1.0
        self.levels = family.link.linkfun(np.array(means, dtype=float))
        some = family.read(
            RawResponse("y", np.arange(1.0, 3) ** bool(family.categories), np.full(2, 7.0)), "it"
        )
        self.has_trials, self.source = some.trials is not None, family
        if np.isnan(family.log_densities(some, self.levels[:2], 1)).any():
            self.source = getattr(family, "parent", None) or poisson(family.link)
        self.eta = np.repeat(self.levels, 6)
        self.rows = self.draw(self.eta)

    def response(self, y):
        trials = np.full(len(y), 7.0) if self.has_trials else None
        return Response(y, np.ones(len(y)) if trials is None else trials, trials)

    def draw(self, eta):
        blank = self.response(np.ones(len(eta)))
        return self.response(self.source.random(np.random.default_rng(1), blank, eta, self.scale))

    def slope(self, function):
        """A derivative in η, with an error of fourth order."""
        bounded = np.isfinite(self.family.eta_range).any() or self.family.link.name == "inverse"
        h = 1e-3 * (np.abs(self.eta) if bounded else 1)
        near, far = (function(self.eta + k * h) - function(self.eta - k * h) for k in (1, 2))
        return (8 * near - far) / (12 * h)

    def needs_distribution(self):
        if self.source is not self.family:
            with pytest.raises(GamstatsError, match="resample cases"):
                self.family.random(np.random.default_rng(0), self.rows, self.eta, 1.0)
        return self.source is self.family


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return Case(*CASES[request.param])


def assert_close(actual, expected, tolerance):
    assert_allclose(
        actual, expected, rtol=tolerance, atol=tolerance * np.median(np.abs(expected)) + 1e-9
    )


def test_every_family_is_under_contract():
    """But for the robust losses, which have no derivatives to check."""
    assert all(isinstance(makers()[name](), RobustFamily) for name in makers().keys() - MEMBERS)
    assert set(MEMBERS) <= set(gamstats.__all__)


def test_derivatives_are_those_of_the_loss(case):
    family, rows = case.family, case.rows

    def series(eta):
        return np.array([family.deviances(rows, eta) / 2, *family.derivatives(rows, eta, 4)])

    exact = series(case.eta)[1:]
    for order, numerical in enumerate(case.slope(series)[:4]):
        assert_close(exact[order], numerical, 1e-4 if order == 3 else 1e-6)
        assert_close(family.derivatives(rows, case.eta, order + 1), exact[: order + 1], 1e-12)
    assert_close(family.mean_slope(case.eta), case.slope(family.mean), 1e-8)
    first, second = family.information_slopes(rows, case.eta)
    size = family.information(rows, case.eta).max()
    assert_allclose(first, case.slope(lambda e: family.information(rows, e)), 1e-4, 1e-7 * size)
    assert_allclose(
        second, case.slope(lambda e: family.information_slopes(rows, e)[0]), 1e-3, 1e-5 * size
    )


def test_draws_agree_with_the_moments_the_information_and_the_cdf(case):
    family, eta = case.family, np.repeat(case.levels, N_DRAWS)
    rows = case.draw(eta)

    def assert_centred(values):
        groups = values.reshape(-1, N_DRAWS)
        errors = groups.std(axis=1) / math.sqrt(N_DRAWS)
        assert (np.abs(groups.mean(axis=1)) <= 4.5 * errors + 1e-7).all()

    residuals = rows.y - family.mean(eta)
    gradient, curvature = family.derivatives(rows, eta, 2)
    assert_centred(residuals)
    assert_centred(gradient)
    assert_centred(residuals**2 - case.scale * family.variances(rows, eta) / rows.weights)
    assert_centred(
        curvature / np.mean(family.information(rows, eta))
        - family.information(rows, eta) / np.mean(family.information(rows, eta))
    )
    if case.needs_distribution():
        below, at_most = family.cdf(rows, eta, case.scale)
        uniform = np.sort(np.random.default_rng(2).uniform(below, np.maximum(at_most, below)))
        assert np.abs(uniform - np.linspace(0, 1, len(eta))).max() < 1.9 / math.sqrt(len(eta))


def test_the_deviance_and_the_cdf_follow_from_the_log_densities(case):
    if not case.needs_distribution():
        return
    family, rows, eta, scale = case.family, case.rows, case.eta, case.scale
    logs, deviances = family.log_densities(rows, eta, scale), family.deviances(rows, eta)
    assert (deviances > -1e-9).all()
    assert_close(
        logs.sum() + deviances.sum() / (2 * scale), family.saturated(rows, scale)[0], 1e-10
    )
    below, at_most = family.cdf(rows, eta, scale)
    atoms, h = at_most > below, 1e-5 * np.minimum(np.abs(rows.y), np.abs(1 - rows.y))
    assert_allclose((at_most - below)[atoms], np.exp(logs[atoms]), 1e-6)
    smooth, h = rows.take(~atoms), h[~atoms]
    lower, upper = (
        family.cdf(replace(smooth, y=smooth.y + s), eta[~atoms], scale)[1] for s in (-h, h)
    )
    assert_allclose((upper - lower) / (2 * h), np.exp(logs[~atoms]), 1e-4)


def test_the_saturated_likelihood_has_its_derivatives(case):
    if case.family.scale is not None:
        assert not case.family.saturated(case.rows, 1.0)[1:].any()
    elif case.family.for_smoothing() is case.family:
        for scale in (0.003, 0.3, 5):
            below, at, above = (
                case.family.saturated(case.rows, scale * math.exp(s)) for s in (-1e-4, 0, 1e-4)
            )
            assert_allclose(at[1:], (above - below)[:2] / 2e-4, 1e-5, 1e-5)


@pytest.mark.parametrize("observed", [False, True])
def test_working_values_are_those_of_the_plain_path(case, observed):
    family, rows, eta = case.family, case.rows, case.eta
    found = family.working(rows, eta, observed)
    for actual, expected in zip(found, Family.working(family, rows, eta, observed), strict=True):
        assert_close(actual, expected, 1e-9)
    gradient, curvature = family.derivatives(rows, eta, 2)
    assert_close(found.score, -gradient, 1e-9)
    assert (found.weights > 0).all()
    information = family.information(rows, eta)
    clear = curvature > 0.51 * information
    assert_close(found.weights[clear], (curvature if observed else information)[clear], 1e-9)
    flat, score, bends = family.flat_rows(rows, eta)
    assert flat[curvature < 0].all() and not flat[clear].any()
    assert_close([score, bends], family.working(rows, eta, True)[1:], 1e-9)
    if family.canonical:
        assert_close(curvature, information, 1e-9)


@pytest.mark.parametrize("stiffness", [0.5, 30])
def test_the_prox_is_stationary(case, stiffness):
    family, rows, eta = case.family, case.rows, case.eta
    rho, target = stiffness * family.information(rows, eta), np.roll(eta, 5)
    for prox in {type(family).prox, Family.prox}:
        z, _ = prox(family, rows, target, rho, eta, np.full(len(eta), 1e-10))
        inside = np.abs(z[:, None] - family.eta_range).min(axis=1) > 1e-6
        gradient = family.derivatives(rows.take(inside), z[inside], 1)[0]
        assert inside.sum() >= len(z) / 2
        assert_close(gradient, (rho * (target - z))[inside], 1e-6)


def test_weights_are_repeated_rows(case):
    family, counts = case.family, np.arange(len(case.eta)) % 3
    weighted = replace(case.rows, weights=case.rows.weights * counts)
    positions = np.repeat(np.arange(len(counts)), counts)
    repeated = case.rows.take(positions)
    for observed in (False, True):
        once, often = (
            family.working(weighted, case.eta, observed),
            family.working(repeated, case.eta[positions], observed),
        )
        assert once.deviance == pytest.approx(often.deviance)
        for own, parts in zip(once[1:], often[1:], strict=True):
            assert_close(own, np.bincount(positions, parts, len(counts)), 1e-9)
    if family.scale is not None:
        assert_close(family.saturated(weighted, 1), family.saturated(repeated, 1), 1e-9)
        totals = [
            family.log_densities(*pair, 1).sum()
            for pair in ((weighted, case.eta), (repeated, case.eta[positions]))
        ]
        assert totals[0] == pytest.approx(totals[1])


def test_extreme_eta_gives_finite_values_or_an_infinite_deviance(case):
    family, extremes = case.family, [-1e4, -745.0, -40.0, 40.0, 300.0, 745.0, 1e4]
    for extreme, observed in itertools.product(extremes, (False, True)):
        eta = np.full(len(case.eta), extreme)
        deviance, score, weights = family.working(case.rows, eta, observed)
        assert deviance > 0
        if abs(extreme) == 40 and family.eta_range == (-math.inf, math.inf):
            assert math.isfinite(deviance)
        if math.isfinite(deviance):
            assert np.isfinite(score).all() and np.isfinite(weights).all() and (weights >= 0).all()
    ones = np.ones(len(eta))
    z, curvature = family.prox(
        case.rows, np.resize(extremes, len(eta)), ones, case.eta, 1e-4 * ones
    )
    assert ((family.eta_range[0] < z) & (z < family.eta_range[1])).all()
    assert np.isfinite(curvature).all()


def test_the_start_is_inside_the_range(case):
    start = case.family.start(case.rows)
    assert math.isfinite(case.family.working(case.rows, start).deviance)


def test_free_parameters_round_trip(case):
    family = case.family
    moved = family.with_free_parameters([value + 0.3 for value in family.free_parameters])
    assert_allclose(moved.free_parameters, np.add(family.free_parameters, 0.3))
    assert (moved == family) == (not family.free_parameters)
    assert len(family.free_bounds()) == len(family.free_parameters)
    assert pickle.loads(pickle.dumps(moved)).name == moved.name


def test_a_bad_response_is_refused_by_name_and_value(case):
    family, ones = case.family, np.ones(3)
    if case.bad is not None:
        with pytest.raises(GamstatsError, match=f"claims .*the first is {case.bad}\\)"):
            family.prepare(RawResponse("claims", np.array([1, case.bad, -7.0]), ones))
    with pytest.raises(GamstatsError, match="claims has 3 columns"):
        family.prepare(RawResponse("claims", np.ones((3, 3)), ones))
