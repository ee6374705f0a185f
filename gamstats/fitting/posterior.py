"""A penalised estimate, and what follows from it: degrees of freedom and covariances.

With H = XᵀWX + S, the matrix F = H⁻¹XᵀWX = I − H⁻¹S shrinks the unpenalised estimate to ours.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.fitting.estimate import Estimate
from gamstats.fitting.smoothness.choice import Smoothing
from gamstats.fitting.smoothness.coordinates import Coordinates
from gamstats.fitting.smoothness.parameters import SmoothingParameters
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.matrix.cholesky import Cholesky, cholesky
from gamstats.solvers.problem import Quadratic

# The precision of a vague prior on each log λ, which keeps a second-order term finite as λ → ∞.
_PRIOR_PRECISION = 0.1


@dataclass(frozen=True, eq=False)
class Smoothness:
    """How the smoothing parameters were chosen.

    Attributes
    ----------
    rho : the logs of those that were free.
    score : the criterion there, as mgcv prints it.
    gradient, unsettled : in `rho` and then the family's free parameters.
    hessian : in those and, if a marginal likelihood estimated it, log(scale). For GCV and UBRE
        both derivatives are of the criterion in units of log-likelihood.
    moves : the working coefficients' derivatives, a column for each element of `gradient`.
    scale : the marginal likelihood's dispersion.
    """

    smoothing: Smoothing
    parameters: SmoothingParameters
    rho: FloatArray
    score: float
    gradient: FloatArray
    hessian: FloatArray
    moves: FloatArray
    scale: float | None
    iterations: int
    unsettled: BoolArray

    def covariance(self, prior_precision: float = 0.0) -> FloatArray:
        """Of the parameters in `gradient`. With no prior, flat directions count as known."""
        values, vectors = np.linalg.eigh(self.hessian)
        values = np.maximum(values, 0) + prior_precision
        variances = np.divide(1, values, out=np.zeros(len(values)), where=values > 0)
        part = vectors[: len(self.gradient)]
        return np.asarray((part * variances) @ part.T)


@dataclass(frozen=True, eq=False, kw_only=True)
class PenalizedEstimate(Estimate):
    """`factor` is of H, and like `penalties` is in working coordinates. `gram` is XᵀWX.

    Every matrix that a property gives is at dispersion one, over the model's own columns.
    """

    coordinates: Coordinates
    penalties: Penalties
    gram: FloatArray
    smoothness: Smoothness
    #: Whether the fit has every row on its own side, so that only the penalties keep it finite.
    splits_rows: bool = False

    @property
    def rank(self) -> int:
        return len(self.coordinates.kept)

    @cached_property
    def model_df(self) -> float:
        return float(self.edf.sum())

    def to_columns(self, values: FloatArray) -> FloatArray:
        return self.coordinates.to_model(values)

    @cached_property
    def sp(self) -> FloatArray:
        """λ for each of `penalties`."""
        return self.smoothness.parameters.sp(self.smoothness.rho)

    @cached_property
    def _penalty(self) -> Quadratic:
        return self.penalties.total(self.sp)

    def _shrinkage(self) -> FloatArray:
        """H⁻¹S in working coordinates."""
        return self._penalty.times(self.factor.inverse()).T

    @cached_property
    def edf(self) -> FloatArray:
        """Each coefficient's degrees of freedom: the diagonal of F."""
        return self.coordinates.retained - self.coordinates.model_diagonal(self._shrinkage())

    @cached_property
    def edf1(self) -> FloatArray:
        """The diagonal of 2F − F², from which tests take their reference degrees of freedom."""
        squared = self.factor.solve(self._penalty.times(self._shrinkage()))
        return self.coordinates.retained - self.coordinates.model_diagonal(squared)

    @cached_property
    def cov_frequentist(self) -> FloatArray:
        """H⁻¹XᵀWXH⁻¹."""
        working = self.factor.inverse()
        working -= self.factor.solve(self._penalty.times(working))
        return self.to_columns(self.to_columns(working).T)

    def smoothness_correction(self, scale: float) -> FloatArray:
        """What uncertainty in λ adds to the covariance at this dispersion.

        Both terms of Wood, Pya and Säfken (2016). The second costs p³ for each λ, so it is
        left out under fREML, as in mgcv, and for a design with a wide diagonal block.
        """
        moves = self.to_columns(self.smoothness.moves)
        correction = moves @ self.smoothness.covariance() @ moves.T
        affordable = isinstance(self.factor, Cholesky)
        if affordable and len(self.smoothness.rho) and self.smoothness.smoothing.method != "fREML":
            correction += scale * self._root_variation()
        return correction

    def _root_variation(self) -> FloatArray:
        """Σ V_jk A_j A_kᵀ, where A = R⁻¹ for the Cholesky factor R of H, and V = cov(ρ)."""
        # A is triangular in the order of the model's columns, so it must be found in them.
        columns = self.kept if self.rank == len(self.kept) else None
        lower = (
            None
            if columns is None
            else cholesky(self.cov_unscaled[np.ix_(columns, columns)][::-1, ::-1])
        )
        if columns is None or lower is None:
            return np.zeros(self.gram.shape)
        root = np.zeros((len(self.gram), self.rank))
        root[columns] = lower.upper.T[::-1, ::-1]
        atoms = self.penalties.atoms(self.coordinates.rotate(root)[self.coordinates.kept])
        k = len(self.smoothness.rho)
        values, vectors = np.linalg.eigh(self.smoothness.covariance(_PRIOR_PRECISION)[:k, :k])
        mixes = self.smoothness.parameters.sharing @ (vectors * np.sqrt(np.maximum(values, 0)))
        total = np.zeros(self.gram.shape)
        for weights in (mixes.T * self.sp) @ self.penalties.loadings:
            relative = np.triu((atoms.T * weights) @ atoms)
            relative[np.diag_indices(self.rank)] /= 2
            slope = root @ relative
            total += slope @ slope.T
        return total
