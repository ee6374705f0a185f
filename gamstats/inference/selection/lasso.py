"""The lasso as a way to choose whole terms."""

from __future__ import annotations

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.paths.path import fit_path
from gamstats.fitting.paths.settings import PathSettings
from gamstats.fitting.paths.validation import cross_validate_path
from gamstats.inference.resampling.replicates import gains_from_threads
from gamstats.inference.selection.subjects import Subject
from gamstats.inference.stepwise.search import TermList
from gamstats.threads import using_threads

_FOLDS = 10
# Coarser than glmnet's 100, as only the sets of terms matter and a bootstrap repeats the path.
_STRENGTHS = 30


def lasso_terms(
    subject: Subject,
    rng: np.random.Generator,
    relaxed: bool = False,
    origins: IntArray | None = None,
) -> tuple[TermList, list[TermList]]:
    """The terms at the λ of least cross-validated deviance, and each set of terms on the path.

    `relaxed` judges each λ by the unpenalised refit. Rows with equal `origins` share a fold.
    """
    data, first = subject.path_data()
    p, n = data.design.n_columns, data.design.n_rows
    factors = np.ones(p + first)
    for term in subject.scope.fixed:
        factors[subject.spans[term]] = 0
    has_intercept = bool(first) or not data.loss.has_intercept
    settings = _settings(factors[first:], has_intercept, relaxed)
    groups = np.arange(n) if origins is None else np.unique(origins, return_inverse=True)[1]
    folds = rng.permutation(groups.max() + 1)[groups] % _FOLDS
    with np.errstate(all="ignore"), using_threads(None if gains_from_threads(data.design) else 1):
        path, gamma = fit_path(data, settings), np.array([float(not relaxed)])
        validation = cross_validate_path(data, settings, path, folds, "deviance", gamma)
    sets = [_terms_of(subject, beta) for beta in path.coefficients[1 - first :].T]
    return sets[validation.choices()[0][1]], list(dict.fromkeys(sets))


def _settings(factors: FloatArray, intercept: bool, relax: bool) -> PathSettings:
    """Otherwise glmnet's defaults."""
    unbounded = np.full(len(factors), np.inf)
    return PathSettings(
        alpha=1.0,
        nlambda=_STRENGTHS,
        lambda_min_ratio=None,
        lambda_=None,
        penalty_factor=factors,
        lower_limits=-unbounded,
        upper_limits=unbounded,
        standardize=True,
        intercept=intercept,
        relax=relax,
        adaptive=0,
        dfmax=None,
        thresh=1e-7,
        maxit=1000,
    )


def _terms_of(subject: Subject, beta: FloatArray) -> TermList:
    """The terms with any coefficient that is not zero, and their margins."""
    scope = subject.scope
    active = [
        own for own, span in zip(scope.variables, subject.spans, strict=True) if beta[span].any()
    ]
    return tuple(
        term
        for term, own in enumerate(scope.variables)
        if term in scope.fixed or any(own <= other for other in active)
    )
