"""R's `extractAIC`, and the approximation to it that tables of single terms show."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

from gamstats.errors import GamstatsError
from gamstats.families.gaussian import Gaussian
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.inference.anova.submodels import Submodel, as_fit
from gamstats.matrix.design import Design


@dataclass(frozen=True, eq=False)
class Criterion:
    """Lack of fit plus `k` for each coefficient. A positive `scale` is a known dispersion."""

    fit: Fit
    k: float = 2.0
    scale: float = 0.0

    def __post_init__(self) -> None:
        for name, value in (("k", self.k), ("scale", self.scale)):
            if not (isinstance(value, Real) and 0 <= value < math.inf):
                raise GamstatsError(f"{name} must be a number of at least 0, not {value!r}.")

    @property
    def is_linear(self) -> bool:
        return isinstance(self.fit, LinearFit)

    def edf(self, model: Submodel) -> int:
        """As R counts it: the rows less the residual degrees of freedom."""
        return model.rank + self.fit.design.n_rows - self.fit.estimate.n_observed

    def value(self, model: Submodel, design: Design) -> float:
        """For a linear model this leaves out a constant, and is Mallows' Cp if `scale` is given."""
        if self.is_linear:
            return self.loss(model, 1.0) + self.k * self.edf(model)
        fit = self.fit
        if model.estimate is None:  # Least squares, whose likelihood the deviance determines.
            ratio = model.deviance / (fit.estimate.deviance or math.nan)
            likelihood = fit.log_likelihood - fit.estimate.n_observed * _log(ratio) / 2
        else:
            likelihood = as_fit(fit, design, model).log_likelihood
        # As in MASS, a dispersion is counted but a parameter such as θ is not.
        count = model.rank + fit.extra_df - len(fit.family.free_parameters)
        return 2 * (count - likelihood) + (self.k - 2) * self.edf(model)

    def dispersion(self, model: Submodel, design: Design) -> float:
        if self.scale or self.fit.family.scale:
            return self.scale or self.fit.dispersion
        if model.estimate is None:
            return model.deviance / (self.fit.estimate.n_observed - model.rank or math.nan)
        return as_fit(self.fit, design, model).dispersion

    def loss(self, model: Submodel, dispersion: float) -> float:
        """Minus twice the log-likelihood, up to a constant, at a neighbour's dispersion."""
        if not isinstance(self.fit.family, Gaussian):
            return model.deviance / (dispersion or math.nan)
        n = self.fit.design.n_rows
        return model.deviance / self.scale - n if self.scale else n * _log(model.deviance / n)

    def around(self, current: Submodel, others: list[Submodel], design: Design) -> list[float]:
        """The criterion of the current model, then of each of its neighbours."""
        dispersion = self.dispersion(current, design)
        values = [self.loss(m, dispersion) + self.k * m.rank for m in (current, *others)]
        shift = 0.0 if self.is_linear else self.value(current, design) - values[0]
        return [value + shift for value in values]


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf
