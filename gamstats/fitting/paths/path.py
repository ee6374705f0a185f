"""A path of elastic net fits, as glmnet defines it (Friedman, Hastie and Tibshirani 2010)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError
from gamstats.fitting.paths.settings import PathData, PathSettings
from gamstats.progress import with_progress
from gamstats.solvers.net.descent import NetDescent, NetFit

# A strength that leaves only what is unpenalised.
_OVERWHELMING = 1e35
_LEAST_ALPHA = 1e-3
_LEAST_LENGTH = 5
_SATURATED = 0.999


@dataclass(frozen=True, eq=False)
class Path:
    """`coefficients` has the intercept in its first row, and a column for each of `strengths`.

    `explained` is the share of the null deviance. `relaxed` holds the unpenalised refits.
    """

    strengths: FloatArray
    coefficients: FloatArray
    explained: FloatArray
    converged: BoolArray
    null_deviance: float
    relaxed: Path | None = None

    @property
    def df(self) -> np.ndarray:
        return np.asarray(np.count_nonzero(self.coefficients[1:], axis=0))

    def at(self, strengths: FloatArray | None = None, gamma: float = 1.0) -> FloatArray:
        """Coefficients, linear in λ between fits, and `gamma` of the way from relaxed to ours."""
        blend = self.coefficients
        if self.relaxed is not None:
            blend = gamma * blend + (1 - gamma) * self.relaxed.coefficients
        if strengths is None:
            return blend
        place = np.interp(-strengths, -self.strengths, np.arange(len(self.strengths)))
        share = place - np.floor(place)
        below, above = blend[:, np.floor(place).astype(int)], blend[:, np.ceil(place).astype(int)]
        return np.asarray(below * (1 - share) + above * share)


class _Standardized:
    """The problem on centred, scaled columns. The first is the intercept's, or else zero."""

    def __init__(self, data: PathData, settings: PathSettings) -> None:
        self.data, self.settings = data, settings
        weights, design = data.loss.weights, data.design
        self.total, self.offset = float(weights.sum()), 0.0 if data.offset is None else data.offset
        self.columns = np.empty((design.n_columns + 1, design.n_rows))
        self.columns[0], x = settings.intercept, self.columns[1:]
        for block, span in zip(design.blocks, design.spans, strict=True):
            x[span] = block.to_array().T
        means = x @ weights / self.total
        x -= means[:, None]
        self.spreads = np.sqrt(np.einsum("ij,ij,j->i", x, x, weights) / self.total)
        self.usable = (self.spreads > 1e-13 * np.abs(means)) & (settings.penalty_factor < math.inf)
        if not np.isfinite(self.spreads).all() or not self.usable.any():
            raise GamstatsError("Every column is constant, or one is too large. Check the terms.")
        if not settings.intercept:
            x += means[:, None]
        self.centres = means * settings.intercept
        self.spreads[~self.usable] = 1.0
        x *= (self.usable / self.spreads)[:, None]
        self.start = np.zeros(len(self.columns))
        self.null_deviance = self._fit_null()
        self.tolerance = max(settings.thresh, 1e-20) * self.null_deviance / self.total

    def _fit_null(self) -> float:
        if self.settings.intercept:
            self.start[0] = self.data.loss.first_intercept(self.offset)
        free = np.array([[0.0], [0.0], [-np.inf], [np.inf]])
        if np.isfinite(self.start[0]):
            descent = self.descent(self.columns[:1], free, self.start[:1])
            if math.isfinite(descent.deviance):
                null = descent.solve(0.0, 1e-20 * descent.deviance / self.total, 100)
                self.start[0] = null.beta[0]
                if null.deviance > 1e-26 * self.total * (self.start[0] ** 2 + 1e-250):
                    return null.deviance
        raise GamstatsError(
            "The response is constant in the rows to be fitted, or out of the link's range, so "
            "there is no path. In cross-validation, use fewer folds or give foldid."
        )

    def descent(self, columns: FloatArray, terms: FloatArray, start: FloatArray) -> NetDescent:
        return NetDescent(columns, self.data.loss.working, self.offset, self.total, terms, start)

    def _factors_and_units(self) -> tuple[FloatArray, FloatArray | float]:
        """As in glmnet the factors average one, with that of an excluded column counted as one."""
        given = self.settings.penalty_factor
        factors = np.where(given < math.inf, given, 1.0)
        return factors / factors.mean(), 1.0 if self.settings.standardize else 1 / self.spreads

    def terms(self) -> FloatArray:
        """Each column's lasso and ridge weights at λ = 1, and its bounds."""
        settings, (factors, units) = self.settings, self._factors_and_units()
        ridge = (1 - settings.alpha) / self.data.loss.ridge_unit(self.null_deviance)
        limits = settings.lower_limits * self.spreads, settings.upper_limits * self.spreads
        own = np.array([settings.alpha * factors * units, ridge * factors * units**2, *limits])
        return np.column_stack([[0.0, 0.0, -np.inf, np.inf], own])

    def sequence(self, descent: FloatArray) -> FloatArray:
        """From the least λ that keeps every penalised column out, down in equal ratios."""
        settings, (n, p) = self.settings, (self.data.design.n_rows, len(self.spreads))
        lasso = np.multiply(*self._factors_and_units()) * max(settings.alpha, _LEAST_ALPHA)
        top = (np.abs(descent[1:])[lasso > 0] / lasso[lasso > 0]).max()
        ratio = settings.lambda_min_ratio or (0.01 if n < p else 1e-4)
        return np.asarray(top * ratio ** np.linspace(0, 1, int(settings.nlambda)))

    def path(self, strengths: FloatArray, fits: list[NetFit]) -> Path:
        coefficients = np.array([fit.beta for fit in fits]).T
        coefficients[1:] /= self.spreads[:, None]
        limits = self.settings.lower_limits[:, None], self.settings.upper_limits[:, None]
        coefficients[1:] = coefficients[1:].clip(*limits) + 0.0
        coefficients[0] -= self.centres @ coefficients[1:]
        if not self.data.loss.has_intercept:
            coefficients[0] = 0.0
        explained = 1 - np.array([fit.deviance for fit in fits]) / self.null_deviance
        converged = np.array([fit.converged for fit in fits])
        return Path(strengths[: len(fits)], coefficients, explained, converged, self.null_deviance)


def fit_path(data: PathData, settings: PathSettings) -> Path:
    if settings.adaptive:
        settings = replace(settings, penalty_factor=_adaptive_factors(data, settings), adaptive=0)
    problem = _Standardized(data, settings)
    columns = problem.columns.copy() if settings.relax else problem.columns
    descent = problem.descent(columns, problem.terms(), problem.start)
    first = descent.solve(_OVERWHELMING, 1e-6 * problem.tolerance, int(settings.maxit))
    strengths, fits = settings.lambda_, []
    if strengths is None:
        strengths, fits = problem.sequence(descent.descent), [first]
    for strength in with_progress(strengths[len(fits) :], "Path", len(strengths)):
        fits.append(descent.solve(strength, problem.tolerance, int(settings.maxit)))
        if _is_finished(problem, fits):
            break
    path = problem.path(strengths, fits)
    if not settings.relax:
        return path
    return replace(path, relaxed=problem.path(strengths, _relaxed(problem, fits)))


def _is_finished(problem: _Standardized, fits: list[NetFit]) -> bool:
    settings = problem.settings
    if len(fits) < _LEAST_LENGTH:
        return False
    if settings.dfmax is not None and np.count_nonzero(fits[-1].beta[1:]) > settings.dfmax:
        return True
    if settings.lambda_ is not None:
        return False
    explained = [1 - fit.deviance / problem.null_deviance for fit in fits[-_LEAST_LENGTH:]]
    # Under a sign constraint a path can stand still, and then move on.
    signed = not (settings.lower_limits.all() and settings.upper_limits.all())
    return explained[-1] > _SATURATED or (not signed and problem.data.loss.has_levelled(explained))


def _relaxed(problem: _Standardized, fits: list[NetFit]) -> list[NetFit]:
    """Each fit's columns refitted without a penalty; with too many, the last refit again."""
    terms, known, refits = problem.terms() * [[0], [0], [1], [1]], {}, list[NetFit]()
    for fit in with_progress(fits, "Relaxed path", len(fits)):
        kept = np.union1d(np.flatnonzero(fit.beta), [0])
        if len(kept) - 1 > problem.data.design.n_rows - 3:
            refits.append(refits[-1] if refits else fit)
            continue
        if kept.tobytes() not in known:
            descent = problem.descent(problem.columns[kept], terms[:, kept], fit.beta[kept])
            refit = descent.solve(0.0, problem.tolerance, int(problem.settings.maxit))
            beta = np.zeros(len(fit.beta))
            beta[kept] = refit.beta
            known[kept.tobytes()] = refit._replace(beta=beta)
        refits.append(known[kept.tobytes()])
    return refits


def _adaptive_factors(data: PathData, settings: PathSettings) -> FloatArray:
    """Zou's (2006) weights, from the unpenalised fit or, with few rows to a column, a ridge's."""
    crowded = data.design.n_rows < 2 * data.design.n_columns + 2
    unit = np.where(settings.penalty_factor < math.inf, 1.0, math.inf)
    pilot = replace(settings, alpha=0.0, penalty_factor=unit, standardize=True)
    problem = _Standardized(data, pilot)
    descent = problem.descent(problem.columns, problem.terms(), problem.start)
    strength = crowded * data.loss.ridge_unit(problem.null_deviance)
    sizes = np.abs(descent.solve(strength, problem.tolerance, int(settings.maxit)).beta[1:])
    sizes = sizes if settings.standardize else sizes / problem.spreads
    factors = settings.penalty_factor / sizes**settings.adaptive
    return np.where(settings.penalty_factor == 0, 0.0, factors)
