"""Cross-validation of a path, with glmnet's folds, averages and one-standard-error rule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.paths.path import Path, fit_path
from gamstats.fitting.paths.settings import PathData, PathSettings
from gamstats.progress import with_progress
from gamstats.threads import parallel_map

# With fewer rows to a fold than this, errors come from the rows and not from the folds' means.
_LEAST_GROUP = 3


@dataclass(frozen=True, eq=False)
class Validation:
    """`means` and `errors` have a row for each of `gammas` and a column for each λ."""

    measure: str
    title: str
    strengths: FloatArray
    gammas: FloatArray
    means: FloatArray
    errors: FloatArray
    unconverged: int

    def choices(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The places of the best fit, and of the most penalised within a standard error of it."""
        losses = np.nan_to_num(
            -self.means if self.measure in ("auc", "C") else self.means, nan=np.inf
        )
        # Relaxed fits of the same columns tie but for rounding.
        best = self._strongest(losses <= losses.min() + 1e-9 * abs(losses.min()))
        return best, self._strongest(losses <= losses[best] + np.nan_to_num(self.errors[best]))

    def _strongest(self, allowed: np.ndarray) -> tuple[int, int]:
        column = int(allowed.any(axis=0).argmax())
        return int(np.flatnonzero(allowed[:, column])[-1]), column


def cross_validate_path(
    data: PathData,
    settings: PathSettings,
    path: Path,
    folds: IntArray,
    measure: str,
    gammas: FloatArray,
) -> Validation:
    """As in glmnet, each fold has a path of its own, which is read at the whole data's λ."""
    count = int(folds.max()) + 1
    grouped = len(folds) >= _LEAST_GROUP * count

    def one(fold: int) -> tuple[FloatArray, FloatArray, bool]:
        with np.errstate(all="ignore"):
            own = fit_path(data.take(np.flatnonzero(folds != fold)), settings)
            coefficients = np.hstack([own.at(path.strengths, gamma) for gamma in gammas])
            scores, weights = data.loss.held_out(
                measure,
                np.flatnonzero(folds == fold),
                lambda rows: predictors(data.take(rows), coefficients),
            )
            if grouped:
                scores, weights = _mean(scores, weights)[None], weights.sum(keepdims=True)
        return scores, weights, not own.converged.all()

    parts = list(with_progress(parallel_map(one, range(count)), "Folds", count))
    scores, weights = (np.concatenate([part[k] for part in parts]) for k in (0, 1))
    means, used = _mean(scores, weights), (~np.isnan(scores[weights > 0])).sum(axis=0)
    errors = np.sqrt(_mean((scores - means) ** 2, weights) / (used - 1))
    means, errors = (values.reshape(len(gammas), -1) for values in (means, errors))
    title, unconverged = data.loss.measures[measure], sum(part[2] for part in parts)
    return Validation(measure, title, path.strengths, gammas, means, errors, unconverged)


def predictors(data: PathData, coefficients: FloatArray) -> FloatArray:
    """η, with a column for each of those of `coefficients`."""
    eta = data.design.matmat(coefficients[1:]) + coefficients[0]
    return np.asarray(eta if data.offset is None else eta + data.offset[:, None])


def _mean(scores: FloatArray, weights: FloatArray) -> FloatArray:
    known = ~np.isnan(scores) & (weights > 0)[:, None]
    return np.asarray(weights @ np.where(known, scores, 0.0) / (weights @ known))
